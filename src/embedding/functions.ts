/** SQL functions that a program adds. Each is a table entry like those of the built-in ones. */
import type { Engine } from "../engine/engine.ts";
import type { Call, FunctionDefinition, FunctionTable } from "../functions/definition.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  BOOLEAN,
  DATE,
  datetimeType,
  decimalType,
  DEFAULT_COLLATION,
  DOUBLE,
  JSON_TYPE,
  nullable,
  stringType,
  timeType,
} from "../values/types.ts";
import { guarded } from "./function_guard.ts";

/** The types in which a function's parameters and result are declared. */
export const types = {
  BOOLEAN,
  BIGINT,
  DOUBLE,
  DATE,
  JSON: JSON_TYPE,
  TEXT: stringType(Infinity, DEFAULT_COLLATION),
  BLOB: stringType(Infinity, BINARY_COLLATION),
  decimal: decimalType,
  datetime: datetimeType,
  time: timeType,
  nullable,
} as const;

/** What a module for `serve --functions` exports by default. */
export type FunctionModule = FunctionTable | ((given: typeof types) => FunctionTable);

const FUNCTION_NAME = /^[A-Za-z_]\w{0,63}$/;

export function addFunctions(engine: Engine, module: FunctionModule): void {
  const table = typeof module === "function" ? module(types) : module;
  if (typeof table !== "object" || table === null) {
    throw new TypeError("Expected a table of functions as the default export");
  }
  for (const [name, definition] of Object.entries(table)) addFunction(engine, name, definition);
}

export function addFunction(
  { functions }: Engine,
  name: string,
  definition: FunctionDefinition,
): void {
  const isWhole = "resolve" in definition
    ? Array.isArray(definition.arity)
    : Array.isArray(definition.parameters) && definition.returns?.kind !== undefined &&
      typeof definition.evaluate === "function";
  if (!isWhole) {
    throw new TypeError(`Cannot define '${name}' without its parameters, returns and evaluate`);
  }
  for (const spelling of [name, ...definition.aliases ?? []]) {
    if (!FUNCTION_NAME.test(spelling)) throw new TypeError(`Cannot name a function '${spelling}'`);
    if (functions.isTaken(spelling.toUpperCase())) {
      throw new TypeError(`Cannot define the function '${spelling}' twice`);
    }
  }
  functions.add(
    name,
    "resolve" in definition
      ? { ...definition, resolve: (call: Call) => guarded(name, definition.resolve(call)) }
      : { ...definition, ...guarded(name, definition) },
  );
}
