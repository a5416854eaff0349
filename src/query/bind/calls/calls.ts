/** Tells which kind of function a call names, and binds it as that. */
import { ER_WINDOW_INVALID_WINDOW_FUNC_USE } from "../../../errors/queries.ts";
import { ER_CAPACITY_EXCEEDED } from "../../../errors/syntax.ts";
import { LATER_NAMES } from "../../../functions/later_names.ts";
import type { FunctionCall } from "../../../sql/mod.ts";
import { EXTRA_FUNCTIONS } from "../../../values/dialect.ts";
import type { Bound } from "../../plan/bound.ts";
import { bindAggregate, bindGroupingFunction, isAggregate } from "../grouping/aggregates.ts";
import { bindWindowCall, WINDOW_FUNCTIONS } from "../grouping/windows.ts";
import { OPERATOR_FUNCTIONS } from "../operators/conditional.ts";
import type { Scope } from "../scope.ts";
import { bindDateShift, callBuiltIn, checkArity } from "./built_ins.ts";
import { bindJsonValue } from "./casts.ts";
import { SPECIAL_CALLS } from "./special_calls.ts";
import { bindStoredCall } from "./stored_calls.ts";

const DATE_SHIFTS: ReadonlyMap<string, "+" | "-"> = new Map([
  ["DATE_ADD", "+"],
  ["ADDDATE", "+"],
  ["DATE_SUB", "-"],
  ["SUBDATE", "-"],
]);

/** With several arguments, the manual's MIN and MAX compare those instead of rows. */
const SCALAR_EXTREMES: ReadonlyMap<string, string> = new Map([["MIN", "LEAST"], [
  "MAX",
  "GREATEST",
]]);

/** They are passed on the stack. */
const MAX_ARGUMENTS = 65_000;

export function bindCall(scope: Scope, expression: FunctionCall): Bound {
  if (expression.database !== undefined || expression.isParted) {
    return bindStoredCall(scope, expression);
  }
  const written = expression.name.toUpperCase();
  if (isMissingInDialect(scope, written) || isOlderStoredFunction(scope, written)) {
    return bindStoredCall(scope, expression);
  }
  const count = expression.arguments.length + (expression.orderBy?.length ?? 0);
  if (count > MAX_ARGUMENTS && !OPERATOR_FUNCTIONS.has(written)) {
    throw ER_CAPACITY_EXCEEDED({ limit: MAX_ARGUMENTS });
  }
  const [first, second] = expression.arguments;
  const name = (second && SCALAR_EXTREMES.get(written)) ?? written;
  if (expression.over !== undefined) {
    return bindWindowCall(scope, name, expression, expression.over);
  }
  if (WINDOW_FUNCTIONS.has(name)) {
    throw ER_WINDOW_INVALID_WINDOW_FUNC_USE({ name: name.toLowerCase() });
  }
  if (isAggregate(scope, name)) return bindAggregate(scope, name, expression);
  if (name === "JSON_VALUE") return bindJsonValue(scope, expression);
  if (name === "GROUPING") return bindGroupingFunction(scope, expression);
  const shift = DATE_SHIFTS.get(name);
  if (shift !== undefined && second?.kind === "interval") {
    checkArity(name, [2, 2], expression.arguments.length);
    return bindDateShift(scope, shift, scope.bindExpression(first), second);
  }

  const operator = OPERATOR_FUNCTIONS.get(name) ??
    (scope.environment.functions.isAdded(name) ? undefined : SPECIAL_CALLS.get(name));
  if (operator === undefined && scope.environment.functions.find(name) === undefined) {
    return bindStoredCall(scope, expression);
  }
  const operands = expression.arguments.map((argument) => scope.bindExpression(argument));
  if (operator === undefined) return callBuiltIn(scope, name, operands);
  checkArity(name, operator.arity, operands.length);
  return operator.bind(scope, operands);
}

function isMissingInDialect(scope: Scope, name: string): boolean {
  const extension = EXTRA_FUNCTIONS.get(name);
  return extension !== undefined && !scope.allows(extension);
}

function isOlderStoredFunction(scope: Scope, name: string): boolean {
  const { environment, origin: { database } } = scope;
  return LATER_NAMES.has(name) && database !== null && !environment.functions.isAdded(name) &&
    scope.allows("stored function named as a later built-in") &&
    environment.findStoredFunction(database, name) !== undefined;
}

/** Whether it is a built-in function that is neither a group nor a window function. */
export function isPlainCall(
  { environment }: Scope,
  { database, name, over }: FunctionCall,
): boolean {
  if (database !== undefined || over !== undefined) return false;
  const key = name.toUpperCase();
  return OPERATOR_FUNCTIONS.has(key) || environment.functions.find(key) !== undefined;
}
