/** A statement's plan in the one form that both formats of EXPLAIN read. */
import { planChange } from "../../dml/change.ts";
import type { Explain } from "../../sql/mod.ts";
import type { Planning } from "../bind/planning.ts";
import { rowsWanted } from "../optimize/estimates.ts";
import { type Block, feedsOf, type Relation, type Source } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { planInsert, planQuery, type Target } from "../planner.ts";
import { isImpossible, isOptimizedAway } from "./readings.ts";

export interface Change {
  readonly verb: "INSERT" | "REPLACE" | "UPDATE" | "DELETE";
  readonly targets: readonly Source[];
  /** The values that it stores. */
  readonly values: readonly Bound[];
}

export interface PlannedStatement {
  /** Finds the rows. An INSERT of values has none. */
  readonly block?: Block;
  readonly change?: Change;
}

function storedValuesOf({ assignments }: Target): Bound[] {
  return assignments.map(({ value }) => value);
}

export function planStatement(
  planning: Planning,
  statement: Explain["statement"],
): PlannedStatement {
  if (statement.kind === "selectStatement") return { block: planQuery(planning, statement.query) };
  if (statement.kind === "insert") {
    const { target, block, computed } = planInsert(planning, statement);
    const verb = statement.replace ? "REPLACE" : "INSERT";
    const values = [...computed.values(), ...storedValuesOf(target)];
    return { block, change: { verb, targets: [target.source], values } };
  }
  const { block, targets } = planChange(planning, statement);
  const verb = statement.kind === "update" ? "UPDATE" : "DELETE";
  const values = targets.flatMap(storedValuesOf);
  return { block, change: { verb, targets: targets.map(({ source }) => source), values } };
}

/** Why no table of the block is read row by row, if none is. */
export function shortcutOf(planning: Planning, block: Block): string | undefined {
  const plan = block.plan!;
  if (rowsWanted(planning, block) === 0) return "Zero limit";
  if (isImpossible(planning, plan)) return "Impossible WHERE";
  if (plan.steps.length === 0) return "No tables used";
  return isOptimizedAway(plan) ? "Select tables optimized away" : undefined;
}

/** A UNION, INTERSECT or EXCEPT is a block with one source, which has no name. */
export function setOperationOf({ from: { members } }: Block): Relation | undefined {
  const [member] = members;
  if (members.length !== 1 || !("source" in member) || member.source.alias !== "") return undefined;
  const { relation } = member.source;
  return feedsOf(relation).length > 0 ? relation : undefined;
}
