/** LEAST and GREATEST, and ANY_VALUE, which is content with either. */
import type { ValueContext } from "../../values/context.ts";
import { commonType, comparisonConverter, comparisonType } from "../../values/conversion/mod.ts";
import { getCollation } from "../../values/text/mod.ts";
import {
  isNumeric,
  isTemporal,
  type Present,
  type SqlType,
  stringType,
  withNullability,
} from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { writtenDateType } from "../temporal/arguments.ts";

function isDated(type: SqlType): boolean {
  return type.kind === "date" || type.kind === "datetime";
}

/** The type in which the arguments are compared, and which the result has. */
function extremeType(call: Call): SqlType {
  const operation = call.name.toLowerCase();
  const types = call.types.some(isDated)
    ? call.types.map((type: SqlType, position: number) =>
      type.kind === "time" ? type : writtenDateType(call, position)
    )
    : call.types;
  const common = commonType(types, operation, call.collation);
  if (isNumeric(common) || isTemporal(common) || common.kind === "null") return common;
  const text = stringType(common.length, common.collation, common.coercibility);
  // This raises the error for collations that cannot be compared.
  return comparisonType([text, text], operation, call.collation);
}

function compareNumbers(left: Present, right: Present): number {
  return left < right ? -1 : Number(left > right);
}

/** An argument that is no date counts as the zero date, as it does in a comparison. */
function amongDates(
  call: Call,
  type: SqlType,
  better: (best: Present, next: Present) => Present,
): Signature {
  const converters = call.types.map((from: SqlType) => comparisonConverter(from, type));
  return {
    parameters: call.types,
    returns: type,
    takesContext: true,
    evaluate: (context: ValueContext, ...values: never[]): Present =>
      values.map((value: never, position: number) =>
        converters[position]?.(value, context) ?? value
      ).reduce(better),
  };
}

/** `direction` is the sign of a comparison that the wanted value wins. */
function extreme(direction: -1 | 1): FunctionDefinition {
  const resolve = (call: Call): Signature => {
    const type = withNullability(extremeType(call), false);
    const collation = getCollation(type.collation);
    const compare = type.kind === "string"
      ? (left: Present, right: Present): number =>
        collation.compare(left as string, right as string)
      : compareNumbers;
    const better = (best: Present, next: Present): Present =>
      direction * compare(next, best) > 0 ? next : best;
    if (isDated(type) && !call.types.every(isTemporal)) return amongDates(call, type, better);
    return {
      parameters: [type],
      returns: type,
      evaluate: call.types.length === 2
        ? better
        : (...values: Present[]): Present => values.reduce(better),
    };
  };
  return { arity: [2, Infinity], resolve };
}

export const EXTREME_FUNCTIONS = defineFunctions({
  LEAST: extreme(-1),
  GREATEST: extreme(1),
  // It only exempts its argument from ONLY_FULL_GROUP_BY.
  ANY_VALUE: {
    arity: [1, 1],
    resolve: ({ types }: Call): Signature => ({
      parameters: types,
      returns: types[0],
      evaluate: (value: Present): Present => value,
    }),
  },
});
