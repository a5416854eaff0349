/** Binds CASE and the functions that evaluate only some of their arguments. */
import { commonType } from "../../../values/conversion/mod.ts";
import {
  Coercibility,
  isNumeric,
  isTemporal,
  nullable,
  type SqlType,
  stringType,
  withNullability,
} from "../../../values/types.ts";
import {
  anyNullable,
  type Bound,
  Changes,
  constant,
  isNull,
  node,
  NULL,
} from "../../plan/bound.ts";
import type { Scope } from "../scope.ts";
import { arithmetic } from "./arithmetic.ts";
import { compare, comparisonNode, unify } from "./comparison.ts";
import { asBranchTest, retype, toCondition, toResult } from "./conversion.ts";
import { roundedTo, unrounded } from "./hidden_digits.ts";
import { branchesOf } from "./lookups.ts";
import { withPlaceholdersTyped } from "./placeholders.ts";

interface Branch {
  readonly when: Bound;
  readonly then: Bound;
}

function typeOfResults(scope: Scope, name: string, results: readonly Bound[]): SqlType {
  return commonType(results.map((result) => result.type), name, scope.collation);
}

/** One test of `CASE subject WHEN value`. Unlike `=`, it compares JSON with a string as text, and a time with one as a time. */
export function caseMatch(scope: Scope, subject: Bound, value: Bound): Bound {
  const hasString = subject.type.kind === "string" || value.type.kind === "string";
  const adapt = (bound: Bound): Bound =>
    hasString && bound.type.kind === "json"
      ? retype(bound, { ...bound.type, kind: "string", name: "longtext" })
      : bound;
  const [left, right] = [adapt(subject), adapt(value)];
  return comparisonNode("=", unify(scope, [left, right], left.type.kind === "time" ? "case" : "="));
}

export function caseOf(
  scope: Scope,
  name: string,
  branches: readonly Branch[],
  otherwise: Bound,
): Bound {
  const results = withPlaceholdersTyped(scope, [...branches.map(({ then }) => then), otherwise]);
  const type = typeOfResults(scope, name, results);
  const converted = results.map((result) => toResult(result, type));
  const tests = branches.map(({ when }) => asBranchTest(when));
  const operands = branchesOf(tests, converted.slice(0, -1), type);
  operands.push(converted[branches.length]);
  return node({ op: "case" }, withNullability(type, anyNullable(results)), operands);
}

function isUnsetVariable(bound: Bound): boolean {
  return bound.op === "call" && bound.name.startsWith("@") && bound.type.kind === "string" &&
    bound.type.coercibility === Coercibility.IGNORABLE && bound.changes === Changes.PER_STATEMENT;
}

function coalesce(scope: Scope, values: readonly Bound[]): Bound {
  // Beside numbers, a variable that was never set does not make the result a string.
  const isOfNumbers = values.some(({ type }) => isNumeric(type)) &&
    values.every((value) => isNumeric(value.type) || isUnsetVariable(value));
  const typed = isOfNumbers ? values.map((value) => isUnsetVariable(value) ? NULL : value) : values;
  const results = withPlaceholdersTyped(scope, typed);
  const type = typeOfResults(scope, "coalesce", results);
  const operands = results.map((value) => {
    // Where the common type has room for them, a quotient's hidden digits come out.
    const hasRoom = type.kind === "decimal" && value.type.scale < type.scale;
    const full = hasRoom && value.type.kind === "decimal" ? unrounded(value) : value;
    return full === value ? toResult(value, type) : roundedTo(full, type);
  });
  const isNullable = operands.every((operand) => operand.type.nullable);
  return node({ op: "coalesce" }, withNullability(type, isNullable), operands);
}

/** In MySQL, NULLIF makes text of a date, time or year. */
function nullIf(scope: Scope, [first, second]: readonly Bound[]): Bound {
  const becomesText = isTemporal(first.type) || first.type.kind === "year";
  const noText = nullable(stringType(0, scope.collation, Coercibility.NUMERIC));
  const then = becomesText ? constant(null, noText) : NULL;
  return caseOf(scope, "nullif", [{ when: compare(scope, "=", first, second), then }], first);
}

export interface OperatorFunction {
  readonly arity: readonly [minimum: number, maximum: number];
  bind(scope: Scope, operands: readonly Bound[]): Bound;
}

/** Written like functions, but made of operators. */
export const OPERATOR_FUNCTIONS: ReadonlyMap<string, OperatorFunction> = new Map(
  Object.entries<OperatorFunction>({
    IF: {
      arity: [3, 3],
      bind: (scope, [when, then, otherwise]) =>
        caseOf(scope, "if", [{ when: toCondition(when), then }], otherwise),
    },
    NULLIF: { arity: [2, 2], bind: nullIf },
    IFNULL: { arity: [2, 2], bind: coalesce },
    COALESCE: { arity: [1, Infinity], bind: coalesce },
    ISNULL: { arity: [1, 1], bind: (_, [operand]) => isNull(operand) },
    MOD: {
      arity: [2, 2],
      bind: (scope, operands) => arithmetic(scope, "%", operands, () => "mod"),
    },
    NAME_CONST: { arity: [2, 2], bind: (_, [, value]) => value },
  }),
);
