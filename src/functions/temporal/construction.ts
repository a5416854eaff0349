/** Dates and times made from numbers. */
import { ER_TRUNCATED_WRONG_VALUE } from "../../errors/general.ts";
import type { ValueContext } from "../../values/context.ts";
import { clampedTime } from "../../values/conversion/mod.ts";
import { formatDecimal } from "../../values/exact.ts";
import {
  dateFromDayNumber,
  daysBeforeYear,
  LAST_DAY,
  MAX_TIME_MICROSECONDS,
  MICROSECONDS_PER_SECOND,
  twoDigits,
  widenYear,
} from "../../values/temporal/mod.ts";
import {
  BIGINT,
  DATE,
  decimalType,
  type Exact,
  nullable,
  timeType,
  type Value,
} from "../../values/types.ts";
import { type Call, defineFunctions, type Signature } from "../definition.ts";
import { numberScale } from "./arguments.ts";

/** MySQL gives the zero date for the days of the year 0. */
function fromDays(days: Exact): number {
  return days > daysBeforeYear(1) && days <= LAST_DAY ? dateFromDayNumber(Number(days)) : 0;
}

function makeDateOfYear(year: Exact, dayOfYear: Exact): Value {
  if (typeof year !== "number" || year < 0 || year > 9999 || dayOfYear <= 0) return null;
  const days = daysBeforeYear(year < 100 ? widenYear(year) : year) + Number(dayOfYear);
  return days <= LAST_DAY ? dateFromDayNumber(days) : null;
}

function secondsToTime({ types }: Call): Signature {
  const scale = numberScale(types[0]);
  return {
    parameters: [decimalType(20 + scale, scale)],
    returns: timeType(scale),
    takesContext: true,
    evaluate(context: ValueContext, seconds: Exact): number {
      const microseconds = Number(seconds) * 10 ** (6 - scale);
      if (Math.abs(microseconds) > MAX_TIME_MICROSECONDS) {
        context.warn(
          ER_TRUNCATED_WRONG_VALUE({ type: "time", value: formatDecimal(seconds, scale) }),
        );
      }
      return clampedTime(microseconds, scale);
    },
  };
}

function makeTime({ types }: Call): Signature {
  const scale = numberScale(types[2]);
  const perSecond = 10 ** scale;
  return {
    parameters: [BIGINT, BIGINT, decimalType(20 + scale, scale)],
    returns: nullable(timeType(scale)),
    takesContext: true,
    evaluate(context: ValueContext, hours: Exact, minutes: Exact, seconds: Exact): Value {
      if (minutes < 0 || minutes > 59 || seconds < 0 || seconds >= 60 * perSecond) return null;
      const wholeMinutes = Math.abs(Number(hours)) * 60 + Number(minutes);
      const microseconds = wholeMinutes * 60 * MICROSECONDS_PER_SECOND +
        Number(seconds) * 10 ** (6 - scale);
      if (microseconds > MAX_TIME_MICROSECONDS) {
        const second = twoDigits(Math.trunc(Number(seconds) / perSecond));
        const value = `${hours}:${twoDigits(Number(minutes))}:${second}`;
        context.warn(ER_TRUNCATED_WRONG_VALUE({ type: "time", value }));
      }
      return clampedTime(hours < 0 ? -microseconds : microseconds, scale);
    },
  };
}

export const CONSTRUCTION_FUNCTIONS = defineFunctions({
  FROM_DAYS: { parameters: [BIGINT], returns: DATE, evaluate: fromDays },
  MAKEDATE: { parameters: [BIGINT, BIGINT], returns: nullable(DATE), evaluate: makeDateOfYear },
  SEC_TO_TIME: { arity: [1, 1], resolve: secondsToTime },
  MAKETIME: { arity: [3, 3], resolve: makeTime },
});
