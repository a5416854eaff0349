/** Dates and times as clients see them. */
import { SAFE_POWERS } from "../exact.ts";
import type { Exact } from "../types.ts";
import { dayOf, hourOf, minuteOf, monthOf, secondOf, yearOf } from "./calendar.ts";
import { clockOf, dateOf, microsecondsOf, wholePart } from "./packing.ts";

const ZERO = 0x30;
const DASH = 0x2d;
const COLON = 0x3a;
const SPACE = 0x20;

/** The character code of the digit of `value` that counts `unit`s. */
function digit(value: number, unit: number): number {
  return ZERO + ((value / unit) | 0) % 10;
}

export function padDigits(value: number, width: number): string {
  return String(value).padStart(width, "0");
}

export function formatDate(date: number): string {
  return `${padDigits(yearOf(date), 4)}-${twoDigits(monthOf(date))}-${twoDigits(dayOf(date))}`;
}

export function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : String(value);
}

/** One call builds a flat string, where concatenation would build a tree of eleven. */
function formatStamp(stamp: number): string {
  const date = dateOf(stamp);
  const clock = clockOf(stamp);
  // deno-fmt-ignore
  return String.fromCharCode(
    digit(date, 1e7), digit(date, 1e6), digit(date, 1e5), digit(date, 1e4), DASH,
    digit(date, 1000), digit(date, 100), DASH,
    digit(date, 10), digit(date, 1), SPACE,
    digit(clock, 1e5), digit(clock, 1e4), COLON,
    digit(clock, 1000), digit(clock, 100), COLON,
    digit(clock, 10), digit(clock, 1),
  );
}

function formatFraction(value: Exact, scale: number): string {
  if (scale === 0) return "";
  return `.${padDigits(microsecondsOf(value, scale) / SAFE_POWERS[6 - scale], scale)}`;
}

export function formatDatetime(value: Exact, scale: number): string {
  return formatStamp(wholePart(value, scale)) + formatFraction(value, scale);
}

export function formatTime(value: number, scale: number): string {
  if (value < 0) return `-${formatTime(-value, scale)}`;
  const clock = wholePart(value, scale);
  const rest = `${twoDigits(minuteOf(clock))}:${twoDigits(secondOf(clock))}`;
  return `${twoDigits(hourOf(clock))}:${rest}${formatFraction(value, scale)}`;
}

/**
 * The part of `YYYY-MM-DD hh:mm:ss` that the manual's TIMESTAMP(n) shows. Its display size counts
 * digits: 14 and 8 show the century, 12 and 6 do not, and only 14 and 12 show the time.
 */
export function compactSpan(displaySize: number): [start: number, end: number] {
  if (displaySize > 12) return [0, 19];
  if (displaySize > 8) return [2, 19];
  return displaySize > 6 ? [0, 10] : [2, 10];
}
