/** Sets up a new data directory: the grant tables, root, and the database `test`. */
import { assert } from "@std/assert";
import { Buffer } from "node:buffer";
import { blankAccount, USER_TABLE } from "../../access/account_rows.ts";
import { DYNAMIC_PRIVILEGES } from "../../access/dynamic_privileges.ts";
import {
  type Fields,
  type GrantTable,
  type ReadColumn,
  readTime,
  writeTime,
} from "../../access/grant_rows.ts";
import { defineGrantTables, defineLogTables } from "../../access/grant_table_definitions.ts";
import { GRANT_TABLES, type Grants, NO_GRANTS, PARTS } from "../../access/grants.ts";
import type { ProxyGrant } from "../../access/link_rows.ts";
import {
  type Account,
  type Credentials,
  LOCAL_ROOT,
  NATIVE_PASSWORD,
  SYSTEM_DATABASE,
} from "../../access/mod.ts";
import { ALL_AT, setOf } from "../../access/privileges.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import type { AccountName, ColumnDefinition, TableDefinition } from "../../catalog/definitions.ts";
import { databaseOptionsPath, tablePath } from "../../catalog/file_names.ts";
import { INSTALLED_MARK, UNFINISHED_SETUP_MARK } from "../../catalog/installation.ts";
import { encodeDefinition } from "../../catalog/stored_json.ts";
import { ROW_TREE, TableShape } from "../../catalog/table_shape.ts";
import { CR_SETUP_UNFINISHED } from "../../errors/start.ts";
import type { Instance } from "../../session/session.ts";
import type { FileChange, TableBuilder } from "../../transaction/mod.ts";
import { datetimeFromEpoch, UTC } from "../../values/temporal/mod.ts";
import type { Value } from "../../values/types.ts";
import type { VariableValues } from "../../variables/mod.ts";
import { defaultPlugin, hashPassword } from "./policy.ts";

const OPEN_DATABASE = "test";

/** A function is called only if root is about to be made. If it throws, nothing is set up. */
export type RootPassword = string | (() => string | Credentials);

/** Not the routines of others, which run with their definers' rights. */
const ON_OPEN_DATABASES = ALL_AT.database & ~setOf(["GRANT OPTION", "EXECUTE", "ALTER ROUTINE"]);

export function* rootAccount(variables: VariableValues, source: RootPassword): Task<Account> {
  const password = typeof source === "string" ? source : source();
  const plugin = defaultPlugin(variables);
  return {
    ...blankAccount(LOCAL_ROOT, plugin),
    privileges: ALL_AT.global,
    credentials: typeof password === "string"
      ? yield* hashPassword(variables, plugin, password)
      : password,
  };
}

/** Root may let any account act as any other. */
export const ROOT_PROXY: ProxyGrant = {
  ...LOCAL_ROOT,
  proxied: { user: "", host: "" },
  isGrantable: true,
  grantor: "boot@",
};

export function withRoot(grants: Grants, root: Account): Grants {
  const dynamic = DYNAMIC_PRIVILEGES.map((privilege) => ({
    ...LOCAL_ROOT,
    privilege,
    isGrantable: true,
  }));
  return {
    ...grants,
    accounts: [...grants.accounts, root],
    dynamic: [...grants.dynamic, ...dynamic],
    proxies: [...grants.proxies, ROOT_PROXY],
  };
}

function rowsOf(name: string, grants: Grants): Fields[] {
  const part = PARTS.find((part) => GRANT_TABLES[part].name === name);
  if (part === undefined) return [];
  if (part !== "accounts") {
    const table: GrantTable<AccountName> = GRANT_TABLES[part];
    return grants[part].map(table.write);
  }
  return grants.accounts.map((account) => {
    const { plugin, credentials: { nativeHash, saltedHash } } = account;
    const ownHash = plugin === NATIVE_PASSWORD ? nativeHash : saltedHash ?? nativeHash;
    return { ...USER_TABLE.write(account), authentication_string: ownHash };
  });
}

function defaultText({ default: initial }: ColumnDefinition): string | null {
  if (initial?.kind === "now") return writeTime(Date.now(), 0);
  return initial?.kind === "literal" ? initial.text : null;
}

function toValue({ type }: ColumnDefinition, text: string | null): Value {
  if (text === null) return null;
  if (type.kind === "datetime") {
    return datetimeFromEpoch((readTime(text) ?? 0) * 1000, type.scale, UTC);
  }
  if (type.kind === "enum") return type.members.indexOf(text) + 1;
  if (type.kind !== "set") return type.kind === "integer" ? Number(text) : text;
  const chosen = text.split(",");
  return type.members.reduce((bits, name, bit) => bits | Number(chosen.includes(name)) << bit, 0);
}

export function buildTable(
  catalog: Catalog,
  definition: TableDefinition,
  rows: readonly ReadColumn[],
): TableBuilder {
  const builder = catalog.buildTable(definition);
  if (rows.length === 0) return builder;
  const { columns, primaryKey, layout } = new TableShape(definition);
  assert(primaryKey !== undefined, "A grant table has a primary key");
  const entries = rows.map((read) => {
    const row = columns.map((column) => toValue(column, read(column.name) ?? defaultText(column)));
    const entry = { key: new ByteBuffer(256), encoded: new ByteBuffer(256) };
    primaryKey.writeKey(entry.key, row);
    layout.encode(row, entry.encoded);
    return entry;
  });
  const compare = (left: ByteBuffer, right: ByteBuffer): number =>
    Buffer.compare(left.content(), right.content());
  entries.sort((left, right) => compare(left.key, right.key));
  for (const [position, { key, encoded }] of entries.entries()) {
    const isRepeated = position > 0 && compare(entries[position - 1].key, key) === 0;
    if (!isRepeated) builder.append(ROW_TREE, key, encoded);
  }
  return builder;
}

/** The changes that put those tables in place, or the whole database if it is missing. */
export function installGrantTables(
  catalog: Catalog,
  grants: Grants,
  names: readonly string[] = [],
): FileChange[] {
  const isWhole = catalog.findDatabase(SYSTEM_DATABASE) === undefined;
  const tables = [...defineGrantTables(), ...defineLogTables()]
    .filter(([name]) => isWhole || names.includes(name))
    .map(([name, definition]): FileChange => ({
      kind: "install",
      builder: buildTable(
        catalog,
        definition,
        rowsOf(name, grants).map((fields) => (column) => fields[column]),
      ),
      path: tablePath(SYSTEM_DATABASE, name),
    }));
  return isWhole ? [{ kind: "createFolder", path: SYSTEM_DATABASE }, ...tables] : tables;
}

export function* installSystemDatabases(
  { catalog, store, variables }: Instance,
  rootPassword: RootPassword = "",
  isProvisional = false,
): Task {
  const mark = UNFINISHED_SETUP_MARK;
  if (store.disk.exists(mark)) throw CR_SETUP_UNFINISHED({ mark });
  if (store.disk.exists(INSTALLED_MARK)) return;
  const files: FileChange[] = [];
  if (!store.disk.exists(SYSTEM_DATABASE)) {
    const root = yield* rootAccount(variables, rootPassword);
    const databases = [OPEN_DATABASE, `${OPEN_DATABASE}\\_%`]
      .map((database) => ({ host: "%", user: "", database, privileges: ON_OPEN_DATABASES }));
    files.push(...installGrantTables(catalog, withRoot({ ...NO_GRANTS, databases }, root)));
    const options = encodeDefinition({ collation: variables.settings.collationServer });
    files.push({ kind: "createFolder", path: OPEN_DATABASE });
    files.push({ kind: "write", path: databaseOptionsPath(OPEN_DATABASE), bytes: options });
  }
  files.push({ kind: "write", path: INSTALLED_MARK, bytes: catalog.nameCase.encode() });
  if (isProvisional) files.push({ kind: "write", path: mark, bytes: new Uint8Array(0) });
  yield* catalog.change({ files });
}
