/** Errors and warnings about values that do not fit their type. */
import { defineError } from "./sql_error.ts";

export const ER_WARN_DATA_OUT_OF_RANGE = defineError(
  1264,
  "22003",
  "Out of range value for column '{column}' at row {row}",
);
export const WARN_DATA_TRUNCATED = defineError(
  1265,
  "01000",
  "Data truncated for column '{column}' at row {row}",
);
export const ER_WRONG_TEMPORAL_VALUE = defineError(
  1292,
  "22007",
  "Incorrect {type} value: '{value}'",
);
export const ER_WRONG_TEMPORAL_VALUE_FOR_FIELD = defineError(
  1292,
  "22007",
  "Incorrect {type} value: '{value}' for column '{column}' at row {row}",
);
export const ER_TRUNCATED_WRONG_VALUE_FOR_FIELD = defineError(
  1366,
  "HY000",
  "Incorrect {type} value: '{value}' for column '{column}' at row {row}",
);
export const ER_ILLEGAL_VALUE_FOR_TYPE = defineError(
  1367,
  "22007",
  "Illegal {type} '{value}' value found during parsing",
);
export const ER_DATA_TOO_LONG = defineError(
  1406,
  "22001",
  "Data too long for column '{column}' at row {row}",
);
export const ER_DATETIME_FUNCTION_OVERFLOW = defineError(
  1441,
  "22008",
  "Datetime function: {type} field overflow",
);
export const ER_CANNOT_CONVERT_STRING = defineError(
  3854,
  "HY000",
  "Cannot convert string '{value}' from {from} to {to}",
);
export const ER_WRONG_VALUE = defineError(1525, "HY000", "Incorrect {type} value: '{value}'");
export const ER_INVALID_ARGUMENT_FOR_LOGARITHM = defineError(
  3020,
  "2201E",
  "Invalid argument for logarithm",
);
export const ER_INVALID_CHARACTER_STRING = defineError(
  1300,
  "HY000",
  "Invalid {charset} character string: '{value}'",
);
export const ER_INVALID_BITWISE_OPERANDS_SIZE = defineError(
  3513,
  "HY000",
  "Binary operands of bitwise operators must be of equal length",
);
