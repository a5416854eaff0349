/**
 * A transaction's uncommitted writes: for each tree it has changed, a private tree of new values
 * and tombstones. They share one page space, which moves to a work file as the cache fills.
 *
 * A savepoint is a place in an undo log, so it costs what is written after it. Once that is much,
 * the space is frozen instead, and nothing more is logged until the next savepoint. To go back is
 * to revert to the first freeze after the savepoint, and to undo the log from there.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { type Linked, LinkedStack } from "../../base/linked_stack.ts";
import type { Task } from "../../base/task.ts";
import { WorkFile, type WorkFolder } from "../../storage/disk/work_folder.ts";
import type { PageCache } from "../../storage/page_cache.ts";
import { type Freeze, PageSpace } from "../../storage/page_space.ts";
import { EMPTY_TAPE, type Tape, type TapeMark } from "../history/tape.ts";
import type { TreeLocks } from "../locks/key_locks.ts";
import type { TableStore } from "../table_store.ts";
import { TreeWrites, type WritesState } from "./tree_writes.ts";
import { UndoLog } from "./undo_log.ts";

/** So much of the log is undone in about a millisecond. */
const UNDO_SLICE_BYTES = 32 * 1024;

interface FrozenWrites {
  readonly freeze: Freeze;
  readonly logSize: number;
  readonly trees: readonly WritesState[];
}

export class Savepoint implements Linked<Savepoint> {
  older: Savepoint | undefined = undefined;
  newer: Savepoint | undefined = undefined;
  /** A state between this savepoint and the next, at which logging stopped. */
  frozen: FrozenWrites | undefined = undefined;
  hasEnded = false;

  constructor(
    readonly logSize: number,
    readonly count: number,
    readonly bytes: number,
    readonly rows: number,
    readonly tape: TapeMark,
  ) {}
}

/** Needs no log, as going back to it drops everything. */
export const BEFORE_ANY_WRITE: Savepoint = new Savepoint(0, 0, 0, 0, EMPTY_TAPE);

export class WriteSet {
  readonly trees: TreeWrites[] = [];
  /** Calls of put and remove, and the bytes they were given. Rewriting a key counts again. */
  count = 0;
  bytes = 0;
  /** Those of the calls that were for rows. */
  rows = 0;
  /** Why a savepoint was not reached. The writes are then in no state that may be committed. */
  failure: unknown = undefined;
  tape: Tape | undefined = undefined;
  private readonly file: WorkFile;
  private readonly space: PageSpace;
  private readonly savepoints = new LinkedStack<Savepoint>();
  private log: UndoLog | undefined = undefined;

  constructor(cache: PageCache, private readonly folder: WorkFolder) {
    this.file = new WorkFile(folder);
    this.space = new PageSpace(cache, this.file, "(transaction)");
  }

  /** Rows that a BLACKHOLE took are on the tape alone. */
  get isEmpty(): boolean {
    return this.count === 0 && (this.tape?.size ?? 0) === 0;
  }

  find(table: TableStore, treeId: number): TreeWrites | undefined {
    const { trees } = this;
    for (let index = trees.length - 1; index >= 0; index--) {
      if (trees[index].table === table && trees[index].tree.id === treeId) return trees[index];
    }
    return undefined;
  }

  add(table: TableStore, treeId: number, locks: TreeLocks): TreeWrites {
    const writes = new TreeWrites(table, treeId, this.space, this.trees.length, locks);
    this.trees.push(writes);
    return writes;
  }

  /** Without a value, removes the key. `growth` is what that does to the number of entries. */
  write(writes: TreeWrites, key: ByteBuffer, value: ByteBuffer | undefined, growth: number): void {
    const { newest } = this.savepoints;
    if (newest !== undefined && newest.frozen === undefined) {
      this.keepWayBack(newest, writes, key, growth);
    }
    // Counted first, as the log's record is undone even if the write fails.
    writes.growth += growth;
    this.count++;
    if (writes.tree.id === 0) this.rows++;
    writes.locks.noteChange();
    this.bytes += key.length + (value?.length ?? 0);
    if (value === undefined) writes.tree.putTombstone(key);
    else writes.put(key, value.view, 0, value.length);
  }

  private keepWayBack(to: Savepoint, writes: TreeWrites, key: ByteBuffer, growth: number): void {
    const log = this.log ??= new UndoLog(this.folder);
    if (log.size - to.logSize < UNDO_SLICE_BYTES && log.note(writes, key, growth)) return;
    const trees = this.trees.map((each: TreeWrites) => each.state());
    to.frozen = { freeze: this.space.freeze(), logSize: log.size, trees };
  }

  savepoint(): Savepoint {
    if (this.isEmpty) return BEFORE_ANY_WRITE;
    const mark = this.tape?.mark() ?? EMPTY_TAPE;
    const savepoint = new Savepoint(this.log?.size ?? 0, this.count, this.bytes, this.rows, mark);
    this.savepoints.push(savepoint);
    return savepoint;
  }

  /** Must be run to its end. */
  *rollbackTo(savepoint: Savepoint): Task {
    const frozen = this.endSavepointsAfter(savepoint);
    this.count = savepoint.count;
    this.bytes = savepoint.bytes;
    this.rows = savepoint.rows;
    this.tape?.cutTo(savepoint.tape);
    if (savepoint === BEFORE_ANY_WRITE) {
      this.discard();
      for (const writes of this.trees) writes.restore();
      return;
    }
    if (frozen !== undefined) this.revertTo(frozen);
    while (this.undoSome(savepoint.logSize)) yield;
  }

  /** Returns the first frozen state after the savepoint. */
  private endSavepointsAfter(savepoint: Savepoint): FrozenWrites | undefined {
    const { savepoints } = this;
    let frozen: FrozenWrites | undefined;
    while (savepoints.newest !== undefined && savepoints.newest !== savepoint) {
      frozen = savepoints.newest.frozen ?? frozen;
      savepoints.newest.hasEnded = true;
      savepoints.remove(savepoints.newest);
    }
    frozen = savepoint.frozen ?? frozen;
    savepoint.frozen = undefined;
    return frozen;
  }

  private revertTo({ freeze, logSize, trees }: FrozenWrites): void {
    this.space.revertTo(freeze);
    this.space.thaw(freeze);
    for (const writes of this.trees) writes.restore(trees.at(writes.position));
    this.log?.cutTo(logSize);
  }

  /** Returns whether there is more to undo. */
  private undoSome(logSize: number): boolean {
    const { log } = this;
    if (log === undefined || this.failure !== undefined) return false;
    const sliceEnd = Math.max(logSize, log.size - UNDO_SLICE_BYTES);
    try {
      while (log.size > sliceEnd) log.undoNewest(this.trees);
    } catch (error) {
      throw this.failure = error;
    }
    return log.size > logSize;
  }

  release(savepoint: Savepoint): void {
    if (savepoint === BEFORE_ANY_WRITE || savepoint.hasEnded) return;
    savepoint.hasEnded = true;
    this.savepoints.remove(savepoint);
    const { older, newer, frozen } = savepoint;
    if (older !== undefined && older.frozen === undefined) {
      // The way back to the older one leads through this one's.
      older.frozen = frozen;
      return;
    }
    if (frozen !== undefined) this.space.thaw(frozen.freeze);
    if (newer === undefined) this.log?.cutTo(older?.frozen?.logSize ?? 0);
  }

  discard(): void {
    for (const writes of this.trees) writes.forgetGaps();
    this.space.clear();
    this.file.discard();
    this.log?.discard();
    this.tape?.discard();
  }
}
