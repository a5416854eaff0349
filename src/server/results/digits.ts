/** Numbers and dates as text in a row, each after its length, written without making a string. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { SAFE_POWERS } from "../../values/exact.ts";
import { clockOf, dateOf } from "../../values/temporal/mod.ts";

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;
const COLON = 0x3a;
const SPACE = 0x20;
const BILLION = 1_000_000_000;
/** A length, a sign, a point, and the digits of a safe integer with a zero before them. */
const LONGEST_NUMBER = 20;
const DATE_LENGTH = "YYYY-MM-DD".length;
const DATETIME_LENGTH = "YYYY-MM-DD hh:mm:ss".length;

function countDigits(value: number): number {
  let count = 1;
  while (count < SAFE_POWERS.length && value >= SAFE_POWERS[count]) count++;
  return count;
}

/** Writes exactly `count` digits, and returns where they end. */
function putDigits(bytes: Uint8Array, start: number, value: number, count: number): number {
  let first = start;
  let rest = value | 0;
  if (count > 9) {
    // Nine digits at a time keep the divisions in 32 bits.
    const high = Math.floor(value / BILLION);
    first = putDigits(bytes, start, high, count - 9);
    rest = (value - high * BILLION) | 0;
  }
  for (let at = start + count - 1; at >= first; at--) {
    const quotient = (rest / 10) | 0;
    bytes[at] = ZERO + rest - quotient * 10;
    rest = quotient;
  }
  return start + count;
}

/** A safe integer that stands for itself over 10^scale. The scale is at most 15. */
export function writeScaled(buffer: ByteBuffer, value: number, scale: number): void {
  buffer.reserve(LONGEST_NUMBER);
  const { bytes, length: start } = buffer;
  let end = start + 1;
  if (value < 0) bytes[end++] = MINUS;
  const magnitude = Math.abs(value);
  const whole = scale === 0 ? magnitude : Math.floor(magnitude / SAFE_POWERS[scale]);
  end = putDigits(bytes, end, whole, countDigits(whole));
  if (scale > 0) {
    bytes[end++] = POINT;
    end = putDigits(bytes, end, magnitude - whole * SAFE_POWERS[scale], scale);
  }
  bytes[start] = end - start - 1;
  buffer.length = end;
}

/** Writes `…aabbcc` as `…aa-bb-cc`, where the first part has `width` digits. */
function putThreeParts(
  bytes: Uint8Array,
  start: number,
  value: number,
  width: number,
  separator: number,
): number {
  let end = putDigits(bytes, start, (value / 10_000) | 0, width);
  bytes[end++] = separator;
  end = putDigits(bytes, end, ((value / 100) | 0) % 100, 2);
  bytes[end++] = separator;
  return putDigits(bytes, end, value % 100, 2);
}

export function writeDate(buffer: ByteBuffer, date: number): void {
  buffer.reserve(1 + DATE_LENGTH);
  const { bytes, length } = buffer;
  bytes[length] = DATE_LENGTH;
  buffer.length = putThreeParts(bytes, length + 1, date, 4, MINUS);
}

/** A datetime without a fraction. */
export function writeStamp(buffer: ByteBuffer, stamp: number): void {
  buffer.reserve(1 + DATETIME_LENGTH);
  const { bytes, length } = buffer;
  bytes[length] = DATETIME_LENGTH;
  const dateEnd = putThreeParts(bytes, length + 1, dateOf(stamp), 4, MINUS);
  bytes[dateEnd] = SPACE;
  buffer.length = putThreeParts(bytes, dateEnd + 1, clockOf(stamp), 2, COLON);
}
