/** The type and value of a literal. */
import { ER_ILLEGAL_VALUE_FOR_TYPE, ER_WRONG_VALUE } from "../../errors/values.ts";
import { MAX_SIGNED, MAX_UNSIGNED, powerOfTen, subtractExact } from "../exact.ts";
import { MAX_TIME_MICROSECONDS, readDatetime, readTime } from "../temporal/mod.ts";
import { characterLength } from "../text/mod.ts";
import {
  BINARY_COLLATION,
  BOOLEAN,
  DATE,
  datetimeType,
  decimalType,
  DOUBLE,
  type Exact,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  NULL_TYPE,
  type SqlType,
  stringType,
  timeType,
  type TypedValue,
  UNSIGNED_BIGINT,
} from "../types.ts";
import { excerpt } from "./converter.ts";
import { readExact, readPlainExact } from "./number_text.ts";
import { clampedTime, readingToDatetime, readingToMicroseconds } from "./to_temporal.ts";
import { INTEGER_LITERAL_TYPES } from "./widths.ts";

export type LiteralKind =
  | "null"
  | "boolean"
  | "integer"
  | "decimal"
  | "double"
  | "string"
  | "hex"
  | "bit"
  | "date"
  | "time"
  | "timestamp";

/** `text` is as the syntax tree holds it: numbers have no sign. */
export function literalValue(kind: LiteralKind, text: string, collation: string): TypedValue {
  switch (kind) {
    case "null":
      return { type: NULL_TYPE, value: null };
    case "boolean":
      return { type: BOOLEAN, value: Number(text) };
    case "integer":
      return integerLiteral(text);
    case "decimal":
      return decimalLiteral(text);
    case "double":
      return doubleLiteral(text);
    case "string":
      return { type: stringLiteralType(characterLength(text), collation), value: text };
    case "hex":
    case "bit":
      return { type: { ...stringType(text.length, BINARY_COLLATION), flavor: "hex" }, value: text };
    case "time":
      return timeLiteral(text);
    case "date":
    case "timestamp":
      return datetimeLiteral(kind === "date" ? "date" : "datetime", text);
  }
}

function integerLiteral(text: string): TypedValue {
  const plain = readPlainExact(text, 0);
  if (plain !== undefined) return { type: INTEGER_LITERAL_TYPES[text.length], value: plain };
  const { value } = readExact(text, 0);
  if (value > MAX_UNSIGNED) return decimalLiteral(text);
  const type = value > MAX_SIGNED ? UNSIGNED_BIGINT : INTEGER_LITERAL_TYPES[String(value).length];
  return { type, value };
}

/** Made on first use. The same literal's type is always the same object. */
const decimalTypes = new Map<number, SqlType>();
const stringTypes = new Map<string, SqlType[]>();
const LONGEST_INTERNED_STRING = 1024;

function decimalLiteral(text: string): TypedValue {
  const point = text.indexOf(".");
  const wholeEnd = point < 0 ? text.length : point;
  let wholeStart = 0;
  while (wholeStart < wholeEnd - 1 && text[wholeStart] === "0") wholeStart++;
  const whole = Math.min(wholeEnd - wholeStart, MAX_DECIMAL_PRECISION);
  const written = point < 0 ? 0 : text.length - point - 1;
  const scale = Math.min(written, MAX_DECIMAL_SCALE, MAX_DECIMAL_PRECISION - whole);
  const key = whole * (MAX_DECIMAL_SCALE + 1) + scale;
  let type = decimalTypes.get(key);
  if (type === undefined) decimalTypes.set(key, type = decimalType(whole + scale, scale));
  return { type, value: readPlainExact(text, scale) ?? longDecimal(text, scale) };
}

function longDecimal(text: string, scale: number): Exact {
  const { value } = readExact(text, scale);
  const limit = powerOfTen(MAX_DECIMAL_PRECISION);
  return value < limit ? value : subtractExact(limit, 1);
}

function doubleLiteral(text: string): TypedValue {
  const value = Number(text);
  if (Number.isFinite(value)) return { type: DOUBLE, value };
  throw ER_ILLEGAL_VALUE_FOR_TYPE({ type: "double", value: excerpt(text) });
}

function stringLiteralType(length: number, collation: string): SqlType {
  if (length > LONGEST_INTERNED_STRING) return stringType(length, collation);
  let byLength = stringTypes.get(collation);
  if (byLength === undefined) {
    stringTypes.set(collation, byLength = new Array(LONGEST_INTERNED_STRING + 1));
  }
  return byLength[length] ??= stringType(length, collation);
}

function datetimeLiteral(kind: "date" | "datetime", text: string): TypedValue {
  const reading = readDatetime(text, 0);
  if (reading?.kind === kind && !reading.truncated && reading.offset === undefined) {
    const type = kind === "date" ? DATE : datetimeType(reading.scale);
    const value = readingToDatetime(reading, type, 0);
    if (value !== null) return { type, value };
  }
  throw ER_WRONG_VALUE({ type: kind.toUpperCase(), value: excerpt(text) });
}

function timeLiteral(text: string): TypedValue {
  const reading = readTime(text, 0);
  if (reading?.kind === "time" && !reading.truncated) {
    const microseconds = readingToMicroseconds(reading, reading.scale, 0);
    if (Math.abs(microseconds) <= MAX_TIME_MICROSECONDS) {
      return { type: timeType(reading.scale), value: clampedTime(microseconds, reading.scale) };
    }
  }
  throw ER_WRONG_VALUE({ type: "TIME", value: excerpt(text) });
}
