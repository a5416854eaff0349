/**
 * The bytes of a row. Part of the file format.
 *
 *     version | null bits | fixed-width columns | end of each variable column | variable columns
 *
 * Everything before the variable columns is the head. Its places follow from the column types
 * alone, so generated code reads a column where it lies. Numbers are big-endian. Text is UTF-8
 * whatever its character set. TEXT and BLOB come last, so that a scan which skips them stays out
 * of overflow pages.
 *
 * A row of version 0 lacks the version's byte, and is known by being just as long as its head says.
 * Invariant: no row of a later version would pass for one, since it is then given one more byte.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { readByteString, readText, writeText } from "../text/mod.ts";
import { type Exact, isLargeObject, type SqlType, type Value } from "../types.ts";
import { readInteger, type StorageClass, storageClassOf, writeInteger } from "./storage_class.ts";

export interface Field extends StorageClass {
  readonly column: number;
  /** Where the value lies, or where the end of a variable one is noted. */
  readonly offset: number;
  /** The column's bit among the null bits; -1 if it is NOT NULL. */
  readonly nullBit: number;
}

const MAX_BYTES_PER_CHARACTER = 4;
const VERSION_BITS = 8;

/** All that a layout takes from a column's type. */
export interface StoredColumn extends StorageClass {
  readonly nullable: boolean;
  /** Of a CHAR, VARCHAR, BINARY or VARBINARY. */
  readonly characters?: number;
}

export function storedColumnOf(type: SqlType): StoredColumn {
  const isBounded = type.kind === "string" && !isLargeObject(type);
  const characters = isBounded ? type.length : undefined;
  return { ...storageClassOf(type), nullable: type.nullable, characters };
}

export class RowLayout {
  /** By column. */
  readonly fields: readonly Field[];
  readonly headLength: number;
  /** Where the ends of the variable columns are noted, and the bytes that each takes. */
  readonly endsOffset: number;
  readonly endWidth: 2 | 4;
  readonly maxLength: number;
  private readonly fixed: readonly Field[];
  private readonly variable: readonly Field[];

  /** `original` is the layout of version 0, if this is a later one. */
  constructor(
    readonly columns: readonly StoredColumn[],
    readonly version = 0,
    private readonly original?: RowLayout,
  ) {
    let nullBits = version === 0 ? 0 : VERSION_BITS;
    const fields = columns.map(({ form, width, signed, nullable }, column) => {
      return { form, width, signed, column, offset: 0, nullBit: nullable ? nullBits++ : -1 };
    });
    const isBounded = ({ column }: Field): boolean => columns[column].characters !== undefined;
    const fixed = fields.filter((field) => field.width > 0);
    const bounded = fields.filter((field) => !field.width && isBounded(field));
    const unbounded = fields.filter((field) => !field.width && !isBounded(field));

    let offset = Math.ceil(nullBits / 8);
    for (const field of fixed) {
      field.offset = offset;
      offset += field.width;
    }
    this.endsOffset = offset;
    this.maxLength = unbounded.length > 0 ? Infinity : bounded.reduce(
      (sum, field) => sum + 2 + (columns[field.column].characters ?? 0) * MAX_BYTES_PER_CHARACTER,
      offset,
    );
    this.endWidth = this.maxLength <= 0xffff ? 2 : 4;
    const variable = [...bounded, ...unbounded];
    for (const field of variable) {
      field.offset = offset;
      offset += this.endWidth;
    }
    this.headLength = offset;
    this.fields = fields;
    this.fixed = fixed;
    this.variable = variable;
  }

  /** Replaces the buffer's content by the row. Each value must fit its column. */
  encode(row: readonly Value[], buffer: ByteBuffer): void {
    buffer.length = 0;
    buffer.reserve(this.headLength);
    buffer.length = this.headLength;
    for (let index = 0; index < this.endsOffset; index++) buffer.bytes[index] = 0;
    for (const field of this.fixed) {
      const value = row[field.column];
      if (value === null) markNull(buffer, field);
      else if (field.form === "integer") {
        writeInteger(buffer.view, field.offset, field.width, value as Exact);
      } else if (field.width === 8) buffer.view.setFloat64(field.offset, value as number);
      else buffer.view.setFloat32(field.offset, value as number);
    }
    for (const field of this.variable) {
      const value = row[field.column];
      if (value === null) markNull(buffer, field);
      else if (field.form === "text") writeText(buffer, value as string);
      else buffer.appendByteString(value as string);
      this.writeEnd(buffer, field.offset);
    }
    this.seal(buffer);
  }

  /** The last step in making a row: gives it its version. */
  seal(buffer: ByteBuffer): void {
    const { original } = this;
    if (original === undefined) return;
    buffer.bytes[0] = this.version;
    if (original.explains(buffer.view, 0, buffer.length)) buffer.appendByte(0);
  }

  /** Whether a row of this layout with that head would have that length, without padding. */
  explains(view: DataView, at: number, length: number): boolean {
    const { headLength } = this;
    if (headLength === this.endsOffset) return length === headLength;
    return length >= headLength && this.readEnd(view, at + headLength - this.endWidth) === length;
  }

  /**
   * Whether the first `length` bytes of a row hold its head, and its variable columns up to the one
   * whose end is noted at `lastEnd` (-1 for none).
   */
  isWithin(view: DataView, at: number, length: number, lastEnd: number): boolean {
    return length >= this.headLength && (lastEnd < 0 || this.readEnd(view, at + lastEnd) <= length);
  }

  /** Reads a whole row that lies at `at`. */
  decode(bytes: Uint8Array, view: DataView, at: number): Value[] {
    const row = new Array<Value>(this.fields.length).fill(null);
    for (const field of this.fields) row[field.column] = this.readField(field, bytes, view, at);
    return row;
  }

  readField(field: Field, bytes: Uint8Array, view: DataView, at: number): Value {
    const { nullBit } = field;
    if (nullBit >= 0 && bytes[at + (nullBit >> 3)] & (1 << (nullBit & 7))) return null;
    const place = at + field.offset;
    if (field.form === "integer") return readInteger(view, place, field.width, field.signed);
    if (field.form === "float") {
      return field.width === 8 ? view.getFloat64(place) : view.getFloat32(place);
    }
    const start = at + this.startOf(field, view, at);
    const end = at + this.readEnd(view, place);
    return field.form === "text" ? readText(bytes, start, end) : readByteString(bytes, start, end);
  }

  /** Appends the bytes of a variable column. */
  appendField(field: Field, view: DataView, at: number, buffer: ByteBuffer): void {
    const end = this.readEnd(view, at + field.offset);
    buffer.copy(view, at + this.startOf(field, view, at), at + end);
  }

  private startOf({ offset }: Field, view: DataView, at: number): number {
    const isFirst = offset === this.endsOffset;
    return isFirst ? this.headLength : this.readEnd(view, at + offset - this.endWidth);
  }

  /** Notes at `offset` that a variable column ends where the buffer does. */
  writeEnd(buffer: ByteBuffer, offset: number): void {
    if (this.endWidth === 2) buffer.view.setUint16(offset, buffer.length);
    else buffer.view.setUint32(offset, buffer.length);
  }

  readEnd(view: DataView, place: number): number {
    return this.endWidth === 2 ? view.getUint16(place) : view.getUint32(place);
  }
}

function markNull(buffer: ByteBuffer, field: Field): void {
  if (field.nullBit < 0) throw new Error(`Cannot store NULL in column ${field.column}`);
  buffer.bytes[field.nullBit >> 3] |= 1 << (field.nullBit & 7);
}
