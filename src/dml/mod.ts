/** The statements that read and change rows, and so are planned and compiled. */
import type { Task } from "../base/task.ts";
import type { Execution } from "../execution/execution.ts";
import type { Outcome } from "../execution/results.ts";
import type { SelectStatement } from "../sql/mod.ts";
import { analyse } from "./files/analyse.ts";
import { selectIntoFile } from "./files/outfile.ts";
import { select } from "./select.ts";

export { change } from "./change.ts";
export { defineView, describeChange, describeQuery, describeSelect } from "./describe.ts";
export { loadData } from "./files/load_data.ts";
export { insert } from "./insert.ts";
export { evaluate, queriesInto, runQuery } from "./select.ts";

export function anySelect(execution: Execution, statement: SelectStatement): Task<Outcome> {
  const { query, into, procedure } = statement;
  if (procedure !== undefined) return analyse(execution, statement, procedure);
  if (into !== undefined && into.kind !== "variables") {
    return selectIntoFile(execution, query, into);
  }
  return select(execution, statement);
}
