/** Sets up a new data directory: the grant tables, root, and the database `test`. */
import { assert } from "@std/assert";
import { Buffer } from "node:buffer";
import {
  type Account,
  DB_TABLE,
  type Fields,
  PROCS_PRIV_TABLE,
  type ReadColumn,
  TABLES_PRIV_TABLE,
  USER_TABLE,
} from "../../access/grant_rows.ts";
import {
  ABSENT_RESTRICTIONS,
  defineGrantTables,
  defineLogTables,
} from "../../access/grant_table_definitions.ts";
import { type Grants, NO_GRANTS } from "../../access/grants.ts";
import {
  type Credentials,
  LOCAL_ROOT,
  NATIVE_PASSWORD,
  SYSTEM_DATABASE,
} from "../../access/mod.ts";
import { ALL_AT, setOf } from "../../access/privileges.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import type { ColumnDefinition, TableDefinition } from "../../catalog/definitions.ts";
import { databaseOptionsPath, tablePath } from "../../catalog/file_names.ts";
import { INSTALLED_MARK } from "../../catalog/installation.ts";
import { encodeDefinition } from "../../catalog/stored_json.ts";
import { ROW_TREE, TableShape } from "../../catalog/table_shape.ts";
import type { Instance } from "../../session/session.ts";
import type { FileChange, TableBuilder } from "../../transaction/mod.ts";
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
    ...LOCAL_ROOT,
    privileges: ALL_AT.global,
    credentials: typeof password === "string"
      ? yield* hashPassword(variables, plugin, password)
      : password,
    plugin,
    tls: "none",
    isLocked: false,
    maxConnections: 0,
  };
}

function rowsOf(table: string, grants: Grants): Fields[] {
  switch (table) {
    case USER_TABLE.name:
      return grants.accounts.map((account) => {
        const { plugin, credentials: { nativeHash, saltedHash } } = account;
        return {
          ...USER_TABLE.write(account),
          ...ABSENT_RESTRICTIONS,
          authentication_string: plugin === NATIVE_PASSWORD ? nativeHash : saltedHash ?? nativeHash,
        };
      });
    case DB_TABLE.name:
      return grants.databases.map(DB_TABLE.write);
    case TABLES_PRIV_TABLE.name:
      return grants.tables.map(TABLES_PRIV_TABLE.write);
    case PROCS_PRIV_TABLE.name:
      return grants.routines.map(PROCS_PRIV_TABLE.write);
    default:
      return [];
  }
}

function toValue({ type }: ColumnDefinition, text: string | null): Value {
  if (text === null) return null;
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
    const row = columns.map((column) => toValue(column, read(column.name)));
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
): Task {
  if (store.disk.exists(INSTALLED_MARK)) return;
  const files: FileChange[] = [];
  if (!store.disk.exists(SYSTEM_DATABASE)) {
    const accounts = [yield* rootAccount(variables, rootPassword)];
    const databases = [OPEN_DATABASE, `${OPEN_DATABASE}\\_%`]
      .map((database) => ({ host: "%", user: "", database, privileges: ON_OPEN_DATABASES }));
    files.push(...installGrantTables(catalog, { ...NO_GRANTS, accounts, databases }));
    const options = encodeDefinition({ collation: variables.settings.collationServer });
    files.push({ kind: "createFolder", path: OPEN_DATABASE });
    files.push({ kind: "write", path: databaseOptionsPath(OPEN_DATABASE), bytes: options });
  }
  files.push({ kind: "write", path: INSTALLED_MARK, bytes: catalog.nameCase.encode() });
  yield* catalog.change({ files });
}
