/**
 * What the end of a statement does to the transaction. Inside a function or trigger it does
 * nothing: the calling statement ends for both.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import { isError } from "../errors/sql_error.ts";
import { ER_LOCK_DEADLOCK } from "../errors/storage.ts";
import { Count } from "../metrics/counts.ts";
import type { Execution } from "./execution.ts";

/** Returns a task only if there is a commit to wait for. With `commits`, no transaction goes on. */
export function endStatement(execution: Execution, commits = false): Task | undefined {
  const { transaction, nesting, transaction: { current } } = execution;
  if (nesting > 0 || current === undefined) return undefined;
  execution.session.meter.counts[Count.COMMITS]++;
  if (transaction.spansStatements && !commits) current.endStatement();
  else if (current.hasWrites) return execution.commit();
  else transaction.rollback();
  return undefined;
}

export function abandonStatement(
  { transaction, nesting, session }: Execution,
  error: unknown,
  commits = false,
): void {
  if (nesting > 0) return;
  if (transaction.current !== undefined) session.meter.counts[Count.ROLLBACKS]++;
  const goesOn = transaction.spansStatements && !commits && !isError(error, ER_LOCK_DEADLOCK);
  if (goesOn) transaction.current?.endStatement();
  else transaction.rollback();
}
