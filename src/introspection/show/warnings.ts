/** SHOW WARNINGS and SHOW ERRORS. */
import type { Task } from "../../base/task.ts";
import { evaluate } from "../../dml/mod.ts";
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Outcome } from "../../execution/results.ts";
import type { Condition } from "../../session/diagnostics.ts";
import type { Expression, ShowWarnings } from "../../sql/mod.ts";
import { UNSIGNED_BIGINT } from "../../values/types.ts";
import type { Columns } from "../information_schema/listing.ts";
import { COMMENT, UNSIGNED_INT, varchar } from "../information_schema/types.ts";
import { sendListing, sendOneRow } from "./send.ts";

const CONDITION_COLUMNS: Columns<Condition> = {
  Level: [varchar(7), ({ level }) => level],
  Code: [UNSIGNED_INT, ({ error }) => error.errno],
  Message: [COMMENT, ({ error }, execution) => execution.settings.language.messageOf(error)],
};

export function* countOf(execution: Execution, expression: Expression): Task<number> {
  const count = Number((yield* evaluate(execution, expression)).value ?? NaN);
  if (!(count >= 0)) throw ER_WRONG_ARGUMENTS({ name: "LIMIT" });
  return count;
}

export function* showWarnings(execution: Execution, show: ShowWarnings): Task<Outcome> {
  const { diagnostics } = execution;
  const { errorsOnly, limit } = show;
  if (show.count) {
    const [name, count] = errorsOnly
      ? ["@@session.error_count", diagnostics.errorCount]
      : ["@@session.warning_count", diagnostics.count];
    return yield* sendOneRow(execution, count, { [name]: [UNSIGNED_BIGINT, count] });
  }
  const start = limit?.offset === undefined ? 0 : yield* countOf(execution, limit.offset);
  const end = limit === undefined ? Infinity : start + (yield* countOf(execution, limit.count));
  const conditions = diagnostics.conditions.filter(({ level }) => !errorsOnly || level === "Error")
    .slice(start, end);
  return yield* sendListing(execution, { columns: CONDITION_COLUMNS, entries: () => conditions });
}
