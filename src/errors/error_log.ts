/** What only the error log is told. Where MySQL logs the same event, the number is MySQL's. */
import { defineError } from "./sql_error.ts";

export const ER_STARTING = defineError(
  10116,
  "HY000",
  "Vaquita {version} is starting as process {process}: {settings}",
);
export const ER_SHUTDOWN_COMPLETE = defineError(10910, "HY000", "Shutdown complete");
export const ER_ABORTED_CONNECTION = defineError(
  10914,
  "HY000",
  "Aborted connection {id} to db: '{database}' user: '{user}' host: '{host}'",
);
export const ER_LOGIN_REFUSED = defineError(
  10926,
  "HY000",
  "Login from '{host}' refused: {message}",
);
export const ER_READY = defineError(10931, "HY000", "Listening on {places}");
export const ER_SHUTTING_DOWN = defineError(13172, "HY000", "Shutting down ({cause})");
export const ER_MESSAGES_LEFT_OUT = defineError(
  50900,
  "HY000",
  "{count} more messages with the code {code} were left out",
);
export const ER_INTERNAL_FAULT = defineError(50901, "HY000", "Internal error in '{sql}': {trace}");
export const ER_CHECKPOINT_FAILED = defineError(
  50902,
  "HY000",
  "A checkpoint failed, and the redo log grows until one succeeds: {message}",
);
export const ER_BACKUP_BEGUN = defineError(50903, "HY000", "{account} began a backup");
export const ER_BACKUP_ENDED = defineError(50904, "HY000", "{account} finished a backup");
export const ER_BACKUP_ABANDONED = defineError(50905, "HY000", "{account} broke off a backup");
export const ER_DEADLOCK_REPORT = defineError(50906, "HY000", "Deadlock: {report}");
export const ER_TABLE_REPORT = defineError(50907, "HY000", "{operation} of '{table}': {message}");
export const ER_REPLICA_THREAD_STARTED = defineError(
  50908,
  "HY000",
  "The replica's {thread} has started. The source's log is applied up to '{position}'",
);
export const ER_REPLICA_THREAD_STOPPED = defineError(
  50909,
  "HY000",
  "The replica's {thread} has stopped. The source's log is applied up to '{position}'",
);
