/** Binds calls of built-in and stored functions. */
import { assert } from "@std/assert";
import type { Task } from "../../base/task.ts";
import type { RoutineDefinition } from "../../catalog/definitions.ts";
import { ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT } from "../../errors/general.ts";
import {
  ER_SP_DOES_NOT_EXIST,
  ER_SP_WRONG_NO_OF_ARGS,
  ER_WINDOW_INVALID_WINDOW_FUNC_USE,
} from "../../errors/queries.ts";
import { ER_NO_DB_ERROR } from "../../errors/session.ts";
import { ER_CAPACITY_EXCEEDED } from "../../errors/syntax.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Call, FunctionDefinition, Signature } from "../../functions/definition.ts";
import { type FunctionCall, type Interval, quoteIdentifier } from "../../sql/mod.ts";
import { AdjustedContext, type ValueContext } from "../../values/context.ts";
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

/** They are passed on the stack. */
const MAX_ARGUMENTS = 65_535;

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
  if (operator === undefined && scope.environment.functions.find(name) === undefined) {
    return bindStoredCall(scope, expression);
  }
  const operands = expression.arguments.map((argument) => bindExpression(scope, argument));
  if (operator === undefined) return callBuiltIn(scope, name, operands);
  checkArity(name, operator.arity, operands.length);
  return operator.bind(scope, operands);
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

export function checkArity(name: string, arity: readonly [number, number], count: number): void {
  if (count < arity[0] || count > arity[1]) throw ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT({ name });
}

export function describeCall(scope: Scope, name: string, operands: readonly Bound[]): Call {
  return {
    name,
    types: operands.map((operand) => operand.type),
    collation: scope.collation,
    sqlMode: scope.settings.sqlMode,
    maxAllowedPacket: () => scope.settings.maxAllowedPacket,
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

/** In a view that has its definer's rights, so has a function, whoever reads the view. */
function onBehalfOf(
  { origin: { definer } }: Scope,
  evaluate: Signature["evaluate"],
): typeof evaluate {
  if (definer === undefined) return evaluate;
  return (execution: Execution, ...values: never[]) =>
    evaluate(execution.withRightsOf(definer) as never, ...values);
}

/** Stored SQL must not get at a file through the rights of whoever happens to run it. */
function ifAuthorReadsFiles({ origin }: Scope, evaluate: Signature["evaluate"]): typeof evaluate {
  return (execution: Execution, ...values: never[]) => {
    const { rights } = origin.definer ? execution.withRightsOf(origin.definer) : execution;
    return rights.has("FILE") && !origin.isOfTable ? evaluate(execution as never, ...values) : null;
  };
}

export function callBuiltIn(scope: Scope, name: string, operands: readonly Bound[]): Bound {
  const [first] = operands;
  if (
    name === "UNIX_TIMESTAMP" && operands.length === 1 && first.op === "call" &&
    first.role === "fromUtc"
  ) {
    return epochOfStored(scope, first.operands[0]);
  }
  const definition = scope.environment.functions.find(name);
  assert(definition !== undefined, `Cannot find the function ${name}`);
  if (operands.length > MAX_ARGUMENTS) throw ER_CAPACITY_EXCEEDED({ limit: MAX_ARGUMENTS });
  const fixedCount = "parameters" in definition ? definition.parameters.length : 0;
  checkArity(name, definition.arity ?? [fixedCount, fixedCount], operands.length);
  const signature = "resolve" in definition
    ? definition.resolve(describeCall(scope, name, operands))
    : definition;
  const { takesContext, takesNulls, pauses, mayPause, createState } = signature;
  let { evaluate } = signature;
  if (definition.usesRights) evaluate = onBehalfOf(scope, evaluate);
  if (definition.readsFiles) {
    scope.planning.privilegedCall = name.toLowerCase();
    evaluate = ifAuthorReadsFiles(scope, evaluate);
  }
  return call(
    { name, evaluate, takesContext, takesNulls, pauses, mayPause, createState },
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
  return (value: never, context: ValueContext): Value =>
    store(value, new AdjustedContext(context, isStrict(context.sqlMode)));
}

/**
 * A column's default runs for whoever writes a row, but somebody else chose it. So the writer must
 * be allowed to call the function, and lends it no rights.
 */
function forTable(writer: Execution, database: string, { name }: RoutineDefinition): Execution {
  writer.rights.require("EXECUTE", database, name, "FUNCTION");
  return writer.child({ rights: writer.instance.access.noRights(writer.rights.account) });
}

function bindStoredCall(scope: Scope, expression: FunctionCall): Bound {
  const { planning, origin } = scope;
  const database = expression.database ?? origin.database;
  if (database === null) throw ER_NO_DB_ERROR();
  const name = `${database}.${expression.name}`;
  const routine = scope.environment.findStoredFunction(database, expression.name);
  // Where an account can see anything, a mistyped name is better reported as that.
  const { rights } = scope.environment;
  if (!origin.isStored && (routine !== undefined || !rights.canSee(database))) {
    rights.require("EXECUTE", database, expression.name, "FUNCTION");
  }
  if (routine === undefined) throw ER_SP_DOES_NOT_EXIST({ kind: "FUNCTION", name });
  const [expected, given] = [routine.parameters.length, expression.arguments.length];
  if (given !== expected) throw ER_SP_WRONG_NO_OF_ARGS({ kind: "FUNCTION", name, expected, given });

  assert(routine.returns !== undefined, "A function has a type");
  origin.onObject?.(expression, database);
  planning.callsStoredFunctions = true;
  planning.privilegedCall = quoteIdentifier(routine.name);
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
  const evaluate = (execution: Execution, ...values: Value[]): Task<Value> => {
    const caller = origin.isOfTable ? forTable(execution, database, routine) : execution;
    return execution.layers.callFunction(caller, database, routine, values);
  };
  return call(
    {
      name,
      evaluate: onBehalfOf(scope, evaluate),
      takesContext: true,
      takesNulls: true,
      pauses: true,
    },
    nullable(routine.returns),
    operands,
    routine.deterministic ? Changes.PER_STATEMENT : Changes.PER_CALL,
  );
}
