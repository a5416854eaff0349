/** Plans LOAD DATA: where each field goes, and the assignments of its SET clause. */
import type { Privilege } from "../../access/mod.ts";
import { runToEnd } from "../../base/task.ts";
import { ER_VIEW_MULTIUPDATE } from "../../errors/changes.ts";
import type { Planning } from "../../query/bind/planning.ts";
import { findTarget } from "../../query/bind/scope.ts";
import { addAssignment, storedColumnOf } from "../../query/changes.ts";
import { planInsertTarget } from "../../query/insert.ts";
import { optimizeSubqueries } from "../../query/optimize/optimize.ts";
import { PlanCache } from "../../query/plan_cache.ts";
import type { LoadData } from "../../sql/mod.ts";
import { CompiledTarget } from "../../table/compiled_target.ts";

export interface LoadPlan {
  /** Its assignments are those of SET. */
  readonly target: CompiledTarget;
  /** For each field, a position in the table, or a user variable's name in small letters. */
  readonly destinations: readonly (number | string)[];
}

function planLoad(planning: Planning, statement: LoadData): LoadPlan {
  const { table, targets, assignments, onDuplicate } = statement;
  const privileges: Privilege[] = onDuplicate === "replace" ? ["INSERT", "DELETE"] : ["INSERT"];
  const named = targets?.filter((target) => target.kind === "column");
  // With only variables for fields, SET says which table of a view is meant.
  const listed = named?.length === 0 ? assignments.slice(0, 1).map(({ column }) => column) : named;
  const { scope, target, columns } = planInsertTarget(planning, statement, listed, privileges);
  for (const assignment of assignments) {
    const column = findTarget(scope.names, assignment.column);
    const { position, writable } = storedColumnOf(column, "LOAD");
    column.use?.write("INSERT");
    if (writable.source !== target.source) {
      throw ER_VIEW_MULTIUPDATE({ view: `${scope.names.tables[0].database}.${table.name}` });
    }
    addAssignment(scope, target, position, assignment);
  }
  runToEnd(optimizeSubqueries(planning, target.assignments.map(({ value }) => value), 1));
  let next = 0;
  const destinations = targets?.map(({ kind, name }) =>
    kind === "column" ? columns[next++] : name.toLowerCase()
  );
  return { target: new CompiledTarget(target), destinations: destinations ?? columns };
}

export const LOADS = PlanCache.withoutPauses(planLoad);
