/** When an event runs. Times are seconds since 1970. */
import { assertExists } from "@std/assert";
import type { EventDefinition, Recurrence } from "../../catalog/definitions.ts";
import { addToDatetime, type Interval } from "../../functions/temporal/interval.ts";
import { type Field, findUnit } from "../../functions/temporal/units.ts";
import type { TimeZone } from "../../values/context.ts";
import {
  findTimeZone,
  SECONDS_PER_DAY,
  stampFromEpoch,
  stampToEpoch,
  UTC,
} from "../../values/temporal/mod.ts";

const SECONDS_PER_HOUR = 3600;
/** No calendar month is longer, so a guess by this is never too late. */
const LONGEST_MONTH = 31 * SECONDS_PER_DAY;

/** A zone may be unknown to the runtime that a data directory has moved to. */
export function zoneOf({ timeZone }: EventDefinition): TimeZone {
  return findTimeZone(timeZone) ?? UTC;
}

export function fieldsOf(unit: string): readonly Field[] {
  const found = findUnit(unit);
  assertExists(found, "The parser takes only units that exist");
  return found.fields;
}

function stepOf({ every, unit }: Recurrence): Pick<Interval, "months" | "seconds"> {
  const [last] = fieldsOf(unit).slice(-1);
  return { months: every * last.months, seconds: every * last.seconds };
}

/**
 * The runs are counted from the start, on the zone's clocks: a daily one keeps its hour through
 * daylight saving time, and a monthly one comes back to its day after a shorter month. Where the
 * step divides an hour, that gives the same times as counting seconds, which also fills the hour
 * that the clocks repeat.
 */
function firstRunFrom(recurrence: Recurrence, zone: TimeZone, from: number): number | undefined {
  const { starts } = recurrence;
  if (from <= starts) return starts;
  const { months, seconds } = stepOf(recurrence);
  if (SECONDS_PER_HOUR % seconds === 0) {
    return starts + Math.ceil((from - starts) / seconds) * seconds;
  }
  const start = stampFromEpoch(starts, zone);
  const shift = Math.min(...[from, from - SECONDS_PER_DAY].map((time) => zone.offsetAt(time))) -
    zone.offsetAt(starts);
  const passed = Math.floor((from - starts + shift) / (seconds + months * LONGEST_MONTH));
  for (let count = Math.max(1, passed);; count++) {
    const interval = { months: count * months, seconds: count * seconds, microseconds: 0 };
    const stamp = addToDatetime(start, 0, interval);
    if (stamp === null) return undefined;
    const time = stampToEpoch(Number(stamp), zone);
    if (time >= from) return time;
  }
}

/**
 * Its next run, if it has one left. A recurring event passes over those before `from`, but one
 * that runs once does so however late it is.
 */
export function nextRunOf(event: EventDefinition, from: number): number | undefined {
  const { schedule, lastExecuted = -Infinity } = event;
  if (schedule.at !== undefined) return lastExecuted < schedule.at ? schedule.at : undefined;
  const time = firstRunFrom(schedule, zoneOf(event), Math.max(from, lastExecuted + 1));
  return time !== undefined && time <= (schedule.ends ?? Infinity) ? time : undefined;
}

/** What follows EVERY, without the unit. */
export function formatEvery({ every, unit }: Recurrence): string {
  const fields = fieldsOf(unit);
  if (fields.length === 1) return String(every);
  const sizes = fields.map(({ months, seconds }) => months + seconds);
  const total = every * sizes[sizes.length - 1];
  const parts = fields.map(({ name }, position) => {
    if (position === 0) return Math.floor(total / sizes[0]);
    const separator = name === "MONTH" ? "-" : name === "HOUR" ? " " : ":";
    return separator + Math.floor(total % sizes[position - 1] / sizes[position]);
  });
  return `'${parts.join("")}'`;
}
