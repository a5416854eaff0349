/** Stores any value in a column of characters or bytes. */
import { codePointAt } from "../../base/code_at.ts";
import type { ValueContext } from "../context.ts";
import { formatDouble } from "../double.ts";
import { SqlMode } from "../sql_mode.ts";
import { characterLength, type Charset, sliceCharacters, trimEndSpaces } from "../text/mod.ts";
import { BINARY_COLLATION, DOUBLE, FLOATING_SCALE, isLargeObject, type SqlType } from "../types.ts";
import type { TotalConverter } from "./converter.ts";
import type { Destination } from "./destination.ts";
import { charsetOf, mayLackCharacters, quoteBytes, uncheckedText } from "./recoding.ts";

type Fit = (text: string, context: ValueContext) => string;

export function textStore(from: SqlType, destination: Destination): TotalConverter<string> {
  const { type } = destination;
  const fit = type.collation === BINARY_COLLATION ? bytesFit(destination) : textFit(destination);
  const store = mayLackCharacters(from, type) || from.kind === "string"
    ? withCharsetCheck(from, destination, fit)
    : fit;
  if (from.kind === "double" && from.scale === FLOATING_SCALE && !from.zerofill) {
    return (value: number, context: ValueContext): string =>
      store(formatWithin(value, from, type.length), context);
  }
  const toText = uncheckedText(from, type);
  if (toText === undefined) return store;
  return (value: never, context: ValueContext): string => store(toText(value), context);
}

/** A double gives up precision, rather than its last characters, to fit a column. */
function formatWithin(value: number, type: SqlType, width: number): string {
  const whole = formatDouble(value, type);
  if (whole.length <= width) return whole;
  for (let digits = Math.min(width, 17); digits > 0; digits--) {
    const rounded = Number(value.toPrecision(digits));
    const plain = formatDouble(rounded, DOUBLE);
    if (plain.length <= width) return plain;
    const scientific = rounded.toExponential().replace("+", "");
    if (scientific.length <= width) return scientific;
  }
  return whole;
}

/** Text of the column's own set is checked too: a client may send bytes that mean nothing in it. */
function withCharsetCheck(from: SqlType, destination: Destination, fit: Fit): Fit {
  const { type } = destination;
  if (type.collation === BINARY_COLLATION) return fit;
  const charset = charsetOf(type);
  return (text: string, context: ValueContext): string => {
    const unsupported = charset.firstUnsupported(text);
    if (unsupported < 0) return fit(text, context);
    destination.incorrect("string", quoteBytes(text, unsupported, from, type), context);
    return fit(charset.restrict(text), context);
  };
}

function bytesFit(destination: Destination): Fit {
  const { length, name } = destination.type;
  const pads = name === "binary";
  return (bytes: string, context: ValueContext): string => {
    if (bytes.length <= length) return pads ? bytes.padEnd(length, "\0") : bytes;
    destination.tooLong(context);
    return bytes.slice(0, length);
  };
}

function textFit(destination: Destination): Fit {
  const { type } = destination;
  const charset = charsetOf(type);
  const countsBytes = isLargeObject(type);
  const surelyFits = countsBytes ? Math.floor(type.length / charset.maxBytes) : type.length;
  const isChar = type.name === "char";
  const isVarchar = type.name === "varchar";
  return (text: string, context: ValueContext): string => {
    const trims = isChar || (isVarchar && (context.sqlMode & SqlMode.MYSQL321) !== 0);
    if (trims) text = trimEndSpaces(text);
    if (text.length <= surelyFits) return text;
    const kept = countsBytes
      ? keepBytes(text, type.length, charset)
      : keepCharacters(text, type.length);
    if (kept.length === text.length) return text;
    if (trimEndSpaces(text).length > kept.length) destination.tooLong(context);
    else destination.noteTrimmed(context);
    return trims ? trimEndSpaces(kept) : kept;
  };
}

export function keepCharacters(text: string, count: number): string {
  return characterLength(text) <= count ? text : sliceCharacters(text, 0, count);
}

/** The whole characters that fit in `limit` bytes. */
function keepBytes(text: string, limit: number, charset: Charset): string {
  let kept = text;
  let excess = charset.byteLength(text) - limit;
  while (excess > 0) {
    let end = kept.length - Math.ceil(excess / charset.maxBytes);
    const splitsPair = end > 0 && codePointAt(kept, end - 1) > 0xffff;
    if (splitsPair) end--;
    excess -= charset.byteLength(kept.slice(end));
    kept = kept.slice(0, end);
  }
  return kept;
}
