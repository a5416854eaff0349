/** Errors about roles, dynamic privileges and the rules for passwords. */
import { defineError } from "./sql_error.ts";

export const ER_SYNTAX_ERROR = defineError(
  1149,
  "42000",
  "You have an error in your SQL syntax; check the manual that corresponds to your MySQL server version for the right syntax to use",
);
export const ER_DUP_ARGUMENT = defineError(
  1225,
  "HY000",
  "Option '{name}' used twice in statement",
);
export const ER_WARN_DEPRECATED_SUPER = defineError(
  1287,
  "HY000",
  "The SUPER privilege identifier is deprecated",
);
export const ER_ACCESS_DENIED_NO_PASSWORD_ERROR = defineError(
  1698,
  "28000",
  "Access denied for user '{user}'@'{host}'",
);
export const ER_MUST_CHANGE_PASSWORD = defineError(
  1820,
  "HY000",
  "You must reset your password using ALTER USER statement before executing this statement.",
);
export const ER_MUST_CHANGE_PASSWORD_LOGIN = defineError(
  1862,
  "HY000",
  "Your password has expired. To log in you must change it using a client that supports expired passwords.",
);
export const ER_PASSWORD_EXPIRE_ANONYMOUS_USER = defineError(
  3016,
  "HY000",
  "The password for anonymous user cannot be expired.",
);
export const ER_UNKNOWN_AUTHID = defineError(3523, "HY000", "Unknown authorization ID {account}");
export const ER_ROLE_NOT_GRANTED = defineError(3530, "HY000", "{role} is not granted to {account}");
export const ER_RENAME_ROLE = defineError(
  3532,
  "HY000",
  "Renaming of a role identifier is forbidden",
);
export const ER_ILLEGAL_PRIVILEGE_LEVEL = defineError(
  3619,
  "HY000",
  "Illegal privilege level specified for {name}",
);
export const ER_MANDATORY_ROLE = defineError(
  3628,
  "HY000",
  "The role {role} is a mandatory role and can't be revoked or dropped. The restriction can be lifted by excluding the role identifier from the global variable mandatory_roles.",
);
export const ER_CREDENTIALS_CONTRADICT_TO_HISTORY = defineError(
  3638,
  "HY000",
  "Cannot use these credentials for '{user}@{host}' because they contradict the password history policy",
);
export const ER_UNSUPPORTED_USE_OF_GRANT_AS = defineError(
  3835,
  "HY000",
  "GRANT ... AS is currently supported only for global privileges.",
);
export const ER_UNKNOWN_AUTH_ID_OR_ACCESS_DENIED_FOR_GRANT_AS = defineError(
  3836,
  "HY000",
  "Either some of the authorization IDs in the AS clause are invalid or the current user lacks privileges to execute the statement.",
);
export const ER_FAILED_TO_GRANT_ROLE_TO_ANONYMOUS = defineError(
  3876,
  "HY000",
  "Cannot grant roles to an anonymous user.",
);
export const ER_SECOND_PASSWORD_CANNOT_BE_EMPTY = defineError(
  3878,
  "HY000",
  "Empty password can not be retained as second password for user {account}.",
);
export const ER_INCORRECT_CURRENT_PASSWORD = defineError(
  3891,
  "HY000",
  "Incorrect current password. Specify the correct password which has to be replaced.",
);
export const ER_MISSING_CURRENT_PASSWORD = defineError(
  3892,
  "HY000",
  "Current password needs to be specified in the REPLACE clause in order to change it.",
);
export const ER_CURRENT_PASSWORD_NOT_REQUIRED = defineError(
  3893,
  "HY000",
  "Do not specify the current password while changing it for other users.",
);
export const ER_PASSWORD_CANNOT_BE_RETAINED_ON_PLUGIN_CHANGE = defineError(
  3894,
  "HY000",
  "Current password can not be retained for user {account} because authentication plugin is being changed.",
);
export const ER_CURRENT_PASSWORD_CANNOT_BE_RETAINED = defineError(
  3895,
  "HY000",
  "Current password can not be retained for user {account} because new password is empty.",
);
export const ER_PARTIAL_REVOKES_EXIST = defineError(
  3896,
  "HY000",
  "At least one partial revoke exists on a database. The system variable '@@partial_revokes' must be set to ON.",
);
export const ER_DYNAMIC_PRIVILEGE_NOT_REGISTERED = defineError(
  3929,
  "HY000",
  "Dynamic privilege '{name}' is not registered with the server.",
);
export const ER_ACCOUNT_BLOCKED_BY_PASSWORD_LOCK = defineError(
  3955,
  "HY000",
  "Access denied for user '{user}'@'{host}'. Account is blocked for {days} day(s) ({remaining} day(s) remaining) due to {attempts} consecutive failed logins.",
);
export const ER_INVALID_USER_ATTRIBUTE_JSON = defineError(
  3982,
  "HY000",
  "The user attribute must be a valid JSON object",
);
export const ER_USER_REFERENCED_AS_DEFINER = defineError(
  4005,
  "HY000",
  "User {account} is referenced as a definer account in {object}.",
);
export const ER_CANNOT_USER_REFERENCED_AS_DEFINER = defineError(
  4006,
  "HY000",
  "Operation {operation} failed for {account} as it is referenced as a definer account in {object}.",
);
export const ER_ROLE_GRANTED_TO_ITSELF = defineError(
  4027,
  "HY000",
  "User account {account} is directly or indirectly granted to the role {role}. The GRANT would create a loop",
);
