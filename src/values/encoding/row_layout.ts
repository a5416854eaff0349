/**
 * The bytes of a row. Part of the file format.
 *
 *     null bits | fixed-width columns | end of each variable column | variable columns
 *
 * Everything before the variable columns is the head. Its places follow from the column types
 * alone, so generated code reads a column where it lies. Numbers are big-endian. Text is UTF-8
 * whatever its character set. TEXT and BLOB come last, so that a scan which skips them stays out
 * of overflow pages.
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

function isUnbounded(type: SqlType): boolean {
  return type.kind !== "string" || isLargeObject(type);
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

  constructor(types: readonly SqlType[]) {
    let nullBits = 0;
    const fields = types.map((type, column) => {
      const { form, width, signed } = storageClassOf(type);
      return { form, width, signed, column, offset: 0, nullBit: type.nullable ? nullBits++ : -1 };
    });
    const fixed = fields.filter((field) => field.width > 0);
    const bounded = fields.filter((field) => !field.width && !isUnbounded(types[field.column]));
    const unbounded = fields.filter((field) => !field.width && isUnbounded(types[field.column]));

    let offset = Math.ceil(nullBits / 8);
    for (const field of fixed) {
      field.offset = offset;
      offset += field.width;
    }
    this.endsOffset = offset;
    this.maxLength = unbounded.length > 0 ? Infinity : bounded.reduce(
      (sum, field) => sum + 2 + types[field.column].length * MAX_BYTES_PER_CHARACTER,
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
      if (this.endWidth === 2) buffer.view.setUint16(field.offset, buffer.length);
      else buffer.view.setUint32(field.offset, buffer.length);
    }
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
    const isFirst = field.offset === this.endsOffset;
    const start = at + (isFirst ? this.headLength : this.readEnd(view, place - this.endWidth));
    const end = at + this.readEnd(view, place);
    return field.form === "text" ? readText(bytes, start, end) : readByteString(bytes, start, end);
  }

  readEnd(view: DataView, place: number): number {
    return this.endWidth === 2 ? view.getUint16(place) : view.getUint32(place);
  }
}

function markNull(buffer: ByteBuffer, field: Field): void {
  if (field.nullBit < 0) throw new Error(`Cannot store NULL in column ${field.column}`);
  buffer.bytes[field.nullBit >> 3] |= 1 << (field.nullBit & 7);
}
