/** Turns the bytes of a field into the value that a column stores. */
import type { ColumnDefinition } from "../../catalog/definitions.ts";
import { columnStore } from "../../executor/mod.ts";
import type { ValueContext } from "../../values/context.ts";
import { isAllowedDate, isComplete } from "../../values/temporal/mod.ts";
import {
  type Charset,
  getCharset,
  readByteString,
  readText,
  trimEndSpaces,
} from "../../values/text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  DATE,
  datetimeType,
  decimalType,
  isByteString,
  MAX_DECIMAL_PRECISION,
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

/** Gives NaN for any spelling but the plainest. */
type PlainReader = (bytes: Uint8Array, start: number, end: number) => number;

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;
const DATE_PATTERN = "0000-00-00 00:00:00";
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
  const plain = plainForm(column.type);
  if (plain === undefined) return storeText;
  const [type, read] = plain;
  const store = columnStore(type, column);
  return (bytes, start, end, context) => {
    const value = read(bytes, start, end);
    return Number.isNaN(value) ? storeText(bytes, start, end, context) : store(value, context);
  };
}

function plainForm({ kind, scale }: SqlType): [SqlType, PlainReader] | undefined {
  if (kind === "date") {
    return [DATE, (bytes, start, end) => readStamp(bytes, start, end, DATE_LENGTH)];
  }
  if (kind === "datetime") {
    return [
      datetimeType(0),
      (bytes, start, end) => readStamp(bytes, start, end, DATE_PATTERN.length),
    ];
  }
  if ((kind !== "integer" && kind !== "decimal") || scale >= POWERS_OF_TEN.length) return undefined;
  const type = kind === "integer" ? BIGINT : decimalType(MAX_DECIMAL_PRECISION, scale);
  return [type, (bytes, start, end) => readScaled(bytes, start, end, scale)];
}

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

/** The digits of a day or a moment that exists, written as the first `length` of the pattern. */
function readStamp(bytes: Uint8Array, start: number, end: number, length: number): number {
  if (end - start !== length) return NaN;
  let date = 0;
  let clock = 0;
  for (let index = 0; index < length; index++) {
    const byte = bytes[start + index];
    const expected = DATE_PATTERN.charCodeAt(index);
    if (expected !== ZERO) {
      if (byte !== expected) return NaN;
    } else if (byte < ZERO || byte > ZERO + 9) return NaN;
    else if (index < DATE_LENGTH) date = date * 10 + byte - ZERO;
    else clock = clock * 10 + byte - ZERO;
  }
  const isDay = date % 10_000 < 1300 && date % 100 <= 31 && isComplete(date) &&
    isAllowedDate(date, 0);
  if (!isDay || clock >= 240_000 || clock % 10_000 >= 6000 || clock % 100 >= 60) return NaN;
  return length === DATE_LENGTH ? date : date * 1_000_000 + clock;
}
