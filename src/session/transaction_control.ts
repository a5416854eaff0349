/** When a connection's transaction begins and ends, and which tables it may touch. */
import { type Linked, LinkedStack } from "../base/linked_stack.ts";
import type { Task } from "../base/task.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Table } from "../catalog/table.ts";
import { ER_SP_DOES_NOT_EXIST } from "../errors/queries.ts";
import {
  ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
  ER_OPEN_AS_READONLY,
  ER_TABLE_NOT_LOCKED,
  ER_TABLE_NOT_LOCKED_FOR_WRITE,
} from "../errors/session.ts";
import type { SqlError } from "../errors/sql_error.ts";
import { ER_XA_TEMP_TABLE } from "../errors/xa.ts";
import type {
  Entry,
  Isolation,
  LockOwner,
  Savepoint,
  Store,
  Transaction,
} from "../transaction/mod.ts";
import type { Settings } from "../variables/settings.ts";
import type { XaBranch } from "./xa_branch.ts";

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
  /** Present from XA START on. Only an XA statement or the connection's end takes it away. */
  branch: XaBranch | undefined;
  /** Set by SET TRANSACTION or START TRANSACTION, for one transaction. */
  nextIsolation: Isolation | undefined;
  nextReadOnly: boolean | undefined;
  /** Present while LOCK TABLES is in force. */
  lockedTables: LockedTable[] | undefined;
  /** The warnings for what a rollback would not undo. */
  readonly irreversible = new Set<() => SqlError>();
  /** What the transaction has done so far, for a client that tracks it. */
  hasRead = false;
  hasWritten = false;
  hasSentRows = false;
  private readonly savepoints = new LinkedStack<NamedSavepoint>();
  private readonly savepointsByKey = new Map<string, NamedSavepoint>();

  constructor(
    private readonly store: Store,
    readonly locks: LockOwner,
    private readonly settings: Settings,
    private readonly catalog: Catalog,
    private readonly statement: { readonly startedAt: number },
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
    if (this.current !== undefined) return this.current;
    // Later changes to the connection's settings do not reach a transaction that has begun.
    this.nextIsolation = this.isolation;
    this.nextReadOnly = this.isReadOnly;
    this.locks.transactionStartedAt = this.statement.startedAt;
    return this.current = this.store.begin(this.locks, this.nextIsolation);
  }

  begin(isolation: Isolation, isReadOnly: boolean): void {
    this.isExplicit = true;
    this.nextIsolation = isolation;
    this.nextReadOnly = isReadOnly;
  }

  noteIrreversible(warning: () => SqlError): void {
    if (this.spansStatements) this.irreversible.add(warning);
  }

  setSavepoint(name: string, depth: number): void {
    this.branch?.requireActive();
    const transaction = this.open();
    const key = this.keyOf(name, depth);
    const namesake = this.savepointsByKey.get(key);
    if (namesake !== undefined) this.endSavepoint(namesake);
    const savepoint = transaction.savepoint();
    const named = { key, savepoint, depth, older: undefined, newer: undefined };
    this.savepoints.push(named);
    this.savepointsByKey.set(key, named);
  }

  *rollBackToSavepoint(name: string, depth: number): Task {
    const named = this.getSavepoint(name, depth);
    yield* this.open().rollbackWithPausesTo(named.savepoint);
    while (named.newer !== undefined) this.endSavepoint(named.newer);
  }

  /** Later savepoints end with it. */
  releaseSavepoint(name: string, depth: number): void {
    const { older } = this.getSavepoint(name, depth);
    const { savepoints } = this;
    while (savepoints.newest !== undefined && savepoints.newest !== older) {
      this.endSavepoint(savepoints.newest);
    }
  }

  /** Those of a trigger or function end with it. */
  releaseSavepointsAt(depth: number): void {
    const { savepoints } = this;
    while (savepoints.newest?.depth === depth) this.endSavepoint(savepoints.newest);
  }

  /** Ends LOCK TABLES. */
  unlockTables(): void {
    this.lockedTables = undefined;
    this.locks.releaseTables();
  }

  /** `requireWritable` throws if `read_only` forbids it. */
  *commit(requireWritable: () => void, entry?: Entry): Task {
    if (this.branch !== undefined) throw this.branch.refusal();
    const transaction = this.end();
    if (transaction?.hasWrites) yield* transaction.commit(requireWritable, this.locks, entry);
    else transaction?.rollback();
  }

  rollback(): void {
    this.end()?.rollback();
    if (this.branch === undefined) return;
    // The client has yet to learn that its XA transaction lost a deadlock.
    if (this.branch.state !== "PREPARED") this.branch.state = "ROLLBACK ONLY";
    this.isExplicit = true;
  }

  /** Ends the transaction for this connection, and leaves its fate to the caller. */
  handOver(): Transaction {
    const transaction = this.open();
    this.end();
    return transaction;
  }

  /** A transaction that may leave its connection cannot take temporary tables along. */
  checkTemporaryUse(): void {
    if (this.branch?.detaches) throw ER_XA_TEMP_TABLE();
  }

  /** Throws unless this connection may use the table so. LOCK TABLES must have named `alias`. */
  checkUse(table: Table, alias: string | undefined, writes: boolean): void {
    this.branch?.requireActive();
    if (writes) this.hasWritten = true;
    else this.hasRead = true;
    if (table.isTemporary) return this.checkTemporaryUse();
    if (writes && this.isReadOnly) throw ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION();
    if (writes) this.catalog.requireWritableDatabase(table.database);
    if (writes && table.store.readOnly) throw ER_OPEN_AS_READONLY({ table: table.name });
    if (this.lockedTables === undefined || alias === undefined) return;
    const locked = this.lockedTables.find((entry) =>
      entry.alias === alias && entry.name === table.name && entry.database === table.database
    );
    if (locked === undefined) throw ER_TABLE_NOT_LOCKED({ table: alias });
    if (writes && !locked.write) throw ER_TABLE_NOT_LOCKED_FOR_WRITE({ table: alias });
  }

  private keyOf(name: string, depth: number): string {
    return `${depth} ${name.toLowerCase()}`;
  }

  private getSavepoint(name: string, depth: number): NamedSavepoint {
    const named = this.savepointsByKey.get(this.keyOf(name, depth));
    if (named === undefined) throw ER_SP_DOES_NOT_EXIST({ kind: "SAVEPOINT", name });
    this.branch?.requireActive();
    return named;
  }

  private endSavepoint(named: NamedSavepoint): void {
    this.savepoints.remove(named);
    this.savepointsByKey.delete(named.key);
    this.current?.release(named.savepoint);
  }

  private end(): Transaction | undefined {
    const transaction = this.current;
    if (transaction !== undefined || this.isExplicit) {
      this.nextIsolation = undefined;
      this.nextReadOnly = undefined;
    }
    // A procedure is locked before any table is touched.
    if (transaction === undefined) this.locks.endTransaction();
    this.current = undefined;
    this.isExplicit = false;
    if (this.irreversible.size > 0) this.irreversible.clear();
    this.hasRead = this.hasWritten = this.hasSentRows = false;
    this.savepoints.newest = undefined;
    if (this.savepointsByKey.size > 0) this.savepointsByKey.clear();
    return transaction;
  }
}
