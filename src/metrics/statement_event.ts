/** One statement of a client, while it runs and for a while afterwards. */
import type { SqlError } from "../errors/sql_error.ts";
import { COUNTS_OF_STATEMENT } from "./counts.ts";

/** `performance_schema_max_sql_text_length`. */
export const LONGEST_KEPT_SQL = 1024;

/** The start of a text, as a copy: V8 would keep all of a text alive for a slice of it. */
export function excerptOf(sql: string): string {
  return ` ${sql.slice(0, LONGEST_KEPT_SQL)}`.slice(1).toWellFormed();
}

/** A connection has a few, and fills them in turn. */
export class StatementEvent {
  /** Counts the statements of its connection. 0 if it stands for none. */
  id = 0;
  command = "";
  /** Its passwords are not yet masked. */
  sql = "";
  sqlMode = 0;
  digestText: string | undefined = undefined;
  database: string | null = null;
  /** In milliseconds since 1970. */
  startedAt = 0;
  /** By the clock for durations. */
  began = 0;
  isRunning = false;

  // The rest is set when it ends.
  duration = 0;
  error: SqlError | undefined = undefined;
  readonly counts = new Float64Array(COUNTS_OF_STATEMENT);
}
