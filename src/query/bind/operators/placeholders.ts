/** A placeholder takes its type from what stands beside it, as far as its value allows. */
import { commonType } from "../../../values/conversion/mod.ts";
import { readExact } from "../../../values/conversion/number_text.ts";
import { MAX_SIGNED, MIN_SIGNED } from "../../../values/exact.ts";
import { numberAsDatetime, readDatetime } from "../../../values/temporal/mod.ts";
import {
  BIGINT,
  DATE,
  datetimeType,
  decimalType,
  DOUBLE,
  isInteger,
  isNumeric,
  isTemporal,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  MAX_TEMPORAL_SCALE,
  nullable,
  type SqlType,
  timeType,
  type Value,
} from "../../../values/types.ts";
import type { Bound, BoundOf } from "../../plan/bound.ts";
import type { Scope } from "../scope.ts";
import { asAnyDecimal, convert, retype } from "./conversion.ts";

export function isPlaceholder(scope: Scope, bound: Bound): bound is BoundOf<"input"> {
  return bound.op === "input" && scope.planning.inputs.liftedSlots === undefined;
}

/** `see` gives the type that an operation finds in one of the other operands. */
export function withPlaceholdersTyped(
  scope: Scope,
  operands: readonly Bound[],
  see = (type: SqlType): SqlType => type,
): readonly Bound[] {
  if (!operands.some((operand) => isPlaceholder(scope, operand))) return operands;
  const others = operands
    .filter((operand) => !isPlaceholder(scope, operand) && operand.type.kind !== "null")
    .map((operand) => see(operand.type));
  if (others.length === 0 || !(others.every(isNumeric) || others.every(isTemporal))) {
    return operands;
  }
  const context = commonType(others, "?", scope.collation);
  return operands.map((operand) =>
    isPlaceholder(scope, operand) ? inContext(scope, operand, context) : operand
  );
}

function inContext(scope: Scope, placeholder: BoundOf<"input">, context: SqlType): Bound {
  const { kind } = placeholder.type;
  const ask = <Fact>(fact: (value: Value) => Fact): Fact =>
    scope.environment.read(({ inputs }) => fact(inputs.values[placeholder.index]));
  if (isTemporal(context)) {
    if (kind !== "string" && kind !== "integer") return placeholder;
    if (context.kind === "time") return convert(placeholder, timeType(MAX_TEMPORAL_SCALE));
    const isDate = context.kind === "date" && !ask(hasTimeOfDay);
    return convert(placeholder, isDate ? DATE : datetimeType(MAX_TEMPORAL_SCALE));
  }
  if (context.kind === "double") {
    return kind === "string" ? number(placeholder, DOUBLE) : placeholder;
  }
  if (kind === "decimal") return asAnyDecimal(placeholder);
  if (kind !== "string") return placeholder;
  const scale = ask(scaleOfText);
  if (scale === undefined && isInteger(context)) return number(placeholder, BIGINT);
  return asAnyDecimal(number(placeholder, decimalType(MAX_DECIMAL_PRECISION, scale ?? 0)));
}

/** The number is then what was written, also for a CASE that hands on its results as they are. */
function number(placeholder: Bound, type: SqlType): Bound {
  return retype(convert(placeholder, type), nullable(type));
}

function hasTimeOfDay(value: Value): boolean {
  if (value === null) return false;
  const reading = typeof value === "string"
    ? readDatetime(value, 0)
    : numberAsDatetime(Number(value));
  return reading?.kind === "datetime";
}

const FRACTION_AND_EXPONENT = /^\s*[-+]?\d*(?:\.(\d*))?(?:e([-+]?\d+))?/i;

/** The decimals of the number that a text begins with; undefined if it is a BIGINT. */
function scaleOfText(text: Value): number | undefined {
  if (typeof text !== "string") return undefined;
  const [, fraction, exponent] = FRACTION_AND_EXPONENT.exec(text) ?? [];
  if (fraction === undefined && exponent === undefined) {
    const { value } = readExact(text, 0);
    return value >= MIN_SIGNED && value <= MAX_SIGNED ? undefined : 0;
  }
  const scale = (fraction?.length ?? 0) - Number(exponent ?? 0);
  return Math.max(0, Math.min(scale, MAX_DECIMAL_SCALE));
}
