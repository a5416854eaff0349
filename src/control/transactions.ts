/** The statements that begin and end transactions. */
import type { Task } from "../base/task.ts";
import { ER_CANT_CHANGE_TX_CHARACTERISTICS } from "../errors/session.ts";
import type { StatementContext, StatementHandlers } from "../execution/handler.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import type { Session } from "../session/session.ts";
import { ISOLATION_LEVELS } from "../session/variables/mod.ts";
import type { Begin, EndTransaction, SavepointStatement, SetTransaction } from "../sql/mod.ts";

function* begin({ session }: StatementContext, statement: Begin): Task<Outcome> {
  const { transaction } = session;
  yield* transaction.commit();
  if (transaction.lockedTables !== undefined) transaction.unlockTables();
  transaction.begin(transaction.isolation, statement.readOnly ?? transaction.isReadOnly);
  if (statement.consistentSnapshot) transaction.open().takeSnapshot();
  return DONE;
}

function* end({ session }: StatementContext, statement: EndTransaction): Task<Outcome> {
  const { transaction } = session;
  const { isolation, isReadOnly } = transaction;
  if (statement.kind === "commit") yield* transaction.commit();
  else transaction.rollback();
  transaction.nextIsolation = undefined;
  transaction.nextReadOnly = undefined;

  const completion = session.variables.get("completion_type");
  if (statement.chain || completion === "CHAIN") {
    if (transaction.lockedTables !== undefined) transaction.unlockTables();
    transaction.begin(isolation, isReadOnly);
  } else if (statement.release || completion === "RELEASE") session.client.disconnect?.();
  return DONE;
}

function* savepoint(
  { session }: StatementContext,
  { kind, name }: SavepointStatement,
): Task<Outcome> {
  const { transaction } = session;
  if (kind === "savepoint") transaction.setSavepoint(name);
  else if (kind === "rollbackToSavepoint") yield* transaction.rollBackToSavepoint(name);
  else transaction.releaseSavepoint(name);
  return DONE;
}

/** Returns what gives the next transaction these characteristics. */
export function checkNextTransaction(
  { transaction }: Session,
  { isolation, readOnly }: Pick<SetTransaction, "isolation" | "readOnly">,
): () => void {
  if (transaction.isInTransaction || transaction.nesting > 0) {
    throw ER_CANT_CHANGE_TX_CHARACTERISTICS();
  }
  return () => {
    if (isolation !== undefined) transaction.nextIsolation = ISOLATION_LEVELS[isolation];
    if (readOnly !== undefined) transaction.nextReadOnly = readOnly;
  };
}

function setTransaction({ session }: StatementContext, statement: SetTransaction): Outcome {
  const { scope, isolation, readOnly } = statement;
  if (scope === undefined) {
    checkNextTransaction(session, statement)();
    return DONE;
  }
  const variables = scope === "global" ? session.instance.variables : session.variables;
  if (isolation !== undefined) variables.set("transaction_isolation", isolation);
  if (readOnly !== undefined) variables.set("transaction_read_only", Number(readOnly));
  return DONE;
}

export const TRANSACTION_STATEMENTS: StatementHandlers = {
  begin: { run: begin },
  commit: { run: end },
  rollback: { run: end },
  savepoint: { run: savepoint },
  rollbackToSavepoint: { run: savepoint },
  releaseSavepoint: { run: savepoint },
  setTransaction: { run: setTransaction },
};
