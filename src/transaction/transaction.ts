/**
 * One transaction: what it reads, what it has written, and the locks it holds until it ends.
 *
 * Shared trees hold only committed entries, so READ UNCOMMITTED reads as READ COMMITTED does. So
 * does SERIALIZABLE, whose reads are kept stable by the shared locks that its caller takes.
 *
 * @module
 */
import type { ByteBuffer } from "../base/byte_buffer.ts";
import { runToEnd, type Task } from "../base/task.ts";
import { ER_OPEN_AS_READONLY } from "../errors/session.ts";
import { ER_TABLE_DEF_CHANGED } from "../errors/storage.ts";
import { NO_PAGE } from "../storage/page.ts";
import { type Cursor, REMOVED } from "../storage/tree/cursor.ts";
import { NEWEST_ROOT } from "../storage/tree/walker.ts";
import type { Committer } from "./committer.ts";
import type { Entry } from "./history/entry.ts";
import { Tape } from "./history/tape.ts";
import type { KeyLocks } from "./locks/key_locks.ts";
import type { LockOwner, TableLockMode } from "./locks/lock_owner.ts";
import type { RunningWrite } from "./running_writes.ts";
import type { Snapshot } from "./snapshots.ts";
import type { StoreParts } from "./store_parts.ts";
import type { TableStore } from "./table_store.ts";
import type { TreeWrites } from "./writes/tree_writes.ts";
import { WriteReader } from "./writes/write_reader.ts";
import { BEFORE_ANY_WRITE, type Savepoint, WriteSet } from "./writes/write_set.ts";

export type Isolation = "read uncommitted" | "read committed" | "repeatable read" | "serializable";

export function locksGapsAt(isolation: Isolation): boolean {
  return isolation === "repeatable read" || isolation === "serializable";
}

/**
 * Which committed state a cursor reads beneath the transaction's own writes.
 *
 * - "snapshot": the isolation level's read view, the same for all tables.
 * - "current": the newest when the cursor was made, stable across pauses.
 * - "newest": the newest at each seek, valid until the task next pauses.
 */
export type ReadView = "snapshot" | "current" | "newest";

function hasEntries({ table, tree }: TreeWrites): boolean {
  return tree.entries > 0 && !(table.isTemporary && table.isClosed);
}

function hasStateOf({ sequence }: Snapshot, table: TableStore, treeId: number): boolean {
  return sequence >= table.arrivedAt && sequence >= (table.treesArrivedAt?.[treeId] ?? 0);
}

export class Transaction {
  /** A prepared transaction outlives a commit that fails. */
  isPrepared = false;
  private snapshot: Snapshot | undefined = undefined;
  private writeSet: WriteSet | undefined = undefined;
  /** Present while a statement that locked a stored table for writing goes on. */
  private runningWrite: RunningWrite | undefined = undefined;
  private isOver = false;

  constructor(
    private readonly parts: StoreParts,
    private readonly committer: Committer,
    public owner: LockOwner,
    readonly isolation: Isolation,
  ) {}

  get hasWrites(): boolean {
    return this.writeSet !== undefined && !this.writeSet.isEmpty;
  }

  /** What it will say of itself in the binary log. */
  get tape(): Tape | undefined {
    return this.writeSet?.tape;
  }

  openTape(): Tape {
    return this.openWriteSet().tape ??= new Tape(this.parts.work);
  }

  private openWriteSet(): WriteSet {
    return this.writeSet ??= new WriteSet(this.parts.scratchCache, this.parts.work);
  }

  get writes(): readonly TreeWrites[] {
    return this.writeSet?.trees.filter(hasEntries) ?? [];
  }

  /** Close it once, when done. The transaction's end closes any that are left. */
  cursor(table: TableStore, treeId: number, view: ReadView): Cursor {
    if (table.failure !== undefined) throw table.failure;
    if (table.isClosed) throw ER_TABLE_DEF_CHANGED();
    const tree = table.file.tree(treeId);
    let root = tree.root;
    let { changes } = tree;
    let snapshot = view === "snapshot" ? this.snapshotFor(table, treeId) : undefined;
    if (view === "newest") {
      root = NEWEST_ROOT;
    } else if (snapshot === undefined) {
      snapshot = this.parts.snapshots.take();
    } else {
      snapshot.readers++;
      const version = table.versions.at(snapshot);
      if (version !== undefined) {
        root = version.roots[treeId] ?? NO_PAGE;
        changes = version.changes[treeId] ?? 0;
      }
    }
    const cursor = this.owner.cursors.open(tree, root, snapshot, changes);
    const writes = this.writeSet?.find(table, treeId);
    if (writes !== undefined) cursor.setOverlay(writes);
    return cursor;
  }

  /** None for a tree that is younger than the snapshot, which has no state for it. */
  private snapshotFor(table: TableStore, treeId: number): Snapshot | undefined {
    const snapshot = this.snapshot ??= this.parts.snapshots.take();
    if (hasStateOf(snapshot, table, treeId)) return snapshot;
    if (this.isolation === "repeatable read" && !table.isTemporary) throw ER_TABLE_DEF_CHANGED();
    return undefined;
  }

  /** Whether "snapshot" cursors read an earlier state of the table than the newest. */
  readsPastOf(table: TableStore): boolean {
    const { snapshot } = this;
    return snapshot !== undefined && snapshot.sequence < table.versions.sequence &&
      hasStateOf(snapshot, table, 0);
  }

  /** The rows that a "snapshot" cursor would find. */
  countRows(table: TableStore): number {
    if (table.failure !== undefined) throw table.failure;
    const snapshot = this.snapshotFor(table, 0);
    const version = snapshot && table.versions.at(snapshot);
    const writes = this.writeSet?.find(table, 0);
    if (version === undefined) return table.rowCount + (writes?.growth ?? 0);
    return version.rowCount +
      (writes === undefined ? 0 : this.growthOver(writes, version.roots[0]));
  }

  /** Writes were counted against the newest rows, which an older snapshot may not share. */
  private growthOver(writes: TreeWrites, root: number): number {
    const reader = new WriteReader();
    const rows = this.owner.cursors.open(writes.table.file.tree(0), root, undefined);
    try {
      let growth = 0;
      for (reader.start(writes.tree); reader.cursor.next();) {
        if (reader.cursor.valueLength !== REMOVED) growth++;
        if (rows.find(reader.cursor.readKey())) growth--;
      }
      return growth;
    } finally {
      reader.cursor.close();
      rows.close();
    }
  }

  /** The key is free to be locked, which this does. The caller knows whether the key is new. */
  put(table: TableStore, treeId: number, key: ByteBuffer, value: ByteBuffer, isNew: boolean): void {
    this.write(table, treeId, key, value, isNew ? 1 : 0);
  }

  /** Likewise. If it is a row's key, the caller knows that the row is there. */
  remove(table: TableStore, treeId: number, key: ByteBuffer): void {
    this.write(table, treeId, key, undefined, -1);
  }

  private write(
    table: TableStore,
    treeId: number,
    key: ByteBuffer,
    value: ByteBuffer | undefined,
    growth: number,
  ): void {
    this.parts.scratchCache.requireRoom();
    const writeSet = this.openWriteSet();
    const writes = writeSet.find(table, treeId) ?? this.startWriting(writeSet, table, treeId);
    writeSet.write(writes, key, value, growth);
    this.owner.rowsWritten = writeSet.rows;
  }

  private startWriting(writeSet: WriteSet, table: TableStore, treeId: number): TreeWrites {
    if (table.readOnly) throw ER_OPEN_AS_READONLY({ table: table.file.space.name });
    if (!table.isTemporary) this.parts.guard.check();
    const locks = this.keyLocks(table, treeId);
    const writes = writeSet.add(table, treeId, locks.all);
    locks.coverWrites(writes.tree);
    this.owner.cursors.setOverlay(writes);
    return writes;
  }

  get locksGaps(): boolean {
    return locksGapsAt(this.isolation);
  }

  /** Its locks on the keys of a tree. They serve until it ends. */
  keyLocks(table: TableStore, treeId: number): KeyLocks {
    return this.owner.keyLocksOn(table, treeId);
  }

  /** Returns whether the lock was granted at once. */
  lockTable(table: TableStore, mode: TableLockMode): boolean {
    if (mode === "write" && !table.isTemporary) {
      this.runningWrite ??= this.parts.runningWrites.begin(this.owner);
    }
    return this.owner.lockTable(table, mode);
  }

  /** The table may be closed by the time this returns. */
  waitForTable(table: TableStore, mode: TableLockMode): Task<void> {
    return this.owner.waitForTable(table, mode);
  }

  takeSnapshot(): void {
    this.snapshot ??= this.parts.snapshots.take();
  }

  endStatement(): void {
    if (this.isolation !== "repeatable read") this.dropSnapshot();
    this.endRunningWrite();
  }

  private endRunningWrite(): void {
    if (this.runningWrite !== undefined) this.parts.runningWrites.end(this.runningWrite);
    this.runningWrite = undefined;
  }

  private dropSnapshot(): void {
    if (this.snapshot !== undefined) this.parts.snapshots.release(this.snapshot);
    this.snapshot = undefined;
  }

  savepoint(): Savepoint {
    return this.writeSet?.savepoint() ?? BEFORE_ANY_WRITE;
  }

  /** Keeps the locks. The savepoint stays usable, and later ones end. Quick if those are few. */
  rollbackTo(savepoint: Savepoint): void {
    runToEnd(this.rollbackWithPausesTo(savepoint));
  }

  /** Cannot be interrupted, since it would stop in the middle of some statement's writes. */
  *rollbackWithPausesTo(savepoint: Savepoint): Task {
    this.owner.rowsWritten = savepoint.rows;
    const steps = this.writeSet?.rollbackTo(savepoint);
    while (steps?.next().done === false) {
      try {
        yield;
      } catch {
        // The interruption comes too late, as it does for a statement that has ended.
      }
    }
    this.owner.wakeOthers();
  }

  /** Ends this savepoint alone. */
  release(savepoint: Savepoint): void {
    this.writeSet?.release(savepoint);
  }

  /** Throws if its writes are in no state that may be committed. */
  requireIntact(): void {
    if (this.writeSet?.failure !== undefined) throw this.writeSet.failure;
  }

  /** Once it is prepared, it reads no more, and its locks pass from its connection to `heir`. */
  detach(heir: LockOwner): void {
    this.owner.cursors.closeAll();
    this.dropSnapshot();
    this.endRunningWrite();
    this.owner.handOver(heir);
    this.owner = heir;
    this.isPrepared = true;
  }

  /**
   * Ends the transaction, also when it throws. `permit` may refuse a change to stored tables.
   * `waiter` is the connection that asks for the commit. With an entry for the history, it is a
   * commit even if it has written nothing.
   */
  *commit(permit?: () => void, waiter: LockOwner = this.owner, entry?: Entry): Task<void> {
    const { owner, writes: changes } = this;
    if (changes.length === 0 && entry === undefined) return this.rollback();
    const writeSet = this.openWriteSet();
    // Its own reads must not make the commit copy pages.
    owner.cursors.closeAll();
    this.dropSnapshot();
    const { globalReadLock } = owner.manager;
    const isLasting = entry !== undefined ||
      changes.some((writes: TreeWrites) => !writes.table.isTemporary);
    try {
      this.requireIntact();
      const { carrier } = this.parts.history;
      if (isLasting && carrier.isLoaded) entry ??= yield* carrier.unload();
      while (isLasting && globalReadLock.isHeld) yield* waiter.waitUntilWritable();
      if (isLasting) permit?.();
      globalReadLock.beginCommit();
      owner.isCommitting = true;
      try {
        yield* this.committer.commit(writeSet, changes, isLasting, entry);
      } finally {
        owner.isCommitting = false;
        globalReadLock.endCommit();
      }
    } finally {
      if (!this.isPrepared) this.rollback();
    }
  }

  /** Also the cheap way to end without writes. Does nothing once the transaction is over. */
  rollback(): void {
    if (this.isOver) return;
    this.isOver = true;
    this.owner.cursors.closeAll();
    this.dropSnapshot();
    this.writeSet?.discard();
    this.writeSet = undefined;
    this.owner.endTransaction();
    this.endRunningWrite();
  }
}
