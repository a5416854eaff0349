/** Makes conversions explicit. */
import type { ValueContext } from "../../../values/context.ts";
import {
  comparisonConverter,
  conversionMayGiveNull,
  type Converter,
  converter,
  numericType,
} from "../../../values/conversion/mod.ts";
import { DEFAULT_SQL_MODE } from "../../../values/sql_mode.ts";
import { fromUtc, UTC } from "../../../values/temporal/mod.ts";
import {
  type Exact,
  isHeldAsString,
  isNumeric,
  isTemporal,
  type SqlType,
  withNullability,
} from "../../../values/types.ts";
import { type Bound, call, Changes, constant } from "../../plan/bound.ts";
import type { Scope } from "../scope.ts";

/** The same value under a type that holds it in the same way. */
export function retype(bound: Bound, type: SqlType): Bound {
  const retyped = withNullability(type, bound.type.nullable);
  if (bound.op === "constant") return constant(bound.value, retyped);
  return call({ name: "", evaluate: unchanged, role: "conversion" }, retyped, [bound]);
}

function unchanged(value: string): string {
  return value;
}

/**
 * Converts a value as an operator or function needs it. Where the value is already right, the node
 * keeps its own type.
 */
export function convert(original: Bound, to: SqlType, choose = converter): Bound {
  if (original.type.kind === "null") return original;
  const wantsEveryDigit = to.kind === "double" ||
    (to.kind === "decimal" && to.scale > original.type.scale);
  const bound = wantsEveryDigit ? unrounded(original) : original;
  const convertValue = choose(bound.type, to);
  if (convertValue === undefined) return bound;
  const type = withNullability(to, conversionMayGiveNull(bound.type, to));
  return fold(bound, convertValue, type) ?? applyConverter(bound, convertValue, type, "CONVERT");
}

/** Converts an operand of a comparison. */
export function toDomain(bound: Bound, domain: SqlType): Bound {
  return convert(bound, domain, comparisonConverter);
}

export function applyConverter(
  bound: Bound,
  evaluate: Converter,
  type: SqlType,
  name: string,
): Bound {
  return call({ name, evaluate, role: "conversion" }, type, [bound]);
}

/** A quotient, or arithmetic on one, with the digits that it carries beyond those it shows. */
export function unrounded(bound: Bound): Bound {
  return bound.op === "call" ? bound.unrounded ?? bound : bound;
}

/** Belongs to no connection: its zone is UTC, and it fails whatever has something to report. */
export const NEUTRAL_CONTEXT: ValueContext = {
  sqlMode: DEFAULT_SQL_MODE,
  timeZone: UTC,
  now: 0,
  rowNumber: 1,
  strict: false,
  warn(error: Error): never {
    throw error;
  },
  note(error: Error): never {
    throw error;
  },
};

/** Converts a constant now, so that a long list of them makes no code. Dates need the session. */
function fold(bound: Bound, convertValue: Converter, type: SqlType): Bound | undefined {
  if (bound.op !== "constant" || bound.value === null || isTemporal(type)) return undefined;
  try {
    return constant(convertValue(bound.value as never, NEUTRAL_CONTEXT), type);
  } catch {
    return undefined;
  }
}

export function toNumber(bound: Bound): Bound {
  if (isNumeric(bound.type) || bound.type.kind === "null") return bound;
  const type = numericType(bound.type);
  const converted = convert(bound, type);
  return converted === bound ? retype(bound, type) : converted;
}

/** Something that is true unless it is 0 or NULL. */
export function toCondition(bound: Bound): Bound {
  return isHeldAsString(bound.type) ? toNumber(bound) : unrounded(bound);
}

/** A stored value as the connection sees it: a TIMESTAMP moves to its time zone. */
export function fromStored(scope: Scope, column: Bound): Bound {
  const { timeZone } = scope.settings;
  const { type } = column;
  if (type.name !== "timestamp" || timeZone.fixedOffset === 0) return column;
  const evaluate = (value: Exact): Exact => fromUtc(value, type.scale, timeZone);
  return call({ name: "FROM_UTC", evaluate, role: "fromUtc" }, type, [column], Changes.NEVER);
}
