/** Makes a call of a built-in function from its entry in the table and its bound arguments. */
import { assert } from "@std/assert";
import { ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT } from "../../../errors/general.ts";
import type { Execution } from "../../../execution/execution.ts";
import type { Call, FunctionDefinition, Signature } from "../../../functions/definition.ts";
import type { Interval } from "../../../sql/mod.ts";
import { type SqlType, stringType, type Value } from "../../../values/types.ts";
import { type Bound, type BoundOf, call, Changes, constant } from "../../plan/bound.ts";
import { convert, NEUTRAL_CONTEXT } from "../operators/conversion.ts";
import { refuseGeometry } from "../operators/geometry.ts";
import { carriedDecimal, roundedTo } from "../operators/hidden_digits.ts";
import { isPlaceholder, withPlaceholdersTyped } from "../operators/placeholders.ts";
import type { Scope } from "../scope.ts";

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
    isPlaceholder: (position: number): boolean => isPlaceholder(scope, operands[position]),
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

export function changesOf({ changesPer }: FunctionDefinition): number {
  if (changesPer === undefined) return Changes.NEVER;
  return changesPer === "call" ? Changes.PER_CALL : Changes.PER_STATEMENT;
}

/** In a view that has its definer's rights, so has a function, whoever reads the view. */
export function onBehalfOf(
  { origin: { definer } }: Scope,
  evaluate: Signature["evaluate"],
): typeof evaluate {
  if (definer === undefined) return evaluate;
  return (execution: Execution, ...values: never[]) =>
    evaluate(execution.withRightsOf(definer) as never, ...values);
}

/** Stored SQL must not get at a file through the rights of whoever happens to run it. */
export function ifAuthorReadsFiles(
  { origin }: Scope,
  evaluate: Signature["evaluate"],
): typeof evaluate {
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
  const fixedCount = "parameters" in definition ? definition.parameters.length : 0;
  checkArity(name, definition.arity ?? [fixedCount, fixedCount], operands.length);
  refuseGeometry(scope, name, operands);
  const given = definition.takesAlike ? withPlaceholdersTyped(scope, operands) : operands;
  if (!("resolve" in definition)) return callWith(scope, name, definition, definition, given);
  const described = describeCall(scope, name, given);
  const signature = definition.resolve(described);
  const full = definition.seesHiddenDigits ? given.map(carriedDecimal) : given;
  if (full.every((operand, position) => operand === given[position])) {
    return callWith(scope, name, definition, signature, given);
  }
  const exact = { ...describeCall(scope, name, full), shownTypes: described.types };
  const result = callWith(scope, name, definition, definition.resolve(exact), full);
  return signature.returns.kind === "decimal" ? roundedTo(result, signature.returns) : result;
}

function callWith(
  scope: Scope,
  name: string,
  definition: FunctionDefinition,
  signature: Signature,
  operands: readonly Bound[],
): Bound {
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
  const amount = scope.bindExpression(interval.amount);
  return callBuiltIn(scope, sign === "+" ? "DATE_ADD" : "DATE_SUB", [date, amount, unit]);
}
