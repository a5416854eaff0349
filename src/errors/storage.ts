/** Errors of files, pages, locks and transactions. */
import { defineError } from "./sql_error.ts";

export const ER_CANT_LOCK = defineError(
  1015,
  "HY000",
  "The data directory '{path}' is in use by another process",
);
export const ER_DISK_FULL = defineError(1021, "HY000", "Disk full while writing '{path}'");
export const ER_ERROR_ON_READ = defineError(
  1024,
  "HY000",
  "Error reading file '{path}' ({reason})",
);
export const ER_ERROR_ON_WRITE = defineError(
  1026,
  "HY000",
  "Error writing file '{path}' ({reason})",
);
export const ER_WRITES_STOPPED = defineError(
  1030,
  "HY000",
  "No writes are accepted until the server is restarted, because the disk failed ({reason})",
);
export const ER_UNKNOWN_FILE_FORMAT = defineError(
  1112,
  "42000",
  "File '{path}' has format version {version}, which this version of Vaquita cannot read",
);
export const ER_CRASHED_ON_USAGE = defineError(
  1194,
  "HY000",
  "Table '{table}' is damaged at page {page}; mend it with REPAIR TABLE or 'vaquita repair'",
);
export const ER_LOCK_WAIT_TIMEOUT = defineError(
  1205,
  "HY000",
  "Lock wait timeout exceeded; try restarting transaction",
);
export const ER_LOCK_DEADLOCK = defineError(
  1213,
  "40001",
  "Deadlock found when trying to get lock; try restarting transaction",
);
export const ER_CANT_UPDATE_WITH_READLOCK = defineError(
  1223,
  "HY000",
  "Can't execute the query because you have a conflicting read lock",
);
export const ER_TABLE_DEF_CHANGED = defineError(
  1412,
  "HY000",
  "Table definition has changed, please retry transaction",
);
export const ER_USER_LOCK_DEADLOCK = defineError(
  3058,
  "HY000",
  "Deadlock found when trying to get user-level lock; try rolling back transaction/releasing locks and restarting lock acquisition.",
);
