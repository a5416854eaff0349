/** Defines a JSON function by the roles of its arguments. */
import {
  ER_WARN_ALLOWED_PACKET_OVERFLOWED,
  ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT,
} from "../../errors/general.ts";
import { nullable, type SqlType, type Value } from "../../values/types.ts";
import type { Call, FunctionContext, FunctionDefinition, Signature } from "../definition.ts";
import { type Parameter, readArgument, type Role } from "./arguments.ts";

export interface JsonFunction {
  readonly takes: readonly Role<unknown>[];
  /** How many of those may be left out. */
  readonly optional?: number;
  /** The roles of further arguments, which come in any number of whole rounds. */
  readonly repeats?: readonly Role<unknown>[];
  readonly returns: SqlType;
  readonly aliases?: readonly string[];
  evaluate(...values: never[]): Value;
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
  return {
    parameters: parameters.map((parameter: Parameter<unknown>) => parameter.type),
    returns: nullable(returns),
    takesNulls: true,
    takesContext: true,
    evaluate(context: FunctionContext, ...values: Value[]): Value {
      const read: unknown[] = [];
      for (let position = 0; position < values.length; position++) {
        const argument = readArgument(parameters[position], values[position]);
        if (argument === undefined) return null;
        read.push(argument);
      }
      const result = evaluate(...read as never[]);
      const limit = context.maxAllowedPacket;
      if (typeof result !== "string" || result.length <= limit) return result;
      context.warn(ER_WARN_ALLOWED_PACKET_OVERFLOWED({ name: call.name.toLowerCase(), limit }));
      return null;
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
