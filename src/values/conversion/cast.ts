/** CAST and CONVERT, which hold a value to the limits of the type asked for. */
import { ER_DATA_OUT_OF_RANGE, ER_WARN_ALLOWED_PACKET_OVERFLOWED } from "../../errors/general.ts";
import { ER_INVALID_CHARACTER_STRING, ER_WRONG_VALUE } from "../../errors/values.ts";
import type { ValueContext } from "../context.ts";
import { wrapSigned, wrapUnsigned } from "../exact.ts";
import { normalizeJson } from "../json/mod.ts";
import { yearOf } from "../temporal/mod.ts";
import { bytesOf } from "../text/mod.ts";
import {
  BINARY_COLLATION,
  DATE,
  type Exact,
  FLOATING_SCALE,
  isByteString,
  isTemporal,
  type SqlType,
  stringType,
  type Value,
} from "../types.ts";
import { chain, type Converter, unchanged } from "./converter.ts";
import { Destination } from "./destination.ts";
import { formatter } from "./formatter.ts";
import { conversionMayGiveNull, converter, jsonScalarConverter } from "./implicit.ts";
import { readInteger } from "./number_text.ts";
import { charsetOf, textConverter } from "./recoding.ts";
import { doubleFit, isShortZeroYear, numberToYear, rangeCheck } from "./store_number.ts";
import { keepCharacters } from "./store_text.ts";
import { doubleConverter, integerConverter, warnTruncated } from "./to_number.ts";
import { temporalConverter } from "./to_temporal.ts";

/** The length of a CHAR or BINARY for which none was written. */
export const UNLIMITED_LENGTH = 0xffff_ffff;

/** BINARY(n) pads to no more than this, the default `max_allowed_packet`. */
const LONGEST_PADDING = 64 * 1024 * 1024;

export function castConverter(from: SqlType, to: SqlType): Converter | undefined {
  if (from.kind === "null") return undefined;
  switch (to.kind) {
    case "integer": {
      // Unlike arithmetic, a cast takes the text that date arithmetic made for any other.
      const source: SqlType = from.flavor === "moment" ? { ...from, flavor: "plain" } : from;
      return chain(integerConverter(source, to.unsigned), to.unsigned ? wrapUnsigned : wrapSigned);
    }
    case "decimal":
      return chain(converter(from, to), rangeCheck(new Destination(to, "")));
    case "double":
      if (to.scale < FLOATING_SCALE) {
        return chain(doubleConverter(from), doubleFit(new Destination(to, "")));
      }
      return chain(doubleConverter(from), to.name === "float" ? toSinglePrecision : undefined);
    case "year":
      return yearCast(from);
    case "date":
    case "datetime":
    case "time":
      return temporalConverter(from, to, 0);
    case "string":
      return chain(checkedText(from, to), lengthCast(to));
    case "json":
      return jsonCast(from);
    default:
      return converter(from, to);
  }
}

export function castMayGiveNull(from: SqlType, to: SqlType): boolean {
  if (to.kind === "year") return true;
  if (to.kind !== "string") return conversionMayGiveNull(from, to);
  if (to.collation !== BINARY_COLLATION) return isByteString(from) || from.kind === "bit";
  return to.length > LONGEST_PADDING && to.length !== UNLIMITED_LENGTH;
}

function toSinglePrecision(value: number): number {
  const rounded = Math.fround(value);
  if (Number.isFinite(rounded)) return rounded;
  throw ER_DATA_OUT_OF_RANGE({ type: "FLOAT", expression: `cast(${value} as float)` });
}

function yearCast(from: SqlType): Converter {
  const toDate = isTemporal(from) ? converter(from, DATE) ?? unchanged<number> : undefined;
  const toInteger = integerConverter(from, false) ?? unchanged<Exact>;
  const format = formatter(from);
  const read = (value: never, context: ValueContext): number | null => {
    if (toDate !== undefined) return numberToYear(yearOf(Number(toDate(value, context))));
    if (from.kind === "string" && from.flavor !== "hex") {
      if (isShortZeroYear(value)) return 2000;
      if (!readInteger(value).found) return null;
    }
    return numberToYear(toInteger(value, context));
  };
  return (value: never, context: ValueContext): Value => {
    const year = read(value, context);
    if (year === null) context.warn(ER_WRONG_VALUE({ type: "YEAR", value: format(value) }));
    return year;
  };
}

const BYTES = stringType(Infinity, BINARY_COLLATION);

/** Bytes that are no text in the character set give NULL. */
function checkedText(from: SqlType, to: SqlType): Converter | undefined {
  if (from.kind === "bit") return chain(formatter(from), checkedText(BYTES, to));
  if (!isByteString(from) || to.collation === BINARY_COLLATION) return textConverter(from, to);
  const charset = charsetOf(to);
  return (bytes: string, context: ValueContext): Value => {
    const text = charset.decode(bytes);
    const invalid = charset.firstUnsupported(text);
    if (invalid < 0) return text;
    if (charset.maxBytes === 1) return charset.restrict(text);
    const start = charset.byteLength(text.slice(0, invalid));
    const value = bytesOf(bytes.slice(start, start + 3)).toHex().toUpperCase();
    context.warn(ER_INVALID_CHARACTER_STRING({ charset: charset.name, value }));
    return null;
  };
}

function lengthCast(to: SqlType): Converter | undefined {
  const { length } = to;
  if (length === UNLIMITED_LENGTH) return undefined;
  const isBinary = to.collation === BINARY_COLLATION;
  return (text: string, context: ValueContext): Value => {
    if (isBinary && length > LONGEST_PADDING) {
      const details = { name: "cast_as_binary", limit: LONGEST_PADDING };
      context.warn(ER_WARN_ALLOWED_PACKET_OVERFLOWED(details));
      return null;
    }
    const kept = text.length <= length ? text : keepCharacters(text, length);
    if (kept.length < text.length) {
      warnTruncated(`${isBinary ? "BINARY" : "CHAR"}(${length})`, text, context);
    }
    return isBinary ? kept.padEnd(length, "\0") : kept;
  };
}

function jsonCast(from: SqlType): Converter | undefined {
  if (from.kind !== "string" || isByteString(from)) return jsonScalarConverter(from);
  return (text: string): string => normalizeJson(text);
}
