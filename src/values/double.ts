/** FLOAT and DOUBLE: how they print, round, and pass to and from exact numbers. */
import { formatDecimal, rescale, SAFE_POWERS, toExact } from "./exact.ts";
import { type Exact, FLOATING_SCALE, type SqlType } from "./types.ts";

export const MAX_FLOAT = 3.4028234663852886e38;

const FLOAT_DIGITS = 6;
/** Numbers from 10^-15 up to 10^15 print without an exponent. */
const PLAIN_EXPONENTS = 15;

/** The shortest digits that identify a magnitude, and the power of ten of the first of them. */
function shortestDigits(value: number): { digits: string; exponent: number } {
  const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
  return { digits: mantissa.replace(".", ""), exponent: Number(exponent) };
}

export function formatDouble(value: number, type: SqlType): string {
  if (type.scale < FLOATING_SCALE) return formatFixed(value, type.scale);
  return formatShortest(type.name === "float" ? shownDigitsOfFloat(value) : value);
}

/** Digits that end in a half which goes down to the even neighbour; JavaScript rounds it up. */
const HALF_ABOVE_EVEN = /[02468]\.?5$/;

function shownDigitsOfFloat(value: number): number {
  // No float of seven digits has more than ten binary places.
  if (Number.isInteger(value * 2 ** 10)) {
    const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
    if (mantissa.length === FLOAT_DIGITS + 2 && HALF_ABOVE_EVEN.test(mantissa)) {
      return Math.sign(value) * Number(`${mantissa.slice(0, -1)}e${exponent}`);
    }
  }
  return Number(value.toPrecision(FLOAT_DIGITS));
}

function formatShortest(value: number): string {
  const magnitude = Math.abs(value);
  if (magnitude < 1e15 && magnitude >= 1e-6) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  const { digits, exponent } = shortestDigits(value);
  const fractionDigits = digits.length - exponent - 1;
  if (fractionDigits > 0 && exponent >= -PLAIN_EXPONENTS) {
    return formatDecimal(doubleToExact(value, fractionDigits), fractionDigits);
  }
  return value.toExponential().replace("+", "");
}

function formatFixed(value: number, scale: number): string {
  const magnitude = Math.abs(value);
  // Past the digits that identify the double, MySQL prints zeros rather than binary noise.
  if (magnitude * 10 ** scale >= 1e15) return formatDecimal(doubleToExact(value, scale), scale);
  const isTie = magnitude * 2 ** (scale + 1) % 2 === 1;
  const longer = isTie ? value.toFixed(scale + 1) : "";
  if (isTie && HALF_ABOVE_EVEN.test(longer)) return longer.slice(0, scale === 0 ? -2 : -1);
  return value.toFixed(scale);
}

/** Rounds halves to the even neighbour, as MySQL does with approximate numbers. */
export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** The double nearest to a scaled exact number. */
export function exactToDouble(value: Exact, scale: number): number {
  if (scale === 0) return Number(value);
  if (typeof value === "number" && scale < SAFE_POWERS.length) return value / SAFE_POWERS[scale];
  return Number(`${value}e-${scale}`);
}

/** Rounds the digits that a double prints as, so that 1.005 becomes 1.01. */
export function doubleToExact(value: number, scale: number): Exact {
  if (scale < SAFE_POWERS.length) {
    const scaled = value * SAFE_POWERS[scale];
    const rounded = Math.round(scaled);
    // Away from a tie, the error of the multiplication cannot change the outcome.
    if (Math.abs(scaled) < 1e13 && Math.abs(scaled - rounded) < 0.49) return rounded + 0;
  }
  const { digits, exponent } = shortestDigits(value);
  const unscaled = toExact(BigInt(value < 0 ? `-${digits}` : digits));
  return rescale(unscaled, digits.length - exponent - 1, scale);
}

/** The nearest integer, of any size. */
export function doubleToInteger(value: number): Exact {
  const rounded = roundHalfEven(value);
  return Math.abs(rounded) <= Number.MAX_SAFE_INTEGER ? rounded + 0 : BigInt(rounded);
}
