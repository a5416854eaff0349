/** Conversions to integers, decimals and doubles inside expressions. */
import { ER_TRUNCATED_WRONG_VALUE } from "../../errors/general.ts";
import type { ValueContext } from "../context.ts";
import { doubleToExact, doubleToInteger, exactToDouble } from "../double.ts";
import {
  clampExact,
  formatDecimal,
  MAX_SIGNED,
  MAX_UNSIGNED,
  MIN_SIGNED,
  rescale,
  rescaleTruncating,
} from "../exact.ts";
import { unquoteJson } from "../json/mod.ts";
import {
  microsecondsOf,
  roundDatetime,
  roundMicroseconds,
  timeFromMicroseconds,
  timeToMicroseconds,
  wholePart,
} from "../temporal/mod.ts";
import { type Exact, isHeldAsString, isTemporal, type SqlType } from "../types.ts";
import { excerpt, type TotalConverter } from "./converter.ts";
import {
  bytesToInteger,
  readDouble,
  readExact,
  readInteger,
  readPlainDouble,
  readPlainExact,
} from "./number_text.ts";

export function warnTruncated(type: string, text: string, context: ValueContext): void {
  context.warn(ER_TRUNCATED_WRONG_VALUE({ type, value: excerpt(text) }));
}

function textToDouble(text: string, context: ValueContext): number {
  const plain = readPlainDouble(text);
  if (!Number.isNaN(plain)) return plain;
  const { value, leftover } = readDouble(text);
  if (leftover || !Number.isFinite(value)) warnTruncated("DOUBLE", text, context);
  return Number.isFinite(value) ? value : Math.sign(value) * Number.MAX_VALUE;
}

/** As in MySQL, the fraction of a text is left over rather than rounded: '1.9' is 1. */
function textToInteger(text: string, context: ValueContext): Exact {
  const plain = readPlainExact(text, 0);
  if (plain !== undefined) return plain;
  const { value, found, leftover } = readInteger(text);
  const clamped = clampExact(value, MIN_SIGNED, MAX_UNSIGNED);
  if (!found || leftover || clamped !== value) warnTruncated("INTEGER", text, context);
  return clamped;
}

function textToDecimal(text: string, scale: number, context: ValueContext): Exact {
  const plain = readPlainExact(text, scale);
  if (plain !== undefined) return plain;
  const { value, found, leftover } = readExact(text, scale);
  if (!found || leftover) warnTruncated("DECIMAL", text, context);
  return value;
}

function hexToInteger(bytes: string): Exact {
  return bytesToInteger(bytes.slice(-8));
}

/** The text from which a JSON value's number is read. */
export function jsonNumberText(document: string): string {
  if (document === "true") return "1";
  return document === "false" ? "0" : unquoteJson(document);
}

const MOMENT = /^(?:\d{4}-\d\d-\d\d ?)?(?:-?\d+:\d\d:\d\d(?:\.\d+)?)?$/;

/** A date or time that a function gave as text counts by its digits, as a typed one does. */
function ofText<Result extends Exact>(
  from: SqlType,
  convert: (text: string, context: ValueContext) => Result,
): TotalConverter<Result> {
  if (from.flavor !== "moment") return convert;
  return (text: string, context: ValueContext): Result =>
    convert(MOMENT.test(text) ? text.replace(/(?<=\d)[-: ]/g, "") : text, context);
}

export function doubleConverter(from: SqlType): TotalConverter<number> | undefined {
  if (from.kind === "double") return undefined;
  if (from.flavor === "hex") return (bytes: string): number => Number(hexToInteger(bytes));
  if (from.kind === "json") {
    return (document: string, context: ValueContext): number =>
      textToDouble(jsonNumberText(document), context);
  }
  if (isHeldAsString(from)) return ofText(from, textToDouble);
  const { scale } = from;
  return (value: Exact): number => exactToDouble(value, scale);
}

export function decimalConverter(from: SqlType, scale: number): TotalConverter<Exact> | undefined {
  if (from.kind === "double") return (value: number): Exact => doubleToExact(value, scale);
  if (from.flavor === "hex") {
    return (bytes: string): Exact => rescale(hexToInteger(bytes), 0, scale);
  }
  if (from.kind === "json") {
    return (document: string, context: ValueContext): Exact =>
      textToDecimal(jsonNumberText(document), scale, context);
  }
  if (isHeldAsString(from)) {
    return ofText(from, (text, context) => textToDecimal(text, scale, context));
  }
  const fromScale = from.scale;
  if (fromScale === scale) return undefined;
  if (isTemporal(from) && scale < fromScale) return roundingOfSeconds(from, scale);
  return (value: Exact): Exact => rescale(value, fromScale, scale);
}

/** Rounding a time carries into its minutes: 10:20:59.9 becomes 102100. */
function roundingOfSeconds(from: SqlType, scale: number): TotalConverter<Exact> {
  if (from.kind === "time") {
    return (value: number): Exact => {
      const length = roundMicroseconds(timeToMicroseconds(Math.abs(value), from.scale), scale);
      return timeFromMicroseconds(value < 0 ? -length : length, scale);
    };
  }
  return (value: Exact): Exact =>
    roundDatetime(wholePart(value, from.scale), microsecondsOf(value, from.scale), scale) ??
      rescaleTruncating(value, from.scale, scale);
}

/** The result lies between the least signed and the greatest unsigned BIGINT. */
export function integerConverter(
  from: SqlType,
  unsigned: boolean,
): TotalConverter<Exact> | undefined {
  const maximum = unsigned ? MAX_UNSIGNED : MAX_SIGNED;
  const { scale } = from;
  if (from.flavor === "hex") return hexToInteger;
  switch (from.kind) {
    case "string":
    case "geometry":
      return ofText(from, textToInteger);
    case "json":
      return (document: string, context: ValueContext): Exact => {
        const number = readPlainDouble(document);
        if (/[.e]/.test(document) && !Number.isNaN(number)) return roundDouble(number, maximum);
        return textToInteger(jsonNumberText(document), context);
      };
    case "double":
      return (value: number): Exact => roundDouble(value, maximum);
    case "decimal":
      return (value: Exact, context: ValueContext): Exact => {
        const rounded = rescale(value, scale, 0);
        if (typeof rounded === "number") return rounded;
        const clamped = clampExact(rounded, MIN_SIGNED, maximum);
        if (clamped !== rounded) warnTruncated("DECIMAL", formatDecimal(value, scale), context);
        return clamped;
      };
    default:
      return decimalConverter(from, 0);
  }
}

function roundDouble(value: number, maximum: Exact): Exact {
  const rounded = doubleToInteger(value);
  return typeof rounded === "number" ? rounded : clampExact(rounded, MIN_SIGNED, maximum);
}
