/** The present moment, Unix time and time zones. */
import { ER_TOO_BIG_PRECISION } from "../../errors/schema.ts";
import type { TimeZone } from "../../values/context.ts";
import { converter } from "../../values/conversion/mod.ts";
import { multiplyExact, powerOfTen } from "../../values/exact.ts";
import {
  changeZone,
  clockOf,
  dateOf,
  datetimeFromEpoch,
  findTimeZone,
  isComplete,
  MICROSECONDS_PER_SECOND,
  microsecondsOf,
  stampFromEpoch,
  stampToEpoch,
  UTC,
  wholePart,
  withFraction,
} from "../../values/temporal/mod.ts";
import {
  BIGINT,
  DATE,
  datetimeType,
  decimalType,
  type Exact,
  MAX_TEMPORAL_SCALE,
  nullable,
  type SqlType,
  timeType,
} from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionContext,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { numberScale, TEXT, writtenScale } from "./arguments.ts";
import { DateFormatter, formattedType } from "./date_format.ts";

/** MySQL's Unix times end on 3001-01-18. */
const LAST_UNIX_SECOND = 32_536_771_199;

type Clock = (context: FunctionContext, scale: number) => Exact;

const sessionClock: Clock = (context: FunctionContext, scale: number): Exact =>
  datetimeFromEpoch(context.now, scale, context.timeZone);

const utcClock: Clock = (context: FunctionContext, scale: number): Exact =>
  datetimeFromEpoch(context.now, scale, UTC);

/** Unlike the others, this one moves on while a statement runs. */
const systemClock: Clock = (context: FunctionContext, scale: number): Exact =>
  datetimeFromEpoch(context.readClock() * 1000, scale, context.timeZone);

function requestedScale(call: Call): number {
  const precision = call.types.length === 0 ? 0 : Number(call.constant(0, BIGINT) ?? 0);
  if (precision >= 0 && precision <= MAX_TEMPORAL_SCALE) return precision;
  throw ER_TOO_BIG_PRECISION({
    precision,
    column: call.name.toLowerCase(),
    limit: MAX_TEMPORAL_SCALE,
  });
}

function present(typeOfScale: (scale: number) => SqlType, clock: Clock): FunctionDefinition {
  const resolve = (call: Call): Signature => {
    const scale = requestedScale(call);
    return {
      parameters: [BIGINT],
      returns: typeOfScale(scale),
      takesContext: true,
      evaluate: (context: FunctionContext): Exact => clock(context, scale),
    };
  };
  return { arity: [0, 1], changesPer: "statement", resolve };
}

function timeOfDay(clock: Clock): Clock {
  return (context: FunctionContext, scale: number): Exact => {
    const now = clock(context, scale);
    return withFraction(clockOf(wholePart(now, scale)), microsecondsOf(now, scale), scale);
  };
}

function today(clock: Clock): FunctionDefinition {
  return {
    parameters: [],
    returns: DATE,
    changesPer: "statement",
    takesContext: true,
    evaluate: (context: FunctionContext): number => dateOf(clock(context, 0) as number),
  };
}

/** Undefined for a datetime that has no Unix time. */
function unixSeconds(stamp: number, zone: TimeZone): number | undefined {
  if (!isComplete(dateOf(stamp))) return undefined;
  const seconds = stampToEpoch(stamp, zone);
  return seconds >= 0 && seconds <= LAST_UNIX_SECOND ? seconds : undefined;
}

const UNIX_NOW: Signature = {
  parameters: [],
  returns: BIGINT,
  takesContext: true,
  evaluate: (context: FunctionContext): number => Math.floor(context.now / MICROSECONDS_PER_SECOND),
};

function unixTimestamp(call: Call): Signature {
  if (call.types.length === 0) return UNIX_NOW;
  const scale = writtenScale(call, 0, "datetime");
  const read = converter(call.types[0], datetimeType(scale));
  return {
    parameters: call.types,
    returns: scale === 0 ? BIGINT : decimalType(11 + scale, scale),
    takesContext: true,
    evaluate(context: FunctionContext, given: never): Exact {
      // What is no date gives 0, as a date outside Unix time does.
      const value = (read === undefined ? given : read(given, context) ?? 0) as Exact;
      const seconds = unixSeconds(wholePart(value, scale), context.timeZone);
      return seconds === undefined ? 0 : withFraction(seconds, microsecondsOf(value, scale), scale);
    },
  };
}

function fromUnixTime(call: Call): Signature {
  const scale = numberScale(call.types[0]);
  const end = multiplyExact(LAST_UNIX_SECOND + 1, powerOfTen(scale));
  const parameters = [decimalType(11 + scale, scale), TEXT];
  const toDatetime = (context: FunctionContext, time: Exact): Exact | null => {
    if (time < 0 || time >= end) return null;
    const stamp = stampFromEpoch(wholePart(time, scale), context.timeZone);
    return withFraction(stamp, microsecondsOf(time, scale), scale);
  };
  if (call.types.length === 1) {
    const returns = nullable(datetimeType(scale));
    return { parameters, returns, takesContext: true, evaluate: toDatetime };
  }
  return {
    parameters,
    returns: formattedType(call),
    takesContext: true,
    createState: (): DateFormatter => new DateFormatter(),
    evaluate(
      context: FunctionContext,
      formatter: DateFormatter,
      time: Exact,
      format: string,
    ): string | null {
      const value = toDatetime(context, time);
      return value === null ? null : formatter.formatDatetime(context, value, scale, format);
    },
  };
}

function convertZone(call: Call): Signature {
  const scale = writtenScale(call, 0, "datetime");
  return {
    parameters: [datetimeType(scale), TEXT],
    returns: nullable(datetimeType(scale)),
    evaluate(value: Exact, fromName: string, toName: string): Exact | null {
      const from = findTimeZone(fromName);
      const to = findTimeZone(toName);
      const stamp = wholePart(value, scale);
      if (from === undefined || to === undefined || !isComplete(dateOf(stamp))) return null;
      // MySQL leaves alone what lies outside Unix time, which for it begins at second 1.
      return unixSeconds(stamp, from) ? changeZone(value, scale, from, to) : value;
    },
  };
}

export const CLOCK_FUNCTIONS = defineFunctions({
  NOW: {
    ...present(datetimeType, sessionClock),
    aliases: ["CURRENT_TIMESTAMP", "LOCALTIME", "LOCALTIMESTAMP"],
  },
  SYSDATE: { ...present(datetimeType, systemClock), changesPer: "call" },
  CURDATE: { ...today(sessionClock), aliases: ["CURRENT_DATE"] },
  CURTIME: { ...present(timeType, timeOfDay(sessionClock)), aliases: ["CURRENT_TIME"] },
  UTC_TIMESTAMP: present(datetimeType, utcClock),
  UTC_DATE: today(utcClock),
  UTC_TIME: present(timeType, timeOfDay(utcClock)),
  UNIX_TIMESTAMP: { arity: [0, 1], changesPer: "statement", resolve: unixTimestamp },
  FROM_UNIXTIME: { arity: [1, 2], changesPer: "statement", resolve: fromUnixTime },
  CONVERT_TZ: { arity: [3, 3], resolve: convertZone },
});
