/** Errors of LOAD DATA, INTO OUTFILE and PROCEDURE ANALYSE. */
import { defineError } from "./sql_error.ts";

export const ER_WRONG_FIELD_TERMINATORS = defineError(
  1083,
  "42000",
  "Field separator argument is not what is expected; check the manual",
);
export const ER_BLOBS_AND_NO_TERMINATED = defineError(
  1084,
  "42000",
  "You can't use fixed rowlength with BLOBs; please use 'fields terminated by'",
);
export const ER_UNKNOWN_PROCEDURE = defineError(1106, "42000", "Unknown procedure '{name}'");
export const ER_WRONG_PARAMCOUNT_TO_PROCEDURE = defineError(
  1107,
  "42000",
  "Incorrect parameter count to procedure '{name}'",
);
export const ER_WRONG_PARAMETERS_TO_PROCEDURE = defineError(
  1108,
  "HY000",
  "Incorrect parameters to procedure '{name}'",
);
export const ER_WARN_TOO_FEW_RECORDS = defineError(
  1261,
  "01000",
  "Row {row} doesn't contain data for all columns",
);
export const ER_WARN_TOO_MANY_RECORDS = defineError(
  1262,
  "01000",
  "Row {row} was truncated; it contained more data than there were input columns",
);
export const ER_WARN_NULL_TO_NOTNULL = defineError(
  1263,
  "22004",
  "Column set to default value; NULL supplied to NOT NULL column '{column}' at row {row}",
);
export const ER_LOAD_FROM_FIXED_SIZE_ROWS_TO_VAR = defineError(
  1409,
  "HY000",
  "Can't load value from file with fixed size rows to variable",
);
export const ER_AMBIGUOUS_FIELD_TERM = defineError(
  1475,
  "HY000",
  "First character of the FIELDS TERMINATED string is ambiguous; please use non-optional and non-empty FIELDS ENCLOSED BY",
);
export const ER_FILE_ROW_TOO_LONG = defineError(
  3170,
  "HY000",
  "A row of the file is longer than {limit} bytes",
);
export const ER_CLIENT_LOCAL_FILES_DISABLED = defineError(
  3948,
  "42000",
  "Loading local data is disabled; this must be enabled on both the client and server sides",
);
