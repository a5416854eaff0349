/** Makes conversions explicit. */
import type { ValueContext } from "../../../values/context.ts";
import {
  comparisonConverter,
  conversionMayGiveNull,
  type Converter,
  converter,
  numericType,
  storeConverter,
} from "../../../values/conversion/mod.ts";
import { DEFAULT_SQL_MODE } from "../../../values/sql_mode.ts";
import { fromUtc, UTC } from "../../../values/temporal/mod.ts";
import {
  BIGINT,
  BOOLEAN,
  DEFAULT_COLLATION,
  DOUBLE,
  type Exact,
  FLOATING_SCALE,
  isHeldAsString,
  isNumeric,
  isTemporal,
  MAX_DECIMAL_PRECISION,
  type SqlType,
  stringType,
  withNullability,
} from "../../../values/types.ts";
import { type Bound, call, Changes, constant, node } from "../../plan/bound.ts";
import type { Scope } from "../scope.ts";
import {
  ANY_DECIMAL,
  carriedDecimal,
  isChoice,
  isMixedCase,
  unrounded,
  withResults,
} from "./hidden_digits.ts";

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
  const from = original.type;
  if (from.kind === "null") return original;
  if (original.op === "call" && original.readAs && from.kind !== to.kind) {
    return original.readAs(to);
  }
  if (to.kind === "json" && from.kind === "decimal") return withOwnDigits(original, to);
  if (convertsEachResult(original, to)) {
    return withResults(original, to, (result) => convert(result, to, choose));
  }
  const wantsEveryDigit = isNumeric(to) && (to.kind !== from.kind || to.scale !== from.scale);
  return convertAsShown(wantsEveryDigit ? unrounded(original) : original, to, choose);
}

function convertAsShown(bound: Bound, to: SqlType, choose = converter): Bound {
  const convertValue = choose(bound.type, to);
  if (convertValue === undefined) return bound;
  const type = withNullability(to, conversionMayGiveNull(bound.type, to));
  return fold(bound, convertValue, type) ?? applyConverter(bound, convertValue, type, "CONVERT");
}

/** IF and CASE hand the chosen result to whatever wants another kind of value than theirs. */
export function convertsEachResult(bound: Bound, to: SqlType): boolean {
  const { kind } = bound.type;
  return (kind === "decimal" || kind === "double" || kind === "string") && to.kind !== kind &&
    to.kind !== "json" && isMixedCase(bound);
}

/** A decimal as text or JSON, with just the digits that it carries. */
export function withOwnDigits(value: Bound, to: SqlType): Bound {
  if (isChoice(value)) return withResults(value, to, (result) => withOwnDigits(result, to));
  const { type } = value;
  if (type.flavor === "boolean") return convertAsShown(retype(value, BIGINT), to);
  return convertAsShown(carriedDecimal(value), to);
}

/** The value with just the digits that its type shows, whatever is done with it. */
export function asShown(value: Bound): Bound {
  const hasOthers = isMixedCase(value) || carriedDecimal(value) !== value;
  return hasOthers ? retype(value, value.type) : value;
}

/** One of the results of a CASE or COALESCE, in their common type. */
export function toResult(written: Bound, type: SqlType): Bound {
  const result = type.kind === "decimal" ? convertAsShown(written, type) : convert(written, type);
  return result.op === "constant" && result !== written ? { ...result, written } : result;
}

/** A decimal from outside the statement has MySQL's widest type, yet reads with its own digits. */
export function asAnyDecimal(value: Bound): Bound {
  const type = withNullability(ANY_DECIMAL, value.type.nullable);
  return node({ op: "case" }, type, [toResult(value, type)]);
}

/** Through a temporary column of text, a FLOAT shows as many of a double's digits as fit there. */
export function toCommonColumn(value: Bound, type: SqlType): Bound {
  if (type.kind !== "string") return convert(value, type);
  if (value.type.kind === "year") return convert(retype(value, BIGINT), type);
  const store = value.type.name === "float" && value.type.scale === FLOATING_SCALE
    ? storeConverter(DOUBLE, type, "")
    : undefined;
  return store ? applyConverter(value, store, type, "CONVERT") : convert(value, type);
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
  if (bound.type.kind === "json") {
    return call({ name: "JSON_IS_TRUE", evaluate: differsFromZero }, BOOLEAN, [bound]);
  }
  if (isHeldAsString(bound.type)) return toNumber(bound);
  return bound.type.kind === "decimal" ? unrounded(bound) : bound;
}

/** In a condition, even JSON's `false` holds: it is not the JSON number 0. */
function differsFromZero(document: string): number {
  return Number(document) === 0 ? 0 : 1;
}

/** A condition as IF and CASE test it. They alone read JSON as a number, so that `false` is 0. */
export function asBranchTest(condition: Bound): Bound {
  const isJson = condition.op === "call" && condition.evaluate === differsFromZero;
  return isJson ? toNumber(condition.operands[0]) : condition;
}

/** A stored value as the connection sees it: a TIMESTAMP moves to its time zone. */
export function fromStored(scope: Scope, column: Bound): Bound {
  const { timeZone } = scope.settings;
  const { type } = column;
  if (type.name !== "timestamp" || timeZone.fixedOffset === 0) return column;
  const evaluate = (value: Exact): Exact => fromUtc(value, type.scale, timeZone);
  return call({ name: "FROM_UTC", evaluate, role: "fromUtc" }, type, [column], Changes.NEVER);
}

/** Undoes `fromStored`. By way of local time, a copy would lose an hour each autumn. */
export function instantOf(bound: Bound): Bound | undefined {
  return bound.op === "call" && bound.role === "fromUtc" ? bound.operands[0] : undefined;
}

/** The form of a value in which a column or variable of the type gets all that it has room for. */
export function forStoring(value: Bound, type: SqlType): Bound {
  const instant = type.name === "timestamp" ? instantOf(value) : undefined;
  if (instant !== undefined) return retype(instant, { ...instant.type, flavor: "utc" });
  if (value.type.kind !== "decimal") return value;
  if (type.kind !== "string") return isNumeric(type) ? unrounded(value) : value;
  return isChoice(value) ? withOwnDigits(value, DIGITS) : carriedDecimal(value);
}

/** The text of a number. */
export const DIGITS = stringType(MAX_DECIMAL_PRECISION + "-0.".length, DEFAULT_COLLATION);
