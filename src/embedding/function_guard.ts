/** The engine trusts a built-in function to keep to its declared type. An added one is checked. */
import type { Task } from "../base/task.ts";
import { ER_UDF_ERROR } from "../errors/protocol.ts";
import { SqlError } from "../errors/sql_error.ts";
import type { Signature } from "../functions/definition.ts";
import { integerRange, toExact } from "../values/exact.ts";
import { normalizeJson } from "../values/json/mod.ts";
import { isHeldAsString, isNumeric, type SqlType, type Value } from "../values/types.ts";

export function guarded(name: string, signature: Signature): Signature {
  const { evaluate, returns } = signature;
  const check = checkerOf(returns);
  const blame = (error: unknown): SqlError =>
    error instanceof SqlError ? error : ER_UDF_ERROR({ name, reason: String(error) });

  function atOnce(...values: never[]): Value {
    try {
      return check(evaluate(...values));
    } catch (error) {
      throw blame(error);
    }
  }

  function* pausing(...values: never[]): Task<Value> {
    try {
      return check(yield* evaluate(...values) as Task<Value>);
    } catch (error) {
      throw blame(error);
    }
  }

  return { ...signature, evaluate: signature.pauses ? pausing : atOnce };
}

function checkerOf(type: SqlType): (result: unknown) => Value {
  const accept = acceptorOf(type);
  return (result: unknown): Value => {
    const value = result === null && type.nullable ? null : accept(result);
    if (value !== undefined) return value;
    throw new TypeError(`Cannot return the ${typeof result} ${String(result)} as ${type.name}`);
  };
}

/** The function answers undefined for what is no value of the type. */
function acceptorOf(type: SqlType): (result: unknown) => Value | undefined {
  if (type.kind === "json") {
    return (result) => typeof result === "string" ? normalizeJson(result) : undefined;
  }
  if (isHeldAsString(type)) return (result) => typeof result === "string" ? result : undefined;
  if (type.kind === "double") {
    return (result) => typeof result === "number" && Number.isFinite(result) ? result : undefined;
  }
  const [least, most] = isNumeric(type) ? integerRange(type) : [-Infinity, Infinity];
  return (result) => {
    if (typeof result === "boolean") return Number(result);
    if (typeof result !== "bigint" && !Number.isInteger(result)) return undefined;
    const value = toExact(BigInt(result as number | bigint));
    return value >= least && value <= most ? value : undefined;
  };
}
