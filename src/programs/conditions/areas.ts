/** A handler puts the content of the diagnostics area aside while it runs. */
import type { Condition, Diagnostics } from "../../session/diagnostics.ts";

export interface SavedArea {
  readonly conditions: readonly Condition[];
  readonly count: number;
  readonly errorCount: number;
}

/** What a running handler was started for. */
export interface Caught {
  readonly condition: Condition;
  /** The stacked diagnostics area: all that the failed statement raised. */
  readonly area: SavedArea;
  readonly rowCount: number;
}

export function copyArea({ conditions, count, errorCount }: Diagnostics): SavedArea {
  return { conditions: conditions.slice(), count, errorCount };
}

export function restoreArea(diagnostics: Diagnostics, area: SavedArea): void {
  diagnostics.conditions = area.conditions.slice();
  diagnostics.count = area.count;
  diagnostics.errorCount = area.errorCount;
}

export function removeConditions(diagnostics: Diagnostics, removed: readonly Condition[]): void {
  const isRemoved = new Set(removed);
  const conditions = diagnostics.conditions.filter((condition) => !isRemoved.has(condition));
  const errorCount = conditions.filter(({ level }) => level === "Error").length;
  restoreArea(diagnostics, { conditions, count: conditions.length, errorCount });
}
