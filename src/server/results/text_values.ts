/** Chooses, once for each column, how its values are written in a text row. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { formatter, leavingSet } from "../../values/conversion/mod.ts";
import { SAFE_POWERS } from "../../values/exact.ts";
import { type Charset, plainValue, StoredString } from "../../values/text/mod.ts";
import { type Exact, isHeldAsString, type SqlType } from "../../values/types.ts";
import { writeLength, writeSizedBytes, writeSizedText, writeSizedUtf8 } from "../wire/fields.ts";
import { writeDate, writeScaled, writeStamp } from "./digits.ts";

/** Appends a value that is not NULL. */
export type ValueWriter = (buffer: ByteBuffer, value: never) => void;

type StringWriter = (buffer: ByteBuffer, value: string | StoredString) => void;

/** `charset` is the one in which the column is sent. */
export function textWriter(type: SqlType, charset: Charset): ValueWriter {
  const toUnicode = leavingSet(type, charset);
  if (toUnicode !== undefined) {
    const format = formatter(type);
    const write = stringWriter(charset);
    return (buffer: ByteBuffer, value: never): void =>
      write(buffer, toUnicode(format(plainValue(value) as never)));
  }
  if (isHeldAsString(type)) return stringWriter(charset);
  if (type.kind === "date") return writeDate;
  if (type.kind === "datetime" && type.scale === 0 && type.flavor !== "compact") return writeStamp;
  const isExact = type.kind === "integer" || type.kind === "decimal";
  if (isExact && !type.zerofill && type.scale < SAFE_POWERS.length) return exactWriter(type);
  return formattedWriter(type, charset);
}

/** The general way, with which the others must agree. */
export function formattedWriter(type: SqlType, charset: Charset): ValueWriter {
  const format = formatter(type);
  const write = stringWriter(charset);
  return (buffer: ByteBuffer, value: never): void => write(buffer, format(value));
}

function exactWriter(type: SqlType): ValueWriter {
  const { scale } = type;
  const format = formatter(type);
  return (buffer: ByteBuffer, value: Exact): void => {
    if (typeof value === "number") writeScaled(buffer, value, scale);
    else writeSizedBytes(buffer, format(value as never));
  };
}

function stringWriter(charset: Charset): StringWriter {
  if (charset.name === "binary") return writeBinaryString;
  if (charset.name === "utf8mb4") return writeUtf8String;
  return (buffer: ByteBuffer, value: string | StoredString): void => {
    if (typeof value === "string") writeSizedText(buffer, value, charset);
    else if (charset.keepsAscii && holdsOnlyAscii(value)) copyStored(buffer, value);
    else writeSizedText(buffer, value.read(), charset);
  };
}

function writeBinaryString(buffer: ByteBuffer, value: string | StoredString): void {
  if (value instanceof StoredString) copyStored(buffer, value);
  else writeSizedBytes(buffer, value);
}

function writeUtf8String(buffer: ByteBuffer, value: string | StoredString): void {
  if (value instanceof StoredString) copyStored(buffer, value);
  else writeSizedUtf8(buffer, value);
}

function copyStored(buffer: ByteBuffer, { view, start, end }: StoredString): void {
  writeLength(buffer, end - start);
  buffer.copy(view, start, end);
}

function holdsOnlyAscii({ bytes, start, end }: StoredString): boolean {
  let allBits = 0;
  for (let index = start; index < end; index++) allBits |= bytes[index];
  return allBits < 0x80;
}
