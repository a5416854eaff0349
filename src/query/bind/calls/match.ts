/** Binds MATCH … AGAINST: one search of the index per statement, then a look-up for each row. */
import { Allowance } from "../../../base/budget.ts";
import type { Task } from "../../../base/task.ts";
import { ER_WRONG_ARGUMENTS } from "../../../errors/general.ts";
import { ER_FT_MATCHING_KEY_NOT_FOUND } from "../../../errors/queries.ts";
import type { Execution } from "../../../execution/execution.ts";
import type { Match } from "../../../sql/mod.ts";
import { DOUBLE, stringType, type Value } from "../../../values/types.ts";
import { ROW_KEY } from "../../plan/block.ts";
import { type Bound, call, Changes, isFixed } from "../../plan/bound.ts";
import { searchIndex } from "../../plan/fulltext_index.ts";
import { PlanRun } from "../../runtime/plan_run.ts";
import { convert } from "../operators/conversion.ts";
import type { Scope } from "../scope.ts";

export function bindMatch(scope: Scope, expression: Match): Bound {
  const stored = expression.columns.map((name) => scope.resolve(name).column?.stored);
  const source = stored[0]?.source;
  const table = source?.table;
  if (!source || table === undefined || stored.some((column) => column?.source !== source)) {
    throw ER_WRONG_ARGUMENTS({ name: "MATCH" });
  }
  const index = table.indexes.find(({ definition, columns }) =>
    definition.kind === "fulltext" && columns.length === stored.length &&
    stored.every((column) => column && columns.includes(column.column))
  );
  if (index === undefined) throw ER_FT_MATCHING_KEY_NOT_FOUND();
  const text = stringType(0, index.parts[0].type.collation);
  const query = convert(scope.bindExpression(expression.against), text);
  if (!isFixed(query)) throw ER_WRONG_ARGUMENTS({ name: "AGAINST" });

  // The relevance of each row found, by row key, passes as a value.
  const search = function* (execution: Execution, words: string | null): Task<Value> {
    const transaction = execution.transaction.open();
    const view = source.locking === undefined ? "snapshot" : "current";
    const run = new PlanRun(execution);
    try {
      const allowance = new Allowance(run);
      const task = searchIndex(
        transaction,
        allowance,
        view,
        table,
        index,
        words ?? "",
        expression.mode,
      );
      return yield* task as Task<unknown> as Task<Value>;
    } finally {
      run.close();
    }
  };
  const name = `${index.name} ${expression.mode}`;
  const details = { name, evaluate: search, takesContext: true, takesNulls: true, pauses: true };
  const matches = call(details, DOUBLE, [query], Changes.PER_STATEMENT);
  const evaluate = (relevance: Map<string, number>, rowKey: string | null): number =>
    relevance.get(rowKey ?? "") ?? 0;
  return call({ name: index.name, evaluate, takesNulls: true, role: "match" }, DOUBLE, [
    matches,
    source.column(ROW_KEY),
  ]);
}
