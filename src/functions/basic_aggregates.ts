/**
 * The everyday group functions. GROUP BY has inline code for COUNT, SUM, MIN and MAX; these entries
 * give their types and serve windows. AVG is planned as SUM divided by COUNT.
 *
 * @module
 */
import { ownCopy } from "../base/heap.ts";
import { ER_DATA_OUT_OF_RANGE } from "../errors/general.ts";
import { ER_CUT_VALUE_GROUP_CONCAT } from "../errors/queries.ts";
import { numericType, wholeDigits } from "../values/conversion/mod.ts";
import { addExact, subtractExact } from "../values/exact.ts";
import { comparatorOf } from "../values/ordering.ts";
import { getCollation, mergeResultCollations } from "../values/text/mod.ts";
import {
  BIGINT,
  decimalType,
  DOUBLE,
  type Exact,
  isHeldAsString,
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
} from "./definition.ts";
import { TextBuilder } from "./text/text_builder.ts";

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
    remove: isDouble ? undefined : (total, value: Exact) => subtractExact(total ?? 0, value),
    finish: isDouble ? finiteSum : (total) => total,
  };
}

function finiteSum(total: Exact | null): Exact | null {
  if (total === null || Number.isFinite(total)) return total;
  throw ER_DATA_OUT_OF_RANGE({ type: "DOUBLE", expression: "sum" });
}

function extreme(sign: 1 | -1): AggregateDefinition {
  return {
    arity: [1, 1],
    resolve({ types: [given] }): AggregateSignature<Value> {
      const isList = given.kind === "enum" || given.kind === "set";
      const type = isList ? stringType(given.length, given.collation, given.coercibility) : {
        ...given,
        zerofill: false,
        flavor: given.kind === "year" ? "measure" as const : given.flavor,
      };
      const compare = comparatorOf(type);
      return {
        parameters: [type],
        returns: nullable(type),
        start: () => null,
        add: (best, value: Present) =>
          best === null || sign * compare(value, best) > 0 ? value : best,
        finish: (best) => best,
        sizeOf: isHeldAsString(type)
          ? (best) => typeof best === "string" ? best.length : 0
          : undefined,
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
): AggregateSignature<TextBuilder | null> {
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
    add(before, ...parts: string[]): TextBuilder {
      const text = before ?? new TextBuilder();
      if (before !== null) addWithin(text, separator, limit);
      for (const part of parts) addWithin(text, part, limit);
      return text;
    },
    sizeOf: (text) => text?.size ?? 0,
    reach: {
      // The first row has no separator before it.
      limit: limit + separator.length,
      weightOf: (parts) =>
        parts.reduce((sum: number, part) => sum + String(part).length, separator.length),
    },
    finish(built, context): Value {
      if (built === null) return null;
      const text = built.finish();
      if (text.length * charset.maxBytes <= limit || charset.byteLength(text) <= limit) return text;
      context.warn(ER_CUT_VALUE_GROUP_CONCAT({ row: context.rowNumber }));
      const cut = charset.decode(charset.encode(text.slice(0, limit)).slice(0, limit));
      // The limit counts bytes, and may fall inside a character.
      const broken = charset.firstUnsupported(cut);
      return broken < 0 ? cut : cut.slice(0, broken);
    },
  };
}

/** Adds no more than it takes to tell that the limit is passed. */
function addWithin(text: TextBuilder, piece: string, limit: number): void {
  const room = limit + 1 - text.length;
  text.add(piece.length <= room ? piece : ownCopy(piece.slice(0, room)));
}

export const BASIC_AGGREGATES = defineAggregates({
  COUNT: { arity: [0, 1], resolve: count },
  SUM: { arity: [1, 1], resolve: sum },
  MIN: extreme(-1),
  MAX: extreme(1),
  GROUP_CONCAT: { arity: [1, Infinity], resolve: groupConcatenation },
});
