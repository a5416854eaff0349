/** LEAST and GREATEST, and ANY_VALUE, which is content with either. */
import type { ValueContext } from "../../values/context.ts";
import {
  commonType,
  comparisonType,
  type Converter,
  converter,
  formatter,
} from "../../values/conversion/mod.ts";
import { getCollation } from "../../values/text/mod.ts";
import {
  DATE,
  datetimeType,
  isNumeric,
  isTemporal,
  type Present,
  type SqlType,
  stringType,
  type Value,
  withNullability,
} from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { writtenScale } from "../temporal/arguments.ts";

/** The sign of a comparison that the wanted value wins. */
type Direction = -1 | 1;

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

type Chooser = (best: Present, next: Present) => Present;

/** Of equal values, LEAST gives the first and GREATEST the last. */
function chooser(type: SqlType, direction: Direction): Chooser {
  const collation = getCollation(type.collation);
  const compare = type.kind === "string"
    ? (left: Present, right: Present): number => collation.compare(left as string, right as string)
    : compareNumbers;
  return (best, next) => (compare(next, best) < 0) === (direction < 0) ? next : best;
}

/**
 * Dates beside other values are compared as dates, and the result is text in the form of those
 * dates. What is no date counts as the earliest. Should that win, all are compared as text instead.
 */
function amongDates(call: Call, text: SqlType, direction: Direction): Signature {
  const scale = Math.max(
    ...call.types.map((_, position) => writtenScale(call, position, "datetime")),
  );
  const shown = call.types.some(({ kind }) => kind === "datetime") ? datetimeType(scale) : DATE;
  const convertersTo = (to: SqlType): Converter[] =>
    call.types.map((from) => converter(from, to) ?? ((value: Value): Value => value));
  const [toDate, toText] = [convertersTo(shown), convertersTo(text)];
  const [betterDate, betterText] = [chooser(shown, direction), chooser(text, direction)];
  const format = formatter(shown);
  const length = Math.max(text.length, shown.length);
  return {
    parameters: call.types,
    returns: { ...stringType(length, text.collation, text.coercibility), flavor: "moment" },
    takesContext: true,
    evaluate(context: ValueContext, ...values: never[]): Present {
      const date = values.map((value, position) => toDate[position](value, context) ?? 0)
        .reduce(betterDate);
      if (date !== 0) return format(date as never);
      return values.map((value, position) => toText[position](value, context) ?? "")
        .reduce(betterText);
    },
  };
}

function extreme(direction: Direction): FunctionDefinition {
  const resolve = (call: Call): Signature => {
    const type = withNullability(extremeType(call), false);
    if (type.kind === "string" && call.types.some(isDated)) {
      return amongDates(call, type, direction);
    }
    const better = chooser(type, direction);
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
