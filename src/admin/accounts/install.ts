/** Sets up a new data directory: the grant tables, root, and the database `test`. */
import { DB_TABLE, type Fields, USER_TABLE } from "../../access/grant_rows.ts";
import {
  ABSENT_RESTRICTIONS,
  defineGrantTables,
  defineLogTables,
} from "../../access/grant_table_definitions.ts";
import { Credentials, LOCAL_ROOT, NATIVE_PASSWORD, SYSTEM_DATABASE } from "../../access/mod.ts";
import { ALL_AT, setOf } from "../../access/privileges.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import type { ColumnDefinition, TableDefinition } from "../../catalog/definitions.ts";
import { tablePath } from "../../catalog/file_names.ts";
import { INSTALLED_MARK } from "../../catalog/installation.ts";
import { ROW_TREE, TableShape } from "../../catalog/table_shape.ts";
import type { Instance } from "../../session/instance.ts";
import type { FileChange, TableBuilder } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";

const OPEN_DATABASE = "test";

/** A function is called only if root is about to be made. If it throws, nothing is set up. */
export type RootPassword = string | (() => Credentials);

/** Not the routines of others, which run with their definers' rights. */
const ON_OPEN_DATABASES = ALL_AT.database & ~setOf(["GRANT OPTION", "EXECUTE", "ALTER ROUTINE"]);

function initialRows(table: string, credentials: Credentials): Fields[] {
  if (table === USER_TABLE.name) {
    const root = USER_TABLE.write({
      ...LOCAL_ROOT,
      privileges: ALL_AT.global,
      credentials,
      plugin: NATIVE_PASSWORD,
      tls: "none",
      isLocked: false,
      maxConnections: 0,
    });
    return [{ ...root, ...ABSENT_RESTRICTIONS, authentication_string: root.Password }];
  }
  if (table !== DB_TABLE.name) return [];
  return [OPEN_DATABASE, `${OPEN_DATABASE}\\_%`].map((database) =>
    DB_TABLE.write({ host: "%", user: "", database, privileges: ON_OPEN_DATABASES })
  );
}

function toValue({ type }: ColumnDefinition, text: string): Value {
  if (type.kind === "enum") return type.members.indexOf(text) + 1;
  return type.kind === "integer" ? Number(text) : text;
}

function buildTable(catalog: Catalog, definition: TableDefinition, rows: Fields[]): TableBuilder {
  const builder = catalog.buildTable(definition);
  if (rows.length === 0) return builder;
  const shape = new TableShape(definition);
  const key = new ByteBuffer(256);
  const encoded = new ByteBuffer(256);
  for (const fields of rows) {
    const row = shape.columns.map((column) => toValue(column, fields[column.name]));
    shape.primaryKey!.writeKey(key, row);
    shape.layout.encode(row, encoded);
    builder.append(ROW_TREE, key, encoded);
  }
  return builder;
}

/** Also replaces a `mysql` database that was lost, if the grant tables are being skipped. */
export function* installSystemDatabases(instance: Instance, rootPassword: RootPassword = ""): Task {
  const { access, catalog, store } = instance;
  const isNew = !store.disk.exists(INSTALLED_MARK);
  const files: FileChange[] = [];
  if ((isNew || access.skipsGrantTables) && !store.disk.exists(SYSTEM_DATABASE)) {
    const credentials = typeof rootPassword === "string"
      ? Credentials.ofPassword(rootPassword)
      : rootPassword();
    files.push({ kind: "createFolder", path: SYSTEM_DATABASE });
    for (const [name, definition] of [...defineGrantTables(), ...defineLogTables()]) {
      const builder = buildTable(catalog, definition, initialRows(name, credentials));
      files.push({ kind: "install", builder, path: tablePath(SYSTEM_DATABASE, name) });
    }
    if (isNew) files.push({ kind: "createFolder", path: OPEN_DATABASE });
  }
  if (isNew) files.push({ kind: "write", path: INSTALLED_MARK, bytes: new Uint8Array(0) });
  if (files.length > 0) yield* catalog.change({ files });
}
