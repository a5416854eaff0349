/**
 * An expression of a procedure may read tables and call functions that write them, so it ends as a
 * statement does. In a function or trigger it is part of the calling statement, which ends for both.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import { isError } from "../errors/sql_error.ts";
import { ER_LOCK_DEADLOCK } from "../errors/storage.ts";
import type { Session } from "../session/session.ts";

export function hasStatementToEnd({ transaction }: Session): boolean {
  return transaction.nesting === 0 && transaction.current !== undefined;
}

export function* endStatement({ transaction }: Session): Task {
  if (transaction.spansStatements) transaction.current!.endStatement();
  else yield* transaction.commit();
}

export function abandonStatement({ transaction }: Session, error: unknown): void {
  if (transaction.spansStatements && !isError(error, ER_LOCK_DEADLOCK)) {
    transaction.current!.endStatement();
  } else transaction.rollback();
}
