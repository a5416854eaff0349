/**
 * Writes the code for a subquery. A correlated one becomes loops inside those of its row; any other
 * gets a function of its own and runs once.
 *
 * @module
 */
import { ER_SUBQUERY_NO_1_ROW } from "../../errors/queries.ts";
import type { Bound, BoundOf } from "../plan/bound.ts";
import { planOf } from "../plan/operators.ts";
import { ValueSet } from "../runtime/value_set.ts";
import { keyOfValues, SubqueryCache } from "../runtime/subquery_cache.ts";
import { type Code, listOf, type Operand } from "./code.ts";
import { countBlock } from "./counting.ts";
import { lentValues, values } from "./expressions.ts";
import { produceFeed } from "./sources.ts";

export function writeSubquery(code: Code, bound: Bound): Operand {
  if (bound.op === "member") return writeMember(code, bound);
  const write = (inner: Code): string => {
    if (bound.op === "exists") return writeExists(inner, bound);
    return bound.op === "scalar"
      ? writeScalar(inner, bound)
      : writeAny(inner, bound as BoundOf<"any">);
  };
  const nullable = bound.op !== "exists";
  const cacheKey = "block" in bound ? bound.block.cacheKey : undefined;
  if (cacheKey !== undefined) return { code: writeCached(code, cacheKey, write), nullable };
  if (bound.sources.length > 0) return { code: write(code), nullable };
  return {
    code: code.let(code.subroutine((inner) => inner.line(`return ${write(inner)};`))),
    nullable,
  };
}

function writeCached(code: Code, outer: readonly Bound[], write: (code: Code) => string): string {
  const cache = code.once({}, () => `new ${code.constant(SubqueryCache)}()`);
  const used = listOf(values(code, outer));
  const key = code.let(
    outer.length === 1 ? used : `${code.constant(keyOfValues)}([${used}])`,
    "key",
  );
  const answer = code.let(`${cache}.find(${key})`, "answer");
  code.block(
    `if (${answer} === undefined)`,
    () => code.line(`${cache}.keep(${key}, ${answer} = ${write(code)});`),
  );
  return answer;
}

function writeExists(code: Code, { block }: BoundOf<"exists">): string {
  const result = code.let("0", "exists");
  countBlock(code, planOf(block));
  code.escapable((leave) =>
    code.produce(planOf(block), () => code.line(`${result} = 1; ${leave}`))
  );
  return result;
}

function writeScalar(code: Code, { block }: BoundOf<"scalar">): string {
  const result = code.let("null", "scalar");
  const isFound = code.let("false", "isFound");
  countBlock(code, planOf(block));
  code.block("", () =>
    code.produce(planOf(block), () => {
      const row = listOf(values(code, block.outputs));
      code.line(`if (${isFound}) throw ${code.constant(ER_SUBQUERY_NO_1_ROW)}();`);
      code.line(`${isFound} = true; ${result} = ${block.outputs.length === 1 ? row : `[${row}]`};`);
    }));
  return result;
}

function writeAny(code: Code, { feed, operands }: BoundOf<"any">): string {
  values(code, operands);
  const result = code.let("0", "any");
  code.escapable((leave) =>
    produceFeed(code, feed, ([outcome]) => {
      code.line(`if (${outcome.code} === null) ${result} = null;`);
      code.line(`else if (${outcome.code} !== 0) { ${result} = 1; ${leave} }`);
    })
  );
  return result;
}

/** Gives the expression that fills a `ValueSet`. `defers` is as for its `finish`. */
export function newValueSet(
  code: Code,
  { feed, domains }: BoundOf<"member">,
  defers: boolean,
): string {
  return code.subroutine((inner) => {
    const set = inner.let(
      `new ${inner.constant(ValueSet)}(run, ${inner.constant(domains)})`,
      "set",
    );
    produceFeed(inner, feed, (key) => inner.line(`${set}.add(${inner.fill(key)});`), lentValues);
    inner.line(`yield* ${set}.finish(${defers});`);
    inner.line(`return ${set};`);
  });
}

function writeMember(code: Code, member: BoundOf<"member">): Operand {
  const { feed, operands } = member;
  const set = code.findTable(member) ?? code.once(feed, () => newValueSet(code, member, false));
  return {
    code: code.let(`${set}.contains(${code.fill(lentValues(code, operands))})`),
    nullable: true,
  };
}
