/** The conversions that an expression makes without being asked. */
import { assert } from "@std/assert";
import type { ValueContext } from "../context.ts";
import { rescale } from "../exact.ts";
import { geometryToJson } from "../geometry/mod.ts";
import { formatJsonDouble, quoteJsonString } from "../json/mod.ts";
import { SqlMode } from "../sql_mode.ts";
import { formatDatetime, formatTime } from "../temporal/mod.ts";
import { bytesOf } from "../text/mod.ts";
import {
  type Exact,
  isByteString,
  isNumeric,
  isTemporal,
  MAX_TEMPORAL_SCALE,
  type SqlType,
  type TypeName,
  type Value,
} from "../types.ts";
import { type Converter, unchanged } from "./converter.ts";
import { textConverter, unicodeFormatter } from "./recoding.ts";
import { storeConverter } from "./store.ts";
import { isShortZeroYear, numberToYear } from "./store_number.ts";
import { decimalConverter, doubleConverter, integerConverter } from "./to_number.ts";
import { temporalConverter, ZERO_DATE_MODES } from "./to_temporal.ts";

/**
 * Undefined when values of `from` already are values of `to`. Only the kind, scale, sign and
 * character set of `to` count: nothing is cut to a length, and integers keep their value whatever
 * the sign of `to`.
 */
export function converter(from: SqlType, to: SqlType): Converter | undefined {
  if (from === to || from.kind === "null") return undefined;
  switch (to.kind) {
    case "null":
      return undefined;
    case "integer":
    case "bit":
      return integerConverter(from, to.unsigned);
    case "year":
      return from.kind === "year" ? undefined : yearConverter(from);
    case "decimal":
      return decimalConverter(from, to.scale);
    case "double":
      return doubleConverter(from);
    case "date":
    case "datetime":
    case "time":
      return temporalConverter(from, to, ZERO_DATE_MODES);
    case "enum":
    case "set":
      return hasSameMembers(from, to) ? undefined : storeConverter(from, to, "");
    case "string":
    case "geometry":
      return textConverter(from, to);
    case "json":
      return jsonScalarConverter(from);
  }
}

/** A number that names no year stays as it is, and so still compares rightly with years. */
function yearConverter(from: SqlType): Converter {
  const toInteger = integerConverter(from, false) ?? unchanged<Exact>;
  return (value: never, context: ValueContext): Exact => {
    if (from.kind === "string" && isShortZeroYear(value)) return 2000;
    const number = toInteger(value, context);
    return numberToYear(number) ?? number;
  };
}

/**
 * As `converter`, but what is no date compares as the zero date instead of making NULL. In the
 * manual's mode any month may have a 31st day, which was how people wrote the end of a month.
 */
export function comparisonConverter(from: SqlType, to: SqlType): Converter | undefined {
  if (!conversionMayGiveNull(from, to)) return converter(from, to);
  const convert = temporalConverter(from, to, ZERO_DATE_MODES);
  const lenient = temporalConverter(from, to, ZERO_DATE_MODES, SqlMode.ALLOW_INVALID_DATES);
  const toWhole = decimalConverter(from, 0) ?? unchanged<Exact>;
  assert(convert && lenient, "A conversion that may give NULL has work to do");
  return (value: never, context: ValueContext): Value => {
    if (context.sqlMode & SqlMode.MYSQL321) return lenient(value, context) ?? 0;
    return convert(value, context) ?? (isNumeric(from) ? asDigits(toWhole(value, context), to) : 0);
  };
}

const LARGEST_DATE_DIGITS = 99_999_999;

/** A number that is no date still sorts among dates by its digits. */
function asDigits(number: Exact, to: SqlType): Exact {
  const lacksTime = to.kind === "datetime" && number <= LARGEST_DATE_DIGITS;
  return rescale(number, 0, to.scale + (lacksTime ? "hhmmss".length : 0));
}

export function conversionMayGiveNull(from: SqlType, to: SqlType): boolean {
  if (!isTemporal(to) || from.kind === "null") return false;
  if (!isTemporal(from)) return true;
  // Rounding a datetime up may lead to a day that does not exist.
  return from.kind === "datetime" && to.kind === "datetime" && to.scale < from.scale;
}

export function hasSameMembers(left: SqlType, right: SqlType): boolean {
  return left.kind === right.kind && left.members.length === right.members.length &&
    left.members.every((member: string, position: number) => member === right.members[position]);
}

/** The protocol's numbers for the types that JSON holds as opaque bytes. */
const OPAQUE_TAGS: Partial<Record<TypeName, number>> = {
  bit: 16,
  tinyblob: 249,
  mediumblob: 250,
  longblob: 251,
  blob: 252,
  binary: 254,
};
const OPAQUE_STRING = 15;

/** The JSON value that stands for an SQL value. A text becomes a JSON string; it is not parsed. */
export function jsonScalarConverter(from: SqlType): Converter | undefined {
  if (from.kind === "json") return undefined;
  if (from.kind === "geometry") return geometryToJson;
  if (from.flavor === "boolean") return (value: Exact): string => value === 0 ? "false" : "true";
  const format = unicodeFormatter({ ...from, zerofill: false });
  if (isByteString(from) || from.kind === "bit") {
    const tag = OPAQUE_TAGS[from.name] ?? OPAQUE_STRING;
    return (value: never): string => `"base64:type${tag}:${bytesOf(format(value)).toBase64()}"`;
  }
  const widen = (value: Exact): Exact => rescale(value, from.scale, MAX_TEMPORAL_SCALE);
  switch (from.kind) {
    case "integer":
    case "decimal":
      return format;
    case "year":
      return (year: number): string => String(year);
    case "double":
      return formatJsonDouble;
    case "datetime":
      return (value: Exact): string => `"${formatDatetime(widen(value), MAX_TEMPORAL_SCALE)}"`;
    case "time":
      return (value: Exact): string => `"${formatTime(Number(widen(value)), MAX_TEMPORAL_SCALE)}"`;
    default:
      return (value: never): string => quoteJsonString(format(value));
  }
}
