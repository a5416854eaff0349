/** What one statement does to the rows of one table, and demands of them, compiled. */
import type { Target } from "../query/changes.ts";
import {
  compileAssignments,
  type CompiledAssignments,
  type CompiledTests,
  compileTests,
  type RowSurroundings,
} from "../query/generate/compile.ts";

export class CompiledTarget {
  readonly assign: CompiledAssignments | undefined;
  readonly checkViews: CompiledTests | undefined;
  readonly checkShown: CompiledTests | undefined;
  /** For each condition of `checkViews`. */
  readonly viewNames: readonly string[];
  /** The ON UPDATE CURRENT_TIMESTAMP columns that the statement does not set itself. */
  readonly stamped: readonly number[];

  constructor(readonly planned: Target, surroundings: RowSurroundings = {}) {
    const { table, source, assignments, viewChecks, shownIf = [] } = planned;
    if (assignments.length > 0) this.assign = compileAssignments(source, assignments, surroundings);
    const conditions = viewChecks.flatMap((check) => check.conditions);
    if (conditions.length > 0) this.checkViews = compileTests(source, conditions, false);
    if (shownIf.length > 0) this.checkShown = compileTests(source, shownIf, false);
    this.viewNames = viewChecks.flatMap(({ view, conditions }) => conditions.map(() => view));
    this.stamped = table.columns.flatMap(({ onUpdateNow }, at) =>
      onUpdateNow && !assignments.some(({ column }) => column === at) ? at : []
    );
  }
}
