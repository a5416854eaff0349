/** Chooses, once for each column, how its values are written in a prepared statement's row. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import {
  compactSpan,
  dayOf,
  monthOf,
  splitDatetime,
  splitTime,
  yearOf,
} from "../../values/temporal/mod.ts";
import { DATE, type Exact, type SqlType } from "../../values/types.ts";
import { FieldType } from "../wire/constants.ts";
import { writeInt16, writeInt32, writeInt64 } from "../wire/fields.ts";
import type { ValueWriter } from "./text_values.ts";

/** Undefined for the types that go as they do in a text row. */
export function binaryWriter(fieldType: number, type: SqlType): ValueWriter | undefined {
  const { scale } = type;
  switch (fieldType) {
    case FieldType.TINY:
      return writeInt8;
    case FieldType.SHORT:
    case FieldType.YEAR:
      return writeInt16;
    case FieldType.INT24:
    case FieldType.LONG:
      return writeInt32;
    case FieldType.LONGLONG:
      return writeInt64;
    case FieldType.FLOAT:
      return writeFloat;
    case FieldType.DOUBLE:
      return writeDouble;
    case FieldType.DATE:
      return writeDate;
    case FieldType.DATETIME:
    case FieldType.TIMESTAMP:
      return datetimeWriter(type);
    case FieldType.TIME:
      return (buffer: ByteBuffer, value: number): void => writeTime(buffer, value, scale);
    default:
      return undefined;
  }
}

function writeInt8(buffer: ByteBuffer, value: number): void {
  buffer.appendByte(value);
}

function writeFloat(buffer: ByteBuffer, value: number): void {
  buffer.reserve(4);
  buffer.view.setFloat32(buffer.length, value, true);
  buffer.length += 4;
}

function writeDouble(buffer: ByteBuffer, value: number): void {
  buffer.reserve(8);
  buffer.view.setFloat64(buffer.length, value, true);
  buffer.length += 8;
}

function writeDate(buffer: ByteBuffer, date: number): void {
  if (date === 0) return buffer.appendByte(0);
  buffer.appendByte(4);
  writeInt32(buffer, yearOf(date) | (monthOf(date) << 16) | (dayOf(date) << 24));
}

/** The manual's TIMESTAMP(6) and TIMESTAMP(8) keep the time of day, but do not show it. */
function datetimeWriter({ flavor, length, scale }: SqlType): ValueWriter {
  const showsClock = flavor !== "compact" || compactSpan(length)[1] > DATE.length;
  return (buffer: ByteBuffer, value: Exact): void =>
    writeDatetime(buffer, value, scale, showsClock);
}

/** The first byte is the length: parts that are zero are left off the end. */
function writeDatetime(buffer: ByteBuffer, value: Exact, scale: number, showsClock: boolean): void {
  if (value === 0) return buffer.appendByte(0);
  const { year, month, day, hour, minute, second, microsecond } = splitDatetime(value, scale);
  const hasClock = showsClock && hour + minute + second + microsecond > 0;
  buffer.appendByte(!hasClock ? 4 : microsecond > 0 ? 11 : 7);
  writeInt32(buffer, year | (month << 16) | (day << 24));
  if (hasClock) writeClock(buffer, hour, minute, second, microsecond);
}

function writeTime(buffer: ByteBuffer, value: number, scale: number): void {
  if (value === 0) return buffer.appendByte(0);
  const { negative, hour, minute, second, microsecond } = splitTime(value, scale);
  buffer.appendByte(microsecond > 0 ? 12 : 8);
  buffer.appendByte(negative ? 1 : 0);
  writeInt32(buffer, Math.floor(hour / 24));
  writeClock(buffer, hour % 24, minute, second, microsecond);
}

function writeClock(
  buffer: ByteBuffer,
  hour: number,
  minute: number,
  second: number,
  microsecond: number,
): void {
  buffer.appendByte(hour);
  buffer.appendByte(minute);
  buffer.appendByte(second);
  if (microsecond > 0) writeInt32(buffer, microsecond);
}
