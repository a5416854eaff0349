/** What the statements that maintain tables answer with, a few rows for each table. */
import type { SqlError } from "../../errors/sql_error.ts";

/** The types and the fixed texts are those that mysqlcheck and other clients look for. */
export type Message = readonly [
  type: "status" | "error" | "Error" | "warning" | "info" | "note" | "note",
  SqlError | string,
];
