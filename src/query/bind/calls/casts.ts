/** Binds what names the type of its result: CAST, CONVERT, and JSON_VALUE with its clauses. */
import { resolveDataType } from "../../../catalog/data_types.ts";
import { ER_DATA_OUT_OF_RANGE, ER_WRONG_ARGUMENTS } from "../../../errors/general.ts";
import { ER_UNKNOWN_TIME_ZONE } from "../../../errors/session.ts";
import { ER_CAST_AT_ZONE } from "../../../errors/statements.ts";
import { castGeometry } from "../../../functions/geometry/cast.ts";
import { type Fallback, JSON_VALUE_TYPE, resolveJsonValue } from "../../../functions/json/value.ts";
import type { DataType, FunctionCall } from "../../../sql/mod.ts";
import {
  castConverter,
  castMayGiveNull,
  displayLength,
  UNLIMITED_LENGTH,
} from "../../../values/conversion/mod.ts";
import { SHAPE_TYPES } from "../../../values/geometry/shape.ts";
import { toUtc } from "../../../values/temporal/mod.ts";
import { defaultCollationOf, getCollation } from "../../../values/text/mod.ts";
import {
  BINARY_COLLATION,
  Coercibility,
  datetimeType,
  type Exact,
  GEOMETRY,
  nullable,
  type SqlType,
  stringType,
  type Value,
  withNullability,
} from "../../../values/types.ts";
import { type Bound, call } from "../../plan/bound.ts";
import {
  applyConverter,
  convertsEachResult,
  instantOf,
  NEUTRAL_CONTEXT,
  retype,
  withOwnDigits,
} from "../operators/conversion.ts";
import { refuseGeometry } from "../operators/geometry.ts";
import { unrounded, withResults } from "../operators/hidden_digits.ts";
import type { Scope } from "../scope.ts";
import { yielding } from "../yielding.ts";
import { checkArity, convertArguments, describeCall } from "./built_ins.ts";

/** Text without a length has `UNLIMITED_LENGTH`. `fallback` is the collation where none is named. */
function resolveTarget(scope: Scope, target: DataType, fallback = scope.collation): SqlType {
  if (target.name !== "char" && target.name !== "binary") {
    const context = { collation: fallback, sqlMode: scope.settings.sqlMode, name: "CAST" };
    return withNullability(resolveDataType(target, context), false);
  }
  const named = target.collation ??
    (target.charset ? defaultCollationOf(target.charset, scope.settings) : fallback);
  const text = target.binary ? `${getCollation(named).charset.name}_bin` : named;
  const collation = target.name === "binary" ? BINARY_COLLATION : text;
  const length = target.length ?? UNLIMITED_LENGTH;
  const type = { ...stringType(length, collation, Coercibility.COLUMN), length };
  return target.collation === undefined ? yielding(scope, type) : type;
}

export function bindCast(scope: Scope, target: DataType, original: Bound): Bound {
  const limit = resolveTarget(scope, target);
  const from = original.type;
  if (limit.kind === "integer") {
    refuseGeometry(scope, limit.unsigned ? "cast_as_unsigned" : "cast_as_signed", [original]);
  }
  const shapeType = SHAPE_TYPES.find((type) => type === limit.name);
  if (shapeType !== undefined) {
    const evaluate = (bytes: string): string => castGeometry(bytes, shapeType);
    const details = { name: `CAST ${shapeType}`, evaluate };
    return call(details, withNullability(limit, true), convertArguments([original], [GEOMETRY]));
  }
  const isText = limit.kind === "string";
  const bytesEach = limit.collation === BINARY_COLLATION
    ? getCollation(from.collation).charset.maxBytes
    : 1;
  const shown = isText
    ? stringType(
      target.length ?? displayLength(from) * bytesEach,
      limit.collation,
      limit.coercibility,
    )
    : limit.kind === "year"
    ? { ...limit, flavor: "measure" as const }
    : limit;
  if (limit.kind === "json" && from.kind === "decimal") return withOwnDigits(original, limit);
  if (convertsEachResult(original, shown)) {
    return withResults(original, shown, (result) => bindCast(scope, target, result));
  }
  const operand = from.kind === "decimal" && !isText ? unrounded(original) : original;
  const convertValue = castConverter(operand.type, limit);
  if (convertValue === undefined) return retype(operand, shown);
  const type = withNullability(shown, castMayGiveNull(operand.type, limit));
  return applyConverter(operand, convertValue, type, `CAST ${limit.name} ${limit.length}`);
}

/** Unlike the result of CONVERT, that of `CHAR(… USING x)` gives way to a column's collation. */
export function bindCharUsing(scope: Scope, target: DataType, bytes: Bound): Bound {
  const text = bindCast(scope, target, bytes);
  return retype(text, { ...text.type, coercibility: Coercibility.LITERAL });
}

/** `AT TIME ZONE`, which in MySQL only shows a TIMESTAMP in UTC. */
export function atZone(scope: Scope, operand: Bound, zone: string | undefined): Bound {
  if (zone === undefined) return operand;
  if (!/^(UTC|[+-]0?0:00)$/i.test(zone)) throw ER_UNKNOWN_TIME_ZONE({ name: zone });
  const { type } = operand;
  if (type.kind === "null") return operand;
  if (type.kind !== "datetime") throw ER_CAST_AT_ZONE();
  const { timeZone } = scope.settings;
  const shown = withNullability(datetimeType(type.scale), type.nullable);
  const instant = instantOf(operand);
  if (instant !== undefined) return retype(instant, shown);
  const evaluate = (value: Exact): Value => toUtc(value, type.scale, timeZone) ?? null;
  return call({ name: "TO_UTC", evaluate }, nullable(shown), [operand]);
}

export function bindJsonValue(scope: Scope, expression: FunctionCall): Bound {
  const { returning, onEmpty, onError } = expression;
  checkArity("JSON_VALUE", [2, 2], expression.arguments.length);
  const operands = expression.arguments.map((argument) => scope.bindExpression(argument));
  const type = returning
    ? resolveTarget(scope, returning, JSON_VALUE_TYPE.collation)
    : JSON_VALUE_TYPE;
  const fallbacks = [onEmpty, onError].map((written): Fallback => {
    if (written === undefined) return { value: null };
    return written === "error" ? written : defaultOf(scope, scope.bindExpression(written), type);
  });
  const { parameters, returns, ...details } = resolveJsonValue(
    describeCall(scope, "JSON_VALUE", operands),
    type,
    ...fallbacks,
  );
  const clauses = fallbacks.map((each) =>
    each === "error" ? each : `${typeof each.value} ${each.value}`
  );
  const name = `JSON_VALUE ${type.name} ${type.length} ${clauses.join()}`;
  return call({ ...details, name }, returns, convertArguments(operands, parameters));
}

function defaultOf(scope: Scope, given: Bound, type: SqlType): Fallback {
  const value = scope.planning.pin(given);
  if (value === undefined) throw ER_WRONG_ARGUMENTS({ name: "JSON_VALUE" });
  const convertValue = castConverter(given.type, type);
  if (value === null || convertValue === undefined) return { value };
  try {
    return { value: convertValue(value as never, NEUTRAL_CONTEXT) };
  } catch (error) {
    if (type.kind !== "string") throw error;
    throw ER_DATA_OUT_OF_RANGE({ type: "CHAR DEFAULT", expression: "json_value" });
  }
}
