/**
 * Writes the code for a list of values. An IN list may have 100,000, and code for each would take
 * seconds to compile, so literals and placeholders travel as data with their conversions.
 *
 * @module
 */
import type { Value } from "../../values/types.ts";
import type { Bound } from "../plan/bound.ts";
import type { PlanRun } from "../runtime/plan_run.ts";
import { type Code, listOf } from "./code.ts";
import { value, values } from "./expressions.ts";

export const SHORT_LIST = 8;

type Conversion = (value: Value, context: unknown) => Value;

interface Item {
  readonly constant: Value;
  /** -1 for a constant. */
  readonly input: number;
  readonly conversions: readonly Conversion[];
}

const NULL_ITEM: Item = { constant: null, input: -1, conversions: [] };

function itemOf(bound: Bound): Item | undefined {
  if (bound.op === "constant") return { ...NULL_ITEM, constant: bound.value };
  if (bound.op === "input") return { ...NULL_ITEM, input: bound.index };
  const isConversion = bound.op === "call" &&
    (bound.role === "conversion" || bound.role === "narrowing");
  const inner = isConversion ? itemOf(bound.operands[0]) : undefined;
  if (!isConversion || inner === undefined) return undefined;
  return { ...inner, conversions: [...inner.conversions, bound.evaluate as Conversion] };
}

function fillList({ execution }: PlanRun, items: readonly Item[]): Value[] {
  return items.map(({ constant, input, conversions }) => {
    let result = input < 0 ? constant : execution.inputs.values[input];
    for (const convert of conversions) if (result !== null) result = convert(result, execution);
    return result;
  });
}

/** An expression for a new array of the values. */
export function arrayOf(code: Code, bounds: readonly Bound[]): string {
  if (bounds.length <= SHORT_LIST) return `[${listOf(values(code, bounds))}]`;
  const items = bounds.map(itemOf);
  const known = code.constant(items.map((item) => item ?? NULL_ITEM));
  const array = code.let(`${code.constant(fillList)}(run, ${known})`, "list");
  bounds.forEach((bound, position) => {
    if (items[position] !== undefined) return;
    code.block("", () => code.line(`${array}[${position}] = ${value(code, bound).code};`));
  });
  return array;
}
