/** Errors of HANDLER, CACHE INDEX, read-only databases and engines' attributes. */
import { defineError } from "./sql_error.ts";

export const ER_UNKNOWN_HANDLER = defineError(1109, "42S02", "Unknown table '{table}' in HANDLER");
export const ER_UNKNOWN_KEY_CACHE = defineError(1284, "HY000", "Unknown key cache '{name}'");
export const ER_INVALID_JSON_ATTRIBUTE = defineError(
  3980,
  "HY000",
  "Invalid json attribute, error: \"{reason}\" at pos {position}: '{text}'",
);
export const ER_SCHEMA_READ_ONLY = defineError(
  3989,
  "HY000",
  "Schema '{database}' is in read only mode.",
);
export const ER_CAST_AT_ZONE = defineError(
  3998,
  "HY000",
  "Cannot cast value to TIMESTAMP WITH TIME ZONE.",
);
export const ER_CHECK_NOT_IMPLEMENTED = defineError(
  1178,
  "42000",
  "The storage engine for the table doesn't support {feature}",
);
