/** Errors that the parser raises. */
import { defineError } from "./sql_error.ts";

export const ER_PARSE_ERROR = defineError(
  1064,
  "42000",
  "You have an error in your SQL syntax; check the manual that corresponds to your MySQL server version for the right syntax to use near '{near}' at line {line}",
);
export const WARN_HINT_SYNTAX = defineError(
  1064,
  "42000",
  "Optimizer hint syntax error near '{near}' at line {line}",
);
export const ER_EMPTY_QUERY = defineError(1065, "42000", "Query was empty");
export const ER_DERIVED_MUST_HAVE_ALIAS = defineError(
  1248,
  "42000",
  "Every derived table must have its own alias",
);
export const ER_SP_LABEL_MISMATCH = defineError(1310, "42000", "End-label {label} without match");
export const ER_SP_VARCOND_AFTER_CURSHNDLR = defineError(
  1337,
  "42000",
  "Variable or condition declaration after cursor or handler declaration",
);
export const ER_SP_CURSOR_AFTER_HANDLER = defineError(
  1338,
  "42000",
  "Cursor declaration after handler declaration",
);
export const ER_SP_BAD_SQLSTATE = defineError(1407, "42000", "Bad SQLSTATE: '{sqlState}'");
export const ER_WARN_UNSUPPORTED_MAX_EXECUTION_TIME = defineError(
  3125,
  "HY000",
  "MAX_EXECUTION_TIME hint is supported by top-level standalone SELECT statements only",
);
export const ER_WARN_CONFLICTING_HINT = defineError(
  3126,
  "HY000",
  "Hint {hint} is ignored as conflicting/duplicated",
);
export const ER_UNRESOLVED_HINT_NAME = defineError(
  3128,
  "HY000",
  "Unresolved name {name} for {hint} hint",
);
export const ER_CAPACITY_EXCEEDED = defineError(
  3170,
  "HY000",
  "The statement is too large to parse: it has more than {limit} parts",
);
export const ER_NOT_HINT_UPDATABLE_VARIABLE = defineError(
  3637,
  "HY000",
  "Variable '{name}' cannot be set using SET_VAR hint.",
);
