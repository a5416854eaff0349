/** Stores any value in a DATE, DATETIME, TIMESTAMP or TIME column. */
import { ER_DATETIME_FUNCTION_OVERFLOW } from "../../errors/values.ts";
import type { ValueContext } from "../context.ts";
import { allows } from "../dialect.ts";
import {
  dateOf,
  isAllowedDate,
  isComplete,
  LAST_TIMESTAMP_SECOND,
  MAX_TIME_MICROSECONDS,
  microsecondsOf,
  readPlainStamp,
  stampFromEpoch,
  stampToEpoch,
  wholePart,
  withFraction,
} from "../temporal/mod.ts";
import type { Exact, SqlType } from "../types.ts";
import { type TotalConverter, unchanged } from "./converter.ts";
import type { Destination } from "./destination.ts";
import { formatter } from "./formatter.ts";
import {
  clampedTime,
  readingToDatetime,
  readingToMicroseconds,
  temporalReader,
} from "./to_temporal.ts";

const LAST_DATE = 9999_12_31;

export function datetimeStore(from: SqlType, destination: Destination): TotalConverter<Exact> {
  const store = anyDatetimeStore(from, destination);
  const { kind, scale, name } = destination.type;
  const isDate = kind === "date";
  const quickStamp = quickStampReader(from);
  const quickStore = (value: never, context: ValueContext): Exact => {
    const stamp = quickStamp(value);
    if (stamp < 0 || !isAllowedDate(dateOf(stamp), context.sqlMode)) return store(value, context);
    if (!isDate) return withFraction(stamp, 0, scale);
    return stamp % 1_000_000 === 0 ? dateOf(stamp) : store(value, context);
  };
  return name === "timestamp" ? timestampStore(from, destination, quickStore) : quickStore;
}

/** Finds the stamp of the values that need no `Reading`; -1 for the others. */
function quickStampReader(from: SqlType): (value: never) => number {
  if (from.kind === "string") return readPlainStamp;
  if (from.kind === "date") return (date: number): number => date * 1_000_000;
  if (from.kind === "datetime" && from.scale === 0) return unchanged<number>;
  return (): number => -1;
}

function anyDatetimeStore(from: SqlType, destination: Destination): TotalConverter<Exact> {
  const { type } = destination;
  const read = temporalReader(from, type);
  const format = formatter(from);
  return (value: never, context: ValueContext): Exact => {
    const reading = read(value, context);
    if (reading === undefined) {
      destination.incorrectTemporal("truncated", format(value), context);
      return 0;
    }
    const stored = readingToDatetime(reading, type, context.sqlMode);
    if (stored === null) {
      // Rounding has carried it into the year 10000.
      if (reading.date === LAST_DATE) {
        context.warn(ER_DATETIME_FUNCTION_OVERFLOW({ type: "datetime" }));
      }
      destination.incorrectTemporal("outOfRange", format(value), context);
    } else if (reading.truncated) {
      destination.incorrectTemporal("truncated", format(value), context);
    } else if (type.kind === "date" && reading.clock + reading.microseconds > 0) {
      destination.noteTrimmed(context);
    }
    return stored ?? 0;
  };
}

/** Between these dates a TIMESTAMP is in range whatever the zone. */
const SURELY_AFTER_EPOCH = 1970_01_03;
const SURELY_BEFORE_END = 2038_01_17;
const LAST_SECOND_IN_MYSQL = 2 ** 31 - 1;

/** A TIMESTAMP is an instant, so its day must exist and the zone's clocks must have shown it. */
function timestampStore(
  from: SqlType,
  destination: Destination,
  storeDatetime: TotalConverter<Exact>,
): TotalConverter<Exact> {
  const { scale } = destination.type;
  const format = formatter(from);
  return (value: never, context: ValueContext): Exact => {
    const stored = storeDatetime(value, context);
    if (stored === 0) return 0;
    const zone = context.timeZone;
    const stamp = wholePart(stored, scale);
    const date = dateOf(stamp);
    const exists = isComplete(date) && isAllowedDate(date, 0);
    const isInside = date >= SURELY_AFTER_EPOCH && date <= SURELY_BEFORE_END;
    if (exists && isInside && zone.fixedOffset !== undefined) return stored;

    const epoch = exists ? stampToEpoch(stamp, zone) : 0;
    const reachesFurther = allows(context.sqlMode, "TIMESTAMP after 2038");
    const last = reachesFurther ? LAST_TIMESTAMP_SECOND : LAST_SECOND_IN_MYSQL;
    const shown = epoch >= 1 && epoch <= last ? stampFromEpoch(epoch, zone) : 0;
    if (shown === stamp && shown !== 0) return stored;
    destination.incorrectTemporal("outOfRange", format(value), context);
    return shown === 0 ? 0 : withFraction(shown, microsecondsOf(stored, scale), scale);
  };
}

export function timeStore(from: SqlType, destination: Destination): TotalConverter<number> {
  const { type } = destination;
  if (from.kind === "time" && from.scale === type.scale) return unchanged<number>;
  const read = temporalReader(from, type);
  const format = formatter(from);
  return (value: never, context: ValueContext): number => {
    const reading = read(value, context);
    if (reading === undefined) {
      destination.incorrectTemporal("truncated", format(value), context);
      return 0;
    }
    const microseconds = readingToMicroseconds(reading, type.scale, context.sqlMode);
    if (Math.abs(microseconds) > MAX_TIME_MICROSECONDS) {
      destination.incorrectTemporal("outOfRange", format(value), context);
    } else if (reading.truncated) {
      destination.incorrectTemporal("truncated", format(value), context);
    } else if (reading.date !== 0 && from.kind === "string") {
      destination.noteTrimmed(context);
    }
    return clampedTime(microseconds, type.scale);
  };
}
