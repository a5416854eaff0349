/** Stores any value in a numeric column. */
import type { ValueContext } from "../context.ts";
import { doubleToInteger, exactToDouble, MAX_FLOAT, roundHalfEven } from "../double.ts";
import { clampExact, integerRange, rescale, wrapUnsigned } from "../exact.ts";
import { dateOf, wholePart, widenYear, yearOf } from "../temporal/mod.ts";
import { type Exact, FLOATING_SCALE, isHeldAsString, type SqlType } from "../types.ts";
import { type TotalConverter, unchanged } from "./converter.ts";
import type { Destination } from "./destination.ts";
import {
  bytesToInteger,
  readDouble,
  readExact,
  readPlainDouble,
  readPlainExact,
} from "./number_text.ts";
import { toBytes } from "./recoding.ts";
import { decimalConverter, doubleConverter, jsonNumberText } from "./to_number.ts";

type Fit<Held> = (value: Held, context: ValueContext) => Held;

export function rangeCheck(destination: Destination): Fit<Exact> {
  const [minimum, maximum] = integerRange(destination.type);
  // Comparing a number with a bigint is slow, and these decide alike for safe integers.
  const low = Number(minimum);
  const high = Number(maximum);
  return (value: Exact, context: ValueContext): Exact => {
    if (typeof value === "number" && value >= low && value <= high) return value;
    const clamped = clampExact(value, minimum, maximum);
    if (clamped !== value) destination.outOfRange(context);
    return clamped;
  };
}

function isNumberText(type: SqlType): boolean {
  return isHeldAsString(type) && type.flavor !== "hex";
}

/** Lets a converter of text take JSON too. */
function acceptingJson<Held extends Exact>(
  from: SqlType,
  store: (text: string, context: ValueContext) => Held,
): TotalConverter<Held> {
  if (from.kind !== "json") return store;
  return (document: string, context: ValueContext): Held =>
    store(jsonNumberText(document), context);
}

/** Stores in an integer or DECIMAL column, or with a `fit` of its own in a YEAR, BIT or SET. */
export function exactStore(
  from: SqlType,
  destination: Destination,
  fit: Fit<Exact> = rangeCheck(destination),
): TotalConverter<Exact> {
  const { scale, kind } = destination.type;
  if (isNumberText(from)) return acceptingJson(from, exactTextStore(destination, fit));
  const isDecimal = kind === "decimal";
  const convert = from.kind === "double" && !isDecimal
    ? doubleToInteger
    : decimalConverter(from, scale);
  if (convert === undefined) return fit;
  if (!isDecimal || (from.kind !== "double" && from.scale <= scale)) {
    return (value: never, context: ValueContext): Exact => fit(convert(value, context), context);
  }
  return (value: never, context: ValueContext): Exact => {
    const rounded = convert(value, context);
    const stored = fit(rounded, context);
    const restored = from.kind === "double"
      ? exactToDouble(rounded, scale)
      : rescale(rounded, scale, from.scale);
    if (stored === rounded && restored !== value) destination.noteTrimmed(context);
    return stored;
  };
}

function exactTextStore(
  destination: Destination,
  fit: Fit<Exact>,
): (text: string, context: ValueContext) => Exact {
  const { scale, kind } = destination.type;
  const isDecimal = kind === "decimal";
  return (text: string, context: ValueContext): Exact => {
    const plain = readPlainExact(text, scale);
    if (plain !== undefined) return fit(plain, context);
    const { value, found, leftover, rounded } = readExact(text, scale);
    const stored = fit(value, context);
    if (stored !== value && kind !== "year") return stored;
    if (!found) destination.incorrect(isDecimal ? "decimal" : "integer", text, context);
    else if (leftover) destination.truncated(context);
    else if (rounded && isDecimal) destination.noteTrimmed(context);
    return stored;
  };
}

/** Rounds and clips as FLOAT and DOUBLE do, with or without (M,D). */
export function doubleFit(destination: Destination): Fit<number> {
  const { name, length, scale, unsigned } = destination.type;
  const isFloat = name === "float";
  const isFixed = scale < FLOATING_SCALE;
  const unit = Number(`1e${scale}`);
  let maximum = isFloat ? MAX_FLOAT : Number.MAX_VALUE;
  if (isFixed) maximum = Math.min(maximum, Number(`1e${length - scale}`) - 1 / unit);
  const minimum = unsigned ? 0 : -maximum;
  return (value: number, context: ValueContext): number => {
    if (isFixed && Number.isFinite(value) && !(unsigned && value < 0)) {
      const whole = Math.floor(value);
      value = whole + roundHalfEven((value - whole) * unit) / unit;
    }
    if (value < minimum || value > maximum) {
      destination.outOfRange(context);
      value = value < minimum ? minimum : maximum;
    }
    // Adding zero turns -0 into 0, so that equal values make equal keys.
    return (isFloat ? Math.fround(value) : value) + 0;
  };
}

export function doubleStore(from: SqlType, destination: Destination): TotalConverter<number> {
  const fit = doubleFit(destination);
  if (!isNumberText(from)) {
    const convert = doubleConverter(from);
    if (convert === undefined) return fit;
    return (value: never, context: ValueContext): number => fit(convert(value, context), context);
  }
  return acceptingJson(from, (text: string, context: ValueContext): number => {
    const plain = readPlainDouble(text);
    if (!Number.isNaN(plain)) return fit(plain, context);
    const { value, found, leftover } = readDouble(text);
    if (!found || leftover) destination.truncated(context);
    return fit(value, context);
  });
}

/** The year that a number names; null if it is beyond the range of YEAR. */
export function numberToYear(value: Exact): number | null {
  if (typeof value !== "number" || value < 0) return null;
  if (value < 100) return value === 0 ? 0 : widenYear(value);
  return value >= 1901 && value <= 2155 ? value : null;
}

/** As text, only `0000` is the year zero: `0` and `00` are 2000. */
export function isShortZeroYear(text: string): boolean {
  return /^\s*0{1,3}\s*$/.test(text);
}

export function yearStore(from: SqlType, destination: Destination): TotalConverter<Exact> {
  const fit = (value: Exact, context: ValueContext): Exact => {
    const year = numberToYear(value);
    if (year === null) destination.outOfRange(context);
    return year ?? 0;
  };
  if (from.kind === "date" || from.kind === "datetime") {
    return (value: Exact, context: ValueContext): Exact => {
      const date = from.kind === "date" ? Number(value) : dateOf(wholePart(value, from.scale));
      return fit(yearOf(date), context);
    };
  }
  const store = exactStore(from, destination, fit);
  if (!isNumberText(from)) return store;
  return (text: string, context: ValueContext): Exact =>
    text.length !== 4 && isShortZeroYear(text) ? 2000 : store(text as never, context);
}

export function bitStore(from: SqlType, destination: Destination): TotalConverter<Exact> {
  const [, maximum] = integerRange(destination.type);
  const fit = (value: Exact, context: ValueContext): Exact => {
    const bits = value < 0 ? wrapUnsigned(value) : value;
    if (bits <= maximum) return bits;
    destination.tooLong(context);
    return maximum;
  };
  if (!isHeldAsString(from)) return exactStore(from, destination, fit);
  const encode = toBytes(from) ?? unchanged;
  return (text: string, context: ValueContext): Exact => fit(bytesToInteger(encode(text)), context);
}
