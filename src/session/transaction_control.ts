/** When a connection's transaction begins and ends, and which tables it may touch. */
import { type Linked, LinkedStack } from "../base/linked_stack.ts";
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

interface NamedSavepoint extends Linked<NamedSavepoint> {
  /** Its depth and its name. */
  readonly key: string;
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
  private readonly savepoints = new LinkedStack<NamedSavepoint>();
  private readonly savepointsByKey = new Map<string, NamedSavepoint>();
  private depth = 0;

  constructor(
    private readonly store: Store,
    readonly locks: LockOwner,
    private readonly settings: Settings,
    /** Throws if `read_only` keeps this connection from changing stored data. */
    private readonly requireWritable: () => void,
  ) {}

  /** How many triggers and stored functions are running: they are part of their statement. */
  get nesting(): number {
    return this.depth;
  }

  set nesting(depth: number) {
    this.depth = depth;
    const { savepoints } = this;
    while (savepoints.newest !== undefined && savepoints.newest.depth > depth) {
      this.endSavepoint(savepoints.newest);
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
    const key = this.keyOf(name);
    const namesake = this.savepointsByKey.get(key);
    if (namesake !== undefined) this.endSavepoint(namesake);
    const savepoint = transaction.savepoint();
    const named = { key, savepoint, depth: this.depth, older: undefined, newer: undefined };
    this.savepoints.push(named);
    this.savepointsByKey.set(key, named);
  }

  *rollBackToSavepoint(name: string): Task {
    const named = this.getSavepoint(name);
    yield* this.open().rollbackWithPausesTo(named.savepoint);
    while (named.newer !== undefined) this.endSavepoint(named.newer);
  }

  /** Later savepoints end with it. */
  releaseSavepoint(name: string): void {
    const { older } = this.getSavepoint(name);
    const { savepoints } = this;
    while (savepoints.newest !== undefined && savepoints.newest !== older) {
      this.endSavepoint(savepoints.newest);
    }
  }

  /** Ends LOCK TABLES. */
  unlockTables(): void {
    this.lockedTables = undefined;
    this.locks.releaseTables();
  }

  *commit(): Task {
    const transaction = this.end();
    if (transaction?.hasWrites) yield* transaction.commit(this.requireWritable);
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

  private keyOf(name: string): string {
    return `${this.depth} ${name.toLowerCase()}`;
  }

  private getSavepoint(name: string): NamedSavepoint {
    const named = this.savepointsByKey.get(this.keyOf(name));
    if (named === undefined) throw ER_SP_DOES_NOT_EXIST({ kind: "SAVEPOINT", name });
    return named;
  }

  private endSavepoint(named: NamedSavepoint): void {
    this.savepoints.remove(named);
    this.savepointsByKey.delete(named.key);
    this.current?.release(named.savepoint);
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
    this.savepoints.newest = undefined;
    if (this.savepointsByKey.size > 0) this.savepointsByKey.clear();
    return transaction;
  }
}
