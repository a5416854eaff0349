/** CHECKSUM TABLE: the sum of the rows' CRC-32s, whatever their order, packing, partitions or versions. */
import { crc32 } from "node:zlib";
import { type QualifiedName, qualify } from "../../authorization/object_names.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import { columnReader, openCursor, scanRows } from "../../ddl/bulk/scan.ts";
import { noSuchTable } from "../../ddl/locking.ts";
import type { Execution } from "../../execution/execution.ts";
import { type Outcome, type ResultColumn, sendRows } from "../../execution/results.ts";
import type { MaintainTables } from "../../sql/mod.ts";
import { RowLayout } from "../../values/encoding/row_layout.ts";
import { nullable, UNSIGNED_BIGINT, type Value } from "../../values/types.ts";
import { isTableError, whileLocked } from "./locking.ts";
import { textColumn } from "./maintain_tables.ts";

export const CHECKSUM_COLUMNS: readonly ResultColumn[] = [
  textColumn("Table", 128),
  { name: "Checksum", type: nullable(UNSIGNED_BIGINT), tableAlias: "" },
];

function* sumRows(execution: Execution, table: Table): Task<number> {
  const row = new ByteBuffer();
  const read = columnReader(execution, table);
  const isPartitioned = table.partitionColumn >= 0;
  const layout = new RowLayout(table.layout.columns.slice(0, isPartitioned ? -1 : undefined));
  let sum = 0;
  yield* scanRows(execution, openCursor(execution, table, ROW_TREE), (cursor) => {
    if (table.versions.areSeveral || isPartitioned) layout.encode(read(cursor), row);
    else cursor.readValue(row);
    sum = sum + crc32(row.content()) >>> 0;
  });
  return sum;
}

function* checksumOf(execution: Execution, name: QualifiedName, isQuick: boolean): Task<Value> {
  const { catalog } = execution.instance;
  try {
    return yield* whileLocked(execution, name, "read", function* (locked): Task<Value> {
      const table = locked ?? catalog.findTable(name.database, name.name);
      if (table === undefined) throw noSuchTable(catalog, name);
      // QUICK asks for a checksum that is kept up to date, and there is none.
      return isQuick ? null : yield* sumRows(execution, table);
    });
  } catch (error) {
    if (!isTableError(error)) throw error;
    execution.note(error, "Warning");
    return null;
  }
}

export function* checksumTables(
  execution: Execution,
  { tables, options }: MaintainTables,
): Task<Outcome> {
  const { sink } = execution;
  const rows: Value[][] = [];
  for (const name of tables.map((table) => qualify(execution, table))) {
    const checksum = yield* checksumOf(execution, name, options.includes("QUICK"));
    rows.push([`${name.database}.${name.name}`, checksum]);
  }
  return yield* sendRows(sink, CHECKSUM_COLUMNS, rows);
}
