/** The statements that begin and end transactions. */
import type { Task } from "../base/task.ts";
import { ER_CANT_CHANGE_TX_CHARACTERISTICS } from "../errors/session.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import { requirePersistOnlyRights } from "../execution/system_variables.ts";
import type { Begin, EndTransaction, SavepointStatement, SetTransaction } from "../sql/mod.ts";
import { ISOLATION_LEVELS } from "../variables/mod.ts";
import { createAnnouncedTable } from "./announced_table.ts";
import { persist } from "./persist.ts";

export function* begin(execution: Execution, statement: Begin): Task<Outcome> {
  const { transaction } = execution;
  yield* execution.commit();
  if (transaction.lockedTables !== undefined) transaction.unlockTables();
  transaction.begin(transaction.isolation, statement.readOnly ?? transaction.isReadOnly);
  if (statement.consistentSnapshot) transaction.open().takeSnapshot();
  return DONE;
}

export function* endTransaction(execution: Execution, statement: EndTransaction): Task<Outcome> {
  const { transaction } = execution;
  const { isolation, isReadOnly } = transaction;
  const { replay } = execution.session;
  if (statement.kind === "commit") {
    yield* replay.table === undefined ? execution.commit() : createAnnouncedTable(execution);
  } else {
    replay.dropTable();
    for (const warning of transaction.irreversible) execution.note(warning(), "Warning");
    execution.rollback();
  }
  transaction.nextIsolation = undefined;
  transaction.nextReadOnly = undefined;

  const completion = execution.variables.get("completion_type");
  if (statement.chain || completion === "CHAIN") {
    if (transaction.lockedTables !== undefined) transaction.unlockTables();
    transaction.begin(isolation, isReadOnly);
  } else if (statement.release || completion === "RELEASE") execution.session.client.disconnect?.();
  return DONE;
}

export function* savepoint(
  execution: Execution,
  { kind, name }: SavepointStatement,
): Task<Outcome> {
  const { transaction, nesting } = execution;
  if (kind === "savepoint") transaction.setSavepoint(name, nesting);
  else if (kind === "rollbackToSavepoint") yield* transaction.rollBackToSavepoint(name, nesting);
  else transaction.releaseSavepoint(name, nesting);
  return DONE;
}

/** Returns what gives the next transaction these characteristics. */
export function checkNextTransaction(
  { transaction, nesting }: Execution,
  { isolation, readOnly }: Pick<SetTransaction, "isolation" | "readOnly">,
): () => void {
  if (transaction.isInTransaction || nesting > 0) {
    throw ER_CANT_CHANGE_TX_CHARACTERISTICS();
  }
  return () => {
    if (isolation !== undefined) transaction.nextIsolation = ISOLATION_LEVELS[isolation];
    if (readOnly !== undefined) transaction.nextReadOnly = readOnly;
  };
}

export function* setTransaction(execution: Execution, statement: SetTransaction): Task<Outcome> {
  const { scope, persistence, isolation, readOnly } = statement;
  if (scope === undefined) {
    checkNextTransaction(execution, statement)();
    return DONE;
  }
  const variables = scope === "global" ? execution.instance.variables : execution.variables;
  const changes = [
    ...isolation === undefined ? [] : [{ name: "transaction_isolation", value: isolation }],
    ...readOnly === undefined ? [] : [{ name: "transaction_read_only", value: Number(readOnly) }],
  ];
  if (persistence === "PERSIST_ONLY") requirePersistOnlyRights(execution.rights);
  else for (const { name, value } of changes) variables.set(name, value);
  if (persistence !== undefined) yield* persist(execution, changes);
  return DONE;
}
