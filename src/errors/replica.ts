/** Errors of a replica, and of replaying a binary log. */
import { defineError } from "./sql_error.ts";

export const ER_KEY_NOT_FOUND = defineError(1032, "HY000", "Can't find record in '{table}'");
export const ER_BAD_REPLICA = defineError(
  1200,
  "HY000",
  "The server is not configured as replica; fix in config file or with CHANGE REPLICATION SOURCE TO",
);
export const ER_BAD_REPLICA_UNTIL_COND = defineError(
  1277,
  "HY000",
  "Incorrect parameter or combination of parameters for START REPLICA UNTIL",
);
export const ER_UNTIL_COND_IGNORED = defineError(
  1279,
  "HY000",
  "SQL thread is not to be started so UNTIL options are ignored",
);
export const ER_BASE64_DECODE_ERROR = defineError(
  1575,
  "HY000",
  "Decoding of base64 string failed",
);
export const ER_NO_FORMAT_DESCRIPTION_EVENT_BEFORE_BINLOG_STATEMENT = defineError(
  1609,
  "HY000",
  "The BINLOG statement of type `{type}` was not preceded by a format description BINLOG statement.",
);
export const ER_REPLICA_CORRUPT_EVENT = defineError(
  1610,
  "HY000",
  "Corrupted replication event was detected",
);
export const ER_REPLICA_HEARTBEAT_VALUE_OUT_OF_RANGE = defineError(
  1624,
  "HY000",
  "The requested value for the heartbeat period is either negative or exceeds the maximum allowed ({limit} seconds).",
);
export const ER_SOURCE_DELAY_VALUE_OUT_OF_RANGE = defineError(
  1729,
  "HY000",
  "The requested value {value} for the source delay exceeds the maximum {limit}",
);
export const ER_ONLY_FD_AND_RBR_EVENTS_ALLOWED_IN_BINLOG_STATEMENT = defineError(
  1730,
  "HY000",
  "Only Format_description_log_event and row events are allowed in BINLOG statements (but {type} was provided)",
);
export const ER_SQLTHREAD_WITH_SECURE_REPLICA = defineError(
  1763,
  "HY000",
  "Setting authentication options is not possible when only the Replica SQL Thread is being started.",
);
export const ER_BAD_REPLICA_AUTO_POSITION = defineError(
  1776,
  "HY000",
  "Parameters SOURCE_LOG_FILE, SOURCE_LOG_POS, RELAY_LOG_FILE and RELAY_LOG_POS cannot be set when SOURCE_AUTO_POSITION is active.",
);
export const ER_AUTO_POSITION_REQUIRES_GTID_MODE_NOT_OFF = defineError(
  1777,
  "HY000",
  "CHANGE REPLICATION SOURCE TO SOURCE_AUTO_POSITION = 1 cannot be executed because @@GLOBAL.GTID_MODE = OFF.",
);
export const ER_REPLICA_CHANNEL_IO_THREAD_MUST_STOP = defineError(
  3021,
  "HY000",
  "This operation cannot be performed with a running replica io thread; run STOP REPLICA IO_THREAD FOR CHANNEL '' first.",
);
export const ER_INVALID_RPL_WILD_TABLE_FILTER_PATTERN = defineError(
  3067,
  "HY000",
  "Supplied filter list contains a value which is not in the required format 'db_pattern.table_pattern'",
);
export const ER_REPLICA_CHANNEL_DOES_NOT_EXIST = defineError(
  3074,
  "HY000",
  "Replica channel '{name}' does not exist.",
);
export const ER_REPLICA_CHANNEL_MUST_STOP = defineError(
  3081,
  "HY000",
  "This operation cannot be performed with running replication threads; run STOP REPLICA FOR CHANNEL '' first",
);
export const ER_REPLICA_CHANNEL_WAS_RUNNING = defineError(
  3083,
  "HY000",
  "Replication thread(s) for channel '' are already runnning.",
);
export const ER_REPLICA_CHANNEL_WAS_NOT_RUNNING = defineError(
  3084,
  "HY000",
  "Replication thread(s) for channel '' are already stopped.",
);
export const ER_REPLICA_CHANNEL_SQL_THREAD_MUST_STOP = defineError(
  3085,
  "HY000",
  "This operation cannot be performed with a running replica sql thread; run STOP REPLICA SQL_THREAD FOR CHANNEL '' first.",
);
export const ER_COULD_NOT_APPLY_JSON_DIFF = defineError(
  3648,
  "HY000",
  "Could not apply JSON diff in table {table}, column {column}.",
);
export const ER_SERVER_SOURCE_FATAL_ERROR_READING_BINLOG = defineError(
  13114,
  "HY000",
  "Got fatal error {errno} from source when reading data from binary log: '{reason}'",
);
export const ER_REPLICA_FATAL_ERROR = defineError(13117, "HY000", "Fatal error: {reason}");
export const ER_SERVER_REPLICA_CONVERSION_FAILED = defineError(
  13146,
  "HY000",
  "Column {column} of table '{table}' cannot be converted from type '{from}' to type '{to}'",
);
export const CR_LOG_DAMAGED = defineError(
  2800,
  "HY000",
  "The log '{path}' is damaged at position {offset}",
);
export const CR_NOT_IN_LOGS = defineError(
  2801,
  "HY000",
  "Nothing was replayed: {what} is needed, but is not in the logs that were given",
);
export const CR_PAST_THE_STOP = defineError(
  2802,
  "HY000",
  "Nothing was replayed: the target already has {stop}, which is past the point to stop at",
);
export const CR_START_POSITION_NEEDED = defineError(
  2803,
  "HY000",
  "These logs have no GTIDs, so say where the target stands in them: --start-position=FILE:N",
);
export const CR_LOGS_REPLAYED = defineError(
  2804,
  "HY000",
  "Transactions replayed: {count}; already there: {skipped}; last: {last}",
);
export const ER_STATEMENT_NOT_ALLOWED_AFTER_START_TRANSACTION = defineError(
  3977,
  "HY000",
  "Only BINLOG INSERT, COMMIT and ROLLBACK statements are allowed after CREATE TABLE with START TRANSACTION statement.",
);
