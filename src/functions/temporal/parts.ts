/** The parts of a date or a time. */
import { ER_WRONG_TEMPORAL_VALUE } from "../../errors/values.ts";
import type { ValueContext } from "../../values/context.ts";
import { argumentReader } from "../../values/conversion/mod.ts";
import {
  clockOf,
  clockToSeconds,
  dateOf,
  dayNumber,
  dayOf,
  dayOfYear,
  daysInMonth,
  formatDate,
  hourOf,
  isComplete,
  microsecondsOf,
  minuteOf,
  monthOf,
  secondOf,
  SECONDS_PER_DAY,
  weekdayOf,
  wholePart,
  yearOf,
} from "../../values/temporal/mod.ts";
import {
  BIGINT,
  DATE,
  datetimeType,
  type Exact,
  isTemporal,
  measureType,
  nullable,
  type SqlType,
  stringType,
  timeType,
  type Value,
} from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionContext,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { castOfArgument, numberScale, PRECISE_TIME, TEXT, writtenScale } from "./arguments.ts";
import { type Names, sessionNames } from "./names.ts";
import { type Field, type Unit, unitOf } from "./units.ts";
import { sessionWeek } from "./weeks.ts";

function datePart(evaluate: (date: number) => number, length: number): Signature {
  return { parameters: [DATE], returns: measureType(length), evaluate };
}

/** A part that only a date with a month and a day has. */
function countedPart(count: (date: number) => number, length: number): Signature {
  return {
    parameters: [DATE],
    returns: nullable(measureType(length)),
    evaluate: (date: number): Value => isComplete(date) ? count(date) : null,
  };
}

function quarterOf(date: number): number {
  return ((monthOf(date) + 2) / 3) | 0;
}

/** A datetime is taken as it is, which is quicker than making a TIME of it. */
function clockPart(
  pick: (clock: number, microseconds: number) => number,
  length: number,
): FunctionDefinition {
  const resolve = ({ types: [type] }: Call): Signature => {
    const parameter = isTemporal(type) && type.kind !== "date" ? type : timeType(numberScale(type));
    const { scale, kind } = parameter;
    const evaluate = (value: Exact): number => {
      const whole = wholePart(value, scale);
      const clock = kind === "time" ? Math.abs(whole) : clockOf(whole);
      return pick(clock, Math.abs(microsecondsOf(value, scale)));
    };
    return { parameters: [parameter], returns: measureType(length), evaluate };
  };
  return { arity: [1, 1], resolve };
}

function name(
  pick: (names: Names, date: number) => Value,
): FunctionDefinition {
  const resolve = (call: Call): Signature => ({
    parameters: [DATE],
    returns: nullable(stringType(LONGEST_NAME, call.collation)),
    takesContext: true,
    evaluate: (context: FunctionContext, date: number): Value => pick(sessionNames(context), date),
  });
  return { arity: [1, 1], changesPer: "statement", resolve };
}

const LONGEST_NAME = 20;

function lastDay(context: ValueContext, date: number): Value {
  if (monthOf(date) === 0) {
    context.warn(ER_WRONG_TEMPORAL_VALUE({ type: "datetime", value: formatDate(date) }));
    return null;
  }
  return date - dayOf(date) + daysInMonth(yearOf(date), monthOf(date));
}

function toSeconds(stamp: Exact): Value {
  const whole = wholePart(stamp, 6);
  if (!isComplete(dateOf(whole))) return null;
  return dayNumber(dateOf(whole)) * SECONDS_PER_DAY + clockToSeconds(clockOf(whole));
}

const EXTRACTED_FROM_DATE = new Map<string, (date: number, context: FunctionContext) => Value>([
  ["YEAR", yearOf],
  ["QUARTER", quarterOf],
  ["MONTH", monthOf],
  ["WEEK", (date: number, context: FunctionContext): Value => sessionWeek(context, date)],
  ["DAY", dayOf],
  ["YEAR_MONTH", (date: number): number => (date / 100) | 0],
]);

function extract(call: Call): Signature {
  const unit = unitOf(call, 0);
  const fromDate = EXTRACTED_FROM_DATE.get(unit.name);
  if (fromDate === undefined) return extractWithClock(unit, call.types[1]);
  return {
    parameters: [TEXT, DATE],
    returns: unit.name === "WEEK" ? nullable(BIGINT) : BIGINT,
    takesContext: true,
    evaluate: (context: FunctionContext, _unit: string, date: number): Value =>
      fromDate(date, context),
  };
}

/** The digits of the unit's fields, one after another. */
function extractWithClock(unit: Unit, type: SqlType): Signature {
  const read = argumentReader(type, PRECISE_TIME);
  return {
    parameters: [TEXT, type],
    returns: nullable(BIGINT),
    takesContext: true,
    evaluate(context: ValueContext, _unit: string, value: never): Value {
      const reading = read(value, context);
      if (reading === undefined) return null;
      const { date, clock, microseconds, negative } = reading;
      const digits = unit.fields.reduce((before: number, { name }: Field): number => {
        if (name === "DAY") return dayOf(date);
        if (name === "HOUR") return before * 100 + hourOf(clock);
        if (name === "MICROSECOND") return before * 1_000_000 + microseconds;
        return before * 100 + (name === "MINUTE" ? minuteOf(clock) : secondOf(clock));
      }, 0);
      return negative ? 0 - digits : digits;
    },
  };
}

export const PART_FUNCTIONS = defineFunctions({
  DATE: { arity: [1, 1], resolve: (call: Call): Signature => castOfArgument(call, DATE) },
  TIME: {
    arity: [1, 1],
    resolve: (call: Call): Signature =>
      castOfArgument(call, timeType(writtenScale(call, 0, "time"))),
  },
  YEAR: datePart(yearOf, 4),
  QUARTER: datePart(quarterOf, 2),
  MONTH: datePart(monthOf, 3),
  DAYOFMONTH: { ...datePart(dayOf, 3), aliases: ["DAY"] },
  DAYOFYEAR: countedPart(dayOfYear, 4),
  WEEKDAY: countedPart((date: number): number => weekdayOf(dayNumber(date)), 2),
  DAYOFWEEK: countedPart((date: number): number => weekdayOf(dayNumber(date) + 1) + 1, 2),
  TO_DAYS: countedPart(dayNumber, 8),
  TO_SECONDS: {
    parameters: [datetimeType(6)],
    returns: nullable(BIGINT),
    evaluate: toSeconds,
  },
  LAST_DAY: { parameters: [DATE], returns: nullable(DATE), takesContext: true, evaluate: lastDay },
  MONTHNAME: name((names: Names, date: number): Value => names.months[monthOf(date) - 1] ?? null),
  DAYNAME: name((names: Names, date: number): Value =>
    isComplete(date) ? names.days[weekdayOf(dayNumber(date))] : null
  ),
  HOUR: clockPart(hourOf, 4),
  MINUTE: clockPart(minuteOf, 3),
  SECOND: clockPart(secondOf, 3),
  MICROSECOND: clockPart((_clock: number, microseconds: number): number => microseconds, 7),
  TIME_TO_SEC: {
    parameters: [PRECISE_TIME],
    returns: { ...BIGINT, length: 10 },
    evaluate: (time: number): number => clockToSeconds(wholePart(time, 6)) + 0,
  },
  EXTRACT: { arity: [2, 2], resolve: extract },
});
