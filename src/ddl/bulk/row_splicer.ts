/**
 * Encodes the rows of an altered table, taking the strings that nothing looks at straight from the
 * old row's bytes. Decoding and encoding them again would be most of the cost of a copy.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import type { Cursor } from "../../transaction/mod.ts";
import type { Field, RowLayout } from "../../values/encoding/row_layout.ts";
import type { Value } from "../../values/types.ts";

export class RowSplicer {
  /** The variable fields of the new row in their order, each with the old one that it carries on. */
  private readonly fields: readonly { readonly field: Field; readonly old: Field | undefined }[];
  private readonly oldRow = new ByteBuffer();
  private readonly rest = new ByteBuffer();

  /** `carried` gives the old position of each spliced column, by its new one. */
  constructor(
    private readonly from: RowLayout,
    private readonly to: RowLayout,
    carried: ReadonlyMap<number, number>,
  ) {
    this.fields = to.fields.filter((field) => field.width === 0)
      .sort((left, right) => left.offset - right.offset)
      .map((field) => ({ field, old: from.fields[carried.get(field.column) ?? -1] }));
  }

  takeOldRow(cursor: Cursor): void {
    cursor.readValue(this.oldRow);
  }

  /** `row` has an empty string in each spliced column. */
  encode(row: readonly Value[], buffer: ByteBuffer): void {
    const { from, to, oldRow, rest } = this;
    to.encode(row, rest);
    buffer.length = 0;
    buffer.reserve(rest.length + oldRow.length);
    copyBytes(rest.view, 0, to.headLength, buffer.view, 0);
    buffer.length = to.headLength;
    for (const { field, old } of this.fields) {
      if (old === undefined) appendField(to, rest, field, buffer);
      else if (old.nullBit >= 0 && oldRow.bytes[old.nullBit >> 3] & (1 << (old.nullBit & 7))) {
        buffer.bytes[field.nullBit >> 3] |= 1 << (field.nullBit & 7);
      } else appendField(from, oldRow, old, buffer);
      if (to.endWidth === 2) buffer.view.setUint16(field.offset, buffer.length);
      else buffer.view.setUint32(field.offset, buffer.length);
    }
  }
}

function appendField(layout: RowLayout, row: ByteBuffer, field: Field, buffer: ByteBuffer): void {
  const isFirst = field.offset === layout.endsOffset;
  const start = isFirst
    ? layout.headLength
    : layout.readEnd(row.view, field.offset - layout.endWidth);
  const length = layout.readEnd(row.view, field.offset) - start;
  copyBytes(row.view, start, length, buffer.view, buffer.length);
  buffer.length += length;
}
