/** What `optimizer_switch` and a statement's hints say of each special path. */
import type { Index } from "../../catalog/table_shape.ts";
import type { PlanHint } from "../../sql/mod.ts";
import type { OptimizerFlag } from "../../variables/optimizer_switch.ts";
import type { Planning } from "../bind/planning.ts";
import { isSameName } from "../bind/scope.ts";
import type { Source } from "../plan/block.ts";

export type Stance = "never" | "byCost" | "always";

/** With fewer rows, no rewrite saves as much as weighing it costs. */
const MANY_ROWS = 1000;

function readHints(execution: { readonly planHints: readonly PlanHint[] }): readonly PlanHint[] {
  return execution.planHints;
}

function hintOn(planning: Planning, flag: OptimizerFlag, source?: Source): PlanHint | undefined {
  return planning.environment.read(readHints).find(({ path, table }) =>
    path === flag && (table === undefined || isSameName(table, source?.alias ?? ""))
  );
}

/** A hint counts for more than the switch. */
export function stanceOn(planning: Planning, flag: OptimizerFlag, source?: Source): Stance {
  const hint = hintOn(planning, flag, source);
  if (hint?.isOn) return "always";
  if (hint?.indexes.length === 0 || !planning.uses(flag)) return "never";
  return planning.uses("cost_based") ? "byCost" : "always";
}

/** Whether a path that applies is taken. */
export function takes(planning: Planning, flag: OptimizerFlag, isCheaper: boolean): boolean {
  const stance = stanceOn(planning, flag);
  return stance === "always" || (stance === "byCost" && isCheaper);
}

export function isWorthWeighing(planning: Planning, rows: number): boolean {
  return rows >= MANY_ROWS || !planning.uses("cost_based");
}

/** Those of the source's indexes that a hint leaves to the path. */
export function indexesFor(planning: Planning, flag: OptimizerFlag, source: Source): Index[] {
  const hint = hintOn(planning, flag, source);
  return source.table?.indexes.filter((index) =>
    !hint?.indexes.length || hint.indexes.some((name) => isSameName(name, index.name)) === hint.isOn
  ) ?? [];
}
