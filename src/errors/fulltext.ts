/** Errors about what MATCH … AGAINST is asked to find. */
import { defineError } from "./sql_error.ts";

/** InnoDB reports this under the number of SQL's own syntax errors. */
export const ER_FULLTEXT_SYNTAX = defineError(1064, "42000", "syntax error, unexpected {token}");
