/**
 * Copies strings from a file into a row's bytes. Making a JavaScript string of each, checking it
 * and encoding it again would cost more than all the rest of the parsing.
 *
 * @module
 */

import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import type { Table } from "../../catalog/table.ts";
import type { Field, RowLayout } from "../../values/encoding/row_layout.ts";
import { getCollation, writeText } from "../../values/text/mod.ts";
import { isLargeObject, type Value } from "../../values/types.ts";
import type { DelimitedReader } from "./delimited/mod.ts";

const SPACE = 0x20;
const HIGH_BITS = 0x80808080;
const NO_FIELD = -1;

function isAscii(view: DataView, start: number, end: number): boolean {
  let bits = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) bits |= view.getInt32(at, true);
  for (; at < end; at++) bits |= view.getUint8(at);
  return (bits & HIGH_BITS) === 0;
}

export class FieldSplicer {
  private readonly layout: RowLayout;
  /** The variable fields of a row, in the order in which they lie. */
  private readonly strings: readonly Field[];
  /** By column: the most ASCII that it surely stores unchanged, or -1 if it is never spliced. */
  private readonly limits: readonly number[];
  /** By column: the field of the current line that was taken for it. */
  private readonly taken: Int32Array;
  private readonly head: Value[];

  constructor(table: Table, private readonly reader: DelimitedReader) {
    const indexed = new Set(table.indexes.flatMap((index) => index.columns));
    this.layout = table.layout;
    this.strings = table.layout.fields.filter((field) => field.width === 0)
      .sort((left, right) => left.offset - right.offset);
    this.limits = table.columns.map(({ type }, column) => {
      const { keepsAscii, maxBytes } = getCollation(type.collation).charset;
      const isSpliced = type.kind === "string" && type.name !== "binary" && keepsAscii;
      if (!isSpliced || indexed.has(column)) return -1;
      return isLargeObject(type) ? Math.floor(type.length / maxBytes) : type.length;
    });
    this.taken = new Int32Array(table.columns.length).fill(NO_FIELD);
    this.head = table.columns.map(() => null);
  }

  /** Says whether `encode` will copy the field itself. The row must then have "" in its place. */
  take(field: number, column: number): boolean {
    const { view, starts, ends } = this.reader;
    const start = starts[field];
    const end = ends[field];
    // Some columns drop the spaces at the end.
    const isPlain = end - start <= this.limits[column] && end > start &&
      view.getUint8(end - 1) !== SPACE && isAscii(view, start, end);
    if (isPlain) this.taken[column] = field;
    return isPlain;
  }

  beginRow(): void {
    for (const { column } of this.strings) this.taken[column] = NO_FIELD;
  }

  /** As `RowLayout.encode`. The reader must still stand on the row's line. */
  encode(row: readonly Value[], buffer: ByteBuffer): void {
    const { layout, strings, head, taken, reader: { view, starts, ends } } = this;
    for (let column = 0; column < row.length; column++) {
      const value = row[column];
      head[column] = typeof value === "string" ? "" : value;
    }
    layout.encode(head, buffer);
    buffer.length = layout.headLength;
    for (const { column, form, offset } of strings) {
      const field = taken[column];
      const value = row[column] as string | null;
      if (field !== NO_FIELD) {
        const length = ends[field] - starts[field];
        buffer.reserve(length);
        copyBytes(view, starts[field], length, buffer.view, buffer.length);
        buffer.length += length;
      } else if (value !== null) {
        if (form === "text") writeText(buffer, value);
        else buffer.appendByteString(value);
      }
      layout.writeEnd(buffer, offset);
    }
    layout.seal(buffer);
  }
}
