/**
 * Where statements and commits meet the history. It is needed also while the binary log is off,
 * as the GTIDs and notes that a connection gives must last all the same.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import type { Table } from "../../catalog/table.ts";
import {
  ER_CANT_DO_IMPLICIT_COMMIT_IN_TRX_WHEN_GTID_NEXT_IS_SET,
  ER_GTID_NEXT_TYPE_UNDEFINED_GTID,
} from "../../errors/binary_log.ts";
import type { ChangeObserver, Execution } from "../../execution/execution.ts";
import type { StatementHandler } from "../../execution/handler.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import type { Instance } from "../../session/session.ts";
import type { Statement } from "../../sql/mod.ts";
import type { Entry, FileChange, Tape } from "../../transaction/mod.ts";
import { BareEntry } from "./bare_entry.ts";
import type { BinaryLog } from "./binary_log.ts";

/** These run whatever `gtid_next` is, and leave it as it is. */
const BYSTANDERS =
  /^(empty|selectStatement|set|setTransaction|use|do|show\w*|explain|prepare|execute|deallocate|kill|xaRecover)$/;
/** These run whatever it is, too, but belong to its transaction. */
const BOUNDARIES: readonly Statement["kind"][] = ["begin", "commit", "rollback"];

export function binaryLogOf({ store }: Instance): BinaryLog | undefined {
  return store.history.follower as BinaryLog | undefined;
}

/** The log, if this connection's changes go there. */
function logFor({ instance, session }: Execution): BinaryLog | undefined {
  return session.settings.logsChanges ? binaryLogOf(instance) : undefined;
}

export function observeRows(execution: Execution, table: Table): ChangeObserver | undefined {
  return table.isTemporary ? undefined : logFor(execution)?.observeRows(execution, table);
}

export function entryOfCommit(execution: Execution, tape: Tape | undefined): Entry | undefined {
  const { instance, session: { provenance } } = execution;
  const log = binaryLogOf(instance);
  if (log !== undefined && tape !== undefined && tape.size > 0) {
    return log.entryOfRows(execution, tape);
  }
  if (!provenance.isPending || instance.store.history.carrier.isLoaded) return undefined;
  // A replica must learn of the GTID, even though nothing was changed under it.
  const logged = provenance.owned && logFor(execution)?.entryOfRows(execution, undefined);
  return logged ?? new BareEntry(execution);
}

function* commitEntry(execution: Execution, entry: Entry | undefined): Task {
  if (entry === undefined) return;
  const { instance: { store }, transaction: { locks } } = execution;
  const empty = store.begin(store.createLockOwner(locks.connectionId), "read committed");
  yield* empty.commit(undefined, locks, entry);
}

/** Commits, and stores the connection's GTID and note even if nothing was changed under them. */
export function* settleProvenance(execution: Execution): Task {
  yield* execution.commit();
  yield* commitEntry(execution, entryOfCommit(execution, undefined));
}

/** Runs a statement that commits by itself. Its entry goes with its first lasting change. */
export function* recordStatement(
  execution: Execution,
  statement: Statement,
  handler: StatementHandler<Statement>,
): Task<Outcome> {
  const { instance: { store: { history: { carrier } } }, session: { provenance } } = execution;
  function* work(): Task<Outcome> {
    const started = handler.run(execution, statement);
    return "hasRows" in started ? started : yield* started;
  }
  if (carrier.isLoaded) return yield* work();
  const record = logFor(execution)?.record(execution, statement);
  if (record === undefined && !provenance.isPending) return yield* work();
  function* cargo(changes: readonly object[] | undefined): Task<Entry | undefined> {
    const logged = record && (yield* record.entry(changes as FileChange[] | undefined));
    // With the log on, a GTID is left to an empty transaction.
    const isUnlogged = provenance.isPending && !(provenance.owned && logFor(execution));
    return logged ?? (isUnlogged ? new BareEntry(execution) : undefined);
  }
  try {
    const outcome = yield* carrier.carry(cargo, work());
    yield* commitEntry(execution, yield* cargo(undefined));
    return outcome;
  } finally {
    record?.discard();
  }
}

/** Runs a statement that does not commit by itself, under `binlog_format = STATEMENT`. */
export function recordChange(
  execution: Execution,
  statement: Statement,
  handler: StatementHandler<Statement>,
): Outcome | Task<Outcome> {
  return logFor(execution)?.runAsWritten(execution, statement, handler) ??
    handler.run(execution, statement);
}

/** Runs a client's statement while `gtid_next` names a GTID. `run` has not begun. */
export function* underGivenGtid(
  execution: Execution,
  statement: Statement,
  commits: boolean,
  run: Task<Outcome>,
): Task<Outcome> {
  const { instance, transaction, session: { provenance } } = execution;
  if (provenance.isInStatement || BYSTANDERS.test(statement.kind)) return yield* run;
  const isBoundary = BOUNDARIES.includes(statement.kind);
  if (provenance.isSpent && !isBoundary) {
    if (instance.variables.get("gtid_mode") !== "OFF") {
      throw ER_GTID_NEXT_TYPE_UNDEFINED_GTID({ gtid: provenance.nextText });
    }
    provenance.reset();
    return yield* run;
  }
  if (commits && transaction.isInTransaction) {
    throw ER_CANT_DO_IMPLICIT_COMMIT_IN_TRX_WHEN_GTID_NEXT_IS_SET();
  }
  const mayEnd = commits || statement.kind === "commit" || statement.kind === "rollback";
  const hasEnded = (): boolean => mayEnd || !transaction.spansStatements;
  // A function in a SELECT may have made its changes a second time.
  if (provenance.isRepeat && statement.kind === "commit") execution.rollback();
  provenance.isInStatement = true;
  try {
    const outcome = provenance.isRepeat && !isBoundary ? DONE : yield* run;
    if (hasEnded() && statement.kind !== "rollback") {
      yield* commitEntry(execution, entryOfCommit(execution, undefined));
    }
    return outcome;
  } finally {
    provenance.isInStatement = false;
    if (hasEnded()) provenance.spend();
  }
}
