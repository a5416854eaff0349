/** LOAD DATA, and the forms of SELECT whose rows do not go to the client. */
import type { Task } from "../../base/task.ts";
import type { StatementContext, StatementHandlers } from "../../execution/handler.ts";
import type { Outcome } from "../../execution/results.ts";
import type { SelectStatement } from "../../sql/mod.ts";
import { select } from "../select.ts";
import { analyse } from "./analyse.ts";
import { loadData } from "./load_data.ts";
import { selectIntoFile } from "./outfile.ts";

function anySelect(context: StatementContext, statement: SelectStatement): Task<Outcome> {
  const { query, into, procedure } = statement;
  if (procedure !== undefined) return analyse(context, statement);
  if (into !== undefined && into.kind !== "variables") return selectIntoFile(context, query, into);
  return select(context, statement);
}

export const FILE_STATEMENTS: StatementHandlers = {
  loadData: { run: loadData },
  // It takes the place of the handler that it wraps.
  selectStatement: { run: anySelect },
};
