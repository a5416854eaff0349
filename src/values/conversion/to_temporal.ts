/** Conversions to DATE, DATETIME and TIME. Any value is first made a `Reading`. */
import { ER_WRONG_TEMPORAL_VALUE } from "../../errors/values.ts";
import type { ValueContext } from "../context.ts";
import { doubleToExact } from "../double.ts";
import { absoluteExact, powerOfTen, quotientExact, remainderExact, rescale } from "../exact.ts";
import { unquoteJson } from "../json/mod.ts";
import { SqlMode } from "../sql_mode.ts";
import {
  clockOf,
  clockToSeconds,
  dateOf,
  datetimeFromEpoch,
  deprecationOfDelimiters,
  isAllowedDate,
  isComplete,
  makeReading,
  makeStamp,
  MAX_CLOCK,
  MAX_TIME_MICROSECONDS,
  MICROSECONDS_PER_SECOND,
  microsecondsOf,
  numberAsDatetime,
  numberAsTime,
  readDatetime,
  type Reading,
  readPlainStamp,
  readTime,
  roundDatetime,
  roundMicroseconds,
  stampFromEpoch,
  stampFromSeconds,
  stampToSeconds,
  timeFromMicroseconds,
  wholePart,
  withFraction,
} from "../temporal/mod.ts";
import { type Exact, isHeldAsString, isNumeric, type SqlType, type Value } from "../types.ts";
import { type Converter, excerpt } from "./converter.ts";
import { formatter } from "./formatter.ts";
import { warnTruncated } from "./to_number.ts";

export type Reader = (value: never, context: ValueContext) => Reading | undefined;

/** The modes that refuse zeros in dates. They bind what is stored or cast, not what is compared. */
export const ZERO_DATE_MODES = SqlMode.NO_ZERO_DATE | SqlMode.NO_ZERO_IN_DATE;

const TIME_ALONE = /^-?\d+:/;

/** Reads values of type `from` on their way to type `to`. */
export function temporalReader(from: SqlType, to: SqlType): Reader {
  const wantsTime = to.kind === "time";
  const readText = wantsTime ? readTime : readDatetime;
  const { scale } = from;
  switch (from.kind) {
    case "date":
      return (date: number): Reading => makeReading("date", date, 0);
    case "datetime":
      return (value: Exact): Reading => {
        const stamp = wholePart(value, scale);
        const reading = makeReading("datetime", dateOf(stamp), clockOf(stamp));
        reading.microseconds = microsecondsOf(value, scale);
        return reading;
      };
    case "time":
      return (value: number, context: ValueContext): Reading | undefined => {
        const reading = readNumber(value, scale, true, 0);
        return wantsTime || reading === undefined ? reading : onCurrentDate(reading, context);
      };
    case "double":
      return (value: number, context: ValueContext): Reading | undefined =>
        readNumber(doubleToExact(value, 7), 7, wantsTime, context.sqlMode);
    case "integer":
    case "decimal":
    case "year":
      return (value: Exact, context: ValueContext): Reading | undefined =>
        readNumber(value, scale, wantsTime, context.sqlMode);
    case "json":
      return (document: string, context: ValueContext): Reading | undefined => {
        // Only a string will do, with nothing left over, and a time needs its colon.
        if (!document.startsWith('"') || (wantsTime && !document.includes(":"))) return undefined;
        const reading = readText(unquoteJson(document), context.sqlMode);
        const isSound = reading?.truncated === false && reading.clock <= MAX_CLOCK;
        return isSound ? inSessionZone(reading, context) : undefined;
      };
    default: {
      const format = formatter(from);
      return (value: never, context: ValueContext): Reading | undefined => {
        const text = format(value);
        if (!wantsTime && from.flavor === "moment" && TIME_ALONE.test(text)) {
          const time = readTime(text, 0);
          return time && onCurrentDate(time, context);
        }
        const reading = readText(text, context.sqlMode);
        if (reading !== undefined) noteDelimiters(text, reading, context);
        return inSessionZone(reading, context);
      };
    }
  }
}

function noteDelimiters(text: string, reading: Reading, context: ValueContext): void {
  if (reading.kind === "time" || reading.truncated || context.sqlMode & SqlMode.MYSQL321) return;
  const deprecation = deprecationOfDelimiters(text, context.rowNumber);
  if (deprecation !== undefined) context.note(deprecation, "Warning");
}

function readNumber(
  value: Exact,
  scale: number,
  wantsTime: boolean,
  sqlMode: number,
): Reading | undefined {
  if (value < 0 && !wantsTime) return undefined;
  const magnitude = absoluteExact(value);
  const whole = Number(quotientExact(magnitude, powerOfTen(scale)));
  if (sqlMode & SqlMode.MYSQL321 && value > 0 && whole < 10_000 && scale === 0) {
    const text = String(whole).padStart(whole < 100 ? 2 : 4, "0");
    return wantsTime ? readTime(text, sqlMode) : readDatetime(text, sqlMode);
  }
  const reading = wantsTime ? numberAsTime(whole) : numberAsDatetime(whole);
  if (reading === undefined || reading.kind === "date") return reading;
  const fraction = remainderExact(magnitude, powerOfTen(scale));
  reading.microseconds = Number(rescale(fraction, scale, 7)) / 10;
  reading.negative = value < 0;
  return reading;
}

/** A TIME becomes a datetime by being added to the midnight with which today began. */
function onCurrentDate(time: Reading, context: ValueContext): Reading | undefined {
  const today = dateOf(datetimeFromEpoch(context.now, 0, context.timeZone) as number);
  const microseconds = signedMicroseconds(time, time.microseconds);
  const seconds = Math.floor(microseconds / MICROSECONDS_PER_SECOND);
  const stamp = stampFromSeconds(stampToSeconds(makeStamp(today, 0)) + seconds);
  if (stamp === null) return undefined;
  const reading = makeReading("datetime", dateOf(stamp), clockOf(stamp));
  reading.microseconds = microseconds - seconds * MICROSECONDS_PER_SECOND;
  return reading;
}

function inSessionZone(reading: Reading | undefined, context: ValueContext): Reading | undefined {
  if (reading?.offset === undefined) return reading;
  if (!isComplete(reading.date) || !isAllowedDate(reading.date, 0)) return undefined;
  const epoch = stampToSeconds(makeStamp(reading.date, reading.clock)) - reading.offset;
  const stamp = stampFromEpoch(epoch, context.timeZone);
  return { ...reading, date: dateOf(stamp), clock: clockOf(stamp), offset: undefined };
}

function signedMicroseconds(reading: Reading, fraction: number): number {
  const magnitude = clockToSeconds(reading.clock) * MICROSECONDS_PER_SECOND + fraction;
  return reading.negative ? -magnitude : magnitude;
}

/** The DATE or DATETIME that was read, or null if `sqlMode` does not admit it. */
export function readingToDatetime(reading: Reading, to: SqlType, sqlMode: number): Exact | null {
  if (!isAllowedDate(reading.date, sqlMode)) return null;
  if (to.kind === "date") return reading.date;
  const stamp = makeStamp(reading.date, reading.clock);
  if (sqlMode & SqlMode.TIME_TRUNCATE_FRACTIONAL) {
    return withFraction(stamp, reading.microseconds, to.scale);
  }
  return roundDatetime(stamp, reading.microseconds, to.scale);
}

/** The length of the time that was read, in microseconds. It may be beyond the range of TIME. */
export function readingToMicroseconds(reading: Reading, scale: number, sqlMode: number): number {
  const truncates = sqlMode & SqlMode.TIME_TRUNCATE_FRACTIONAL;
  const { microseconds } = reading;
  return signedMicroseconds(
    reading,
    truncates ? Math.trunc(microseconds) : roundMicroseconds(microseconds, scale),
  );
}

export function clampedTime(microseconds: number, scale: number): number {
  const clamped = Math.max(-MAX_TIME_MICROSECONDS, Math.min(microseconds, MAX_TIME_MICROSECONDS));
  return timeFromMicroseconds(clamped, scale);
}

/** A conversion that only moves digits, between types of which `to` loses no fraction. */
function shiftingConverter(from: SqlType, to: SqlType): Converter | undefined {
  const { scale } = from;
  if (from.kind === "datetime" && to.kind === "date") {
    return (value: Exact): number => dateOf(wholePart(value, scale));
  }
  if (from.kind === "date" && to.kind === "datetime") {
    return (date: number): Exact => withFraction(makeStamp(date, 0), 0, to.scale);
  }
  if (from.kind === to.kind && scale <= to.scale) {
    return (value: Exact): Exact => rescale(value, scale, to.scale);
  }
  return undefined;
}

/** `ignoredModes` are flags of `sql_mode` that do not bind this conversion; `addedModes` always do. */
export function temporalConverter(
  from: SqlType,
  to: SqlType,
  ignoredModes: number,
  addedModes: number = 0,
): Converter | undefined {
  if (from.kind === to.kind && from.scale === to.scale) return undefined;
  if (to.kind === "time") return shiftingConverter(from, to) ?? timeConverter(from, to);
  return shiftingConverter(from, to) ?? datetimeConverter(from, to, ignoredModes, addedModes);
}

function datetimeConverter(
  from: SqlType,
  to: SqlType,
  ignoredModes: number,
  addedModes: number,
): Converter {
  const read = temporalReader(from, to);
  const format = formatter(from);
  const isText = isHeldAsString(from);
  return (value: never, context: ValueContext): Value => {
    const sqlMode = context.sqlMode & ~ignoredModes | addedModes;
    const stamp = isText ? readPlainStamp(value) : -1;
    if (stamp >= 0 && isAllowedDate(dateOf(stamp), sqlMode)) {
      return to.kind === "date" ? dateOf(stamp) : withFraction(stamp, 0, to.scale);
    }
    const reading = read(value, context);
    const result = reading === undefined ? null : readingToDatetime(reading, to, sqlMode);
    if (result === null) {
      context.warn(ER_WRONG_TEMPORAL_VALUE({ type: "datetime", value: excerpt(format(value)) }));
    } else if (reading?.truncated) {
      warnTruncated(reading.kind, format(value), context);
    }
    return result;
  };
}

function timeConverter(from: SqlType, to: SqlType): Converter {
  const read = temporalReader(from, to);
  const format = formatter(from);
  return (value: never, context: ValueContext): Value => {
    const reading = read(value, context);
    // A text that is too long a time is clipped, but such a number is no time at all.
    if (reading === undefined || (reading.clock > MAX_CLOCK && isNumeric(from))) {
      warnTruncated("time", format(value), context);
      return null;
    }
    const microseconds = readingToMicroseconds(reading, to.scale, context.sqlMode);
    if (reading.truncated || Math.abs(microseconds) > MAX_TIME_MICROSECONDS) {
      warnTruncated("time", format(value), context);
    }
    return clampedTime(microseconds, to.scale);
  };
}

/**
 * Reads the argument of a function that does one thing for a date and another for a time. Warns,
 * and answers undefined, if it is neither.
 */
export function argumentReader(from: SqlType, to: SqlType): Reader {
  const read = temporalReader(from, to);
  const format = formatter(from);
  return (value: never, context: ValueContext): Reading | undefined => {
    const reading = read(value, context);
    if (reading === undefined || !isAllowedDate(reading.date, context.sqlMode & ~ZERO_DATE_MODES)) {
      context.warn(ER_WRONG_TEMPORAL_VALUE({ type: to.kind, value: excerpt(format(value)) }));
      return undefined;
    }
    const isTooLong = reading.clock > MAX_CLOCK;
    if (reading.truncated || isTooLong) warnTruncated(reading.kind, format(value), context);
    if (isTooLong && isNumeric(from)) return undefined;
    if (isTooLong) return { ...reading, clock: MAX_CLOCK, microseconds: 0 };
    reading.microseconds = Math.min(Math.round(reading.microseconds), MICROSECONDS_PER_SECOND - 1);
    return reading;
  };
}
