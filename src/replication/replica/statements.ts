/** What each statement about a replica does. */
import { REPLICATION } from "../../base/error_log.ts";
import { type Task, waitFor } from "../../base/task.ts";
import {
  ER_REPLICA_CHANNEL_WAS_NOT_RUNNING,
  ER_REPLICA_CHANNEL_WAS_RUNNING,
  ER_UNTIL_COND_IGNORED,
} from "../../errors/replica.ts";
import { ER_LOCK_OR_ACTIVE_TRANSACTION } from "../../errors/session.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Execution, UpperLayers } from "../../execution/execution.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import type { Instance } from "../../session/session.ts";
import type { FilterRules, ReplicaStatement } from "../../sql/tree/replica.ts";
import { binlog } from "./binlog_statement.ts";
import { Replica } from "./replica.ts";
import { sendStatus } from "./status.ts";

export function* runReplicaStatement(
  execution: Execution,
  statement: ReplicaStatement,
): Task<Outcome> {
  if (statement.kind === "binlog") return yield* binlog(execution, statement);
  const replica = Replica.of(execution.instance, execution.layers);
  if (statement.kind !== "resetReplica") replica.load();
  if (statement.kind === "showReplicaStatus") {
    return yield* sendStatus(execution, replica, statement.isOldSpelling);
  }
  // The applier may be waiting for those tables.
  if (execution.transaction.lockedTables !== undefined) throw ER_LOCK_OR_ACTIVE_TRANSACTION();
  yield* replica.latch.around(control(execution, replica, statement));
  return DONE;
}

function* control(execution: Execution, replica: Replica, statement: ReplicaStatement): Task {
  switch (statement.kind) {
    case "changeSource":
      return yield* replica.changeSource(statement.options);
    case "changeFilter":
      return replica.changeFilters(statement.rules);
    case "startReplica":
      if (!replica.start(statement)) execution.note(ER_REPLICA_CHANNEL_WAS_RUNNING());
      else if (!statement.applier && statement.until.size > 0) {
        execution.note(ER_UNTIL_COND_IGNORED());
      }
      return;
    case "stopReplica":
      if (yield* waitFor(replica.stop(statement))) return;
      return execution.note(ER_REPLICA_CHANNEL_WAS_NOT_RUNNING());
    case "resetReplica":
      yield* replica.reset(statement.all);
      if (statement.logs !== undefined) yield* execution.run(statement.logs);
  }
}

/** At a server's start. A fault in `rules` is thrown, and any other is only reported. */
export function resumeReplica(instance: Instance, layers: UpperLayers, rules: FilterRules): void {
  const replica = Replica.of(instance, layers);
  replica.changeFilters(rules);
  try {
    replica.load();
    if (replica.source === undefined || instance.variables.get("skip_replica_start") === 1) return;
    replica.start({ receiver: true, applier: true, until: new Map() });
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    instance.errorLog.error(error, REPLICATION);
  }
}
