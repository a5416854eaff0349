/** All the locks of one connection. It is one node of the wait-for graph, whatever it waits for. */
import type { Task } from "../../base/task.ts";
import type { ScratchTree } from "../../storage/scratch/scratch_tree.ts";
import type { TableFile } from "../../storage/table_file.ts";
import type { CursorPool } from "../cursor_pool.ts";
import { GlobalReadLock } from "./global_read_lock.ts";
import { type KeyLockMode, KeyLocks, TreeLocks } from "./key_locks.ts";
import { type NamedLock, NamedLocks } from "./named_locks.ts";
import { ALONE, Hold, type Lockable, NO_WRITE, READ, WRITE } from "./table_locks.ts";
import { Waiter, WaitRecord } from "./waiting.ts";

/**
 * "read" and "write" go together, and only keep a table from being changed under a transaction.
 * "noWrite" shuts out the "write" of others, and "exclusive" everything.
 */
export type TableLockMode = "read" | "write" | "noWrite" | "exclusive";

const MAX_SPARE_HOLDS = 16;
/** In a deadlock a transaction fails rather than DDL or LOCK TABLES, as clients retry those. */
const LASTING_REQUEST_WEIGHT = 2 ** 30;

function bitOf(mode: TableLockMode): number {
  if (mode === "read") return READ;
  if (mode === "write") return WRITE;
  return mode === "noWrite" ? NO_WRITE : ALONE;
}

function changesFiles(table: Lockable, mode: number): boolean {
  return (mode & (WRITE | ALONE)) !== 0 && !table.isTemporary;
}

/** The locks of a store that belong to no table. */
export class LockManager {
  readonly globalReadLock = new GlobalReadLock();
  /** LOCK INSTANCE FOR BACKUP. The writers that it waits for and stops are those of definitions. */
  readonly backupLock = new GlobalReadLock();
  readonly namedLocks = new Map<string, NamedLock>();
  readonly waits = new WaitRecord();
  lastTransactionId = 0;

  /** Very many locks on keys move to scratch trees. */
  constructor(readonly createScratchTree: () => ScratchTree) {}
}

export class LockOwner extends Waiter {
  lockWaitSeconds = 50;
  tableLockWaitSeconds = 365 * 24 * 60 * 60;
  readonly namedLocks: NamedLocks;
  /** These describe its transaction. The id is 0 while it has none. */
  transactionId = 0;
  transactionStartedAt = 0;
  isolation = "";
  readonly holds: Hold[] = [];
  private readonly spareHolds: Hold[] = [];
  keyLocks: KeyLocks[] = [];

  constructor(readonly manager: LockManager, connectionId: number, readonly cursors: CursorPool) {
    super(connectionId, manager.waits);
    this.namedLocks = new NamedLocks(manager.namedLocks, this);
  }

  get createScratchTree(): () => ScratchTree {
    return this.manager.createScratchTree;
  }

  private holdOn(target: Lockable): Hold {
    const { locks } = target;
    const { holds } = this;
    for (let index = holds.length - 1; index >= 0; index--) {
      if (holds[index].locks === locks) return holds[index];
    }
    const hold = this.spareHolds.pop() ?? new Hold(this, target);
    hold.target = target;
    hold.locks = locks;
    locks.add(hold);
    holds.push(hold);
    return hold;
  }

  keyLocksOn(table: Lockable & { readonly file: TableFile }, treeId: number): KeyLocks {
    const all = table.locks.trees[treeId] ??= new TreeLocks(table.locks.turns);
    const { keyLocks } = this;
    for (let index = keyLocks.length - 1; index >= 0; index--) {
      if (keyLocks[index].all === all) return keyLocks[index];
    }
    const locks = new KeyLocks(this, all, table.file.tree(treeId), table);
    keyLocks.push(locks);
    return locks;
  }

  hasLocksOn({ locks }: Lockable): boolean {
    return this.holds.some((hold) => hold.locks === locks) ||
      this.keyLocks.some(({ all }) => locks.trees.includes(all));
  }

  /** Passes its transaction's locks to an owner that has none. Nobody gets in between. */
  handOver(heir: LockOwner): void {
    for (const hold of this.holds.splice(0)) {
      hold.owner = heir;
      heir.holds.push(hold);
    }
    for (const locks of this.keyLocks.splice(0)) {
      locks.owner = heir;
      heir.keyLocks.push(locks);
    }
    heir.transactionId = this.transactionId;
    heir.transactionStartedAt = this.transactionStartedAt;
    heir.isolation = this.isolation;
    heir.rowsWritten = this.rowsWritten;
    heir.lockGroups = this.lockGroups;
    this.rowsWritten = this.lockGroups = this.transactionId = 0;
  }

  /** Call before a statement locks several rows in no order. */
  takeTurn({ locks }: Lockable): Task {
    return locks.turns.take(this);
  }

  /** Counts the lock that InnoDB takes on a table before any on its rows. */
  intend(table: Lockable, mode: KeyLockMode): void {
    const hold = this.holdOn(table);
    if (hold.intention === mode || hold.intention === "exclusive") return;
    hold.intention = mode;
    this.lockGroups++;
  }

  /** Call when writes were undone, as those were locks too. */
  wakeOthers(): void {
    for (const { all } of this.keyLocks) {
      all.noteChange();
      all.queue.wake();
    }
  }

  lockTable(table: Lockable, mode: TableLockMode): boolean {
    const bit = bitOf(mode);
    if (changesFiles(table, bit) && this.manager.globalReadLock.isHeld) return false;
    const hold = this.holdOn(table);
    if (table.locks.tableBlockers(hold, bit).length > 0) return false;
    table.locks.setModes(hold, hold.modes | bit, hold.lastingModes);
    return true;
  }

  /** Takes a lock whatever others hold, as one that was granted before a restart. */
  assumeTableLock(table: Lockable, mode: TableLockMode): void {
    const hold = this.holdOn(table);
    table.locks.setModes(hold, hold.modes | bitOf(mode), hold.lastingModes);
  }

  *waitForTable(table: Lockable, mode: TableLockMode): Task<void> {
    const bit = bitOf(mode);
    if (changesFiles(table, bit)) yield* this.waitUntilWritable();
    yield* this.waitForModes(table, bit, 0);
  }

  /** Takes a lock that outlives transactions. Asking again for a stronger mode upgrades it. */
  *holdTable(table: Lockable, mode: TableLockMode): Task<void> {
    const bit = bitOf(mode);
    const { lockGroups } = this;
    this.lockGroups = LASTING_REQUEST_WEIGHT;
    try {
      if (changesFiles(table, bit)) yield* this.waitUntilWritable();
      yield* this.waitForModes(table, 0, bit);
      if (!changesFiles(table, bit)) return;
      yield* this.waitUntilWritable();
      this.manager.globalReadLock.addWriter(this);
    } finally {
      this.lockGroups = lockGroups;
    }
  }

  private waitForModes(table: Lockable, mode: number, lastingMode: number): Task<void> {
    const { locks } = table;
    const hold = this.holdOn(table);
    return this.waitFor(locks.tableQueue, {
      waiter: this,
      subject: "table",
      target: table,
      isLasting: lastingMode !== 0,
      state: `Waiting for ${table.kind ?? "table"} metadata lock`,
      mode: mode | lastingMode,
      blockers: (): Waiter[] => locks.tableBlockers(hold, mode | lastingMode),
      grant: (): void => locks.setModes(hold, hold.modes | mode, hold.lastingModes | lastingMode),
    }, this.tableLockWaitSeconds);
  }

  /** Releases what `holdTable` took. */
  releaseTables(): void {
    for (const hold of this.holds) hold.locks.setModes(hold, hold.modes, 0);
    this.dropEmptyHolds();
    this.manager.globalReadLock.removeWriter(this);
  }

  endTransaction(): void {
    this.rowsWritten = this.lockGroups = this.transactionId = 0;
    if (this.keyLocks.length > 0) {
      for (const locks of this.keyLocks) locks.release();
      this.keyLocks = [];
    }
    for (const hold of this.holds) {
      hold.locks.setModes(hold, 0, hold.lastingModes);
      hold.intention = undefined;
    }
    this.dropEmptyHolds();
  }

  private dropEmptyHolds(): void {
    const { holds } = this;
    for (let index = holds.length - 1; index >= 0; index--) {
      const hold = holds[index];
      hold.locks.tableQueue.wake();
      if (hold.allModes !== 0) continue;
      hold.locks.remove(hold);
      const last = holds.pop();
      if (last !== undefined && last !== hold) holds[index] = last;
      if (this.spareHolds.length < MAX_SPARE_HOLDS) this.spareHolds.push(hold);
    }
  }

  holdGlobalReadLock(): Task<void> {
    return this.manager.globalReadLock.acquire(this, this.tableLockWaitSeconds);
  }

  releaseGlobalReadLock(): void {
    this.manager.globalReadLock.release(this);
  }

  /** Waits until nobody holds the global read lock. For changes that lock no table first. */
  waitUntilWritable(): Task<void> {
    return this.manager.globalReadLock.waitUntilFree(this, this.tableLockWaitSeconds);
  }

  /** Releases everything, when the connection ends. */
  releaseAll(): void {
    this.endTransaction();
    this.releaseTables();
    this.releaseGlobalReadLock();
    this.manager.backupLock.release(this);
    this.namedLocks.releaseAll();
  }
}
