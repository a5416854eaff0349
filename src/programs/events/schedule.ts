/** Evaluates ON SCHEDULE, once, when the event is defined. */
import { assertExists } from "@std/assert";
import type { Task } from "../../base/task.ts";
import type { Schedule } from "../../catalog/definitions.ts";
import { evaluate } from "../../dml/mod.ts";
import {
  ER_EVENT_ENDS_BEFORE_STARTS,
  ER_EVENT_INTERVAL_NOT_POSITIVE_OR_TOO_BIG,
} from "../../errors/events.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { ER_WRONG_VALUE } from "../../errors/values.ts";
import type { Execution } from "../../execution/execution.ts";
import { intervalReader } from "../../functions/temporal/interval.ts";
import { findUnit } from "../../functions/temporal/units.ts";
import type { Expression, FunctionCall, WrittenSchedule } from "../../sql/mod.ts";
import { findNodes } from "../../sql/search.ts";
import { converter, formatter } from "../../values/conversion/mod.ts";
import {
  dateOf,
  isComplete,
  MICROSECONDS_PER_SECOND,
  stampToEpoch,
  wholePart,
} from "../../values/temporal/mod.ts";
import {
  datetimeType,
  type Exact,
  type SqlType,
  type TypedValue,
  type Value,
} from "../../values/types.ts";

const LONGEST_INTERVAL = 1_000_000_000;
/** That limit is on the months of a quarter, and the days of a week. */
const LIMITED_PARTS: Readonly<Record<string, number>> = { QUARTER: 3, WEEK: 7 };
/** 3001-01-18 23:59:59 UTC, where MySQL's time ends. */
const LAST_SECOND = 32_536_771_199;
const MOMENT = datetimeType(6);

/** In seconds since 1970. */
export function currentSecond({ now }: Execution): number {
  return Math.floor(now / MICROSECONDS_PER_SECOND);
}

export function* evaluateSchedule(execution: Execution, written: WrittenSchedule): Task<Schedule> {
  refuseStoredData(execution, written);
  if ("at" in written) return { at: yield* requireTime(execution, written.at, "AT") };
  const { unit } = written;
  const every = yield* evaluateEvery(execution, written.every, unit);
  const starts = written.starts === undefined
    ? currentSecond(execution)
    : yield* requireTime(execution, written.starts, "STARTS");
  if (written.ends === undefined) return { every, unit, starts };
  const ends = timeOf(execution, yield* evaluate(execution, written.ends));
  if (ends === undefined || ends <= starts) throw ER_EVENT_ENDS_BEFORE_STARTS();
  return { every, unit, starts, ends };
}

function refuseStoredData(
  { instance, database: current }: Execution,
  written: WrittenSchedule,
): void {
  const isStored = ({ database, name }: FunctionCall): boolean =>
    database !== undefined || (instance.functions.find(name.toUpperCase()) === undefined &&
      instance.catalog.findRoutine(current ?? "", "FUNCTION", name) !== undefined);
  if (
    findNodes(written, "table").length > 0 ||
    findNodes<FunctionCall>(written, "call").some(isStored)
  ) {
    const feature = "Usage of subqueries or stored function calls as part of this statement";
    throw ER_NOT_SUPPORTED_YET({ feature });
  }
}

function convert(execution: Execution, { type, value }: TypedValue, to: SqlType): Value {
  const conversion = converter(type, to);
  return value === null || conversion === undefined ? value : conversion(value as never, execution);
}

function wrongValue(clause: string, { type, value }: TypedValue): SqlError {
  return ER_WRONG_VALUE({
    type: clause,
    value: value === null ? "NULL" : formatter(type)(value as never),
  });
}

function timeOf(execution: Execution, given: TypedValue): number | undefined {
  const datetime = convert(execution, given, MOMENT);
  const stamp = datetime === null ? 0 : wholePart(datetime as Exact, MOMENT.scale);
  const time = isComplete(dateOf(stamp)) ? stampToEpoch(stamp, execution.timeZone) : 0;
  return time > 0 && time <= LAST_SECOND ? time : undefined;
}

function* requireTime(execution: Execution, expression: Expression, clause: string): Task<number> {
  const given = yield* evaluate(execution, expression);
  const time = timeOf(execution, given);
  if (time === undefined) throw wrongValue(clause, given);
  return time;
}

function* evaluateEvery(execution: Execution, expression: Expression, name: string): Task<number> {
  const unit = findUnit(name);
  assertExists(unit, "The parser takes only units that exist");
  if (unit.hasMicroseconds) throw ER_NOT_SUPPORTED_YET({ feature: "MICROSECOND" });
  const given = yield* evaluate(execution, expression);
  const { parameter, read } = intervalReader(unit, given.type, 1);
  const amount = convert(execution, given, parameter);
  const interval = amount === null ? undefined : read(amount as never);
  if (interval === undefined) throw wrongValue("INTERVAL", given);
  const [last] = unit.fields.slice(-1);
  const every = (interval.months + interval.seconds) / (last.months + last.seconds);
  if (every <= 0 || every * (LIMITED_PARTS[name] ?? 1) > LONGEST_INTERVAL) {
    throw ER_EVENT_INTERVAL_NOT_POSITIVE_OR_TOO_BIG();
  }
  return every;
}
