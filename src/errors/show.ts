/** Errors of SHOW and EXPLAIN. */
import { defineError } from "./sql_error.ts";

export const ER_VIEW_NO_EXPLAIN = defineError(
  1345,
  "HY000",
  "EXPLAIN/SHOW can not be issued; lacking privileges for underlying table",
);
export const ER_NO_BINARY_LOGGING = defineError(1381, "HY000", "You are not using binary logging");
export const ER_UNKNOWN_EXPLAIN_FORMAT = defineError(
  1791,
  "HY000",
  "Unknown EXPLAIN format name: '{name}'",
);
export const ER_EXPLAIN_NOT_SUPPORTED = defineError(
  3012,
  "HY000",
  "EXPLAIN FOR CONNECTION command is supported only for SELECT/UPDATE/INSERT/DELETE/REPLACE",
);
export const ER_EXPLAIN_INTO_IMPLICIT_FORMAT_NOT_SUPPORTED = defineError(
  6006,
  "0A000",
  "EXPLAIN INTO does not support implicit FORMAT.",
);
export const ER_EXPLAIN_INTO_FORMAT_NOT_SUPPORTED = defineError(
  6007,
  "0A000",
  "EXPLAIN INTO does not support FORMAT={format}.",
);
export const ER_EXPLAIN_INTO_FOR_CONNECTION_NOT_SUPPORTED = defineError(
  6009,
  "0A000",
  "EXPLAIN FOR CONNECTION does not support the INTO clause.",
);
