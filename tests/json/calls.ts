/** Calls a function's table entry the way the planner does, with JavaScript values for literals. */
import { assertEquals } from "@std/assert";
import { runToEnd } from "../../src/base/task.ts";
import { SqlError } from "../../src/errors/sql_error.ts";
import { isTask } from "../../src/functions/definition.ts";
import { converter } from "../../src/values/conversion/mod.ts";
import { normalizeJson } from "../../src/values/json/mod.ts";
import * as types from "../../src/values/types.ts";

export const CONTEXT = {
  sqlMode: 0,
  timeZone: { name: "+00:00", fixedOffset: 0, offsetAt: () => 0 },
  now: 0,
  rowNumber: 1,
  strict: false,
  maxAllowedPacket: 1000,
  warn() {},
  note() {},
};

export const json = (text) => ({ type: types.JSON_TYPE, value: normalizeJson(text) });

function typed(value) {
  if (value === null) return { type: types.NULL_TYPE, value };
  if (typeof value === "object") return value;
  if (typeof value === "boolean") return { type: types.BOOLEAN, value: Number(value) };
  if (typeof value === "string") {
    return { type: types.stringType(value.length, types.DEFAULT_COLLATION), value };
  }
  const isInteger = typeof value === "bigint" || Number.isInteger(value);
  return { type: isInteger ? types.BIGINT : types.DOUBLE, value };
}

export function resolve(table, name, literals) {
  const definition = table[name] ?? Object.values(table).find((f) => f.aliases?.includes(name));
  const operands = literals.map(typed);
  const call = {
    name,
    types: operands.map(({ type }) => type),
    collation: types.DEFAULT_COLLATION,
    isPlaceholder: () => false,
    maxAllowedPacket: () => CONTEXT.maxAllowedPacket,
  };
  const signature = definition.resolve?.(call) ?? definition;
  const values = operands.map(({ type, value }, position) => {
    const convert = converter(type, signature.parameters[position] ?? signature.parameters.at(-1));
    return value === null || convert === undefined ? value : convert(value, CONTEXT);
  });
  return { signature, values };
}

/** The result has its type with it, so that it can be an argument again. */
export function call(table, name, ...literals) {
  const { signature, values } = resolve(table, name, literals);
  const isNull = values.includes(null) && !signature.takesNulls;
  if (signature.createState) values.unshift(signature.createState());
  if (signature.takesContext) values.unshift(CONTEXT);
  const result = isNull ? null : signature.evaluate(...values);
  return { type: signature.returns, value: isTask(result) ? runToEnd(result) : result };
}

/** What an action returns, or `{ error }` with the number of the SQL error that it throws. */
export function outcome(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof SqlError) return { error: error.errno };
    throw error;
  }
}

/** Each case is a name, the arguments, and last the outcome. */
export function checkCalls(table, cases) {
  for (const [name, ...rest] of cases) {
    const expected = rest.pop();
    const actual = outcome(() => call(table, name, ...rest).value);
    assertEquals(actual, expected, `${name}${Deno.inspect(rest)} gave ${Deno.inspect(actual)}`);
  }
}
