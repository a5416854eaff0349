/** How far apart two dates or times are. */
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import type { ValueContext } from "../../values/context.ts";
import { argumentReader } from "../../values/conversion/mod.ts";
import { addExact, multiplyExact, quotientExact } from "../../values/exact.ts";
import {
  clockToSeconds,
  dateOf,
  dayNumber,
  isComplete,
  MICROSECONDS_PER_SECOND,
  microsecondsOf,
  monthOf,
  type Reading,
  SECONDS_PER_DAY,
  stampToSeconds,
  wholePart,
  widenYear,
  yearOf,
} from "../../values/temporal/mod.ts";
import {
  BIGINT,
  DATE,
  datetimeType,
  type Exact,
  measureType,
  nullable,
  timeType,
  type Value,
} from "../../values/types.ts";
import { type Call, defineFunctions, type Signature } from "../definition.ts";
import {
  numberScale,
  PRECISE_DATETIME,
  PRECISE_TIME,
  TEXT,
  timeOfLength,
  writtenScale,
} from "./arguments.ts";
import { unitOf } from "./units.ts";

function secondsOf(reading: Reading): number {
  const days = reading.kind === "time" ? 0 : dayNumber(reading.date);
  return days * SECONDS_PER_DAY + clockToSeconds(reading.clock);
}

function timeDifference(call: Call): Signature {
  const scale = Math.max(writtenScale(call, 0, "time"), writtenScale(call, 1, "time"));
  const kinds = call.types.map(({ kind }) => kind);
  const hasDate = (kinds.includes("date") || kinds.includes("datetime")) && !kinds.includes("time");
  const [readEnd, readStart] = call.types.map((type) =>
    argumentReader(type, hasDate ? PRECISE_DATETIME : PRECISE_TIME)
  );
  return {
    parameters: call.types,
    returns: nullable(timeType(scale)),
    takesContext: true,
    evaluate(context: ValueContext, endValue: never, startValue: never): Value {
      const end = readEnd(endValue, context);
      const start = readStart(startValue, context);
      if (end === undefined || start === undefined || end.kind !== start.kind) return null;
      const endSign = end.negative ? -1 : 1;
      const startSign = start.negative ? -1 : 1;
      const seconds = endSign * secondsOf(end) - startSign * secondsOf(start);
      const microseconds = endSign * end.microseconds - startSign * start.microseconds;
      return timeOfLength(seconds * MICROSECONDS_PER_SECOND + microseconds, scale, context);
    },
  };
}

/** The digits DDhhmmss of a stamp. */
const WITHIN_MONTH = 100_000_000;

function wholeMonths(start: Exact, end: Exact, scale: number): number {
  if (end < start) return -wholeMonths(end, start, scale);
  const startStamp = wholePart(start, scale);
  const endStamp = wholePart(end, scale);
  const startDate = dateOf(startStamp);
  const endDate = dateOf(endStamp);
  const months = (yearOf(endDate) - yearOf(startDate)) * 12 + monthOf(endDate) - monthOf(startDate);
  const lead = endStamp % WITHIN_MONTH - startStamp % WITHIN_MONTH ||
    microsecondsOf(end, scale) - microsecondsOf(start, scale);
  return lead < 0 ? months - 1 : months;
}

function microsecondsBetween(start: Exact, end: Exact, scale: number): Exact {
  const seconds = stampToSeconds(wholePart(end, scale)) - stampToSeconds(wholePart(start, scale));
  const fraction = microsecondsOf(end, scale) - microsecondsOf(start, scale);
  return addExact(multiplyExact(seconds, MICROSECONDS_PER_SECOND), fraction);
}

function timestampDifference(call: Call): Signature {
  const [{ months, seconds }] = unitOf(call, 0).fields;
  const microseconds = seconds * MICROSECONDS_PER_SECOND || 1;
  const scale = Math.max(numberScale(call.types[1]), numberScale(call.types[2]));
  return {
    parameters: [TEXT, datetimeType(scale)],
    returns: nullable(BIGINT),
    evaluate(_unit: string, start: Exact, end: Exact): Value {
      if (!isComplete(dateOf(wholePart(start, scale)))) return null;
      if (!isComplete(dateOf(wholePart(end, scale)))) return null;
      if (months > 0) return quotientExact(wholeMonths(start, end, scale), months);
      return quotientExact(microsecondsBetween(start, end, scale), microseconds);
    },
  };
}

/** A period is YYMM or YYYYMM. Gives the months since the year 0. */
function periodToMonths(period: Exact, name: string): number {
  const month = Number(period) % 100;
  if (typeof period !== "number" || month < 1 || month > 12) throw ER_WRONG_ARGUMENTS({ name });
  const year = Math.trunc(period / 100);
  return (year < 100 ? widenYear(year) : year) * 12 + month - 1;
}

function addToPeriod(period: Exact, count: Exact): Exact {
  const months = periodToMonths(period, "period_add") + Number(count);
  if (!Number.isSafeInteger(months * 10) || months < 0) {
    throw ER_WRONG_ARGUMENTS({ name: "period_add" });
  }
  const year = Math.trunc(months / 12);
  return (year < 100 ? widenYear(year) : year) * 100 + months % 12 + 1;
}

export const DIFFERENCE_FUNCTIONS = defineFunctions({
  DATEDIFF: {
    parameters: [DATE, DATE],
    returns: nullable(measureType(9)),
    evaluate: (end: number, start: number): Value =>
      isComplete(end) && isComplete(start) ? dayNumber(end) - dayNumber(start) : null,
  },
  TIMEDIFF: { arity: [2, 2], resolve: timeDifference },
  TIMESTAMPDIFF: { arity: [3, 3], resolve: timestampDifference },
  PERIOD_ADD: { parameters: [BIGINT, BIGINT], returns: BIGINT, evaluate: addToPeriod },
  PERIOD_DIFF: {
    parameters: [BIGINT, BIGINT],
    returns: BIGINT,
    evaluate: (end: Exact, start: Exact): number =>
      periodToMonths(end, "period_diff") - periodToMonths(start, "period_diff"),
  },
});
