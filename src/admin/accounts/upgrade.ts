/** Brings a `user` table of format 1, whose columns have no room for a salted hash, up to date. */
import { USER_TABLE } from "../../access/grant_rows.ts";
import { ALL_HASHES_LENGTH, defineGrantTables } from "../../access/grant_table_definitions.ts";
import { readRecords } from "../../access/grants.ts";
import { SYSTEM_DATABASE } from "../../access/mod.ts";
import type { Task } from "../../base/task.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import { tablePath } from "../../catalog/file_names.ts";
import { isFaultOfObject } from "../../storage/disk/disk.ts";
import { buildTable } from "./install.ts";

/** In one step, also across a crash. A damaged table, or another server's, is left for a rescue. */
export function* upgradeUserTable(catalog: Catalog): Task {
  const table = catalog.findReadableTable(SYSTEM_DATABASE, USER_TABLE.name);
  const hashes = table?.columns[table.findColumn("Password_sha2")];
  if (table === undefined || hashes === undefined) return;
  if (hashes.type.length >= ALL_HASHES_LENGTH) return;
  const definition = defineGrantTables().get(USER_TABLE.name);
  if (definition?.columns.length !== table.columns.length) return;
  if (definition.columns.some(({ name }) => table.findColumn(name) < 0)) return;
  try {
    const builder = buildTable(catalog, definition, readRecords(table));
    const path = tablePath(SYSTEM_DATABASE, USER_TABLE.name);
    yield* catalog.change({ files: [{ kind: "install", builder, path }] });
  } catch (error) {
    if (!isFaultOfObject(error)) throw error;
  }
}
