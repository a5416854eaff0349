/**
 * The locks of a statement that changes the schema.
 *
 * It first locks the names that it defines, which keeps out only other such statements. Then it
 * locks the tables themselves: "read" or "noWrite" while it reads their rows, and "exclusive" to
 * change them.
 * All are nodes of the wait-for graph, and all are released when the statement ends.
 *
 * @module
 */
import { isSameObject, type QualifiedName, qualify } from "../authorization/object_names.ts";
import { runToEnd, type Task } from "../base/task.ts";
import type { Catalog, CatalogChange } from "../catalog/catalog.ts";
import type { RoutineDefinition } from "../catalog/definitions.ts";
import { encodeName, tablePath } from "../catalog/file_names.ts";
import type { ObjectLock } from "../catalog/object_locks.ts";
import { parentOf, type Reference } from "../catalog/references.ts";
import type { Table } from "../catalog/table.ts";
import { ER_WRONG_OBJECT } from "../errors/schema.ts";
import {
  ER_BAD_DB_ERROR,
  ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION,
  ER_LOCK_OR_ACTIVE_TRANSACTION,
  ER_NO_SUCH_TABLE,
  ER_OPEN_AS_READONLY,
  ER_TABLE_NOT_LOCKED,
  ER_TABLE_NOT_LOCKED_FOR_WRITE,
} from "../errors/session.ts";
import { isError, type SqlError } from "../errors/sql_error.ts";
import {
  ER_LOCK_DEADLOCK,
  ER_LOCK_WAIT_TIMEOUT,
  ER_USER_LOCK_DEADLOCK,
} from "../errors/storage.ts";
import type { Execution } from "../execution/execution.ts";
import type { ObjectName } from "../sql/mod.ts";
import type { Graft, LockOwner, TableLockMode } from "../transaction/mod.ts";

export class SchemaLocks {
  readonly catalog: Catalog;
  private readonly owner: LockOwner;
  private holdsExclusively = false;

  constructor(readonly execution: Execution) {
    this.catalog = execution.instance.catalog;
    this.owner = execution.transaction.locks;
  }

  /** Locks the names of tables or views. Under LOCK TABLES each must be locked for writing. */
  *lockNames(names: readonly QualifiedName[]): Task {
    const { lockedTables } = this.execution.transaction;
    if (lockedTables === undefined) return yield* this.lockNewNames(names);
    for (const name of names) {
      const entries = lockedTables.filter((entry) => isSameObject(entry, name));
      if (entries.length === 0) throw ER_TABLE_NOT_LOCKED({ table: name.name });
      if (!entries.some((entry) => entry.write)) {
        throw ER_TABLE_NOT_LOCKED_FOR_WRITE({ table: name.name });
      }
    }
  }

  /** Locks the names that something is to be renamed to. */
  *lockNewNames(names: readonly QualifiedName[]): Task {
    const { lockedTables = [] } = this.execution.transaction;
    const others = names.filter((name) => !lockedTables.some((entry) => isSameObject(entry, name)));
    const paths = others.map(({ database, name }) => tablePath(database, name));
    for (const path of paths.sort()) yield* this.lockPath(path);
    for (const { database } of others) this.catalog.requireWritableDatabase(database);
  }

  *lockDatabaseName(name: string): Task {
    if (this.execution.transaction.lockedTables !== undefined) {
      throw ER_LOCK_OR_ACTIVE_TRANSACTION();
    }
    yield* this.lockPath(encodeName(name));
  }

  private *lockPath(path: string): Task {
    const { owner } = this;
    try {
      const isTaken = yield* this.catalog.nameLocksOf(owner).acquire(
        path,
        owner.tableLockWaitSeconds,
        "Waiting for table metadata lock",
      );
      if (!isTaken) throw ER_LOCK_WAIT_TIMEOUT();
    } catch (error) {
      throw isError(error, ER_USER_LOCK_DEADLOCK) ? ER_LOCK_DEADLOCK() : error;
    }
  }

  /** The table as it is once the lock is granted; `undefined` if there is none that can be read. */
  *lockTable({ database, name }: QualifiedName, mode: TableLockMode): Task<Table | undefined> {
    const { transaction } = this.execution;
    while (true) {
      const table = this.catalog.findReadableTable(database, name);
      if (table === undefined) return undefined;
      // What LOCK TABLES holds cannot be told from ours, so ours then end with the transaction.
      if (transaction.lockedTables === undefined) yield* this.owner.holdTable(table.store, mode);
      else yield* transaction.open().waitForTable(table.store, mode);
      if (mode === "exclusive") this.execution.requireWritable();
      this.holdsExclusively ||= mode === "exclusive";
      if (!table.isOutdated) return table;
    }
  }

  /** Waits for the transactions that have used a view or routine, and keeps new ones from it. */
  *lockObject(kind: RoutineDefinition["kind"] | "VIEW", { database, name }: QualifiedName): Task {
    const { transaction } = this.execution;
    let lock: ObjectLock;
    // A lock that nobody held may have been forgotten during the wait.
    do {
      lock = this.catalog.lockOf(database, kind, name);
      if (transaction.lockedTables === undefined) yield* this.owner.holdTable(lock, "exclusive");
      else yield* transaction.open().owner.waitForTable(lock, "exclusive");
    } while (lock !== this.catalog.lockOf(database, kind, name));
  }

  /** Locks a table that must be there, and whose file is to be changed. */
  *lockWritableTable(name: QualifiedName, mode: TableLockMode): Task<Table> {
    const table = (yield* this.lockTable(name, mode)) ??
      this.catalog.findTable(name.database, name.name);
    if (table === undefined) throw noSuchTable(this.catalog, name);
    if (table.store.readOnly) throw ER_OPEN_AS_READONLY({ table: table.name });
    return table;
  }

  /**
   * A write to a parent looks for children by the keys and names that it found when it began. So
   * "noWrite" must be held while those change, and be taken before the child, as writers take them.
   */
  *lockParents(parents: readonly QualifiedName[], mode: TableLockMode): Task {
    for (const parent of parents) yield* this.lockTable(parent, mode);
  }

  /** The foreign keys of other tables to this one, which the caller holds, with those locked. */
  *lockChildren(parent: QualifiedName): Task<Reference[]> {
    const find = (): Reference[] => childrenOf(this.catalog, parent);
    for (const { child } of find()) yield* this.lockTable(child, "exclusive");
    return find();
  }

  /** A table that takes the place of a locked one is locked too, from its first moment. */
  *change(change: CatalogChange): Task {
    yield* this.owner.waitUntilWritable();
    this.execution.requireWritable();
    const claim = (table: Table): void => runToEnd(this.owner.holdTable(table.store, "exclusive"));
    yield* this.asCommit(
      this.catalog.change(this.holdsExclusively ? { ...change, claim } : change),
    );
  }

  graft(grafts: readonly Graft[]): Task {
    return this.asCommit(this.catalog.graft(grafts));
  }

  /** The global read lock waits for such a change, or else the change for it. */
  *asCommit<Result>(change: Task<Result>): Task<Result> {
    yield* this.owner.waitUntilWritable();
    const { globalReadLock } = this.owner.manager;
    globalReadLock.beginCommit();
    try {
      return yield* change;
    } finally {
      globalReadLock.endCommit();
    }
  }

  release(): void {
    this.catalog.nameLocksOf(this.owner).releaseAll();
    if (this.execution.transaction.lockedTables === undefined) this.owner.releaseTables();
  }
}

/** The foreign keys that other tables have to this one. */
export function childrenOf(catalog: Catalog, parent: QualifiedName): Reference[] {
  const references = catalog.foreignKeysTo(parent.database, parent.name);
  return references.filter(({ child }) => !isSameObject(child, parent));
}

/** The other tables that this one refers to. */
export function parentsOf(
  child: QualifiedName,
  { foreignKeys }: { readonly foreignKeys: readonly Parameters<typeof parentOf>[1][] },
): QualifiedName[] {
  const parents = foreignKeys.map((foreignKey) => parentOf(child.database, foreignKey));
  return parents.filter((parent) => !isSameObject(parent, child));
}

export function noSuchTable(catalog: Catalog, { database, name }: QualifiedName): SqlError {
  if (catalog.hasView(database, name)) {
    return ER_WRONG_OBJECT({ database, name, type: "BASE TABLE" });
  }
  if (catalog.findDatabase(database) === undefined) return ER_BAD_DB_ERROR({ database });
  return ER_NO_SUCH_TABLE({ database, table: name });
}

/** Runs a change to stored objects, and releases the locks that it takes. */
export function* withSchemaLocks<Result>(
  execution: Execution,
  change: (locks: SchemaLocks) => Task<Result>,
): Task<Result> {
  if (execution.transaction.isReadOnly) throw ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION();
  const { locks: owner } = execution.transaction;
  const { backupLock } = owner.manager;
  yield* owner.waitUntilWritable();
  if (!backupLock.isHeldBy(owner)) {
    yield* backupLock.waitUntilFree(owner, owner.tableLockWaitSeconds);
  }
  backupLock.addWriter(owner);
  const locks = new SchemaLocks(execution);
  const { runningWrites } = execution.instance.store;
  const write = runningWrites.begin(execution.transaction.locks);
  try {
    return yield* change(locks);
  } finally {
    locks.release();
    runningWrites.end(write);
    backupLock.removeWriter(owner);
  }
}

/** Runs `change` on a stored table once no other connection uses it, and keeps it so meanwhile. */
export function lockForChange<Result>(
  execution: Execution,
  written: ObjectName,
  change: (table: Table, locks: SchemaLocks) => Task<Result>,
): Task<Result> {
  const name = qualify(execution, written);
  return withSchemaLocks(execution, function* (locks: SchemaLocks): Task<Result> {
    yield* locks.lockNames([name]);
    return yield* change(yield* locks.lockWritableTable(name, "exclusive"), locks);
  });
}
