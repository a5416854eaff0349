/** Warnings about what still works, but what MySQL means to remove. */
import { defineError } from "./sql_error.ts";

export const ER_WARN_DEPRECATED_SYNTAX = defineError(
  1287,
  "HY000",
  "'{old}' is deprecated and will be removed in a future release. Please use {replacement} instead",
);
export const ER_WARN_DEPRECATED_SYNTAX_NO_REPLACEMENT = defineError(
  1681,
  "HY000",
  "'{old}' is deprecated and will be removed in a future release.",
);
export const ER_WARN_DEPRECATED_VARIABLE = defineError(
  1287,
  "HY000",
  "'{name}' is deprecated and will be removed in a future release.",
);
export const ER_WARN_DEPRECATED_SYSVAR_UPDATE = defineError(
  1681,
  "HY000",
  "Updating '{name}' is deprecated. It will be made read-only in a future release.",
);
export const ER_WARN_DEPRECATED_USER_SET_EXPR = defineError(
  1287,
  "HY000",
  "Setting user variables within expressions is deprecated and will be removed in a future release. Consider alternatives: 'SET variable=expression, ...', or 'SELECT expression(s) INTO variables(s)'.",
);
export const ER_WARN_DEPRECATED_SQL_CALC_FOUND_ROWS = defineError(
  1287,
  "HY000",
  "SQL_CALC_FOUND_ROWS is deprecated and will be removed in a future release. Consider using two separate queries instead.",
);
export const ER_WARN_DEPRECATED_FOUND_ROWS = defineError(
  1287,
  "HY000",
  "FOUND_ROWS() is deprecated and will be removed in a future release. Consider using COUNT(*) instead.",
);
export const ER_WARN_DEPRECATED_VALUES_FUNCTION = defineError(
  1287,
  "HY000",
  "'VALUES function' is deprecated and will be removed in a future release. Please use an alias (INSERT INTO ... VALUES (...) AS alias) and replace VALUES(col) in the ON DUPLICATE KEY UPDATE clause with alias.col instead",
);
export const ER_WARN_DEPRECATED_PIPES_AS_OR = defineError(
  1287,
  "HY000",
  "'|| as a synonym for OR' is deprecated and will be removed in a future release. Please use OR instead",
);
export const ER_WARN_DEPRECATED_BINARY_ATTRIBUTE = defineError(
  1287,
  "HY000",
  "'BINARY as attribute of a type' is deprecated and will be removed in a future release. Please use a CHARACTER SET clause with _bin collation instead",
);
export const ER_WARN_DEPRECATED_INTEGER_DISPLAY_WIDTH = defineError(
  1681,
  "HY000",
  "Integer display width is deprecated and will be removed in a future release.",
);
export const ER_WARN_DEPRECATED_ZEROFILL = defineError(
  1681,
  "HY000",
  "The ZEROFILL attribute is deprecated and will be removed in a future release. Use the LPAD function to zero-pad numbers, or store the formatted numbers in a CHAR column.",
);
export const ER_WARN_DEPRECATED_FLOAT_DIGITS = defineError(
  1681,
  "HY000",
  "Specifying number of digits for floating point data types is deprecated and will be removed in a future release.",
);
export const ER_WARN_DEPRECATED_FLOAT_UNSIGNED = defineError(
  1681,
  "HY000",
  "UNSIGNED for decimal and floating point data types is deprecated and support for it will be removed in a future release.",
);
export const ER_WARN_LEGACY_SYNTAX_CONVERTED = defineError(
  3005,
  "HY000",
  "{verb} DELAYED is no longer supported. The statement was converted to {verb}.",
);
export const ER_WARN_DEPRECATED_SQLMODE = defineError(
  3090,
  "HY000",
  "Changing sql mode '{mode}' is deprecated. It will be removed in a future release.",
);
export const ER_SQL_MODE_MERGED = defineError(
  3135,
  "HY000",
  "'NO_ZERO_DATE', 'NO_ZERO_IN_DATE' and 'ERROR_FOR_DIVISION_BY_ZERO' sql modes should be used with strict mode. They will be merged with strict mode in a future release.",
);
export const ER_DEPRECATED_UTF8_ALIAS = defineError(
  3719,
  "HY000",
  "'utf8' is currently an alias for the character set UTF8MB3, but will be an alias for UTF8MB4 in a future release. Please consider using UTF8MB4 in order to be unambiguous.",
);
export const ER_DEPRECATED_NATIONAL = defineError(
  3720,
  "HY000",
  "NATIONAL/NCHAR/NVARCHAR implies the character set UTF8MB3, which will be replaced by UTF8MB4 in a future release. Please consider using CHAR(x) CHARACTER SET UTF8MB4 in order to be unambiguous.",
);
export const ER_WARN_DEPRECATED_UTF8MB3_COLLATION = defineError(
  3778,
  "HY000",
  "'{collation}' is a collation of the deprecated character set UTF8MB3. Please consider using UTF8MB4 with an appropriate collation instead.",
);
export const ER_WARN_DEPRECATED_COLLATION = defineError(
  4079,
  "HY000",
  "'{collation}' is a collation of the deprecated character set {charset}. Please consider using utf8mb4 with an appropriate collation instead.",
);
export const ER_WARN_DEPRECATED_DATETIME_DELIMITER = defineError(
  4095,
  "HY000",
  "Delimiter '{delimiter}' in position {position} in datetime value '{value}' at row {row} is deprecated. Prefer the standard '{standard}'.",
);
export const ER_WARN_DEPRECATED_SUPERFLUOUS_DELIMITER = defineError(
  4096,
  "HY000",
  "Delimiter '{delimiter}' in position {position} in datetime value '{value}' at row {row} is superfluous and is deprecated. Please remove.",
);
export const ER_DUP_INDEX = defineError(
  1831,
  "HY000",
  "Duplicate index '{name}' defined on the table '{database}.{table}'. This is deprecated and will be disallowed in a future release.",
);
