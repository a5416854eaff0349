/**
 * Writes the code for a list of values. An IN list may have 100,000, and code for each would take
 * seconds to compile, so literals and placeholders travel as data with their conversions.
 *
 * @module
 */
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Value } from "../../values/types.ts";
import type { Bound, BoundOf } from "../plan/bound.ts";
import { type Code, listOf } from "./code.ts";

import { cut, inPieces, LONG_LIST } from "./pieces.ts";

export const SHORT_LIST = 8;

function isConversion(bound: Bound): bound is BoundOf<"call"> {
  return bound.op === "call" && (bound.role === "conversion" || bound.role === "narrowing");
}

function isData(bound: Bound): boolean {
  if (isConversion(bound)) return isData(bound.operands[0]);
  return bound.op === "constant" || bound.op === "input";
}

function readData(execution: Execution, bound: Bound): Value {
  if (bound.op === "constant") return bound.value;
  if (bound.op === "input") return execution.inputs.values[bound.index];
  const inner = readData(execution, bound.operands[0]);
  if (inner === null || !isConversion(bound)) return inner;
  return bound.evaluate(inner as never, execution as never) as Value;
}

/** `computed` has the values of those that are not data. */
function* fillList(
  execution: Execution,
  bounds: readonly Bound[],
  computed: readonly Value[],
): Task<Value[]> {
  const list: Value[] = [];
  let next = 0;
  for (const bound of bounds) {
    list.push(isData(bound) ? readData(execution, bound) : computed[next++]);
    if (isDue()) yield;
  }
  return list;
}

/** An expression for a new array of the values, with code for each. */
export function computeAll(code: Code, bounds: readonly Bound[]): string {
  if (bounds.length <= LONG_LIST) return `[${listOf(bounds.map((bound) => code.value(bound)))}]`;
  const array = code.let("[]", "list");
  inPieces(code, {
    parts: cut(bounds),
    expressions: bounds,
    write: computeAll,
    consume: (part) => code.line(`${array}.push(...${part});`),
  });
  return array;
}

/** An expression for a new array of the values. */
export function arrayOf(code: Code, bounds: readonly Bound[]): string {
  if (bounds.length <= SHORT_LIST) return computeAll(code, bounds);
  const computed = computeAll(code, bounds.filter((bound) => !isData(bound)));
  const parameters = `execution, ${code.constant(bounds)}, ${computed}`;
  return code.let(`yield* ${code.constant(fillList)}(${parameters})`, "list");
}
