/** The errors, warnings and notes of a connection's latest statement. */
import type { SqlError } from "../errors/sql_error.ts";
import type { Settings } from "../variables/settings.ts";

export interface Condition {
  readonly level: "Note" | "Warning" | "Error";
  readonly error: SqlError;
}

export class Diagnostics {
  /** The first `max_error_count` of them. */
  conditions: Condition[] = [];
  count = 0;
  errorCount = 0;
  /** Of the statement before: `SELECT @@warning_count` has cleared the list by the time it reads. */
  previousCount = 0;
  previousErrorCount = 0;
  /** How many are left from earlier, for a statement that reads them. */
  private keptCount = 0;

  constructor(private readonly settings: Settings) {}

  add(level: Condition["level"], error: SqlError): void {
    if (level === "Note" && !this.settings.keepsNotes) return;
    this.count++;
    if (level === "Error") this.errorCount++;
    if (this.conditions.length < this.settings.maxConditions) {
      this.conditions.push({ level, error });
    }
  }

  addWarnings(warnings: readonly SqlError[]): void {
    for (const warning of warnings) this.add("Warning", warning);
  }

  /** As the statement's reply counts them. */
  get ownCount(): number {
    return this.count - this.keptCount;
  }

  keep(): void {
    this.keptCount = this.count;
  }

  clear(): void {
    this.previousCount = this.count;
    this.previousErrorCount = this.errorCount;
    if (this.count === 0) return;
    this.conditions = [];
    this.count = 0;
    this.keptCount = 0;
    this.errorCount = 0;
  }
}
