/** Reads the number with which a text begins. */
import { codeAt } from "../../base/code_at.ts";
import { addExact, MAX_UNSIGNED, negateExact, rescale, SAFE_POWERS, toExact } from "../exact.ts";
import { type Exact, MAX_DECIMAL_PRECISION } from "../types.ts";

export interface NumberPrefix<Result> {
  /** Zero if the text does not begin with a number. */
  readonly value: Result;
  readonly found: boolean;
  /** Whether anything but spaces is left over. */
  readonly leftover: boolean;
}

export interface ExactPrefix extends NumberPrefix<Exact> {
  readonly rounded: boolean;
}

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
/** A text no longer than this has too few digits to be unsafe. */
const SAFE_LENGTH = 15;

const NUMBER_PREFIX = /^[ \t-\r]*([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?/;
const INTEGER_PREFIX = /^[ \t-\r]*([+-]?)(\d+)/;
const NOT_SPACE = /[^ \t-\r]/;

/**
 * The usual case, quickly: the whole text is a short `[-]digits[.digits]` that needs no rounding at
 * `scale`. Answers undefined for any other.
 */
export function readPlainExact(text: string, scale: number): number | undefined {
  const { length } = text;
  if (length === 0 || length > SAFE_LENGTH) return undefined;
  const start = codeAt(text, 0) === MINUS ? 1 : 0;
  let value = 0;
  let missingDigits = scale;
  let sawPoint = false;
  for (let position = start; position < length; position++) {
    const code = codeAt(text, position);
    if ((code - ZERO) >>> 0 <= 9) {
      value = value * 10 + (code - ZERO);
      if (sawPoint) missingDigits--;
    } else if (code === POINT && !sawPoint && position > start && position < length - 1) {
      sawPoint = true;
    } else {
      return undefined;
    }
  }
  if (start === length || missingDigits < 0 || missingDigits > SAFE_LENGTH) return undefined;
  value *= SAFE_POWERS[missingDigits];
  if (value > Number.MAX_SAFE_INTEGER) return undefined;
  return start === 0 ? value : 0 - value;
}

/** The usual case, quickly: the whole text is a finite number. Answers NaN for any other. */
export function readPlainDouble(text: string): number {
  if (text.length === 0) return NaN;
  const first = codeAt(text, 0);
  const last = codeAt(text, text.length - 1);
  if ((last - ZERO) >>> 0 > 9 || (first !== MINUS && (first - ZERO) >>> 0 > 9)) return NaN;
  // JavaScript would also read 0x10, 0b1 and 0o7.
  if (first === ZERO && text.length > 1 && codeAt(text, 1) > ZERO + 9) return NaN;
  const value = Number(text);
  return Number.isFinite(value) ? value : NaN;
}

function hasLeftover(text: string, match: RegExpExecArray | null): boolean {
  return NOT_SPACE.test(match === null ? text : text.slice(match[0].length));
}

/** The value is infinite if it is too large for a double. */
export function readDouble(text: string): NumberPrefix<number> {
  const match = NUMBER_PREFIX.exec(text);
  const value = match === null ? 0 : Number(match[0]);
  return { value, found: match !== null, leftover: hasLeftover(text, match) };
}

/** Stops at a point or an exponent. A value that is far out of range is only roughly right. */
export function readInteger(text: string): NumberPrefix<Exact> {
  const match = INTEGER_PREFIX.exec(text);
  const value = match === null ? 0 : scaleDigits(match[2], 0);
  return {
    value: match?.[1] === "-" ? negateExact(value) : value,
    found: match !== null,
    leftover: hasLeftover(text, match),
  };
}

/** Rounds to `scale`. A value beyond every DECIMAL is only roughly right. */
export function readExact(text: string, scale: number): ExactPrefix {
  const match = NUMBER_PREFIX.exec(text);
  const leftover = hasLeftover(text, match);
  if (match === null) return { value: 0, found: false, leftover, rounded: false };
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  const digits = whole + fraction;
  const shift = Number(exponent) + scale - fraction.length;
  const value = scaleDigits(digits, shift);
  const rounded = shift < 0 && /[1-9]/.test(digits.slice(Math.max(digits.length + shift, 0)));
  return { value: sign === "-" ? negateExact(value) : value, found: true, leftover, rounded };
}

/** More digits than any type holds. The bound keeps `1e999999999` from taking all memory. */
const TOO_MANY_DIGITS = 2 * MAX_DECIMAL_PRECISION;

/** `digits × 10^shift`, rounded to an integer. */
function scaleDigits(digits: string, shift: number): Exact {
  const significant = digits.replace(/^0+/, "");
  const kept = significant.length + shift;
  if (significant === "" || kept < 0) return 0;
  if (kept > TOO_MANY_DIGITS) return rescale(1, 0, TOO_MANY_DIGITS);
  if (shift >= 0) return rescale(toExact(BigInt(significant)), 0, shift);
  return addExact(toExact(BigInt(significant.slice(0, kept))), significant[kept] >= "5" ? 1 : 0);
}

/** Bytes as a big-endian number; more than eight significant ones give 2^64. */
export function bytesToInteger(bytes: string): Exact {
  let value = 0n;
  for (let position = 0; position < bytes.length; position++) {
    value = value << 8n | BigInt(codeAt(bytes, position));
    if (value > MAX_UNSIGNED) return MAX_UNSIGNED + 1n;
  }
  return toExact(value);
}

export function integerToBytes(value: Exact, count: number): string {
  if (count === 1) return String.fromCharCode(Number(value));
  const bits = BigInt(value);
  let bytes = "";
  for (let shift = 8 * (count - 1); shift >= 0; shift -= 8) {
    bytes += String.fromCharCode(Number(bits >> BigInt(shift) & 0xffn));
  }
  return bytes;
}
