/** Errors about accounts and their privileges. */
import { defineError } from "./sql_error.ts";

export const ER_DBACCESS_DENIED_ERROR = defineError(
  1044,
  "42000",
  "Access denied for user '{user}'@'{host}' to database '{database}'",
);
export const ER_KILL_DENIED_ERROR = defineError(1095, "HY000", "You are not owner of thread {id}");
export const ER_PASSWORD_ANONYMOUS_USER = defineError(
  1131,
  "42000",
  "You are using MySQL as an anonymous user and anonymous users are not allowed to change passwords",
);
export const ER_PASSWORD_NO_MATCH = defineError(
  1133,
  "42000",
  "Can't find any matching row in the user table",
);
export const ER_NONEXISTING_GRANT = defineError(
  1141,
  "42000",
  "There is no such grant defined for user '{user}' on host '{host}'",
);
export const ER_TABLEACCESS_DENIED_ERROR = defineError(
  1142,
  "42000",
  "{command} command denied to user '{user}'@'{host}' for table '{table}'",
);
export const ER_ILLEGAL_GRANT_FOR_TABLE = defineError(
  1144,
  "42000",
  "Illegal GRANT/REVOKE command; please consult the manual to see which privileges can be used",
);
export const ER_NONEXISTING_TABLE_GRANT = defineError(
  1147,
  "42000",
  "There is no such grant defined for user '{user}' on host '{host}' on table '{table}'",
);
export const ER_SPECIFIC_ACCESS_DENIED_ERROR = defineError(
  1227,
  "42000",
  "Access denied; you need (at least one of) the {privilege} privilege(s) for this operation",
);
export const ER_REVOKE_GRANTS = defineError(
  1269,
  "HY000",
  "Can't revoke all privileges for one or more of the requested users",
);
export const ER_PROCACCESS_DENIED_ERROR = defineError(
  1370,
  "42000",
  "{command} command denied to user '{user}'@'{host}' for routine '{routine}'",
);
export const ER_CANNOT_USER = defineError(
  1396,
  "HY000",
  "Operation {operation} failed for {accounts}",
);
export const ER_NONEXISTING_PROC_GRANT = defineError(
  1403,
  "42000",
  "There is no such grant defined for user '{user}' on host '{host}' on routine '{routine}'",
);
export const ER_CANT_CREATE_USER_WITH_GRANT = defineError(
  1410,
  "42000",
  "You are not allowed to create a user with GRANT",
);
export const ER_NO_SUCH_USER = defineError(
  1449,
  "HY000",
  "The user specified as a definer ('{user}'@'{host}') does not exist",
);
export const ER_USER_NAME_TOO_LONG = defineError(
  1470,
  "HY000",
  "String '{text}' is too long for user name (should be no longer than {limit})",
);
export const ER_HOST_NAME_TOO_LONG = defineError(
  1470,
  "HY000",
  "String '{text}' is too long for host name (should be no longer than {limit})",
);
export const ER_PLUGIN_IS_NOT_LOADED = defineError(1524, "HY000", "Plugin '{name}' is not loaded");
export const ER_PASSWORD_FORMAT = defineError(
  1827,
  "HY000",
  "The password hash doesn't have the expected format.",
);
export const ER_USER_DOES_NOT_EXIST = defineError(
  3162,
  "HY000",
  "Authorization ID {account} does not exist.",
);
export const ER_USER_ALREADY_EXISTS = defineError(
  3163,
  "HY000",
  "Authorization ID {account} already exists.",
);
export const ER_NO_SYSTEM_TABLE_ACCESS = defineError(
  3554,
  "HY000",
  "Access to system table '{database}.{table}' is rejected.",
);
export const ER_GRANT_TABLES_KEPT = defineError(
  50150,
  "HY000",
  "'{name}' holds this server's accounts, and was not dropped",
);
export const ER_ACCOUNTS_CARRIED = defineError(
  50151,
  "HY000",
  "Accounts carried over from the other server: {count}",
);
export const ER_ACCOUNT_NEEDS_PASSWORD = defineError(
  50152,
  "HY000",
  "{account} cannot log in until ALTER USER gives it a password: it had none that can be used here",
);
export const ER_ACCOUNT_NAME_TAKEN = defineError(
  50153,
  "HY000",
  "{account} was left out: this server has a user of that name",
);
export const ER_LEFT_OUT = defineError(
  50154,
  "HY000",
  "{name} was left out, since this cannot be kept here: {cause}",
);
export const ER_ACCOUNT_LOST_RIGHTS = defineError(
  50155,
  "HY000",
  "{account} was carried over without its rights in {tables}",
);
export const ER_FOREIGN_GRANT_TABLE = defineError(
  50156,
  "HY000",
  "'{name}' is not a grant table of this server; a start with --skip-grant-tables sets it aside",
);
export const ER_GRANT_TABLE_SET_ASIDE = defineError(
  50157,
  "HY000",
  "'{name}' was set aside as '{aside}'",
);
export const ER_COLUMNACCESS_DENIED_ERROR = defineError(
  1143,
  "42000",
  "{command} command denied to user '{user}'@'{host}' for column '{column}' in table '{table}'",
);
