/** Errors of SHOW and EXPLAIN. */
import { defineError } from "./sql_error.ts";

export const ER_VIEW_NO_EXPLAIN = defineError(
  1345,
  "HY000",
  "EXPLAIN/SHOW can not be issued; lacking privileges for underlying table",
);
export const ER_NO_BINARY_LOGGING = defineError(1381, "HY000", "You are not using binary logging");
