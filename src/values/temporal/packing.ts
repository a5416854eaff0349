/**
 * Takes DATETIME and TIME values apart and puts them together.
 *
 * A "stamp" is a datetime without its fraction: the number YYYYMMDDhhmmss, which is always safe.
 *
 * @module
 */
import { addExact, multiplyExact, quotientExact, remainderExact, SAFE_POWERS } from "../exact.ts";
import type { Exact } from "../types.ts";
import {
  clockFromSeconds,
  clockToSeconds,
  dateFromDayNumber,
  dayNumber,
  dayOf,
  EPOCH_DAY,
  hourOf,
  isComplete,
  LAST_DAY,
  makeClock,
  makeDate,
  MICROSECONDS_PER_SECOND,
  minuteOf,
  monthOf,
  secondOf,
  SECONDS_PER_DAY,
  yearOf,
} from "./calendar.ts";

export const LAST_STAMP = 99_991_231_235_959;
/** TIME reaches 838:59:59 on either side of zero. */
export const MAX_CLOCK = 8_385_959;
export const MAX_TIME_MICROSECONDS = (839 * 3600 - 1) * MICROSECONDS_PER_SECOND;

export interface DatetimeParts {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  microsecond: number;
}

export interface TimeParts {
  negative: boolean;
  /** Up to 838: days are not counted apart. */
  hour: number;
  minute: number;
  second: number;
  microsecond: number;
}

export function makeStamp(date: number, clock: number): number {
  return date * 1_000_000 + clock;
}

export function dateOf(stamp: number): number {
  return (stamp / 1_000_000) | 0;
}

export function clockOf(stamp: number): number {
  return (stamp - dateOf(stamp) * 1_000_000) | 0;
}

/** A datetime's stamp, or a time's signed clock. */
export function wholePart(value: Exact, scale: number): number {
  return (scale === 0 ? value : quotientExact(value, SAFE_POWERS[scale])) as number;
}

/** The fraction of a datetime or time, which has the value's sign. */
export function microsecondsOf(value: Exact, scale: number): number {
  if (scale === 0) return 0;
  return (remainderExact(value, SAFE_POWERS[scale]) as number) * SAFE_POWERS[6 - scale];
}

/** Joins a stamp or a clock to a fraction, dropping the digits that `scale` has no room for. */
export function withFraction(whole: number, microseconds: number, scale: number): Exact {
  if (scale === 0) return whole;
  const fraction = Math.trunc(microseconds / SAFE_POWERS[6 - scale]);
  return addExact(multiplyExact(whole, SAFE_POWERS[scale]), fraction);
}

/** Seconds since 1970-01-01 00:00:00 on the same wall clock. */
export function stampToSeconds(stamp: number): number {
  return (dayNumber(dateOf(stamp)) - EPOCH_DAY) * SECONDS_PER_DAY + clockToSeconds(clockOf(stamp));
}

/** Null outside the years 0 to 9999. */
export function stampFromSeconds(seconds: number): number | null {
  const days = Math.floor(seconds / SECONDS_PER_DAY);
  if (!(days + EPOCH_DAY >= 1 && days + EPOCH_DAY <= LAST_DAY)) return null;
  const clock = clockFromSeconds((seconds - days * SECONDS_PER_DAY) | 0);
  return makeStamp(dateFromDayNumber(days + EPOCH_DAY), clock);
}

/** Rounds a fraction to `scale` digits; the result may be a whole second. */
export function roundMicroseconds(microseconds: number, scale: number): number {
  const step = SAFE_POWERS[6 - scale];
  return Math.round(microseconds / step) * step;
}

/** As `withFraction`, but rounds. Null if that carries into a day that does not exist. */
export function roundDatetime(stamp: number, microseconds: number, scale: number): Exact | null {
  const rounded = roundMicroseconds(microseconds, scale);
  if (rounded < MICROSECONDS_PER_SECOND) return withFraction(stamp, rounded, scale);
  if (!isComplete(dateOf(stamp))) return null;
  const next = stampFromSeconds(stampToSeconds(stamp) + 1);
  return next === null ? null : withFraction(next, 0, scale);
}

export function timeToMicroseconds(value: number, scale: number): number {
  const seconds = clockToSeconds(wholePart(value, scale));
  return seconds * MICROSECONDS_PER_SECOND + microsecondsOf(value, scale);
}

/** Drops the digits that `scale` has no room for. The length is within the range of TIME. */
export function timeFromMicroseconds(microseconds: number, scale: number): number {
  const seconds = Math.trunc(microseconds / MICROSECONDS_PER_SECOND);
  const fraction = microseconds - seconds * MICROSECONDS_PER_SECOND;
  return (withFraction(clockFromSeconds(seconds), fraction, scale) as number) + 0;
}

export function splitDatetime(value: Exact, scale: number): DatetimeParts {
  const stamp = wholePart(value, scale);
  const date = dateOf(stamp);
  const clock = clockOf(stamp);
  return {
    year: yearOf(date),
    month: monthOf(date),
    day: dayOf(date),
    hour: hourOf(clock),
    minute: minuteOf(clock),
    second: secondOf(clock),
    microsecond: microsecondsOf(value, scale),
  };
}

export function joinDatetime(parts: DatetimeParts, scale: number): Exact {
  const date = makeDate(parts.year, parts.month, parts.day);
  const clock = makeClock(parts.hour, parts.minute, parts.second);
  return withFraction(makeStamp(date, clock), parts.microsecond, scale);
}

export function splitTime(value: number, scale: number): TimeParts {
  const magnitude = Math.abs(value);
  const clock = wholePart(magnitude, scale);
  return {
    negative: value < 0,
    hour: hourOf(clock),
    minute: minuteOf(clock),
    second: secondOf(clock),
    microsecond: microsecondsOf(magnitude, scale),
  };
}

export function joinTime(parts: TimeParts, scale: number): number {
  const clock = makeClock(parts.hour, parts.minute, parts.second);
  const magnitude = Number(withFraction(clock, parts.microsecond, scale));
  return parts.negative ? 0 - magnitude : magnitude;
}
