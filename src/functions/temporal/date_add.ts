/** Adding intervals and times to dates and times. */
import { ER_WRONG_TEMPORAL_VALUE } from "../../errors/values.ts";
import type { ValueContext } from "../../values/context.ts";
import { argumentReader } from "../../values/conversion/mod.ts";
import {
  clockToSeconds,
  dateFromDayNumber,
  dateOf,
  dayNumber,
  formatDate,
  formatDatetime,
  formatTime,
  isComplete,
  LAST_DAY,
  makeStamp,
  MAX_TIME_MICROSECONDS,
  MICROSECONDS_PER_SECOND,
  microsecondsOf,
  type Reading,
  SECONDS_PER_DAY,
  timeFromMicroseconds,
  timeToMicroseconds,
  wholePart,
  withFraction,
} from "../../values/temporal/mod.ts";
import {
  DATE,
  datetimeType,
  type Exact,
  isTemporal,
  nullable,
  type SqlType,
  stringType,
  timeType,
  type Value,
} from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import {
  castOfArgument,
  overflow,
  PRECISE_DATETIME,
  PRECISE_TIME,
  TEXT,
  timeOfLength,
  writtenScale,
} from "./arguments.ts";
import { addMonths, addToDatetime, type Interval, intervalReader } from "./interval.ts";
import { DAY, type Unit, unitOf } from "./units.ts";

/** Moves a value of type `operand` by an interval. */
interface Shift {
  readonly operand: SqlType;
  readonly returns: SqlType;
  move(value: never, interval: Interval, context: ValueContext): Value;
}

function moveDate(date: number, interval: Interval, context: ValueContext): number | null {
  if (!isComplete(date)) return null;
  if (interval.months !== 0) {
    return addMonths(date, interval.months) ?? overflow("datetime", context);
  }
  const days = dayNumber(date) + interval.seconds / SECONDS_PER_DAY;
  return days >= 1 && days <= LAST_DAY
    ? dateFromDayNumber(days | 0)
    : overflow("datetime", context);
}

function moveDatetime(
  value: Exact,
  scale: number,
  interval: Interval,
  context: ValueContext,
): Exact | null {
  if (!isComplete(dateOf(wholePart(value, scale)))) return null;
  return addToDatetime(value, scale, interval) ?? overflow("datetime", context);
}

function lengthOf(interval: Interval): number {
  return interval.seconds * MICROSECONDS_PER_SECOND + interval.microseconds;
}

function datetimeShift(scale: number): Shift {
  const type = datetimeType(scale);
  const move = (value: Exact, interval: Interval, context: ValueContext): Value =>
    moveDatetime(value, scale, interval, context);
  return { operand: type, returns: type, move };
}

function timeShift(scale: number): Shift {
  const type = timeType(scale);
  const move = (value: number, interval: Interval, context: ValueContext): Value => {
    const sum = timeToMicroseconds(value, scale) + lengthOf(interval);
    if (Math.abs(sum) > MAX_TIME_MICROSECONDS) return overflow("time", context);
    return timeFromMicroseconds(sum, scale);
  };
  return { operand: type, returns: type, move };
}

/** Text that was moved has six digits of fraction, or none if they would all be zero. */
function moveToText(reading: Reading, interval: Interval, context: ValueContext): string | null {
  const value = withFraction(makeStamp(reading.date, reading.clock), reading.microseconds, 6);
  const moved = moveDatetime(value, 6, interval, context);
  if (moved === null) return null;
  if (microsecondsOf(moved, 6) !== 0) return formatDatetime(moved, 6);
  return formatDatetime(wholePart(moved, 6), 0);
}

function movedTextType(call: Call): SqlType {
  return { ...stringType(29, call.collation), flavor: "moment" };
}

/** Whether text is a date or a datetime is known only when it is read, so the result is text too. */
function textShift(call: Call, operand: SqlType, unit: Unit): Shift {
  const read = argumentReader(operand, PRECISE_DATETIME);
  const move = (value: never, interval: Interval, context: ValueContext): Value => {
    const reading = read(value, context);
    if (reading === undefined) return null;
    if (!isComplete(reading.date)) {
      context.warn(ER_WRONG_TEMPORAL_VALUE({ type: "datetime", value: formatDate(reading.date) }));
    }
    if (reading.kind !== "date" || unit.hasClock) return moveToText(reading, interval, context);
    const date = moveDate(reading.date, interval, context);
    return date === null ? null : formatDate(date);
  };
  return { operand, returns: movedTextType(call), move };
}

function chooseShift(call: Call, operand: SqlType, unit: Unit, intervalScale: number): Shift {
  if (!isTemporal(operand)) return textShift(call, operand, unit);
  if (operand.kind === "date" && !unit.hasClock) return { operand, returns: DATE, move: moveDate };
  const scale = Math.max(operand.scale, intervalScale);
  return operand.kind === "time" && !unit.hasDays ? timeShift(scale) : datetimeShift(scale);
}

function intervalAddition(
  call: Call,
  [operandPosition, amountPosition]: readonly [number, number],
  unit: Unit,
  sign: -1 | 1,
): Signature {
  const { parameter, scale, read } = intervalReader(unit, call.types[amountPosition], sign);
  const shift = chooseShift(call, call.types[operandPosition], unit, scale);
  return {
    parameters: [shift.operand, parameter, TEXT],
    returns: nullable(shift.returns),
    takesContext: true,
    evaluate(context: ValueContext, value: never, amount: never): Value {
      const interval = read(amount);
      return interval === undefined
        ? overflow("date_add_interval", context)
        : shift.move(value, interval, context);
    },
  };
}

/** The third argument names the unit. ADDDATE and SUBDATE may leave it out, and count days. */
function dateAdd(sign: -1 | 1, fewestArguments: number): FunctionDefinition {
  return {
    arity: [fewestArguments, 3],
    resolve: (call: Call): Signature =>
      intervalAddition(call, [0, 1], call.types.length === 3 ? unitOf(call, 2) : DAY, sign),
  };
}

function timestampAdd(call: Call): Signature {
  const addition = intervalAddition(call, [2, 1], unitOf(call, 0), 1);
  return {
    ...addition,
    parameters: addition.parameters.toReversed(),
    evaluate: (context: never, _unit: string, amount: never, value: never): Value =>
      addition.evaluate(context, value, amount) as Value,
  };
}

function readingAsInterval(reading: Reading, sign: number): Interval {
  const direction = reading.negative ? -sign : sign;
  const seconds = direction * clockToSeconds(reading.clock);
  return { months: 0, seconds, microseconds: direction * reading.microseconds };
}

/** The sum of two times is clipped, where that of a time and an interval is NULL. */
function clippingTimeShift(scale: number): Shift {
  const move = (value: number, interval: Interval, context: ValueContext): Value =>
    timeOfLength(timeToMicroseconds(value, scale) + lengthOf(interval), scale, context);
  return { ...timeShift(scale), move };
}

function timeTextShift(call: Call): Shift {
  const [operand] = call.types;
  const read = argumentReader(operand, PRECISE_TIME);
  const move = (value: never, interval: Interval, context: ValueContext): Value => {
    const reading = read(value, context);
    if (reading === undefined) return null;
    if (reading.kind !== "time") return moveToText(reading, interval, context);
    const sum = lengthOf(readingAsInterval(reading, 1)) + lengthOf(interval);
    const time = timeOfLength(sum, 6, context);
    return microsecondsOf(time, 6) === 0 ? formatTime(wholePart(time, 6), 0) : formatTime(time, 6);
  };
  return { operand, returns: movedTextType(call), move };
}

function timeAddition(call: Call, shift: Shift, sign: -1 | 1): Signature {
  const read = argumentReader(call.types[1], PRECISE_TIME);
  return {
    parameters: [shift.operand, call.types[1]],
    returns: nullable(shift.returns),
    takesContext: true,
    evaluate(context: ValueContext, value: never, time: never): Value {
      const reading = read(time, context);
      if (reading?.kind !== "time") return null;
      return shift.move(value, readingAsInterval(reading, sign), context);
    },
  };
}

function addTime(sign: -1 | 1): FunctionDefinition {
  const resolve = (call: Call): Signature => {
    const [operand] = call.types;
    if (!isTemporal(operand)) return timeAddition(call, timeTextShift(call), sign);
    const scale = Math.max(operand.scale, writtenScale(call, 1, "time"));
    const shift = operand.kind === "time" ? clippingTimeShift(scale) : datetimeShift(scale);
    return timeAddition(call, shift, sign);
  };
  return { arity: [2, 2], resolve };
}

function timestamp(call: Call): Signature {
  const scale = writtenScale(call, 0, "datetime");
  if (call.types.length === 2) {
    return timeAddition(call, datetimeShift(Math.max(scale, writtenScale(call, 1, "time"))), 1);
  }
  return castOfArgument(call, datetimeType(scale));
}

export const DATE_ADD_FUNCTIONS = defineFunctions({
  DATE_ADD: dateAdd(1, 3),
  DATE_SUB: dateAdd(-1, 3),
  ADDDATE: dateAdd(1, 2),
  SUBDATE: dateAdd(-1, 2),
  TIMESTAMPADD: { arity: [3, 3], resolve: timestampAdd },
  ADDTIME: addTime(1),
  SUBTIME: addTime(-1),
  TIMESTAMP: { arity: [1, 2], resolve: timestamp },
});
