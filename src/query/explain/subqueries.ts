/** Finds the blocks that stand inside expressions. */
import { type Block, operandsOf, sourcesOf } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";

export interface Subquery {
  readonly block: Block;
  /** Whether it runs again for each row of the query around it. */
  readonly isDependent: boolean;
}

/** Not those that stand inside another. */
export function subqueriesIn(expressions: readonly Bound[]): Subquery[] {
  const found = new Map<Block, Subquery>();
  const parts = new Set(expressions.filter((expression) => expression.hasSubquery));
  for (const part of parts) {
    for (const operand of part.operands) if (operand.hasSubquery) parts.add(operand);
    const inner = "block" in part ? part : "feed" in part ? part.feed : undefined;
    if (inner === undefined) continue;
    const { block } = inner;
    const sources = part.op === "any" ? part.sources : block.outerSources;
    found.set(block, { block, isDependent: sources.length > 0 });
  }
  return [...found.values()];
}

export function subqueriesOf(block: Block): Subquery[] {
  const operands = sourcesOf(block.from).flatMap(({ relation }) => operandsOf(relation));
  return subqueriesIn([...block.outputs, ...block.expressions(), ...operands]);
}
