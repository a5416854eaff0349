/** Binds calls of stored functions. */
import { assert } from "@std/assert";
import type { Task } from "../../../base/task.ts";
import type { RoutineDefinition } from "../../../catalog/definitions.ts";
import { ER_SP_DOES_NOT_EXIST, ER_SP_WRONG_NO_OF_ARGS } from "../../../errors/queries.ts";
import { ER_FUNC_INEXISTENT_NAME_COLLISION } from "../../../errors/refusals.ts";
import { ER_NO_DB_ERROR } from "../../../errors/session.ts";
import type { Execution } from "../../../execution/execution.ts";
import { type FunctionCall, quoteIdentifier } from "../../../sql/mod.ts";
import { AdjustedContext, type ValueContext } from "../../../values/context.ts";
import { type Converter, storeConverter } from "../../../values/conversion/mod.ts";
import { isStrict } from "../../../values/sql_mode.ts";
import { nullable, type Value } from "../../../values/types.ts";
import { type Bound, call, Changes } from "../../plan/bound.ts";
import { applyConverter, forStoring } from "../operators/conversion.ts";
import type { Scope } from "../scope.ts";
import { yielding } from "../yielding.ts";
import { callBuiltIn, onBehalfOf } from "./built_ins.ts";

/** In a strict mode an argument must fit its parameter, even where the statement only reads. */
export function strictly(store: Converter): Converter {
  return (value: never, context: ValueContext): Value =>
    store(value, new AdjustedContext(context, isStrict(context.sqlMode)));
}

/**
 * A column's default runs for whoever writes a row, but somebody else chose it. So the writer must
 * be allowed to call the function, and lends it no rights.
 */
export function forTable(
  writer: Execution,
  database: string,
  { name }: RoutineDefinition,
): Execution {
  writer.rights.require("EXECUTE", database, name, "FUNCTION");
  return writer.child({ rights: writer.instance.access.noRights(writer.rights.account) });
}

export function bindStoredCall(scope: Scope, expression: FunctionCall): Bound {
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
  if (
    routine === undefined && database === "sys" &&
    scope.environment.functions.find(name.toUpperCase())
  ) {
    const mayCall = scope.environment.read(({ rights }) => rights.has("EXECUTE", database));
    if (!mayCall && !origin.isStored) {
      throw rights.refusal("EXECUTE", database, expression.name, "FUNCTION");
    }
    const operands = expression.arguments.map((argument) => scope.bindExpression(argument));
    return callBuiltIn(scope, name.toUpperCase(), operands);
  }
  if (routine === undefined && expression.isParted) {
    throw ER_FUNC_INEXISTENT_NAME_COLLISION({ name });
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
    view: origin.outermostView,
    privileges: new Set(["EXECUTE"]),
  });
  const operands = routine.parameters.map((parameter, position) => {
    const given = scope.bindExpression(expression.arguments[position]);
    const value = parameter.type.kind === "datetime" ? given : forStoring(given, parameter.type);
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
    nullable(yielding(scope, routine.returns)),
    operands,
    routine.deterministic ? Changes.PER_STATEMENT : Changes.PER_CALL,
  );
}
