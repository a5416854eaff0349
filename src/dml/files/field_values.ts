/** Turns the bytes of a field into the value that a column stores. */
import { columnStore } from "../../catalog/column_values.ts";
import type { ColumnDefinition } from "../../catalog/definitions.ts";
import type { ValueContext } from "../../values/context.ts";
import { integerRange } from "../../values/exact.ts";
import { daysInMonth, makeClock, makeDate, makeStamp } from "../../values/temporal/mod.ts";
import {
  type Charset,
  getCharset,
  readByteString,
  readText,
  trimEndSpaces,
} from "../../values/text/mod.ts";
import {
  BINARY_COLLATION,
  datetimeType,
  isByteString,
  type SqlType,
  stringType,
  type Value,
} from "../../values/types.ts";

export type FieldStore = (
  bytes: Uint8Array,
  start: number,
  end: number,
  context: ValueContext,
) => Value;

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;
const SPACE = 0x20;
const COLON = 0x3a;
const STAMP_LENGTH = 19;
const DATE_LENGTH = 10;
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];

export function textReader(
  charset: Charset,
): (bytes: Uint8Array, start: number, end: number) => string {
  if (charset.name === "binary") return readByteString;
  if (charset.name.startsWith("utf8")) return readText;
  return (bytes, start, end) => charset.decode(readByteString(bytes, start, end));
}

/** Bytes are never recoded for a column that holds bytes. */
function charsetFor(type: SqlType, ofFile: Charset): Charset {
  if (isByteString(type) || type.kind === "bit") return getCharset(BINARY_COLLATION);
  return type.kind === "json" && ofFile.name === "binary" ? getCharset("utf8mb4") : ofFile;
}

/** The general way, through text. The padding of a fixed-width field is part of a string only. */
export function textFieldStore(
  column: ColumnDefinition,
  ofFile: Charset,
  isPadded: boolean,
): FieldStore {
  const { kind } = column.type;
  const charset = charsetFor(column.type, ofFile);
  const read = textReader(charset);
  const store = columnStore(stringType(Infinity, charset.defaultCollation), column);
  if (isPadded && kind !== "string" && kind !== "bit") {
    return (bytes, start, end, context) => store(trimEndSpaces(read(bytes, start, end)), context);
  }
  return (bytes, start, end, context) => store(read(bytes, start, end), context);
}

/** Most fields are plain numbers and dates, which need no string on their way. */
export function fieldStore(
  column: ColumnDefinition,
  ofFile: Charset,
  isPadded: boolean,
): FieldStore {
  const storeText = textFieldStore(column, ofFile, isPadded);
  const { type, type: { kind, scale } } = column;
  if ((kind === "integer" || kind === "decimal") && scale < POWERS_OF_TEN.length) {
    const [lowest, highest] = integerRange(type).map(Number);
    return (bytes, start, end, context) => {
      const value = readScaled(bytes, start, end, scale);
      return value >= lowest && value <= highest ? value : storeText(bytes, start, end, context);
    };
  }
  if (kind === "date") {
    return (bytes, start, end, context) =>
      (end - start === DATE_LENGTH && readDate(bytes, start)) ||
      storeText(bytes, start, end, context);
  }
  if (kind !== "datetime") return storeText;
  const storeStamp = columnStore(datetimeType(0), column);
  return (bytes, start, end, context) => {
    const stamp = end - start === STAMP_LENGTH ? readStamp(bytes, start) : NaN;
    return Number.isNaN(stamp) ? storeText(bytes, start, end, context) : storeStamp(stamp, context);
  };
}

// These readers give NaN for any spelling but the plainest.

/** `-12.5` at scale 2 is -1250. */
function readScaled(bytes: Uint8Array, start: number, end: number, scale: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first >= end) return NaN;
  let value = 0;
  let decimals = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) value = value * 10 + digit;
    else if (bytes[at] === POINT && decimals === 0 && at + 1 < end) decimals = end - at - 1;
    else return NaN;
  }
  if (decimals > scale) return NaN;
  value *= POWERS_OF_TEN[scale - decimals];
  if (value > Number.MAX_SAFE_INTEGER) return NaN;
  return first > start ? 0 - value : value;
}

function readTwoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : NaN;
}

/** `2020-12-31`, if that day exists. */
function readDate(bytes: Uint8Array, at: number): number {
  const year = readTwoDigits(bytes, at) * 100 + readTwoDigits(bytes, at + 2);
  const month = readTwoDigits(bytes, at + 5);
  const day = readTwoDigits(bytes, at + 8);
  const exists = year > 0 && month >= 1 && month <= 12 && day >= 1 &&
    day <= daysInMonth(year, month);
  return exists && bytes[at + 4] === MINUS && bytes[at + 7] === MINUS
    ? makeDate(year, month, day)
    : NaN;
}

/** `2020-12-31 23:59:59`. */
function readStamp(bytes: Uint8Array, at: number): number {
  const hour = readTwoDigits(bytes, at + 11);
  const minute = readTwoDigits(bytes, at + 14);
  const second = readTwoDigits(bytes, at + 17);
  const isPunctuated = bytes[at + 10] === SPACE && bytes[at + 13] === COLON &&
    bytes[at + 16] === COLON;
  if (!(isPunctuated && hour < 24 && minute < 60 && second < 60)) return NaN;
  return makeStamp(readDate(bytes, at), makeClock(hour, minute, second));
}
