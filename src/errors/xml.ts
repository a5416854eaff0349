/** Errors of the functions that read XML, XPath or a statement. */
import { defineError } from "./sql_error.ts";

export const ER_XPATH_SYNTAX = defineError(1105, "HY000", "XPATH syntax error: '{rest}'");
export const ER_XPATH_UNKNOWN_VARIABLE = defineError(
  1105,
  "HY000",
  "Unknown XPATH variable at: '{rest}'",
);
export const ER_XPATH_TWO_NODE_SETS = defineError(
  1105,
  "HY000",
  "XPATH error: comparison of two nodesets is not supported: '{rest}'",
);
export const ER_XPATH_NOT_CONSTANT = defineError(
  1105,
  "HY000",
  "Only constant XPATH queries are supported",
);
export const ER_PARSE_ERROR_IN_DIGEST_FN = defineError(
  3676,
  "HY000",
  'Could not parse argument to digest function: "{reason}".',
);
