/** What SET checks and does for the variables of the binary log, beyond holding a value. */
import type { Task } from "../base/task.ts";
import {
  ER_CANT_SET_GTID_NEXT_TO_ANONYMOUS_WHEN_GTID_MODE_IS_ON,
  ER_CANT_SET_GTID_NEXT_WHEN_OWNING_GTID,
  ER_CANT_SET_GTID_PURGED_DUE_SETS_CONSTRAINTS,
  ER_GTID_MODE_CAN_ONLY_CHANGE_ONE_STEP_AT_A_TIME,
  ER_INSIDE_TRANSACTION_PREVENTS_SWITCH_SQL_LOG_BIN,
  ER_MALFORMED_GTID_SPECIFICATION,
} from "../errors/binary_log.ts";
import { PURGED_MUST_GROW, PURGED_OVERLAPS } from "../errors/phrases.ts";
import { ER_WRONG_VALUE_FOR_VAR } from "../errors/session.ts";
import { ER_VARIABLE_NOT_SETTABLE_IN_TRANSACTION } from "../errors/xa.ts";
import type { Execution } from "../execution/execution.ts";
import type { VariableChange } from "../execution/system_variables.ts";
import type { HistoryState } from "../transaction/mod.ts";
import { GtidSet, parseGtid } from "../values/gtid_set.ts";
import { GTID_MODES } from "../variables/replication_variables.ts";

/** Gives the assignment: a task, which has not begun, if it may have to wait. */
type Check = (execution: Execution, change: VariableChange) => (() => void) | Task;

function usesGtids({ instance }: Execution): boolean {
  return instance.variables.get("gtid_mode") !== "OFF";
}

function isBusy({ transaction, nesting }: Execution): boolean {
  return transaction.isInTransaction || nesting > 0;
}

const checkNext: Check = (execution, { name, value }) => {
  const { instance, rights, session: { provenance } } = execution;
  const text = String(value);
  const word = text.toUpperCase();
  const next = word === "AUTOMATIC" || word === "ANONYMOUS" ? word : parseGtid(text);
  if (next === undefined) throw ER_MALFORMED_GTID_SPECIFICATION({ text });
  if (next === provenance.next) return () => {};
  if (next !== "ANONYMOUS" || instance.store.history.follower !== undefined) {
    rights.demand("SYSTEM_VARIABLES_ADMIN", "SESSION_VARIABLES_ADMIN", "REPLICATION_APPLIER");
  }
  if (usesGtids(execution)) {
    if (isBusy(execution)) throw ER_VARIABLE_NOT_SETTABLE_IN_TRANSACTION({ name });
    if (provenance.owned) {
      throw ER_CANT_SET_GTID_NEXT_WHEN_OWNING_GTID({ gtid: provenance.nextText });
    }
  }
  if (next === "ANONYMOUS" && instance.variables.get("gtid_mode") === "ON") {
    throw ER_CANT_SET_GTID_NEXT_TO_ANONYMOUS_WHEN_GTID_MODE_IS_ON();
  }
  if (typeof next !== "string") return provenance.own(next);
  return () => {
    provenance.next = next;
    provenance.spend();
  };
};

/** A server that does not use GTIDs only warns, so that it can load one dump after another. */
const checkPurged: Check = (execution, { name, value }) => {
  const { history } = execution.instance.store;
  const [, plus, text] = /^\s*(\+?)(.*)$/s.exec(String(value)) ?? [];
  const given = GtidSet.parse(text);
  if (given === undefined) throw ER_WRONG_VALUE_FOR_VAR({ name, value: String(value) });
  return history.revise((state: HistoryState): void => {
    const added = plus ? given : given.subtract(state.purged);
    const overlaps = !added.intersect(state.executed.union(history.owned)).isEmpty;
    if (overlaps || !(plus || state.purged.isSubsetOf(given))) {
      const reason = overlaps ? PURGED_OVERLAPS : PURGED_MUST_GROW;
      const refusal = ER_CANT_SET_GTID_PURGED_DUE_SETS_CONSTRAINTS({ reason });
      if (usesGtids(execution)) throw refusal;
      execution.note(refusal, "Warning");
    }
    state.purged = state.purged.union(added.subtract(state.executed));
    state.executed = state.executed.union(added);
  });
};

const checkMode: Check = ({ instance: { variables } }, { value, apply }) => {
  const steps = GTID_MODES.indexOf(String(value)) - GTID_MODES.indexOf(variables.text("gtid_mode"));
  if (Math.abs(steps) > 1) throw ER_GTID_MODE_CAN_ONLY_CHANGE_ONE_STEP_AT_A_TIME();
  return apply;
};

/** Anyone may set it while it has nothing to act on. */
const checkLogging: Check = (execution, { apply }) => {
  if (execution.instance.store.history.follower === undefined) return apply;
  execution.rights.demand("SYSTEM_VARIABLES_ADMIN", "SESSION_VARIABLES_ADMIN");
  if (isBusy(execution)) throw ER_INSIDE_TRANSACTION_PREVENTS_SWITCH_SQL_LOG_BIN();
  return apply;
};

/** A statement in the log is run by a replica with all rights, and is hidden from a change feed. */
const checkFormat: Check = ({ instance, rights }, { apply }) => {
  if (instance.store.history.follower !== undefined) {
    rights.demand("SYSTEM_VARIABLES_ADMIN", "SESSION_VARIABLES_ADMIN");
  }
  return apply;
};

export const REPLICATION_CHECKS: Readonly<Record<string, Check>> = {
  binlog_format: checkFormat,
  gtid_next: checkNext,
  gtid_purged: checkPurged,
  gtid_mode: checkMode,
  sql_log_bin: checkLogging,
};
