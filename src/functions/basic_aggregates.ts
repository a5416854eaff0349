/**
 * The everyday group functions. GROUP BY has inline code for COUNT, SUM, MIN and MAX; these entries
 * give their types and serve windows. AVG is planned as SUM divided by COUNT.
 *
 * @module
 */
import { ER_CUT_VALUE_GROUP_CONCAT } from "../errors/queries.ts";
import { numericType, wholeDigits } from "../values/conversion/mod.ts";
import { addExact, subtractExact } from "../values/exact.ts";
import { comparatorOf, rowComparator, type SortRule } from "../values/ordering.ts";
import { getCollation, mergeResultCollations } from "../values/text/mod.ts";
import {
  BIGINT,
  decimalType,
  DOUBLE,
  type Exact,
  nullable,
  type Present,
  stringType,
  type Value,
} from "../values/types.ts";
import {
  type AggregateDefinition,
  type AggregateSignature,
  type Call,
  defineAggregates,
  type FunctionContext,
} from "./definition.ts";

/** A sum has room for this many more digits than its terms. */
const SUM_DIGITS = 22;

function count({ types }: Call): AggregateSignature<number> {
  return {
    parameters: types,
    returns: { ...BIGINT, length: 21 },
    start: () => 0,
    add: (rows) => rows + 1,
    remove: (rows) => rows - 1,
    finish: (rows) => rows,
  };
}

function sum({ types }: Call): AggregateSignature<Exact | null> {
  const term = numericType(types[0]);
  const isDouble = term.kind === "double" || term.kind === "null";
  const returns = isDouble
    ? { ...DOUBLE, scale: term.scale }
    : decimalType(wholeDigits(term) + SUM_DIGITS + term.scale, term.scale);
  return {
    parameters: [isDouble ? DOUBLE : term],
    returns: nullable(returns),
    start: () => null,
    add: isDouble
      ? (total, value: number) => (total as number | null ?? 0) + value
      : (total, value: Exact) => addExact(total ?? 0, value),
    remove: isDouble ? undefined : (total, value: Exact) => subtractExact(total!, value),
    finish: (total) => total,
  };
}

function extreme(sign: 1 | -1): AggregateDefinition {
  return {
    arity: [1, 1],
    resolve({ types: [given] }): AggregateSignature<Value> {
      const isList = given.kind === "enum" || given.kind === "set";
      const type = isList
        ? stringType(given.length, given.collation, given.coercibility)
        : { ...given, zerofill: false };
      const compare = comparatorOf(type);
      return {
        parameters: [type],
        returns: nullable(type),
        start: () => null,
        add: (best, value: Present) =>
          best === null || sign * compare(value, best) > 0 ? value : best,
        finish: (best) => best,
      };
    },
  };
}

const DEFAULT_CONCATENATION_LIMIT = 1024;

/** `limit` is in bytes. */
export function groupConcatenation(
  call: Call,
  separator = ",",
  limit = DEFAULT_CONCATENATION_LIMIT,
): AggregateSignature<string | null> {
  const { collation, coercibility } = mergeResultCollations(
    call.types,
    "group_concat",
    call.collation,
  );
  const { charset } = getCollation(collation);
  const type = stringType(
    limit > DEFAULT_CONCATENATION_LIMIT / 2 ? Infinity : limit,
    collation,
    coercibility,
  );
  return {
    parameters: [type],
    returns: nullable(type),
    start: () => null,
    add(text, ...parts: string[]): string {
      if (text === null) return parts.join("");
      return text.length > limit ? text : text + separator + parts.join("");
    },
    finish(text, context): Value {
      if (
        text === null || text.length * charset.maxBytes <= limit ||
        charset.byteLength(text) <= limit
      ) {
        return text;
      }
      context.warn(ER_CUT_VALUE_GROUP_CONCAT({ row: context.rowNumber }));
      const cut = charset.decode(charset.encode(text.slice(0, limit)).slice(0, limit));
      // The limit counts bytes, and may fall inside a character.
      const broken = charset.firstUnsupported(cut);
      return broken < 0 ? cut : cut.slice(0, broken);
    },
  };
}

/** Makes a group function see its rows in the order of some further arguments. */
export function inOrder(
  inner: AggregateSignature<unknown>,
  argumentCount: number,
  order: readonly SortRule[],
): AggregateSignature<Value[][]> {
  const compare = rowComparator(order);
  return {
    parameters: inner.parameters,
    returns: inner.returns,
    takesNulls: true,
    start: () => [],
    add(rows, ...values: Value[]): Value[][] {
      const given = values.slice(0, argumentCount);
      if (inner.takesNulls || !given.includes(null)) {
        rows.push([...values.slice(argumentCount), ...given]);
      }
      return rows;
    },
    finish(rows, context: FunctionContext): Value {
      let state = inner.start();
      for (const row of rows.sort(compare)) {
        state = inner.add(state, ...row.slice(order.length) as never[]);
      }
      return inner.finish(state, context);
    },
  };
}

export const BASIC_AGGREGATES = defineAggregates({
  COUNT: { arity: [0, 1], resolve: count },
  SUM: { arity: [1, 1], resolve: sum },
  MIN: extreme(-1),
  MAX: extreme(1),
  GROUP_CONCAT: { arity: [1, Infinity], resolve: groupConcatenation },
});
