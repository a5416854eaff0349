/** LEAST and GREATEST, and ANY_VALUE, which is content with either. */
import type { ValueContext } from "../../values/context.ts";
import { commonType, comparisonType, converter, formatter } from "../../values/conversion/mod.ts";
import { getCollation } from "../../values/text/mod.ts";
import {
  DATE,
  datetimeType,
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
import { writtenScale } from "../temporal/arguments.ts";

function isDated(type: SqlType): boolean {
  return type.kind === "date" || type.kind === "datetime";
}

/** The type in which the arguments are compared, and which the result has. */
function extremeType(call: Call): SqlType {
  const operation = call.name.toLowerCase();
  const common = commonType(call.types, operation, call.collation);
  if (isNumeric(common) || isTemporal(common) || common.kind === "null") return common;
  const text = stringType(common.length, common.collation, common.coercibility);
  // This raises the error for collations that cannot be compared.
  return comparisonType([text, text], operation, call.collation);
}

function compareNumbers(left: Present, right: Present): number {
  return left < right ? -1 : Number(left > right);
}

/**
 * Dates beside other values are compared as dates, and what is no date is passed over. The result
 * is text, in the form of the dates among the arguments.
 */
function amongDates(
  call: Call,
  text: SqlType,
  better: (best: Present, next: Present) => Present,
): Signature {
  const scale = Math.max(
    ...call.types.map((_, position) => writtenScale(call, position, "datetime")),
  );
  const shown = call.types.some(({ kind }) => kind === "datetime") ? datetimeType(scale) : DATE;
  const converters = call.types.map((from: SqlType) => converter(from, shown));
  const format = formatter(shown);
  const length = Math.max(text.length, shown.length);
  return {
    parameters: call.types,
    returns: { ...stringType(length, text.collation, text.coercibility), flavor: "moment" },
    takesContext: true,
    evaluate(context: ValueContext, ...values: never[]): string {
      const dates = values.flatMap((value: never, position: number): Present | Present[] => {
        const convert = converters[position];
        return convert === undefined ? value : convert(value, context) ?? [];
      });
      return format(dates.reduce(better) as never);
    },
  };
}

/** `direction` is the sign of a comparison that the wanted value wins. */
function extreme(direction: -1 | 1): FunctionDefinition {
  const resolve = (call: Call): Signature => {
    const type = withNullability(extremeType(call), false);
    const collation = getCollation(type.collation);
    const mixesDates = type.kind === "string" && call.types.some(isDated);
    const compare = type.kind === "string" && !mixesDates
      ? (left: Present, right: Present): number =>
        collation.compare(left as string, right as string)
      : compareNumbers;
    // Of equal values, LEAST gives the first and GREATEST the last.
    const better = (best: Present, next: Present): Present =>
      (compare(next, best) < 0) === (direction < 0) ? next : best;
    if (mixesDates) return amongDates(call, type, better);
    return {
      parameters: [type],
      returns: type,
      evaluate: call.types.length === 2
        ? better
        : (...values: Present[]): Present => values.reduce(better),
    };
  };
  return { arity: [2, Infinity], seesHiddenDigits: true, takesAlike: true, resolve };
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
