/** Defines a JSON function by the roles of its arguments. */
import { isStringTooLong } from "../../base/heap.ts";
import type { Task } from "../../base/task.ts";
import { ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT } from "../../errors/general.ts";
import { nullable, type SqlType, type Value } from "../../values/types.ts";
import {
  type Call,
  type FunctionContext,
  type FunctionDefinition,
  isTask,
  type Signature,
} from "../definition.ts";
import { warnOfOverflow } from "../text/signatures.ts";
import { isLongText, type Parameter, readArgument, type Role } from "./arguments.ts";

export interface JsonFunction {
  readonly takes: readonly Role<unknown>[];
  /** How many of those may be left out. */
  readonly optional?: number;
  /** The roles of further arguments, which come in any number of whole rounds. */
  readonly repeats?: readonly Role<unknown>[];
  readonly returns: SqlType;
  readonly aliases?: readonly string[];
  evaluate(...values: never[]): Value | Task<Value>;
}

export function resolveJsonFunction(definition: JsonFunction, call: Call): Signature {
  const { takes, repeats = [], returns, evaluate } = definition;
  const surplus = call.types.length - takes.length;
  if (surplus > 0 && surplus % repeats.length !== 0) {
    throw ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT({ name: call.name });
  }
  const parameters = call.types.map((_type: SqlType, position: number) => {
    const role = takes[position] ?? repeats[(position - takes.length) % repeats.length];
    return role(call, position);
  });

  function apply(context: FunctionContext, read: unknown[]): Value | Task<Value> {
    try {
      const result = evaluate(...read as never[]);
      if (typeof result !== "string" || result.length <= context.maxAllowedPacket) return result;
    } catch (error) {
      if (!isStringTooLong(error)) throw error;
    }
    return warnOfOverflow(context, call.name.toLowerCase());
  }

  function* applyInSteps(context: FunctionContext, values: readonly Value[]): Task<Value> {
    const read: unknown[] = [];
    for (const [position, raw] of values.entries()) {
      const parameter = parameters[position];
      const argument = typeof raw === "string" && parameter.readInSteps !== undefined
        ? yield* parameter.readInSteps(raw)
        : readArgument(parameter, raw);
      if (argument === undefined) return null;
      read.push(argument);
    }
    const result = apply(context, read);
    return isTask(result) ? yield* result : result;
  }

  return {
    parameters: parameters.map((parameter: Parameter<unknown>) => parameter.type),
    returns: nullable(returns),
    takesNulls: true,
    takesContext: true,
    mayPause: true,
    evaluate(context: FunctionContext, ...values: Value[]): Value | Task<Value> {
      if (values.some(isLongText)) return applyInSteps(context, values);
      const read: unknown[] = [];
      for (let position = 0; position < values.length; position++) {
        const argument = readArgument(parameters[position], values[position]);
        if (argument === undefined) return null;
        read.push(argument);
      }
      return apply(context, read);
    },
  };
}

export function jsonFunction(definition: JsonFunction): FunctionDefinition {
  const { takes, optional = 0, repeats, aliases } = definition;
  return {
    aliases,
    arity: [takes.length - optional, repeats === undefined ? takes.length : Infinity],
    resolve: (call: Call) => resolveJsonFunction(definition, call),
  };
}

/** Arguments that alternate, as pairs. */
export function pairs<First, Second>(values: readonly (First | Second)[]): [First, Second][] {
  return Array.from(
    { length: values.length / 2 },
    (_unused: unknown, index: number) => values.slice(2 * index, 2 * index + 2) as [First, Second],
  );
}
