/** Reading a table's rows and entries without a plan. */
import { assert } from "@std/assert";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { readRow, type Table } from "../../catalog/table.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import type { Execution } from "../../execution/execution.ts";
import type { KeySpan } from "../../query/plan/key_ranges.ts";
import { upgraderFor } from "../../query/runtime/table_reading.ts";
import type { Cursor } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";

export const NO_BOUND = new ByteBuffer(0);

export function openCursor(execution: Execution, table: Table, tree: number): Cursor {
  return execution.transaction.open().cursor(table.store, tree, "current");
}

/** Visits the rows in key order, counting them in `execution.rowNumber`. Closes the cursor. */
export function* scanRows(
  execution: Execution,
  cursor: Cursor,
  visit: (cursor: Cursor) => Task | void,
  { low, high }: KeySpan = { low: NO_BOUND, high: NO_BOUND },
): Task {
  try {
    cursor.seek(low, high, false);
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
  execution: Execution,
  shape: TableShape,
  columns: readonly number[] = shape.columns.map((_, at) => at),
): (cursor: Cursor) => Value[] {
  const { layout, versions } = shape;
  const fields = [...new Set(columns)].map((column) => layout.fields[column]);
  const upgrader = versions.areSeveral ? upgraderFor(execution, shape, columns) : undefined;
  const row = new Array<Value>(shape.columns.length).fill(null);
  const whole = new ByteBuffer();
  const readAt = ({ bytes, view }: ByteBuffer | Cursor, at: number): Value[] => {
    for (const field of fields) row[field.column] = layout.readField(field, bytes, view, at);
    return row;
  };
  return (cursor: Cursor): Value[] => {
    const upgraded = upgrader?.upgrade(cursor);
    if (upgraded !== undefined) return readAt(upgraded, 0);
    if (cursor.inlineLength === cursor.valueLength) return readAt(cursor, cursor.valueAt);
    cursor.readValue(whole);
    return readAt(whole, 0);
  };
}

/** The row must be there. Closes the cursor. */
export function fetchRow(shape: TableShape, rows: Cursor, rowKey: ByteBuffer): Value[] {
  try {
    assert(rows.find(rowKey), "The row is there");
    return readRow(shape, rows);
  } finally {
    rows.close();
  }
}

export function hasPrefix(entries: Cursor, prefix: ByteBuffer): boolean {
  entries.seekPrefix(prefix);
  return entries.next();
}
