/** An open data directory. */
import { runToEnd, type Task } from "../base/task.ts";
import { copyToMemory } from "../storage/backup/copying.ts";
import type { Disk } from "../storage/disk/disk.ts";
import { MemoryDisk } from "../storage/disk/memory_disk.ts";
import type { RedoLog } from "../storage/log/redo_log.ts";
import type { PageCache } from "../storage/page_cache.ts";
import type { KeyCompleter } from "../storage/scratch/cut_keys.ts";
import { EntrySorter } from "../storage/scratch/entry_sorter.ts";
import { ScratchTree } from "../storage/scratch/scratch_tree.ts";
import { SpillFile } from "../storage/scratch/spill_file.ts";
import { checkpointAll, saveTableIfChanged } from "./checkpoints.ts";
import { Committer } from "./committer.ts";
import { CursorPool } from "./cursor_pool.ts";
import { HeldDirectory } from "./held_directory.ts";
import type { History } from "./history/history.ts";
import { Tape } from "./history/tape.ts";
import type { Latch } from "./latch.ts";
import { LockManager, LockOwner } from "./locks/lock_owner.ts";
import { Moment } from "./moment.ts";
import { PreparedTransactions } from "./prepared/prepared_transactions.ts";
import { recover } from "./recovery.ts";
import { changeFiles, type FileChange } from "./reshaping/file_changes.ts";
import { type Graft, graftTables } from "./reshaping/graft.ts";
import { redefineTable } from "./reshaping/redefinition.ts";
import { FileBuilder, Revision, type TableBuilder } from "./reshaping/table_builder.ts";
import type { RunningWrites } from "./running_writes.ts";
import { type StoreOptions, StoreParts } from "./store_parts.ts";
import type { TableStore } from "./table_store.ts";
import { type Isolation, Transaction } from "./transaction.ts";

export class Store {
  readonly prepared: PreparedTransactions;
  private readonly parts: StoreParts;
  private readonly committer: Committer;
  readonly locks = new LockManager(() => this.createScratchTree());
  private logFlushing: 0 | 1 | 2 = 1;
  private isClosed = false;

  private constructor(readonly disk: Disk, options: StoreOptions) {
    this.parts = new StoreParts(disk, options);
    this.committer = new Committer(this.parts);
    const begin = (): Transaction => this.begin(this.createLockOwner(0), "read committed");
    this.prepared = new PreparedTransactions(this.parts, begin);
  }

  /** Locks the directory, and recovers it if it was not closed. */
  static *open(disk: Disk, options: StoreOptions = {}): Task<Store> {
    disk.lock();
    try {
      const store = new Store(disk, options);
      yield* recover(store.parts);
      return store;
    } catch (error) {
      disk.unlock();
      throw error;
    }
  }

  /** 1 syncs the log at each commit. 0 and 2 write it at each commit, and sync within a second. */
  get flushLogAtCommit(): 0 | 1 | 2 {
    return this.logFlushing;
  }

  set flushLogAtCommit(mode: 0 | 1 | 2) {
    this.logFlushing = mode;
    this.committer.syncsAtCommit = mode === 1;
  }

  /** Why no more writes are taken, once the disk has failed in a way that leaves it in doubt. */
  get failure(): Error | undefined {
    return this.parts.guard.failure;
  }

  get history(): History {
    return this.parts.history;
  }

  /** Makes every commit so far durable, also those that did not wait for that. */
  syncLog(): Task<void> {
    return this.parts.log.sync();
  }

  get cache(): PageCache {
    return this.parts.cache;
  }

  get logTraffic(): RedoLog["traffic"] {
    return this.parts.log.traffic;
  }

  get runningWrites(): RunningWrites {
    return this.parts.runningWrites;
  }

  /** The same object for a path such as "db/t.tbl" until that object `isClosed`. */
  openTable(path: string): TableStore | undefined {
    return this.parts.tables.open(path);
  }

  peekDefinition(path: string): Uint8Array | undefined {
    return this.parts.tables.peekDefinition(path);
  }

  /** A new file, invisible until `changeFiles` or `installTemporary` is given it. */
  buildTable(definition: Uint8Array): FileBuilder {
    return new FileBuilder(this.parts, definition);
  }

  /** The trees stay as they are. The caller keeps everyone out. */
  redefineTable(table: TableStore, definition: Uint8Array): Task<void> {
    return redefineTable(this.parts, table, definition);
  }

  takeMoment(): Moment {
    return new Moment(this.parts.snapshots);
  }

  holdDirectory(): Task<HeldDirectory> {
    return HeldDirectory.take(this.parts);
  }

  /** Adds and drops trees. Commits may go on until it is finished, but reach no tree of its own. */
  reviseTable(table: TableStore): TableBuilder {
    return new Revision(this.parts, table);
  }

  graftTables(grafts: readonly Graft[]): Task<void> {
    return graftTables(this.parts, grafts);
  }

  /** Transactional, but never logged. Its `discard` frees it. */
  createTemporaryTable(definition: Uint8Array): TableStore {
    return this.installTemporary(this.buildTable(definition));
  }

  installTemporary(builder: TableBuilder): TableStore {
    if (!(builder instanceof FileBuilder)) throw new Error("Cannot install a revision");
    return builder.toTemporaryTable();
  }

  /** Makes the changes in order, and all or none of them across a crash. Uses up the builders. */
  changeFiles(changes: readonly FileChange[]): Task<void> {
    return changeFiles(this.parts, changes);
  }

  /**
   * Brings every file up to date, so that it can be copied, and closes the tables that no
   * transaction needs, so that their files can be moved, replaced or removed.
   */
  *flushTables(): Task<void> {
    const { tables } = this.parts;
    yield* checkpointAll(this.parts);
    for (const table of tables.all()) {
      const isNeeded = table.needsCheckpoint || table.latch.isHeld || table.locks.isInUse ||
        table.versions.isReadInThePast;
      if (!isNeeded) tables.close(table.path);
    }
    // A copy made now must not take the records of whatever file it later replaces.
    if (this.heldLatch() === undefined) this.parts.log.disownHeaders();
  }

  /** Brings one table's file up to date. */
  saveTable(table: TableStore): Task<void> {
    return table.latch.around(saveTableIfChanged(this.parts, table));
  }

  createLockOwner(connectionId: number): LockOwner {
    return new LockOwner(this.locks, connectionId, new CursorPool(this.parts.snapshots));
  }

  /** An owner has one transaction at a time. */
  begin(owner: LockOwner, isolation: Isolation): Transaction {
    owner.transactionId = ++this.locks.lastTransactionId;
    owner.isolation = isolation;
    return new Transaction(this.parts, this.committer, owner, isolation);
  }

  createScratchTree(): ScratchTree {
    return new ScratchTree(this.parts.scratchCache, this.parts.work);
  }

  createSpillFile(): SpillFile {
    return new SpillFile(this.parts.work);
  }

  createTape(): Tape {
    return new Tape(this.parts.work);
  }

  createEntrySorter(budgetBytes: number, completeKey?: KeyCompleter): EntrySorter {
    return new EntrySorter(this.parts.work, budgetBytes, completeKey);
  }

  private heldLatch(): Latch | undefined {
    const { history, roundLatch, namesLatch, tables } = this.parts;
    const latches = [
      roundLatch,
      namesLatch,
      history.gate,
      ...tables.all().map((table: TableStore) => table.latch),
    ];
    return latches.find((latch: Latch) => latch.isHeld);
  }

  private *waitUntilQuiet(): Task<void> {
    for (let latch = this.heldLatch(); latch !== undefined; latch = this.heldLatch()) {
      yield latch.released();
    }
  }

  /** An independent copy of the committed state, in memory. If this one is too, they share pages. */
  *fork(): Task<Store> {
    const { disk, parts } = this;
    if (!(disk instanceof MemoryDisk)) {
      using held = yield* this.holdDirectory();
      return yield* Store.open(yield* copyToMemory(held), parts.options);
    }
    yield* this.waitUntilQuiet();
    // Without a pause, so that all tables are saved at the same moment.
    for (const table of parts.tables.all()) runToEnd(saveTableIfChanged(parts, table));
    runToEnd(parts.history.save());
    return yield* Store.open(disk.fork(), parts.options);
  }

  /** Lets go of the directory even if the last checkpoint fails; the log then still has it all. */
  *close(): Task<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    const { guard, log, tables, work } = this.parts;
    try {
      yield* this.waitUntilQuiet();
      this.prepared.forget();
      if (guard.failure !== undefined) return;
      yield* checkpointAll(this.parts);
      if (guard.failure === undefined && this.heldLatch() === undefined) work.clear();
    } finally {
      guard.close();
      yield* log.close();
      for (const table of tables.all()) tables.close(table.path);
      this.history.close();
      this.disk.unlock();
    }
  }
}
