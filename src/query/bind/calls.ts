/** Binds calls of built-in and stored functions. */
import type { Task } from "../../base/task.ts";
import { ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT } from "../../errors/general.ts";
import {
  ER_SP_DOES_NOT_EXIST,
  ER_SP_WRONG_NO_OF_ARGS,
  ER_WINDOW_INVALID_WINDOW_FUNC_USE,
} from "../../errors/queries.ts";
import { ER_NO_DB_ERROR } from "../../errors/session.ts";
import type { Call, FunctionDefinition } from "../../functions/definition.ts";
import type { Session } from "../../session/session.ts";
import type { FunctionCall, Interval } from "../../sql/mod.ts";
import type { ValueContext } from "../../values/context.ts";
import { type Converter, storeConverter } from "../../values/conversion/mod.ts";
import { isStrict } from "../../values/sql_mode.ts";
import { nullable, type SqlType, stringType, type Value } from "../../values/types.ts";
import { type Bound, type BoundOf, call, Changes, constant } from "../plan/bound.ts";
import { bindAggregate, bindGroupingFunction, isAggregate } from "./aggregates.ts";
import { bindExpression } from "./expression.ts";
import { OPERATOR_FUNCTIONS } from "./operators/conditional.ts";
import { applyConverter, convert, NEUTRAL_CONTEXT } from "./operators/conversion.ts";
import type { Scope } from "./scope.ts";
import { bindWindowCall, WINDOW_FUNCTIONS } from "./windows.ts";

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

export function bindCall(scope: Scope, expression: FunctionCall): Bound {
  if (expression.database !== undefined) return bindStoredCall(scope, expression);
  const written = expression.name.toUpperCase();
  const [first, second] = expression.arguments;
  const name = (second && SCALAR_EXTREMES.get(written)) ?? written;
  if (expression.over !== undefined) {
    return bindWindowCall(scope, name, expression, expression.over);
  }
  if (WINDOW_FUNCTIONS.has(name)) {
    throw ER_WINDOW_INVALID_WINDOW_FUNC_USE({ name: expression.name });
  }
  if (isAggregate(scope, name)) return bindAggregate(scope, name, expression);
  if (name === "GROUPING") return bindGroupingFunction(scope, expression);
  const shift = DATE_SHIFTS.get(name);
  if (shift !== undefined && second?.kind === "interval") {
    checkArity(name, [2, 2], expression.arguments.length);
    return bindDateShift(scope, shift, bindExpression(scope, first), second);
  }

  const operator = OPERATOR_FUNCTIONS.get(name);
  if (operator === undefined && scope.session.instance.functions.find(name) === undefined) {
    return bindStoredCall(scope, expression);
  }
  const operands = expression.arguments.map((argument) => bindExpression(scope, argument));
  if (operator === undefined) return callBuiltIn(scope, name, operands);
  checkArity(name, operator.arity, operands.length);
  return operator.bind(scope, operands);
}

export function checkArity(name: string, arity: readonly [number, number], count: number): void {
  if (count < arity[0] || count > arity[1]) throw ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT({ name });
}

export function describeCall(scope: Scope, name: string, operands: readonly Bound[]): Call {
  return {
    name,
    types: operands.map((operand) => operand.type),
    collation: scope.collation,
    sqlMode: scope.session.sqlMode,
    constant(position: number, type?: SqlType): Value | undefined {
      const operand = operands[position];
      return operand && scope.planning.pin(type === undefined ? operand : convert(operand, type));
    },
  };
}

export function convertArguments(
  operands: readonly Bound[],
  parameters: readonly SqlType[],
): Bound[] {
  return operands.map((operand, position) =>
    convert(operand, parameters[Math.min(position, parameters.length - 1)])
  );
}

function changesOf({ changesPer }: FunctionDefinition): number {
  if (changesPer === undefined) return Changes.NEVER;
  return changesPer === "call" ? Changes.PER_CALL : Changes.PER_STATEMENT;
}

export function callBuiltIn(scope: Scope, name: string, operands: readonly Bound[]): Bound {
  const [first] = operands;
  if (
    name === "UNIX_TIMESTAMP" && operands.length === 1 && first.op === "call" &&
    first.role === "fromUtc"
  ) {
    return epochOfStored(scope, first.operands[0]);
  }
  const definition = scope.session.instance.functions.find(name)!;
  const fixedCount = "parameters" in definition ? definition.parameters.length : 0;
  checkArity(name, definition.arity ?? [fixedCount, fixedCount], operands.length);
  const signature = "resolve" in definition
    ? definition.resolve(describeCall(scope, name, operands))
    : definition;
  const { evaluate, takesContext, takesNulls, pauses, createState } = signature;
  return call(
    { name, evaluate, takesContext, takesNulls, pauses, createState },
    signature.returns,
    convertArguments(operands, signature.parameters),
    // The planner cannot wait, so it must not look at the value of a function that pauses.
    Math.max(changesOf(definition), pauses ? Changes.PER_STATEMENT : Changes.NEVER),
  );
}

/** A stored TIMESTAMP is in UTC already. By way of local time, an hour each autumn would be lost. */
function epochOfStored(scope: Scope, column: Bound): Bound {
  const local = callBuiltIn(scope, "UNIX_TIMESTAMP", [column]) as BoundOf<"call">;
  const evaluate = (value: never): Value =>
    local.evaluate(NEUTRAL_CONTEXT as never, value) as Value;
  return call({ name: "EPOCH", evaluate }, local.type, local.operands);
}

export function bindDateShift(
  scope: Scope,
  sign: "+" | "-",
  date: Bound,
  interval: Interval,
): Bound {
  const unit = constant(interval.unit, stringType(interval.unit.length, scope.collation));
  const amount = bindExpression(scope, interval.amount);
  return callBuiltIn(scope, sign === "+" ? "DATE_ADD" : "DATE_SUB", [date, amount, unit]);
}

/** In a strict mode an argument must fit its parameter, even where the statement only reads. */
function strictly(store: Converter): Converter {
  return (value: never, context: ValueContext & { strict: boolean }): Value => {
    const { strict } = context;
    context.strict = isStrict(context.sqlMode);
    try {
      return store(value, context);
    } finally {
      context.strict = strict;
    }
  };
}

function bindStoredCall(scope: Scope, expression: FunctionCall): Bound {
  const { planning, origin } = scope;
  const database = expression.database ?? origin.database;
  if (database === null) throw ER_NO_DB_ERROR();
  const name = `${database}.${expression.name}`;
  const routine = scope.session.instance.catalog.findRoutine(database, "FUNCTION", expression.name);
  // Where an account can see anything, a mistyped name is better reported as that.
  const { rights } = scope.session;
  if (!origin.isStored && (routine !== undefined || !rights.canSee(database))) {
    rights.require("EXECUTE", database, expression.name, "FUNCTION");
  }
  if (routine === undefined) throw ER_SP_DOES_NOT_EXIST({ kind: "FUNCTION", name });
  const [expected, given] = [routine.parameters.length, expression.arguments.length];
  if (given !== expected) throw ER_SP_WRONG_NO_OF_ARGS({ kind: "FUNCTION", name, expected, given });

  origin.onObject?.(expression, database);
  planning.callsStoredFunctions = true;
  planning.requirements.push({
    database,
    table: routine.name,
    definer: origin.definer,
    privileges: new Set(["EXECUTE"]),
  });
  const operands = routine.parameters.map((parameter, position) => {
    const value = bindExpression(scope, expression.arguments[position]);
    if (value.type.kind === "null") return value;
    const store = storeConverter(value.type, parameter.type, parameter.name);
    return applyConverter(value, strictly(store), parameter.type, "ARGUMENT");
  });
  const evaluate = (session: Session, ...values: Value[]): Task<Value> =>
    session.instance.programs.callFunction(session, database, routine, values);
  return call(
    { name, evaluate, takesContext: true, takesNulls: true, pauses: true },
    nullable(routine.returns!),
    operands,
    routine.deterministic ? Changes.PER_STATEMENT : Changes.PER_CALL,
  );
}
