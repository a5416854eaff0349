/** Intervals: reading `INTERVAL amount unit`, and moving a datetime by one. */
import { quotientExact, remainderExact } from "../../values/exact.ts";
import {
  clockOf,
  dateOf,
  dayOf,
  daysInMonth,
  makeDate,
  makeStamp,
  MICROSECONDS_PER_SECOND,
  microsecondsOf,
  monthOf,
  stampFromSeconds,
  stampToSeconds,
  wholePart,
  withFraction,
  yearOf,
} from "../../values/temporal/mod.ts";
import { BIGINT, decimalType, type Exact, type SqlType } from "../../values/types.ts";
import { numberScale, TEXT } from "./arguments.ts";
import type { Field, Unit } from "./units.ts";

/** All three have the same sign. */
export interface Interval {
  readonly months: number;
  readonly seconds: number;
  readonly microseconds: number;
}

export interface IntervalReader {
  /** The type to which the amount is converted. */
  readonly parameter: SqlType;
  /** How many digits of a second the interval may have. */
  readonly scale: number;
  /** Undefined if a text has more fields than the unit. */
  read(amount: never): Interval | undefined;
}

export function intervalReader(unit: Unit, amountType: SqlType, sign: -1 | 1): IntervalReader {
  if (unit.fields.length > 1) {
    return {
      parameter: TEXT,
      scale: unit.hasMicroseconds ? 6 : 0,
      read: (text: string): Interval | undefined => readFields(text, unit, sign),
    };
  }
  if (unit.name === "SECOND" || unit.hasMicroseconds) {
    const scale = unit.hasMicroseconds ? 6 : numberScale(amountType);
    const perSecond = 10 ** scale;
    return {
      parameter: unit.hasMicroseconds || scale === 0 ? BIGINT : decimalType(20 + scale, scale),
      scale,
      read: (amount: Exact): Interval => ({
        months: 0,
        seconds: sign * Number(quotientExact(amount, perSecond)),
        microseconds: sign * Number(remainderExact(amount, perSecond)) * 10 ** (6 - scale),
      }),
    };
  }
  const [{ months, seconds }] = unit.fields;
  return {
    parameter: BIGINT,
    scale: 0,
    read(amount: Exact): Interval {
      const count = sign * Number(amount);
      return { months: count * months, seconds: count * seconds, microseconds: 0 };
    },
  };
}

/** Anything separates the numbers. If there are too few, they are the unit's last fields. */
function readFields(text: string, unit: Unit, sign: number): Interval | undefined {
  const numbers = text.match(/\d+/g) ?? [];
  if (numbers.length > unit.fields.length) return undefined;
  if (text.trimStart().startsWith("-")) sign = -sign;
  const interval = { months: 0, seconds: 0, microseconds: 0 };
  const fields = unit.fields.slice(unit.fields.length - numbers.length);
  fields.forEach((field: Field, position: number): void => {
    const digits = numbers[position];
    if (field.name === "MICROSECOND") {
      // Up to six are the digits after a point. More are a count, as in MySQL.
      const count = Math.min(Number(digits.padEnd(6, "0")), Number.MAX_SAFE_INTEGER);
      interval.seconds += sign * Math.trunc(count / MICROSECONDS_PER_SECOND);
      interval.microseconds = sign * (count % MICROSECONDS_PER_SECOND);
    } else {
      const count = sign * Math.min(Number(digits), Number.MAX_SAFE_INTEGER);
      interval.months += count * field.months;
      interval.seconds += count * field.seconds;
    }
  });
  return interval;
}

/** A day that the new month lacks becomes its last. Null outside the years 0 to 9999. */
export function addMonths(date: number, count: number): number | null {
  const months = yearOf(date) * 12 + monthOf(date) - 1 + count;
  if (months < 0 || months >= 10_000 * 12) return null;
  const year = (months / 12) | 0;
  const month = months - year * 12 + 1;
  return makeDate(year, month, Math.min(dayOf(date), daysInMonth(year, month)));
}

/** Null outside the years 0 to 9999. */
export function addToDatetime(value: Exact, scale: number, interval: Interval): Exact | null {
  const stamp = wholePart(value, scale);
  const microseconds = microsecondsOf(value, scale) + interval.microseconds;
  if (interval.months !== 0) {
    const date = addMonths(dateOf(stamp), interval.months);
    return date === null
      ? null
      : withFraction(makeStamp(date, clockOf(stamp)), microseconds, scale);
  }
  const carry = Math.floor(microseconds / MICROSECONDS_PER_SECOND);
  const moved = stampFromSeconds(stampToSeconds(stamp) + interval.seconds + carry);
  if (moved === null) return null;
  return withFraction(moved, microseconds - carry * MICROSECONDS_PER_SECOND, scale);
}
