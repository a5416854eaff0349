/** Errors that any layer may raise. */
import { defineError } from "./sql_error.ts";

export const ER_TOO_LONG_KEY = defineError(
  1071,
  "42000",
  "Specified key was too long; max key length is {limit} bytes",
);
export const ER_WRONG_ARGUMENTS = defineError(1210, "HY000", "Incorrect arguments to {name}");
export const ER_WRONG_USAGE = defineError(1221, "HY000", "Incorrect usage of {first} and {second}");
export const ER_NOT_SUPPORTED_YET = defineError(
  1235,
  "42000",
  "This version of MySQL doesn't yet support '{feature}'",
);
export const ER_TRUNCATED_WRONG_VALUE = defineError(
  1292,
  "22007",
  "Truncated incorrect {type} value: '{value}'",
);
export const ER_WARN_ALLOWED_PACKET_OVERFLOWED = defineError(
  1301,
  "HY000",
  "Result of {name}() was larger than max_allowed_packet ({limit}) - truncated",
);
export const ER_QUERY_INTERRUPTED = defineError(1317, "70100", "Query execution was interrupted");
export const ER_DIVISION_BY_ZERO = defineError(1365, "22012", "Division by 0");
export const ER_WRONG_VALUE_FOR_TYPE = defineError(
  1411,
  "HY000",
  "Incorrect {type} value: '{value}' for function {name}",
);
export const ER_TOO_DEEP = defineError(
  1436,
  "HY000",
  "The statement is nested more than {limit} levels deep",
);
export const ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT = defineError(
  1582,
  "42000",
  "Incorrect parameter count in the call to native function '{name}'",
);
export const ER_DATA_OUT_OF_RANGE = defineError(
  1690,
  "22003",
  "{type} value is out of range in '{expression}'",
);
export const ER_INTERNAL_ERROR = defineError(1815, "HY000", "Internal error: {reason}");
