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
export const ER_NO_SUCH_THREAD = defineError(1094, "HY000", "Unknown thread id: {id}");
export const ER_LOCK_OR_ACTIVE_TRANSACTION = defineError(
  1192,
  "HY000",
  "Can't execute the given command because you have active locked tables or an active transaction",
);
export const ER_UNKNOWN_SYSTEM_VARIABLE = defineError(
  1193,
  "HY000",
  "Unknown system variable '{name}'",
);
export const ER_LOCAL_VARIABLE = defineError(
  1228,
  "HY000",
  "Variable '{name}' is a SESSION variable and can't be used with SET GLOBAL",
);
export const ER_GLOBAL_VARIABLE = defineError(
  1229,
  "HY000",
  "Variable '{name}' is a GLOBAL variable and should be set with SET GLOBAL",
);
export const ER_WRONG_VALUE_FOR_VAR = defineError(
  1231,
  "42000",
  "Variable '{name}' can't be set to the value of '{value}'",
);
export const ER_WRONG_TYPE_FOR_VAR = defineError(
  1232,
  "42000",
  "Incorrect argument type to variable '{name}'",
);
export const ER_INCORRECT_GLOBAL_LOCAL_VAR = defineError(
  1238,
  "HY000",
  "Variable '{name}' is a {scope} variable",
);
export const ER_READ_ONLY_VARIABLE = defineError(
  1238,
  "HY000",
  "Variable '{name}' is a read only variable",
);
export const ER_OPTION_PREVENTS_STATEMENT = defineError(
  1290,
  "HY000",
  "The MySQL server is running with the {option} option so it cannot execute this statement",
);
export const ER_UNSUPPORTED_PS = defineError(
  1295,
  "HY000",
  "This command is not supported in the prepared statement protocol yet",
);
export const ER_UNKNOWN_TIME_ZONE = defineError(
  1298,
  "HY000",
  "Unknown or incorrect time zone: '{name}'",
);
export const ER_PS_NO_RECURSION = defineError(
  1444,
  "HY000",
  "The prepared statement contains a stored routine call that refers to that same statement. It's not allowed to execute a prepared statement in such a recursive manner",
);
export const ER_SP_CANT_SET_AUTOCOMMIT = defineError(
  1445,
  "HY000",
  "Not allowed to set autocommit from a stored function or trigger",
);
export const ER_CANT_CHANGE_TX_CHARACTERISTICS = defineError(
  1568,
  "25001",
  "Transaction characteristics can't be changed while a transaction is in progress",
);
export const ER_VARIABLE_IS_READONLY = defineError(
  1621,
  "HY000",
  "SESSION variable '{name}' is read-only. Use SET GLOBAL to assign the value",
);
export const ER_USER_LOCK_WRONG_NAME = defineError(
  3057,
  "42000",
  "Incorrect user-level lock name '{name}'. The name is empty, NULL, or can not be expressed in the current character-set.",
);
export const ER_CANT_CREATE_FILE = defineError(
  1,
  "HY000",
  "Can't create/write to file '{path}' ({reason})",
);
export const ER_FILE_NOT_FOUND = defineError(29, "HY000", "File '{path}' not found ({reason})");
export const ER_TEXTFILE_NOT_READABLE = defineError(
  1085,
  "HY000",
  "The file '{path}' must be in the database directory or be readable by all",
);
export const ER_FILE_EXISTS_ERROR = defineError(1086, "HY000", "File '{path}' already exists");
export const ER_CREATED_TEMPORARY_TABLE_STAYS = defineError(
  1751,
  "HY000",
  "The creation of some temporary tables could not be rolled back.",
);
export const ER_DROPPED_TEMPORARY_TABLE_IS_GONE = defineError(
  1752,
  "HY000",
  "Some temporary tables were dropped, but these operations could not be rolled back.",
);
export const ER_USER_LOCK_OVERLONG_NAME = defineError(
  4163,
  "42000",
  "User-level lock name '{name}' should not exceed {limit} characters.",
);
