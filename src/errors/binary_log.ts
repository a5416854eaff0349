/** Errors of the binary log, of GTIDs and of a replication source. */
import { defineError } from "./sql_error.ts";

export const ER_ERROR_WHEN_EXECUTING_COMMAND = defineError(
  1220,
  "HY000",
  "Error when executing command {command}: {reason}",
);
export const ER_SOURCE_FATAL_ERROR_READING_BINLOG = defineError(1236, "HY000", "{text}");
export const ER_UNKNOWN_TARGET_BINLOG = defineError(
  1373,
  "HY000",
  "Target log not found in binlog index",
);
export const ER_BINLOG_LOGGING_IMPOSSIBLE = defineError(
  1598,
  "HY000",
  "Binary logging not possible. Message: {reason}",
);
export const ER_INSIDE_TRANSACTION_PREVENTS_SWITCH_SQL_LOG_BIN = defineError(
  1694,
  "HY000",
  "Cannot modify @@session.sql_log_bin inside a transaction",
);
export const ER_MALFORMED_GTID_SET_SPECIFICATION = defineError(
  1772,
  "HY000",
  "Malformed GTID set specification '{text}'.",
);
export const ER_MALFORMED_GTID_SET_ENCODING = defineError(
  1773,
  "HY000",
  "Malformed GTID set encoding.",
);
export const ER_MALFORMED_GTID_SPECIFICATION = defineError(
  1774,
  "HY000",
  "Malformed GTID specification '{text}'.",
);
export const ER_CANT_DO_IMPLICIT_COMMIT_IN_TRX_WHEN_GTID_NEXT_IS_SET = defineError(
  1778,
  "HY000",
  "Cannot execute statements with implicit commit inside a transaction when @@SESSION.GTID_NEXT == 'UUID:NUMBER'.",
);
export const ER_CANT_SET_GTID_NEXT_TO_ANONYMOUS_WHEN_GTID_MODE_IS_ON = defineError(
  1782,
  "HY000",
  "@@SESSION.GTID_NEXT cannot be set to ANONYMOUS when @@GLOBAL.GTID_MODE = ON.",
);
export const ER_GTID_MODE_CAN_ONLY_CHANGE_ONE_STEP_AT_A_TIME = defineError(
  1788,
  "HY000",
  "The value of @@GLOBAL.GTID_MODE can only be changed one step at a time: OFF <-> OFF_PERMISSIVE <-> ON_PERMISSIVE <-> ON.",
);
export const ER_CANT_SET_GTID_NEXT_WHEN_OWNING_GTID = defineError(
  1790,
  "HY000",
  "@@SESSION.GTID_NEXT cannot be changed by a client that owns a GTID. The client owns {gtid}. Ownership is released on COMMIT or ROLLBACK.",
);
export const ER_GTID_NEXT_TYPE_UNDEFINED_GTID = defineError(
  1837,
  "HY000",
  "When @@SESSION.GTID_NEXT is set to a GTID, you must explicitly set it to a different value after a COMMIT or ROLLBACK. Current @@SESSION.GTID_NEXT is '{gtid}'.",
);
export const ER_WARN_PURGE_LOG_IN_USE = defineError(
  1867,
  "HY000",
  "file {file} was not purged because it was being read by {readers} thread(s), purged only {purged} out of {total} files.",
);
export const ER_WARN_PURGE_LOG_IS_ACTIVE = defineError(
  1868,
  "HY000",
  "file {file} was not purged because it is the active log file.",
);
export const ER_CANT_SET_GTID_PURGED_DUE_SETS_CONSTRAINTS = defineError(
  3546,
  "HY000",
  "@@GLOBAL.GTID_PURGED cannot be changed: {reason}",
);
export const ER_RESET_SOURCE_TO_VALUE_OUT_OF_RANGE = defineError(
  3567,
  "HY000",
  "The requested value '{value}' for the next binary log index is out of range. Please use a value between '1' and '{limit}'.",
);
export const ER_HISTORY_DAMAGED = defineError(
  50090,
  "HY000",
  "'{path}' is damaged. Repairing the data directory keeps all rows, but forgets the GTIDs, the binary log and a replica's position",
);
export const ER_LOG_FILE_LOST = defineError(
  50091,
  "HY000",
  "'{path}' is missing or cut short, so the binary log now begins after it",
);
export const ER_LOGGED_AS_ROWS = defineError(
  50910,
  "HY000",
  "The statement might do something else on a replica, so its rows were logged in its place",
);
