/** Errors of stored procedures, stored functions and triggers. */
import { defineError } from "./sql_error.ts";

export const ER_SP_NO_RECURSIVE_CREATE = defineError(
  1303,
  "2F003",
  "Can't create a {kind} from within another stored routine",
);
export const ER_SP_ALREADY_EXISTS = defineError(1304, "42000", "{kind} {name} already exists");
export const ER_SP_LILABEL_MISMATCH = defineError(
  1308,
  "42000",
  "{statement} with no matching label: {label}",
);
export const ER_SP_LABEL_REDEFINE = defineError(1309, "42000", "Redefining label {label}");
export const ER_SP_BADRETURN = defineError(1313, "42000", "RETURN is only allowed in a FUNCTION");
export const ER_SP_BADSTATEMENT = defineError(
  1314,
  "0A000",
  "{statement} is not allowed in stored procedures",
);
export const ER_SP_COND_MISMATCH = defineError(1319, "42000", "Undefined CONDITION: {name}");
export const ER_SP_NORETURN = defineError(1320, "42000", "No RETURN found in FUNCTION {name}");
export const ER_SP_NORETURNEND = defineError(1321, "2F005", "FUNCTION {name} ended without RETURN");
export const ER_SP_CURSOR_MISMATCH = defineError(1324, "42000", "Undefined CURSOR: {name}");
export const ER_SP_CURSOR_ALREADY_OPEN = defineError(1325, "24000", "Cursor is already open");
export const ER_SP_CURSOR_NOT_OPEN = defineError(1326, "24000", "Cursor is not open");
export const ER_SP_WRONG_NO_OF_FETCH_ARGS = defineError(
  1328,
  "HY000",
  "Incorrect number of FETCH variables",
);
export const ER_SP_DUP_PARAM = defineError(1330, "42000", "Duplicate parameter: {name}");
export const ER_SP_DUP_VAR = defineError(1331, "42000", "Duplicate variable: {name}");
export const ER_SP_DUP_COND = defineError(1332, "42000", "Duplicate condition: {name}");
export const ER_SP_DUP_CURS = defineError(1333, "42000", "Duplicate cursor: {name}");
export const ER_STMT_NOT_ALLOWED_IN_SF_OR_TRG = defineError(
  1336,
  "0A000",
  "{statement} is not allowed in stored function or trigger",
);
export const ER_DYNAMIC_SQL_IN_SF_OR_TRG = defineError(
  1336,
  "0A000",
  "Dynamic SQL is not allowed in stored function or trigger",
);
export const ER_SP_CASE_NOT_FOUND = defineError(1339, "20000", "Case not found for CASE statement");
export const ER_SP_NO_DROP_SP = defineError(
  1357,
  "HY000",
  "Can't drop or alter a {kind} from within another stored routine",
);
export const ER_SP_DUP_HANDLER = defineError(
  1413,
  "42000",
  "Duplicate handler declared in the same block",
);
export const ER_SP_NOT_VAR_ARG = defineError(
  1414,
  "42000",
  "OUT or INOUT argument {position} for routine {name} is not a variable or NEW pseudo-variable in BEFORE trigger",
);
export const ER_SP_NO_RETSET_IN_FUNCTION = defineError(
  1415,
  "0A000",
  "Not allowed to return a result set from a function",
);
export const ER_SP_NO_RETSET_IN_TRIGGER = defineError(
  1415,
  "0A000",
  "Not allowed to return a result set from a trigger",
);
export const ER_SP_NO_RECURSION = defineError(
  1424,
  "HY000",
  "Recursive stored functions and triggers are not allowed.",
);
export const ER_SP_RECURSION_LIMIT = defineError(
  1456,
  "HY000",
  "Recursive limit {limit} (as set by the max_sp_recursion_depth variable) was exceeded for routine {name}",
);
export const ER_SP_WRONG_NAME = defineError(1458, "42000", "Incorrect routine name '{name}'");
export const ER_NATIVE_FCT_NAME_COLLISION = defineError(
  1585,
  "HY000",
  "This function '{name}' has the same name as a native function",
);

export const ER_TRG_ALREADY_EXISTS = defineError(1359, "HY000", "Trigger already exists");
export const ER_TRG_DOES_NOT_EXIST = defineError(1360, "HY000", "Trigger does not exist");
export const ER_TRG_ON_VIEW_OR_TEMP_TABLE = defineError(
  1361,
  "HY000",
  "Trigger's '{table}' is view or temporary table",
);
export const ER_TRG_CANT_CHANGE_OLD_ROW = defineError(
  1362,
  "HY000",
  "Updating of OLD row is not allowed in trigger",
);
export const ER_TRG_CANT_CHANGE_NEW_ROW = defineError(
  1362,
  "HY000",
  "Updating of NEW row is not allowed in after trigger",
);
export const ER_TRG_NO_SUCH_ROW_IN_TRG = defineError(
  1363,
  "HY000",
  "There is no {row} row in on {event} trigger",
);
export const ER_NO_TRIGGERS_ON_SYSTEM_SCHEMA = defineError(
  1465,
  "HY000",
  "Triggers can not be created on system tables",
);
export const ER_REFERENCED_TRG_DOES_NOT_EXIST = defineError(
  3011,
  "HY000",
  "Referenced trigger '{name}' for the given action time and event type does not exist.",
);

export const ER_DUP_SIGNAL_SET = defineError(
  1641,
  "42000",
  "Duplicate condition information item '{item}'",
);
export const ER_SIGNAL_WARN = defineError(
  1642,
  "01000",
  "Unhandled user-defined warning condition",
);
export const ER_SIGNAL_NOT_FOUND = defineError(
  1643,
  "02000",
  "Unhandled user-defined not found condition",
);
export const ER_SIGNAL_EXCEPTION = defineError(
  1644,
  "HY000",
  "Unhandled user-defined exception condition",
);
export const ER_RESIGNAL_WITHOUT_ACTIVE_HANDLER = defineError(
  1645,
  "0K000",
  "RESIGNAL when handler not active",
);
export const ER_SIGNAL_BAD_CONDITION_TYPE = defineError(
  1646,
  "HY000",
  "SIGNAL/RESIGNAL can only use a CONDITION defined with SQLSTATE",
);
export const WARN_COND_ITEM_TRUNCATED = defineError(
  1647,
  "HY000",
  "Data truncated for condition item '{item}'",
);
export const ER_COND_ITEM_TOO_LONG = defineError(
  1648,
  "HY000",
  "Data too long for condition item '{item}'",
);
export const ER_DA_INVALID_CONDITION_NUMBER = defineError(
  1758,
  "35000",
  "Invalid condition number",
);
export const ER_GET_STACKED_DA_WITHOUT_ACTIVE_HANDLER = defineError(
  3004,
  "0Z002",
  "GET STACKED DIAGNOSTICS when handler not active",
);
export const ER_WARN_TRG_ALREADY_EXISTS = defineError(
  4099,
  "HY000",
  "Trigger '{name}' already exists on the table '{database}'.'{table}'.",
);
