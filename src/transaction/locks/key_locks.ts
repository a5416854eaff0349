/**
 * The locks on the keys of one tree, which are InnoDB's.
 *
 * A record is a key that is committed, or that some transaction has written. It is locked shared or
 * exclusive, and a write is an exclusive lock by itself. A lock on a gap between records keeps out
 * inserts and nothing else, so it is never waited for.
 *
 * Invariant: an interval of records is locked only together with the gaps inside it. So it never
 * comes to hold a record that was not there to be waited for.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { ScratchTree } from "../../storage/scratch/scratch_tree.ts";
import { Cursor } from "../../storage/tree/cursor.ts";
import type { Tree } from "../../storage/tree/tree.ts";
import {
  AFTER_ALL,
  BEFORE_ALL,
  type Interval,
  IntervalSet,
  keyString,
  writeKey,
} from "./interval_set.ts";
import type { Turns } from "./turns.ts";
import { type Request, type Waiter, WaitQueue } from "./waiting.ts";

export type KeyLockMode = "shared" | "exclusive";

/** What a lock covers. It matters only to the weight of its owner. */
export const Extent = { RECORD: 1, GAP: 2, NEXT_KEY: 4 } as const;
export type Extent = typeof Extent[keyof typeof Extent];
const EXTENT_BITS = 3;
/** About how many records InnoDB has in a page, and so in one group of locks. */
const RECORDS_PER_GROUP = 256;

export interface KeyRequest extends Request {
  readonly subject: "key";
  readonly locks: KeyLocks;
  readonly key: string;
  readonly mode: KeyLockMode | "insert";
  readonly extent: Extent;
}

export interface KeyOwner extends Waiter {
  readonly lockWaitSeconds: number;
  readonly createScratchTree: () => ScratchTree;
}

const NOBODY: Waiter[] = [];
// Nothing here pauses, so all trees share these.
const probe = new Cursor();
const lowBound = new ByteBuffer();
const highBound = new ByteBuffer();

function hasKey(tree: Tree | undefined, key: string): boolean {
  if (tree === undefined || tree.entries === 0) return false;
  try {
    return probe.open(tree).find(writeKey(lowBound, key));
  } finally {
    probe.close();
  }
}

/** The first key of `[low, high)` in the given direction. A tombstone counts. */
function firstKey(tree: Tree, low: string, high: string, backward: boolean): string | undefined {
  if (tree.entries === 0 || low >= high) return undefined;
  try {
    probe.open(tree).seek(writeKey(lowBound, low), writeKey(highBound, high), backward);
    return probe.next() ? keyString(probe.readKey()) : undefined;
  } finally {
    probe.close();
  }
}

export class TreeLocks {
  /** Those that have locked or written something. */
  readonly holds: KeyLocks[] = [];
  readonly queue = new WaitQueue<KeyRequest>();
  /** Changes with every uncommitted write to the tree, and whenever some are undone. */
  stamp = 0;
  /** How many of the holds have locked something by name. */
  namers = 0;

  constructor(readonly turns: Turns) {}

  noteChange(): void {
    this.stamp = this.stamp + 1 & 0x3fff_ffff;
  }
}

/** What one transaction has locked of one tree. */
export class KeyLocks {
  private shared: IntervalSet | undefined = undefined;
  private exclusive: IntervalSet | undefined = undefined;
  private gaps: IntervalSet | undefined = undefined;
  private writes: Tree | undefined = undefined;
  private isListed = false;
  private isNamer = false;
  /** A bit for each mode and extent that it has used. */
  private groups = 0;
  recordCount = 0;

  constructor(
    public owner: KeyOwner,
    readonly all: TreeLocks,
    readonly committed: Tree,
    readonly table: { readonly path: string },
  ) {}

  /** Whether no other transaction has locked or written anything here. */
  get isAlone(): boolean {
    return this.all.holds.length === (this.isListed ? 1 : 0);
  }

  /** Whether another transaction has locked more here than its writes. */
  get isContested(): boolean {
    return this.all.namers > (this.isNamer ? 1 : 0);
  }

  /** Whether it has locked the record by name, in this mode or a stronger one. */
  holds(key: string, mode: KeyLockMode): boolean {
    return this.exclusive?.has(key) === true ||
      (mode === "shared" && this.shared?.has(key) === true);
  }

  /** All that it has locked by name, of one kind. */
  intervals(set: KeyLockMode | "gaps"): Iterable<Interval> {
    return this[set]?.all() ?? [];
  }

  get keyBytes(): number {
    return [this.shared, this.exclusive, this.gaps].reduce(
      (bytes, set) => bytes + (set?.keyBytes ?? 0),
      0,
    );
  }

  hasWritten(key: string): boolean {
    return hasKey(this.writes, key);
  }

  isCommitted(key: string): boolean {
    return hasKey(this.committed, key);
  }

  /** `mayBeWritten` is false where others' writes are known not to have the key, or to lock it too. */
  isFree(key: string, mode: KeyLockMode, mayBeWritten: boolean): boolean {
    return this.isAlone || this.recordBlockers(key, mode, mayBeWritten).length === 0;
  }

  /** Follows `isFree` for each record in `[low, high]`. */
  lockRecords(low: string, high: string, mode: KeyLockMode, extent: Extent): void {
    this.weigh(mode, extent, high);
    if (++this.recordCount % RECORDS_PER_GROUP === 0) this.owner.lockGroups++;
    this.recordsIn(mode).add(low, high);
  }

  unlockRecord(key: string, mode: KeyLockMode): void {
    this.recordsIn(mode).removePoint(key);
    this.all.queue.wake();
  }

  /** Keeps others from inserting between two records. */
  lockGap(low: string, high: string): void {
    (this.gaps ??= this.newSet()).add(low, high);
  }

  *waitForRecord(key: string, mode: KeyLockMode, extent: Extent): Task {
    for (const other of this.all.holds) {
      if (other !== this && other.hasWritten(key)) other.weigh("exclusive", Extent.RECORD, key);
    }
    this.groups |= groupOf(mode, extent);
    // The grant is made by whoever releases the lock, and must not fail there.
    (mode === "shared" ? this.shared : this.exclusive)?.makeRoom();
    yield* this.wait(
      { key, mode, extent },
      () => this.recordBlockers(key, mode, true),
      () => this.recordsIn(mode).add(key, key),
    );
  }

  /** For a key that no other transaction has written. */
  mayInsert(key: string): boolean {
    return !this.isContested || this.insertBlockers(key).length === 0;
  }

  /** Grants nothing: ask again afterwards. */
  waitToInsert(key: string): Task {
    return this.wait(
      { key, mode: "insert", extent: Extent.GAP },
      () => this.insertBlockers(key),
      () => {},
    );
  }

  /** The first key of `[low, high)` that another transaction has written. */
  firstOfOthers(low: string, high: string, backward: boolean): string | undefined {
    return this.isAlone ? undefined : this.firstWritten(low, high, backward, this);
  }

  isWrittenByOthers(key: string): boolean {
    for (const other of this.all.holds) if (other !== this && other.hasWritten(key)) return true;
    return false;
  }

  recordBefore(key: string): string {
    const committed = firstKey(this.committed, BEFORE_ALL, key, true) ?? BEFORE_ALL;
    return this.firstWritten(committed, key, true) ?? committed;
  }

  /** The key itself, if that is a record. */
  recordFrom(key: string): string {
    const committed = firstKey(this.committed, key, AFTER_ALL, false) ?? AFTER_ALL;
    return this.firstWritten(key, committed, false) ?? committed;
  }

  /** From now on, each key of this private tree is locked exclusively. */
  coverWrites(writes: Tree): void {
    this.writes = writes;
    this.enlist();
  }

  /**
   * Adds to its owner's weight as InnoDB does, which keeps a page's locks of one mode and extent in
   * one group, and makes none for a record that is held already.
   */
  weigh(mode: KeyLockMode, extent: Extent, key?: string): void {
    const group = groupOf(mode, extent);
    if ((this.groups & group) !== 0) return;
    if (key !== undefined && extent === Extent.RECORD && this.holds(key, mode)) return;
    this.groups |= group;
    this.owner.lockGroups++;
  }

  release(): void {
    if (!this.isListed) return;
    const { holds } = this.all;
    holds[holds.indexOf(this)] = holds[holds.length - 1];
    holds.pop();
    if (this.isNamer) this.all.namers--;
    this.shared?.discard();
    this.exclusive?.discard();
    this.gaps?.discard();
    this.all.noteChange();
    this.all.queue.wake();
  }

  private enlist(): void {
    if (!this.isListed) this.all.holds.push(this);
    this.isListed = true;
  }

  private newSet(): IntervalSet {
    this.enlist();
    if (!this.isNamer) this.all.namers++;
    this.isNamer = true;
    return new IntervalSet(this.owner.createScratchTree);
  }

  private recordsIn(mode: KeyLockMode): IntervalSet {
    return mode === "shared" ? this.shared ??= this.newSet() : this.exclusive ??= this.newSet();
  }

  private firstWritten(
    low: string,
    high: string,
    backward: boolean,
    except?: KeyLocks,
  ): string | undefined {
    let first: string | undefined;
    for (const hold of this.all.holds) {
      if (hold === except || hold.writes === undefined) continue;
      first = backward
        ? firstKey(hold.writes, first ?? low, high, true) ?? first
        : firstKey(hold.writes, low, first ?? high, false) ?? first;
    }
    return first;
  }

  private wait(
    wanted: Pick<KeyRequest, "key" | "mode" | "extent">,
    blockers: () => Waiter[],
    grant: () => void,
  ): Task {
    const { owner } = this;
    owner.lockGroups++;
    const request: KeyRequest = {
      subject: "key",
      waiter: owner,
      locks: this,
      ...wanted,
      blockers,
      grant,
    };
    const wait = owner.waitFor(this.all.queue, request, owner.lockWaitSeconds);
    return this.all.turns.watch(owner, blockers(), wait);
  }

  private recordBlockers(key: string, mode: KeyLockMode, mayBeWritten: boolean): Waiter[] {
    const conflicting = mode === "shared" ? "exclusive" : "shared";
    let blockers = NOBODY;
    for (const other of this.all.holds) {
      if (
        other !== this && (other.holds(key, conflicting) || (mayBeWritten && other.hasWritten(key)))
      ) {
        blockers = [...blockers, other.owner];
      }
    }
    if (mode === "shared" && blockers.length === 0) {
      // A stream of readers must not starve a writer.
      for (const earlier of this.all.queue.requests) {
        if (earlier.waiter === this.owner) break;
        if (earlier.mode === "exclusive" && earlier.key === key) {
          blockers = [...blockers, earlier.waiter];
        }
      }
      if (blockers.length > 0 && this.hasWritten(key)) return NOBODY;
    }
    return blockers.length > 0 && this.holds(key, mode) ? NOBODY : blockers;
  }

  /** A lock on a record that has gone keeps its key from coming back. */
  private insertBlockers(key: string): Waiter[] {
    let blockers = NOBODY;
    for (const other of this.all.holds) {
      if (other === this) continue;
      // A key that this transaction removed is still a record, and so lies in no gap.
      const isInGap = other.gaps?.surrounds(key) === true && !this.isCommitted(key);
      if (isInGap || other.holds(key, "shared")) blockers = [...blockers, other.owner];
    }
    return blockers;
  }
}

function groupOf(mode: KeyLockMode, extent: Extent): number {
  return mode === "shared" ? extent : extent << EXTENT_BITS;
}
