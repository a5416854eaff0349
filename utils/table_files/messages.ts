/** The words in which the table tools report. */
import type { SqlError } from "../../src/errors/sql_error.ts";

export function messageOf(error: SqlError): string {
  return error.message;
}
