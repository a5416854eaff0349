/** The errors, warnings and notes of a connection's latest statement. */
import type { SqlError } from "../errors/sql_error.ts";

export interface Condition {
  readonly level: "Note" | "Warning" | "Error";
  readonly error: SqlError;
}

export class Diagnostics {
  /** The first `limit` of them. */
  conditions: Condition[] = [];
  count = 0;
  limit = 1024;
  keepsNotes = true;

  add(level: Condition["level"], error: SqlError): void {
    if (level === "Note" && !this.keepsNotes) return;
    this.count++;
    if (this.conditions.length < this.limit) this.conditions.push({ level, error });
  }

  clear(): void {
    if (this.count === 0) return;
    this.conditions = [];
    this.count = 0;
  }
}
