/** All the locks of one connection. It is one node of the wait-for graph, whatever it waits for. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { CursorPool } from "../cursor_pool.ts";
import { GlobalReadLock } from "./global_read_lock.ts";
import { EXCLUSIVE, KeyHash, SHARED } from "./key_set.ts";
import { type NamedLock, NamedLocks } from "./named_locks.ts";
import { ALONE, Hold, NO_WRITE, READ, type TableLocks, WRITE } from "./table_locks.ts";
import { Waiter } from "./waiting.ts";

/**
 * "read" and "write" go together, and only keep a table from being changed under a transaction.
 * "noWrite" shuts out the "write" of others, and "exclusive" everything. "soleWrite" is "write" and
 * "noWrite" at once: two owners that took them one after the other would deadlock.
 */
export type TableLockMode = "read" | "write" | "noWrite" | "soleWrite" | "exclusive";
export type KeyLockMode = "shared" | "exclusive";

interface Lockable {
  readonly locks: TableLocks;
  readonly isTemporary: boolean;
  /** What it is, if not a table. */
  readonly kind?: string;
}

const MAX_SPARE_HOLDS = 16;
/** In a deadlock a transaction fails rather than DDL or LOCK TABLES, as clients retry those. */
const LASTING_REQUEST_WEIGHT = 2 ** 30;
const sharedHash = new KeyHash();

function bitOf(mode: TableLockMode): number {
  if (mode === "read") return READ;
  if (mode === "write") return WRITE;
  if (mode === "soleWrite") return WRITE | NO_WRITE;
  return mode === "noWrite" ? NO_WRITE : ALONE;
}

function changesFiles(table: Lockable, mode: number): boolean {
  return (mode & (WRITE | ALONE)) !== 0 && !table.isTemporary;
}

/** The locks of a store that belong to no table. */
export class LockManager {
  readonly globalReadLock = new GlobalReadLock();
  readonly namedLocks = new Map<string, NamedLock>();
}

export class LockOwner extends Waiter {
  lockWaitSeconds = 50;
  tableLockWaitSeconds = 365 * 24 * 60 * 60;
  readonly namedLocks: NamedLocks;
  private readonly holds: Hold[] = [];
  private readonly spareHolds: Hold[] = [];

  constructor(readonly manager: LockManager, connectionId: number, readonly cursors: CursorPool) {
    super(connectionId);
    this.namedLocks = new NamedLocks(manager.namedLocks, this);
  }

  private holdOn({ locks }: Lockable): Hold {
    const { holds } = this;
    for (let index = holds.length - 1; index >= 0; index--) {
      if (holds[index].locks === locks) return holds[index];
    }
    const hold = this.spareHolds.pop() ?? new Hold(this, locks);
    hold.locks = locks;
    locks.add(hold);
    holds.push(hold);
    return hold;
  }

  lockKey(table: Lockable, tree: number, key: ByteBuffer, mode: KeyLockMode): boolean {
    if (table.isTemporary) return true;
    const hold = this.holdOn(table);
    const keyMode = mode === "shared" ? SHARED : EXCLUSIVE;
    sharedHash.compute(tree, key);
    if (table.locks.keyBlockers(hold, sharedHash, keyMode).length > 0) return false;
    table.locks.grantKey(hold, sharedHash, keyMode);
    return true;
  }

  waitForKey(table: Lockable, tree: number, key: ByteBuffer, mode: KeyLockMode): Task<void> {
    const { locks } = table;
    const hold = this.holdOn(table);
    const hash = new KeyHash().compute(tree, key);
    const keyMode = mode === "shared" ? SHARED : EXCLUSIVE;
    return this.waitFor(locks.keyQueue, {
      waiter: this,
      hash,
      mode: keyMode,
      blockers: (): Waiter[] => locks.keyBlockers(hold, hash, keyMode),
      grant: (): void => locks.grantKey(hold, hash, keyMode),
    }, this.lockWaitSeconds);
  }

  lockTable(table: Lockable, mode: TableLockMode): boolean {
    const bit = bitOf(mode);
    if (changesFiles(table, bit) && this.manager.globalReadLock.isHeld) return false;
    const hold = this.holdOn(table);
    if (table.locks.tableBlockers(hold, bit).length > 0) return false;
    table.locks.setModes(hold, hold.modes | bit, hold.lastingModes);
    return true;
  }

  *waitForTable(table: Lockable, mode: TableLockMode): Task<void> {
    const bit = bitOf(mode);
    if (changesFiles(table, bit)) yield* this.waitUntilWritable();
    yield* this.waitForModes(table, bit, 0);
  }

  /** Takes a lock that outlives transactions. Asking again for a stronger mode upgrades it. */
  *holdTable(table: Lockable, mode: TableLockMode): Task<void> {
    const bit = bitOf(mode);
    const { weight } = this;
    this.weight = LASTING_REQUEST_WEIGHT;
    try {
      if (changesFiles(table, bit)) yield* this.waitUntilWritable();
      yield* this.waitForModes(table, 0, bit);
      if (!changesFiles(table, bit)) return;
      yield* this.waitUntilWritable();
      this.manager.globalReadLock.addWriter(this);
    } finally {
      this.weight = weight;
    }
  }

  private waitForModes(table: Lockable, mode: number, lastingMode: number): Task<void> {
    const { locks } = table;
    const hold = this.holdOn(table);
    return this.waitFor(locks.tableQueue, {
      waiter: this,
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
    this.weight = 0;
    for (const hold of this.holds) {
      hold.locks.setModes(hold, 0, hold.lastingModes);
      if (hold.keys.size > 0) hold.locks.releaseKeys(hold);
    }
    this.dropEmptyHolds();
  }

  private dropEmptyHolds(): void {
    const { holds } = this;
    for (let index = holds.length - 1; index >= 0; index--) {
      const hold = holds[index];
      hold.locks.tableQueue.wake();
      if (hold.allModes !== 0 || hold.keys.size > 0) continue;
      hold.locks.remove(hold);
      const last = holds.pop()!;
      if (last !== hold) holds[index] = last;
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
    this.namedLocks.releaseAll();
  }
}
