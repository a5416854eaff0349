/** How JSON numbers print and compare. */
import { formatDouble } from "../double.ts";
import { MAX_UNSIGNED, MIN_SIGNED } from "../exact.ts";
import { DOUBLE } from "../types.ts";

/** An integer of up to this many characters is exact as a double. */
const SAFE_LENGTH = 15;

/** The value `sign × 0.digits × 10^point`. `digits` has no zero at either end. */
interface Scientific {
  readonly sign: number;
  readonly digits: string;
  readonly point: number;
}

const TRIMMED_WHOLE = /^-?\d*[1-9]$/;

export function toScientific(text: string): Scientific {
  const negative = text[0] === "-";
  // Nearly all numbers are whole, and most need no trimming either.
  if (TRIMMED_WHOLE.test(text)) {
    const digits = negative ? text.slice(1) : text;
    return { sign: negative ? -1 : 1, digits, point: digits.length };
  }
  const [mantissa, exponent = "0"] = (negative ? text.slice(1) : text).split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const significant = (whole + fraction).replace(/^0+/, "");
  if (significant === "") return { sign: 0, digits: "", point: 0 };
  return {
    sign: negative ? -1 : 1,
    digits: significant.replace(/0+$/, ""),
    point: significant.length - fraction.length + Number(exponent),
  };
}

/** The shortest text that reads back as `value`, and never as an integer. */
export function formatJsonDouble(value: number): string {
  if (Object.is(value, -0)) return "-0.0";
  const text = formatDouble(value, DOUBLE);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** Whether a run of digits, perhaps signed, fits a signed or an unsigned BIGINT. */
export function fitsJsonInteger(text: string): boolean {
  if (text.length <= SAFE_LENGTH) return true;
  if (text.length > 20) return false;
  const value = BigInt(text);
  return value >= MIN_SIGNED && value <= MAX_UNSIGNED;
}

/** Compares the decimal values that the texts spell, so no integer is rounded to a double. */
export function compareJsonNumbers(leftText: string, rightText: string): number {
  const roughly = Number(leftText) - Number(rightText);
  if (roughly !== 0 || leftText === rightText) return Math.sign(roughly);
  const left = toScientific(leftText);
  const right = toScientific(rightText);
  if (left.sign !== right.sign) return left.sign - right.sign;
  if (left.point !== right.point) return left.sign * (left.point - right.point);
  if (left.digits === right.digits) return 0;
  return left.digits < right.digits ? -left.sign : left.sign;
}

/** One spelling for all the ways to write a number. */
export function canonicalNumber(text: string): string {
  const { sign, digits, point } = toScientific(text);
  return `${sign < 0 ? "-" : ""}${digits}e${point}`;
}
