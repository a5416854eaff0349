/** Errors about the state of a connection. */
import { defineError } from "./sql_error.ts";

export const ER_OPEN_AS_READONLY = defineError(1036, "HY000", "Table '{table}' is read only");
export const ER_NO_DB_ERROR = defineError(1046, "3D000", "No database selected");
export const ER_BAD_DB_ERROR = defineError(1049, "42000", "Unknown database '{database}'");
export const ER_TABLE_NOT_LOCKED_FOR_WRITE = defineError(
  1099,
  "HY000",
  "Table '{table}' was locked with a READ lock and can't be updated",
);
export const ER_TABLE_NOT_LOCKED = defineError(
  1100,
  "HY000",
  "Table '{table}' was not locked with LOCK TABLES",
);
export const ER_NO_SUCH_TABLE = defineError(
  1146,
  "42S02",
  "Table '{database}.{table}' doesn't exist",
);
export const ER_COMMIT_NOT_ALLOWED_IN_SF_OR_TRG = defineError(
  1422,
  "HY000",
  "Explicit or implicit commit is not allowed in stored function or trigger.",
);
export const ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION = defineError(
  1792,
  "25006",
  "Cannot execute statement in a READ ONLY transaction.",
);
export const ER_QUERY_TIMEOUT = defineError(
  3024,
  "HY000",
  "Query execution was interrupted, maximum statement execution time exceeded",
);
