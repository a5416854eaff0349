/** What generated code calls to walk indexes and to reach rows. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { RowUpgrader } from "../../catalog/row_upgrader.ts";
import { readRowKey, type Table } from "../../catalog/table.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import { ER_INTERNAL_ERROR } from "../../errors/general.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Cursor } from "../../transaction/mod.ts";
import type { KeyPart } from "../../values/encoding/key_part.ts";
import type { RowLayout } from "../../values/encoding/row_layout.ts";
import { readByteString } from "../../values/text/mod.ts";
import type { Value } from "../../values/types.ts";
import { type Interval, type KeyRanges, type KeySpan, writeInterval } from "../plan/key_ranges.ts";

const NO_LIMIT = new ByteBuffer(0);
const rowKey = new ByteBuffer(256);

/** Each of these moves to the first entry, and returns whether there is one. */
export function startScan(cursor: Cursor): boolean {
  cursor.seek(NO_LIMIT, NO_LIMIT, false);
  return cursor.next();
}

export function startPrefix(cursor: Cursor, prefix: ByteBuffer): boolean {
  cursor.seekPrefix(prefix);
  return cursor.next();
}

export function startRange(
  cursor: Cursor,
  span: KeySpan,
  ranges: KeyRanges,
  values: readonly Value[],
  backward: boolean,
): boolean {
  if (!ranges.writeSingle(span, values)) return false;
  cursor.seek(span.low, span.high, backward);
  return cursor.next();
}

/** Leads a cursor through several ranges. */
export class RangeWalk {
  private readonly remaining: Interval[];

  constructor(
    private readonly cursor: Cursor,
    private readonly span: KeySpan,
    ranges: KeyRanges,
    values: readonly Value[],
    private readonly backward: boolean,
  ) {
    this.remaining = ranges.intervals(span, values);
    if (!backward) this.remaining.reverse();
  }

  /** Moves to the first entry of the next range that has one. */
  advance(): boolean {
    for (let interval; (interval = this.remaining.pop()) !== undefined;) {
      writeInterval(this.span, interval);
      this.cursor.seek(this.span.low, this.span.high, this.backward);
      if (this.cursor.next()) return true;
    }
    return false;
  }
}

/** The keys of the rows that a full-text search found, the most relevant first. */
export function rankedKeys(relevance: ReadonlyMap<string, number>): string[] {
  const ranked = [...relevance].sort((left, right) =>
    right[1] - left[1] || (left[0] < right[0] ? -1 : 1)
  );
  return ranked.map(([key]) => key);
}

/** Leads a cursor to those rows. */
export class MatchWalk {
  private readonly remaining: string[];

  constructor(private readonly cursor: Cursor, relevance: ReadonlyMap<string, number>) {
    this.remaining = rankedKeys(relevance).reverse();
  }

  advance(): boolean {
    for (let key; (key = this.remaining.pop()) !== undefined;) {
      rowKey.length = 0;
      rowKey.appendByteString(key);
      if (this.cursor.find(rowKey)) return true;
    }
    return false;
  }
}

/** Moves `rows` to the row of the index entry that `entry` stands on. */
export function fetchRow(table: Table, entry: Cursor, rows: Cursor): void {
  if (rows.find(readRowKey(entry, rowKey))) return;
  throw ER_INTERNAL_ERROR({ reason: `an index of ${table.name} names a row that is missing` });
}

export function keyOfRow(rows: Cursor): string {
  const key = rows.readKey();
  return readByteString(key.bytes, 0, key.length);
}

export function keyOfEntry(entry: Cursor): string {
  readRowKey(entry, rowKey);
  return readByteString(rowKey.bytes, 0, rowKey.length);
}

/** Whether a row with overflow pages has in its leaf all that a query reads. */
export function isAtHand(rows: Cursor, layout: RowLayout, lastEnd: number): boolean {
  return layout.isWithin(rows.view, rows.valueAt, rows.inlineLength, lastEnd);
}

/** For reading these columns of a table whose rows have several versions. */
export function upgraderFor(
  execution: Execution,
  shape: TableShape,
  columns: readonly number[],
): RowUpgrader {
  const { versions, unstoredColumns } = shape;
  return columns.some((column) => unstoredColumns.includes(column))
    ? new RowUpgrader(versions, undefined, execution.layers.rowCompleter(execution, shape))
    : new RowUpgrader(versions, columns);
}

/** A column of an index entry. A negative `offset` counts from the entry's end. */
export function readKeyPart(entry: Cursor, part: KeyPart, offset: number): Value {
  const key = entry.readKey();
  return part.read(key.bytes, offset < 0 ? key.length + offset : offset);
}
