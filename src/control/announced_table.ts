/**
 * A binary log has CREATE TABLE … SELECT as one transaction: `CREATE TABLE … START TRANSACTION`,
 * row events, and COMMIT. The table and its rows are made together at that COMMIT.
 *
 * @module
 */
import { assert } from "@std/assert";
import type { Task } from "../base/task.ts";
import { ER_STATEMENT_NOT_ALLOWED_AFTER_START_TRANSACTION } from "../errors/replica.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import type { Statement } from "../sql/mod.ts";
import type { AnnounceTable } from "../sql/tree/table.ts";

const MAY_FOLLOW: readonly Statement["kind"][] = ["binlog", "commit", "rollback", "set", "empty"];

/** The last of them: an earlier one is in a string. */
const ANNOUNCEMENT = /\sSTART\s+TRANSACTION(?![^]*\sSTART\s+TRANSACTION)/i;

export function* announceTable(
  execution: Execution,
  { creation, text }: AnnounceTable & Statement,
): Task<Outcome> {
  const { session, transaction } = execution;
  const database = execution.databaseOf(creation.table);
  yield* endEarlierWork(execution);
  session.replay.table = {
    statement: { ...creation, text: text?.replace(ANNOUNCEMENT, "") },
    database,
  };
  transaction.begin(transaction.isolation, false);
  return DONE;
}

/** For any statement while a table is announced. */
export function checkAfterAnnouncement(statement: Statement): void {
  const isItsCreation = statement.kind === "createTable" && statement.startsTransaction;
  if (isItsCreation || MAY_FOLLOW.includes(statement.kind)) return;
  throw ER_STATEMENT_NOT_ALLOWED_AFTER_START_TRANSACTION();
}

export function* createAnnouncedTable(execution: Execution): Task {
  const { replay } = execution.session;
  assert(replay.table !== undefined);
  const { statement, database } = replay.table;
  try {
    yield* endEarlierWork(execution);
    yield* execution.run(statement, { database });
  } finally {
    replay.dropTable();
  }
}

/** A commit of nothing would use up the GTID that is meant for the table. */
function* endEarlierWork(execution: Execution): Task {
  if (execution.transaction.current?.hasWrites) yield* execution.commit();
  else execution.rollback();
}
