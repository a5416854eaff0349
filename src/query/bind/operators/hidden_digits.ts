/**
 * In MySQL a decimal may carry other digits than its type shows. A quotient is worked out to a
 * multiple of nine: 1/3 shows as 0.3333, yet 1/3*3 is 1.0000. And IF and CASE pass on the chosen
 * result as it is, so that IF(1, 1, 2.50) reads as 1.
 *
 * Here every node has the digits of its type. What needs the others asks for another node, so only
 * those who use them pay for them.
 *
 * @module
 */
import { wholeDigits } from "../../../values/conversion/mod.ts";
import { rescale } from "../../../values/exact.ts";
import {
  decimalType,
  type Exact,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  nullable,
  type SqlType,
  withNullability,
} from "../../../values/types.ts";
import { anyNullable, type Bound, call, constant, node } from "../../plan/bound.ts";

export const MAX_UNROUNDED_SCALE = 72;
/** MySQL's type for a decimal whose digits are not known beforehand. */
export const ANY_DECIMAL = decimalType(MAX_DECIMAL_PRECISION, MAX_DECIMAL_SCALE);

/** For each node that was made here, the one that the query has in its place. */
const shownForms = new WeakMap<Bound, Bound>();

export function shownFormOf(bound: Bound): Bound | undefined {
  return shownForms.get(bound);
}

function inPlaceOf(shown: Bound, other: Bound): Bound {
  if (other.operands.length > 0) shownForms.set(other, shown);
  return other;
}

/** A decimal type that may have more digits than SQL's can. */
export function wideDecimal(length: number, scale: number): SqlType {
  return { ...decimalType(1, 0), length, scale };
}

export function atScale(value: Bound, scale: number): Bound {
  const from = value.type.scale;
  if (from === scale || value.type.kind === "null") return value;
  const type = wideDecimal(wholeDigits(value.type) + scale, scale);
  if (value.op === "constant" && value.value !== null) {
    return constant(rescale(value.value as Exact, from, scale), type);
  }
  const evaluate = (exact: Exact): Exact => rescale(exact, from, scale);
  return call({ name: "RESCALE", evaluate }, type, [value]);
}

/** A value as the type shows it. */
export function roundedTo(value: Bound, type: SqlType): Bound {
  if (value.type.scale === type.scale && value.type.length === type.length) return value;
  const full = atScale(value, Math.min(value.type.scale, MAX_UNROUNDED_SCALE));
  if (full.op === "arithmetic" && full.type.scale === type.scale) {
    return { ...full, type: withNullability(type, full.type.nullable) };
  }
  const evaluate = (exact: Exact): Exact => rescale(exact, full.type.scale, type.scale);
  return call({ name: "SHOWN_DIGITS", evaluate, role: "rounding" }, type, [full]);
}

/** A value with the digits that it carries, rather than those that it shows. */
export function unrounded(bound: Bound): Bound {
  if (bound.op === "call") {
    if (bound.role === "rounding") return inPlaceOf(bound, bound.operands[0]);
    return bound.readAs?.(ANY_DECIMAL) ?? bound;
  }
  const { kind } = bound.type;
  if (!isChoice(bound) || (kind !== "decimal" && kind !== "integer")) return bound;
  const results = resultsOf(bound);
  const full = new Map(results.map((result) => [result, unrounded(result)]));
  if (results.every((result) => full.get(result) === result) && results.length > 1) return bound;
  if (bound.operands.length === 1) return unrounded(results[0]);
  const scale = full.values().reduce((most, { type }) => Math.max(most, type.scale), 0);
  const type = wideDecimal(wholeDigits(bound.type) + scale, scale);
  return withResults(bound, type, (result) => atScale(full.get(result) ?? result, scale));
}

/** As `unrounded`, for a decimal that is to be kept, and so must have a type of SQL's. */
export function carriedDecimal(bound: Bound): Bound {
  const full = bound.type.kind === "decimal" ? unrounded(bound) : bound;
  if (full === bound || full.type.scale <= MAX_DECIMAL_SCALE) return full;
  return atScale(full, MAX_DECIMAL_SCALE);
}

export function isChoice(bound: Bound): boolean {
  return bound.op === "case" || bound.op === "coalesce";
}

function isResultAt({ op, operands }: Bound, position: number): boolean {
  return op === "coalesce" || position % 2 === 1 || position === operands.length - 1;
}

function beforeConversion(result: Bound): Bound {
  if (result.op === "constant") return result.written ?? result;
  return result.op === "call" && result.name === "CONVERT" ? result.operands[0] : result;
}

/** What a CASE or COALESCE chooses from, before it is converted to their common type. */
function resultsOf(choice: Bound): Bound[] {
  return convertedResults(choice).map(beforeConversion);
}

function convertedResults(choice: Bound): Bound[] {
  return choice.operands.filter((_, at) => isResultAt(choice, at))
    .flatMap((result) => isPick(result) ? result.operands[0].operands : result);
}

/** A long CASE picks its result from a list; see `lookups.ts`. */
function isPick(result: Bound): boolean {
  return result.op === "call" && result.name === "PICK";
}

/** Whether it is a CASE of which some result has a type of its own. */
export function isMixedCase(bound: Bound): boolean {
  return bound.op === "case" &&
    convertedResults(bound).some((each) => beforeConversion(each) !== each || isMixedCase(each));
}

/** The same choice among other results, which `adapt` makes from those that were written. */
export function withResults(choice: Bound, type: SqlType, adapt: (result: Bound) => Bound): Bound {
  const adaptResult = (result: Bound): Bound => {
    if (!isPick(result)) return adapt(beforeConversion(result));
    const [list, position] = result.operands;
    const adapted = node(list, list.type, list.operands.map(adaptResult));
    return node(result, nullable(type), [adapted, position]);
  };
  const operands = choice.operands.map((operand, at) =>
    isResultAt(choice, at) ? adaptResult(operand) : operand
  );
  const op = choice.op === "case" ? "case" : "coalesce";
  const isNullable = choice.type.nullable ||
    (op === "case" && anyNullable(operands.filter((_, at) => isResultAt(choice, at))));
  return inPlaceOf(choice, node({ op }, withNullability(type, isNullable), operands));
}
