/** Errors of defining databases, tables, columns and views. */
import { defineError } from "./sql_error.ts";

export const ER_DB_CREATE_EXISTS = defineError(
  1007,
  "HY000",
  "Can't create database '{database}'; database exists",
);
export const ER_DB_DROP_EXISTS = defineError(
  1008,
  "HY000",
  "Can't drop database '{database}'; database doesn't exist",
);
export const ER_DB_DROP_RMDIR = defineError(
  1010,
  "HY000",
  "Error dropping database '{database}': its folder also holds '{file}'",
);
export const ER_NOT_FORM_FILE = defineError(
  1033,
  "HY000",
  "Incorrect information in file: '{path}'",
);
export const ER_TABLE_EXISTS_ERROR = defineError(1050, "42S01", "Table '{table}' already exists");
export const ER_BAD_TABLE_ERROR = defineError(1051, "42S02", "Unknown table '{table}'");
export const ER_TOO_LONG_IDENT = defineError(1059, "42000", "Identifier name '{name}' is too long");
export const ER_DUP_FIELDNAME = defineError(1060, "42S21", "Duplicate column name '{column}'");
export const ER_WRONG_FIELD_SPEC = defineError(
  1063,
  "42000",
  "Incorrect column specifier for column '{column}'",
);
export const ER_INVALID_DEFAULT = defineError(
  1067,
  "42000",
  "Invalid default value for '{column}'",
);
export const ER_TOO_BIG_FIELDLENGTH = defineError(
  1074,
  "42000",
  "Column length too big for column '{column}' (max = {limit}); use BLOB or TEXT instead",
);
export const ER_CANT_REMOVE_ALL_FIELDS = defineError(
  1090,
  "42000",
  "You can't delete all columns with ALTER TABLE; use DROP TABLE instead",
);
export const ER_CANT_DROP_FIELD_OR_KEY = defineError(
  1091,
  "42000",
  "Can't DROP '{name}'; check that column/key exists",
);
export const ER_TOO_BIG_SET = defineError(
  1097,
  "HY000",
  "Too many strings for column {column} and SET",
);
export const ER_WRONG_DB_NAME = defineError(1102, "42000", "Incorrect database name '{name}'");
export const ER_WRONG_TABLE_NAME = defineError(1103, "42000", "Incorrect table name '{name}'");
export const ER_TABLE_MUST_HAVE_COLUMNS = defineError(
  1113,
  "42000",
  "A table must have at least 1 column",
);
export const ER_TOO_MANY_FIELDS = defineError(1117, "HY000", "Too many columns");
export const ER_TOO_BIG_ROWSIZE = defineError(
  1118,
  "42000",
  "Row size too large. The maximum row size for the used table type, not counting BLOBs, is {limit}. This includes storage overhead, check the manual. You have to change some columns to TEXT or BLOBs",
);
export const ER_FUNCTION_NOT_DEFINED = defineError(
  1128,
  "HY000",
  "Function '{name}' is not defined",
);
export const ER_CANT_REOPEN_TABLE = defineError(1137, "HY000", "Can't reopen table: '{table}'");
export const ER_INVALID_USE_OF_NULL = defineError(1138, "22004", "Invalid use of NULL value");
export const ER_WRONG_COLUMN_NAME = defineError(1166, "42000", "Incorrect column name '{name}'");
export const ER_AUTO_CONVERT = defineError(
  1246,
  "HY000",
  "Converting column '{column}' from {from} to {to}",
);
export const ER_WARN_USING_OTHER_HANDLER = defineError(
  1266,
  "HY000",
  "Using storage engine {engine} for table '{table}'",
);
export const ER_UNKNOWN_STORAGE_ENGINE = defineError(
  1286,
  "42000",
  "Unknown storage engine '{engine}'",
);
export const ER_DUPLICATED_VALUE_IN_TYPE = defineError(
  1291,
  "HY000",
  "Column '{column}' has duplicated value '{value}' in {type}",
);
export const ER_INVALID_ON_UPDATE = defineError(
  1294,
  "HY000",
  "Invalid ON UPDATE clause for '{column}' column",
);
export const ER_WRONG_OBJECT = defineError(1347, "HY000", "'{database}.{name}' is not {type}");
export const ER_VIEW_SELECT_VARIABLE = defineError(
  1351,
  "HY000",
  "View's SELECT contains a variable or parameter",
);
export const ER_VIEW_SELECT_TMPTABLE = defineError(
  1352,
  "HY000",
  "View's SELECT refers to a temporary table '{table}'",
);
export const ER_VIEW_NONUPD_CHECK = defineError(
  1368,
  "HY000",
  "CHECK OPTION on non-updatable view '{database}.{view}'",
);
export const ER_TOO_BIG_SCALE = defineError(
  1425,
  "42000",
  "Too big scale {scale} specified for column '{column}'. Maximum is {limit}.",
);
export const ER_TOO_BIG_PRECISION = defineError(
  1426,
  "42000",
  "Too-big precision {precision} specified for '{column}'. Maximum is {limit}.",
);
export const ER_M_BIGGER_THAN_D = defineError(
  1427,
  "42000",
  "For float(M,D), double(M,D) or decimal(M,D), M must be >= D (column '{column}').",
);
export const ER_TRG_IN_WRONG_SCHEMA = defineError(1435, "HY000", "Trigger in wrong schema");
export const ER_TOO_BIG_DISPLAYWIDTH = defineError(
  1439,
  "42000",
  "Display width out of range for column '{column}' (max = {limit})",
);
export const ER_FORBID_SCHEMA_CHANGE = defineError(
  1450,
  "HY000",
  "Changing schema from '{from}' to '{to}' is not allowed.",
);
export const ER_VIEW_RECURSIVE = defineError(
  1462,
  "HY000",
  "`{database}`.`{view}` contains view recursion",
);
export const ER_AUTOINC_READ_FAILED = defineError(
  1467,
  "HY000",
  "Failed to read auto-increment value from storage engine",
);
export const ER_TOO_LONG_TABLE_COMMENT = defineError(
  1628,
  "HY000",
  "Comment for table '{name}' is too long (max = {limit})",
);
export const ER_TOO_LONG_FIELD_COMMENT = defineError(
  1629,
  "HY000",
  "Comment for field '{name}' is too long (max = {limit})",
);
export const ER_INVALID_YEAR_COLUMN_LENGTH = defineError(
  1818,
  "HY000",
  "Invalid display width. Use YEAR instead.",
);
export const ER_INVALID_FIELD_SIZE = defineError(
  3013,
  "HY000",
  "Invalid size for column '{column}'.",
);
export const ER_GENERATED_COLUMN_FUNCTION_IS_NOT_ALLOWED = defineError(
  3102,
  "HY000",
  "Expression of generated column '{name}' contains a disallowed function.",
);
export const ER_GENERATED_COLUMN_NON_PRIOR = defineError(
  3107,
  "HY000",
  "Generated column can refer only to generated columns defined prior to it.",
);
export const ER_DEPENDENT_BY_GENERATED_COLUMN = defineError(
  3108,
  "HY000",
  "Column '{column}' has a generated column dependency.",
);
export const ER_GENERATED_COLUMN_REF_AUTO_INC = defineError(
  3109,
  "HY000",
  "Generated column '{name}' cannot refer to auto-increment column.",
);
export const ER_TOO_BIG_ENUM = defineError(
  3504,
  "HY000",
  "Too many enumeration values for column {column}.",
);
export const ER_TOO_LONG_SET_ENUM_VALUE = defineError(
  3505,
  "HY000",
  "Too long enumeration/set value for column {column}.",
);
export const ER_NO_SYSTEM_SCHEMA_ACCESS = defineError(
  3552,
  "HY000",
  "Access to system schema '{database}' is rejected.",
);
export const ER_DEFAULT_VAL_GENERATED_NON_PRIOR = defineError(
  3767,
  "HY000",
  "Default value expression of column '{name}' cannot refer to a column defined after it if that column is a generated column or has an expression as default value.",
);
export const ER_DEFAULT_VAL_GENERATED_REF_AUTO_INC = defineError(
  3768,
  "HY000",
  "Default value expression of column '{name}' cannot refer to an auto-increment column.",
);
export const ER_DEFAULT_VAL_GENERATED_NAMED_FUNCTION_IS_NOT_ALLOWED = defineError(
  3770,
  "HY000",
  "Default value expression of column '{name}' contains a disallowed function: {called}.",
);
export const ER_DEFAULT_VAL_GENERATED_FUNCTION_IS_NOT_ALLOWED = defineError(
  3769,
  "HY000",
  "Default value expression of column '{name}' contains a disallowed function.",
);
export const ER_DEPENDENT_BY_DEFAULT_GENERATED_VALUE = defineError(
  3773,
  "HY000",
  "Column '{column}' of table '{table}' has a default value expression dependency and cannot be dropped or renamed.",
);
export const ER_TABLE_MUST_HAVE_A_VISIBLE_COLUMN = defineError(
  4028,
  "HY000",
  "A table must have at least one visible column.",
);
export const ER_UNKNOWN_ALTER_ALGORITHM = defineError(1800, "HY000", "Unknown ALGORITHM '{name}'");
export const ER_UNKNOWN_ALTER_LOCK = defineError(1801, "HY000", "Unknown LOCK type '{name}'");
export const ER_ALTER_OPERATION_NOT_SUPPORTED = defineError(
  1845,
  "0A000",
  "{asked} is not supported for this operation. Try {instead}.",
);
export const ER_ALTER_OPERATION_NOT_SUPPORTED_REASON = defineError(
  1846,
  "0A000",
  "{asked} is not supported. Reason: {reason}. Try {instead}.",
);
export const ER_GENERATED_COLUMN_NAMED_FUNCTION_IS_NOT_ALLOWED = defineError(
  3763,
  "HY000",
  "Expression of generated column '{name}' contains a disallowed function: {called}.",
);
export const ER_NO_SUCH_DB = defineError(3503, "42Y07", "Database '{database}' doesn't exist");
export const ER_WARN_VIEW_MERGE = defineError(
  1354,
  "HY000",
  "View merge algorithm can't be used here for now (assumed undefined algorithm)",
);
