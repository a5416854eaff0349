/** Reading all the rows of a table that the statement keeps writers out of. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { readRow, type Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Cursor } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";

export const NO_BOUND = new ByteBuffer(0);

export function openCursor(execution: Execution, table: Table, tree: number): Cursor {
  return execution.transaction.open().cursor(table.store, tree, "current");
}

/** Visits the rows in key order, counting them in `execution.rowNumber`. */
export function* scanRows(
  execution: Execution,
  table: Table,
  visit: (cursor: Cursor) => Task | void,
): Task {
  const cursor = openCursor(execution, table, ROW_TREE);
  try {
    cursor.seek(NO_BOUND, NO_BOUND, false);
    for (let number = 1; cursor.next(); number++) {
      execution.rowNumber = number;
      const work = visit(cursor);
      if (work !== undefined) yield* work;
      if (isDue()) yield;
    }
  } finally {
    cursor.close();
  }
}

/** Reads only these columns of each row, into one array that it uses again. */
export function columnReader(
  table: Table,
  columns: Iterable<number>,
): (cursor: Cursor) => readonly Value[] {
  const { layout } = table;
  const fields = [...new Set(columns)].map((column) => layout.fields[column]);
  const row = new Array<Value>(table.columns.length).fill(null);
  return (cursor: Cursor): readonly Value[] => {
    if (cursor.inlineLength < cursor.valueLength) return readRow(table, cursor);
    const { bytes, view, valueAt } = cursor;
    for (const field of fields) {
      const { nullBit } = field;
      const isNull = nullBit >= 0 && (bytes[valueAt + (nullBit >> 3)] & (1 << (nullBit & 7))) !== 0;
      row[field.column] = isNull ? null : layout.readField(field, bytes, view, valueAt);
    }
    return row;
  };
}

/** The row must be there. */
export function fetchRow(execution: Execution, table: Table, rowKey: ByteBuffer): Value[] {
  const cursor = openCursor(execution, table, ROW_TREE);
  try {
    cursor.find(rowKey);
    return readRow(table, cursor);
  } finally {
    cursor.close();
  }
}
