/** Errors of character sets, collations and string functions. */
import { defineError } from "./sql_error.ts";

export const ER_UNKNOWN_CHARACTER_SET = defineError(
  1115,
  "42000",
  "Unknown character set: '{name}'",
);
export const ER_COLLATION_CHARSET_MISMATCH = defineError(
  1253,
  "42000",
  "COLLATION '{collation}' is not valid for CHARACTER SET '{charset}'",
);
export const ER_CANT_AGGREGATE_2COLLATIONS = defineError(
  1267,
  "HY000",
  "Illegal mix of collations {first} and {second} for operation '{operation}'",
);
export const ER_CANT_AGGREGATE_3COLLATIONS = defineError(
  1270,
  "HY000",
  "Illegal mix of collations {first}, {second}, {third} for operation '{operation}'",
);
export const ER_CANT_AGGREGATE_NCOLLATIONS = defineError(
  1271,
  "HY000",
  "Illegal mix of collations for operation '{operation}'",
);
export const ER_UNKNOWN_COLLATION = defineError(1273, "HY000", "Unknown collation: '{name}'");
export const ER_REGEXP_TIME_OUT = defineError(
  3699,
  "HY000",
  "Timeout exceeded in regular expression match.",
);
