/** What the temporal functions need to know about their arguments. */
import { assertExists } from "@std/assert";
import { ER_TRUNCATED_WRONG_VALUE } from "../../errors/general.ts";
import { ER_DATETIME_FUNCTION_OVERFLOW } from "../../errors/values.ts";
import type { ValueContext } from "../../values/context.ts";
import { castConverter, castMayGiveNull, clampedTime } from "../../values/conversion/mod.ts";
import {
  clockFromSeconds,
  formatTime,
  MAX_TIME_MICROSECONDS,
  MICROSECONDS_PER_SECOND,
  readDatetime,
  readTime,
} from "../../values/temporal/mod.ts";
import {
  datetimeType,
  DEFAULT_COLLATION,
  type Exact,
  isHeldAsString,
  MAX_TEMPORAL_SCALE,
  nullable,
  type SqlType,
  stringType,
  timeType,
  type Value,
} from "../../values/types.ts";
import type { Call, Signature } from "../definition.ts";

export const TEXT = stringType(0, DEFAULT_COLLATION);
export const PRECISE_DATETIME = datetimeType(MAX_TEMPORAL_SCALE);
export const PRECISE_TIME = timeType(MAX_TEMPORAL_SCALE);

/** How many digits of a second a number of the type may have. Text may have all. */
export function numberScale(type: SqlType): number {
  if (type.flavor === "hex") return 0;
  return isHeldAsString(type) ? MAX_TEMPORAL_SCALE : Math.min(type.scale, MAX_TEMPORAL_SCALE);
}

/**
 * As `numberScale`, but a constant text has as many digits as it was written with. A placeholder has
 * all, whatever its value.
 */
export function writtenScale(call: Call, position: number, kind: "datetime" | "time"): number {
  if (call.isPlaceholder(position)) return MAX_TEMPORAL_SCALE;
  const type = call.types[position];
  const text = type.kind === "string" ? call.constant(position) : undefined;
  if (typeof text !== "string") return numberScale(type);
  return (kind === "time" ? readTime : readDatetime)(text, call.sqlMode)?.scale ??
    numberScale(type);
}

export function overflow(
  type: "datetime" | "time" | "date_add_interval",
  context: ValueContext,
): null {
  context.warn(ER_DATETIME_FUNCTION_OVERFLOW({ type }));
  return null;
}

/** The TIME of a length in microseconds, clipped with a warning if it is out of range. */
export function timeOfLength(microseconds: number, scale: number, context: ValueContext): number {
  if (Math.abs(microseconds) > MAX_TIME_MICROSECONDS) {
    const clock = clockFromSeconds(Math.trunc(microseconds / MICROSECONDS_PER_SECOND));
    context.warn(ER_TRUNCATED_WRONG_VALUE({ type: "time", value: formatTime(clock, 0) }));
  }
  return clampedTime(microseconds, scale);
}

/** As CAST, which unlike a conversion in passing is bound by the modes against zeros in dates. */
export function castOfArgument({ types: [from] }: Call, to: SqlType): Signature {
  if (!castMayGiveNull(from, to)) {
    return { parameters: [to], returns: to, evaluate: (value: Exact): Exact => value };
  }
  const cast = castConverter(from, to);
  assertExists(cast);
  return {
    parameters: [from],
    returns: nullable(to),
    takesContext: true,
    evaluate: (context: ValueContext, value: never): Value => cast(value, context),
  };
}
