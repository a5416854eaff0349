/**
 * Encodes the rows of an altered table, taking the strings that nothing looks at straight from the
 * old row's bytes. Decoding and encoding them again would be most of the cost of a copy.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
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
    private readonly table: TableShape,
    private readonly to: RowLayout,
    carried: ReadonlyMap<number, number>,
  ) {
    this.fields = to.fields.filter((field) => field.width === 0)
      .sort((left, right) => left.offset - right.offset)
      .map((field) => ({ field, old: table.layout.fields[carried.get(field.column) ?? -1] }));
  }

  takeOldRow(cursor: Cursor): void {
    const upgraded = this.table.upgrader?.upgrade(cursor);
    if (upgraded === undefined) cursor.readValue(this.oldRow);
    else this.oldRow.assign(upgraded);
  }

  /** `row` has an empty string in each spliced column. */
  encode(row: readonly Value[], buffer: ByteBuffer): void {
    const { table: { layout: from }, to, oldRow, rest } = this;
    to.encode(row, rest);
    buffer.length = 0;
    buffer.reserve(rest.length + oldRow.length);
    copyBytes(rest.view, 0, to.headLength, buffer.view, 0);
    buffer.length = to.headLength;
    for (const { field, old } of this.fields) {
      if (old === undefined) to.appendField(field, rest.view, 0, buffer);
      else if (old.nullBit >= 0 && oldRow.bytes[old.nullBit >> 3] & (1 << (old.nullBit & 7))) {
        buffer.bytes[field.nullBit >> 3] |= 1 << (field.nullBit & 7);
      } else from.appendField(old, oldRow.view, 0, buffer);
      to.writeEnd(buffer, field.offset);
    }
    to.seal(buffer);
  }
}
