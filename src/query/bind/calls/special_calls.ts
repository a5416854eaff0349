/** Binds the functions that need more than the values of their arguments. */
import { ER_WRONG_VALUE_FOR_TYPE } from "../../../errors/general.ts";
import { ER_BAD_FIELD_ERROR } from "../../../errors/queries.ts";
import { isError } from "../../../errors/sql_error.ts";
import { ER_XPATH_NOT_CONSTANT, ER_XPATH_UNKNOWN_VARIABLE } from "../../../errors/xml.ts";
import { compilePath } from "../../../functions/xml/mod.ts";
import type { Variable } from "../../../functions/xml/xpath.ts";
import type { ValueContext } from "../../../values/context.ts";
import { BIGINT, type Exact, nullable, type Value } from "../../../values/types.ts";
import { type Bound, call, Changes, node } from "../../plan/bound.ts";
import { convert } from "../operators/conversion.ts";
import type { Scope } from "../scope.ts";
import { bindMemberOf } from "./array_casts.ts";
import { callBuiltIn } from "./built_ins.ts";

interface SpecialCall {
  readonly arity: readonly [minimum: number, maximum: number];
  bind(scope: Scope, operands: readonly Bound[]): Bound;
}

function bindBenchmark(_scope: Scope, [count, expression]: readonly Bound[]): Bound {
  function evaluate(context: ValueContext, times: Exact): Value {
    if (times >= 0) return times;
    context.note(
      ER_WRONG_VALUE_FOR_TYPE({ type: "count", value: String(times), name: "benchmark" }),
      "Warning",
    );
    return null;
  }
  const times = call({ name: "BENCHMARK", evaluate, takesContext: true }, nullable(BIGINT), [
    convert(count, BIGINT),
  ]);
  return node(
    { op: "repeat" },
    nullable({ ...BIGINT, length: 1 }),
    [times, expression],
    Changes.PER_CALL,
  );
}

function bindPathVariable(scope: Scope, { name, rest }: Variable): Bound {
  if (name.startsWith("@")) {
    return scope.bindExpression({ kind: "userVariable", name: name.slice(1) });
  }
  try {
    const bound = scope.bindExpression({ kind: "column", name });
    if (bound.sources.length === 0) return bound;
  } catch (error) {
    if (!isError(error, ER_BAD_FIELD_ERROR)) throw error;
  }
  throw ER_XPATH_UNKNOWN_VARIABLE({ rest });
}

function xmlCall(name: string, count: number): [string, SpecialCall] {
  function bind(scope: Scope, operands: readonly Bound[]): Bound {
    const [, path] = operands;
    if (path.sources.length > 0) throw ER_XPATH_NOT_CONSTANT();
    const source = path.type.kind === "string" ? scope.planning.pin(path) : undefined;
    const variables = typeof source === "string" ? compilePath(source).variables : [];
    return callBuiltIn(scope, name, [
      ...operands,
      ...variables.map((each) => bindPathVariable(scope, each)),
    ]);
  }
  return [name, { arity: [count, count], bind }];
}

export const SPECIAL_CALLS: ReadonlyMap<string, SpecialCall> = new Map([
  ["BENCHMARK", { arity: [2, 2], bind: bindBenchmark }],
  ["MEMBER OF", { arity: [2, 2], bind: bindMemberOf }],
  xmlCall("EXTRACTVALUE", 2),
  xmlCall("UPDATEXML", 3),
]);
