/** When a connection's transaction begins and ends, and which tables it may touch. */
import type { Table } from "../catalog/table.ts";
import {
  ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
  ER_COMMIT_NOT_ALLOWED_IN_SF_OR_TRG,
  ER_OPEN_AS_READONLY,
  ER_TABLE_NOT_LOCKED,
  ER_TABLE_NOT_LOCKED_FOR_WRITE,
} from "../errors/session.ts";
import type { Isolation, LockOwner, Savepoint, Store, Transaction } from "../transaction/mod.ts";
import type { Task } from "../values/task.ts";
import type { Settings } from "./settings.ts";

/** One entry of LOCK TABLES. It is kept by name, as ALTER TABLE replaces the table under it. */
export interface LockedTable {
  readonly database: string;
  readonly name: string;
  readonly alias: string;
  readonly write: boolean;
}

export class TransactionControl {
  /** Begun by the first statement that touches a table. */
  current: Transaction | undefined;
  /** Whether BEGIN is in force. */
  isExplicit = false;
  /** Set by SET TRANSACTION or START TRANSACTION, for one transaction. */
  nextIsolation: Isolation | undefined;
  nextReadOnly: boolean | undefined;
  /** Oldest first. Names are in small letters. */
  savepoints: { readonly name: string; readonly savepoint: Savepoint }[] = [];
  /** Present while LOCK TABLES is in force. */
  lockedTables: LockedTable[] | undefined;
  /** How many triggers and stored functions are running: they are part of their statement. */
  nesting = 0;

  constructor(
    private readonly store: Store,
    readonly locks: LockOwner,
    private readonly settings: Settings,
  ) {}

  get isolation(): Isolation {
    return this.nextIsolation ?? this.settings.isolation;
  }

  get isReadOnly(): boolean {
    return this.nextReadOnly ?? this.settings.transactionReadOnly;
  }

  /** Whether a transaction goes on after the statement. */
  get spansStatements(): boolean {
    return this.isExplicit || !this.settings.autocommit;
  }

  /** As the status flag reports it. */
  get isInTransaction(): boolean {
    return this.isExplicit || (!this.settings.autocommit && this.current !== undefined);
  }

  open(): Transaction {
    return this.current ??= this.store.begin(this.locks, this.isolation);
  }

  *commit(): Task {
    const transaction = this.end();
    if (transaction?.hasWrites) yield* transaction.commit();
    else transaction?.rollback();
  }

  rollback(): void {
    this.end()?.rollback();
  }

  /** Throws unless this connection may use the table so just now. */
  checkUse(table: Table, alias: string | undefined, writes: boolean): void {
    if (table.isTemporary) return;
    if (writes && this.isReadOnly) throw ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION();
    if (writes && table.store.readOnly) throw ER_OPEN_AS_READONLY({ table: table.name });
    // What views, triggers and functions use is locked as it is reached.
    if (this.lockedTables === undefined || alias === undefined || this.nesting > 0) return;
    const locked = this.lockedTables.find((entry) =>
      entry.alias === alias && entry.name === table.name && entry.database === table.database
    );
    if (locked === undefined) throw ER_TABLE_NOT_LOCKED({ table: alias });
    if (writes && !locked.write) throw ER_TABLE_NOT_LOCKED_FOR_WRITE({ table: alias });
  }

  private end(): Transaction | undefined {
    if (this.nesting > 0) throw ER_COMMIT_NOT_ALLOWED_IN_SF_OR_TRG();
    const transaction = this.current;
    if (transaction !== undefined || this.isExplicit) {
      this.nextIsolation = undefined;
      this.nextReadOnly = undefined;
    }
    this.current = undefined;
    this.isExplicit = false;
    if (this.savepoints.length > 0) this.savepoints = [];
    return transaction;
  }
}
