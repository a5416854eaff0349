/** When a connection's transaction begins and ends, and which tables it may touch. */
import type { Task } from "../base/task.ts";
import type { Table } from "../catalog/table.ts";
import { ER_SP_DOES_NOT_EXIST } from "../errors/queries.ts";
import {
  ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
  ER_COMMIT_NOT_ALLOWED_IN_SF_OR_TRG,
  ER_OPEN_AS_READONLY,
  ER_TABLE_NOT_LOCKED,
  ER_TABLE_NOT_LOCKED_FOR_WRITE,
} from "../errors/session.ts";
import type { Isolation, LockOwner, Savepoint, Store, Transaction } from "../transaction/mod.ts";
import type { Settings } from "./settings.ts";

/** One entry of LOCK TABLES. It is kept by name, as ALTER TABLE replaces the table under it. */
export interface LockedTable {
  readonly database: string;
  readonly name: string;
  readonly alias: string;
  readonly write: boolean;
}

interface NamedSavepoint {
  /** In small letters. */
  readonly name: string;
  readonly savepoint: Savepoint;
  /** A trigger or function has savepoints of its own, and cannot reach its caller's. */
  readonly depth: number;
}

export class TransactionControl {
  /** Begun by the first statement that touches a table. */
  current: Transaction | undefined;
  /** Whether BEGIN is in force. */
  isExplicit = false;
  /** Set by SET TRANSACTION or START TRANSACTION, for one transaction. */
  nextIsolation: Isolation | undefined;
  nextReadOnly: boolean | undefined;
  /** Present while LOCK TABLES is in force. */
  lockedTables: LockedTable[] | undefined;
  /** Oldest first. */
  private savepoints: NamedSavepoint[] = [];
  private depth = 0;

  constructor(
    private readonly store: Store,
    readonly locks: LockOwner,
    private readonly settings: Settings,
  ) {}

  /** How many triggers and stored functions are running: they are part of their statement. */
  get nesting(): number {
    return this.depth;
  }

  set nesting(depth: number) {
    this.depth = depth;
    while (this.savepoints.length > 0 && this.savepoints.at(-1)!.depth > depth) {
      this.current?.release(this.savepoints.pop()!.savepoint);
    }
  }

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
    if (this.current !== undefined) return this.current;
    // Later changes to the connection's settings do not reach a transaction that has begun.
    this.nextIsolation = this.isolation;
    this.nextReadOnly = this.isReadOnly;
    return this.current = this.store.begin(this.locks, this.nextIsolation);
  }

  begin(isolation: Isolation, isReadOnly: boolean): void {
    this.isExplicit = true;
    this.nextIsolation = isolation;
    this.nextReadOnly = isReadOnly;
  }

  setSavepoint(name: string): void {
    const transaction = this.open();
    const position = this.findSavepoint(name);
    if (position >= 0) transaction.release(this.savepoints.splice(position, 1)[0].savepoint);
    const savepoint = transaction.savepoint();
    this.savepoints.push({ name: name.toLowerCase(), savepoint, depth: this.depth });
  }

  rollBackToSavepoint(name: string): void {
    const position = this.getSavepoint(name);
    this.current!.rollbackTo(this.savepoints[position].savepoint);
    this.savepoints.length = position + 1;
  }

  /** Later savepoints end with it. */
  releaseSavepoint(name: string): void {
    for (const { savepoint } of this.savepoints.splice(this.getSavepoint(name)).reverse()) {
      this.current!.release(savepoint);
    }
  }

  /** Ends LOCK TABLES. */
  unlockTables(): void {
    this.lockedTables = undefined;
    this.locks.releaseTables();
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
    if (this.lockedTables === undefined || alias === undefined || this.depth > 0) return;
    const locked = this.lockedTables.find((entry) =>
      entry.alias === alias && entry.name === table.name && entry.database === table.database
    );
    if (locked === undefined) throw ER_TABLE_NOT_LOCKED({ table: alias });
    if (writes && !locked.write) throw ER_TABLE_NOT_LOCKED_FOR_WRITE({ table: alias });
  }

  private findSavepoint(name: string): number {
    const wanted = name.toLowerCase();
    return this.savepoints.findLastIndex((entry) =>
      entry.name === wanted && entry.depth === this.depth
    );
  }

  private getSavepoint(name: string): number {
    const position = this.findSavepoint(name);
    if (position < 0) throw ER_SP_DOES_NOT_EXIST({ kind: "SAVEPOINT", name });
    return position;
  }

  private end(): Transaction | undefined {
    if (this.depth > 0) throw ER_COMMIT_NOT_ALLOWED_IN_SF_OR_TRG();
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
