/** What `session_track_transaction_info` reports: a transaction's state, and how to begin it again. */
import type { TransactionControl } from "../../session/transaction_control.ts";
import type { Begin, Statement } from "../../sql/mod.ts";

const IDLE = "________";

export class TransactionTracker {
  private toldState = IDLE;
  /** Undefined if the client is to be told again. */
  private toldCharacteristics: string | undefined;
  private reportsCharacteristics = false;
  /** What SET TRANSACTION asked of this transaction, or asks of the next. */
  private isolation: string | undefined;
  private isReadOnly: boolean | undefined;
  private beginning: Begin | undefined;

  constructor(private readonly control: TransactionControl) {}

  setLevel(level: string): void {
    this.reportsCharacteristics = level === "CHARACTERISTICS";
    this.toldCharacteristics = undefined;
  }

  statementEnded(statement: Statement): void {
    if (statement.kind === "begin") {
      if (this.beginning !== undefined) this.isolation = this.isReadOnly = undefined;
      this.beginning = statement;
      this.toldCharacteristics = undefined;
    } else if (!this.control.isInTransaction) {
      this.isolation = this.control.nextIsolation;
      this.isReadOnly = this.control.nextReadOnly;
      this.beginning = undefined;
    } else if (statement.kind === "commit" || statement.kind === "rollback") {
      this.toldCharacteristics = undefined;
    }
  }

  /** The places that stay blank are for tables without transactions, and for a log of statements. */
  takeState(): string | undefined {
    const { isInTransaction, isExplicit, lockedTables, hasRead, hasWritten, hasSentRows } =
      this.control;
    const mark = (isSo: boolean | undefined, letter: string): string =>
      isSo && isInTransaction ? letter : "_";
    const state = [
      mark(true, isExplicit ? "T" : "I"),
      "_",
      mark(hasRead || this.beginning?.consistentSnapshot, "R"),
      "_",
      mark(hasWritten, "W"),
      "_",
      mark(hasSentRows, "S"),
      lockedTables === undefined ? "_" : "L",
    ].join("");
    return state === this.toldState ? undefined : this.toldState = state;
  }

  takeCharacteristics(): string | undefined {
    if (!this.reportsCharacteristics) return undefined;
    const sql = this.restartingStatements().map((statement) => `${statement};`).join(" ");
    return sql === this.toldCharacteristics ? undefined : this.toldCharacteristics = sql;
  }

  private restartingStatements(): string[] {
    const { isolation, beginning } = this;
    const isReadOnly = beginning?.readOnly ?? this.isReadOnly;
    const access = isReadOnly === undefined ? [] : [isReadOnly ? " READ ONLY" : " READ WRITE"];
    const statements = isolation === undefined
      ? []
      : [`SET TRANSACTION ISOLATION LEVEL ${isolation.toUpperCase()}`];
    if (this.control.isExplicit) {
      const snapshot = beginning?.consistentSnapshot ? [" WITH CONSISTENT SNAPSHOT"] : [];
      statements.push(`START TRANSACTION${[...snapshot, ...access].join(",")}`);
    } else if (access.length > 0) statements.push(`SET TRANSACTION${access[0]}`);
    return statements;
  }
}
