/** What working with values needs to know about the running statement. */
import type { SqlError } from "../errors/sql_error.ts";

/** Offsets are seconds east of UTC. */
export interface TimeZone {
  /** As `@@time_zone` shows it. */
  readonly name: string;
  /** The offset, if it never changes. */
  readonly fixedOffset: number | undefined;
  offsetAt(epochSeconds: number): number;
}

export interface ValueContext {
  readonly sqlMode: number;
  readonly timeZone: TimeZone;
  /** When the statement began, in microseconds since 1970 UTC. */
  readonly now: number;
  /** The row being written, counted from 1, for messages that name it. */
  readonly rowNumber: number;
  /** Whether `warn` throws: the statement writes, in a strict mode, without IGNORE. */
  readonly strict: boolean;
  /** Reports that a value was adjusted. Throws `error` instead in a strict statement. */
  warn(error: SqlError): void;
  /** Reports something that never fails a statement. */
  note(error: SqlError, level?: "Note" | "Warning"): void;
}

/** The same statement, but for its strictness or its time zone. */
export class AdjustedContext implements ValueContext {
  constructor(
    private readonly context: ValueContext,
    readonly strict: boolean,
    readonly timeZone: TimeZone = context.timeZone,
  ) {}

  get sqlMode(): number {
    return this.context.sqlMode;
  }

  get now(): number {
    return this.context.now;
  }

  get rowNumber(): number {
    return this.context.rowNumber;
  }

  warn(error: SqlError): void {
    if (this.strict) throw error;
    this.note(error, "Warning");
  }

  note(error: SqlError, level?: "Note" | "Warning"): void {
    this.context.note(error, level);
  }
}
