/**
 * The locks on one table. Each owner's are in its own `Hold`, so a request looks at the other
 * holds, and releasing any number of locks is one step.
 *
 * @module
 */
import type { KeyLockMode, TreeLocks } from "./key_locks.ts";
import { Turns } from "./turns.ts";
import { type Request, type Waiter, WaitQueue } from "./waiting.ts";

// Modes of a table, as bits.
export const READ = 1;
export const WRITE = 2;
export const NO_WRITE = 4;
export const ALONE = 8;
const STRONG = NO_WRITE | ALONE;

const NOBODY: Waiter[] = [];

export function conflictsOf(mode: number): number {
  if (mode === READ) return ALONE;
  if (mode === WRITE) return NO_WRITE | ALONE;
  if (mode === NO_WRITE) return WRITE | ALONE;
  return READ | WRITE | NO_WRITE | ALONE;
}

export interface Lockable {
  readonly path: string;
  readonly locks: TableLocks;
  readonly isTemporary: boolean;
  /** What it is, if not a table. */
  readonly kind?: string;
}

/** What one owner has locked of one table. */
export class Hold {
  /** Held until the transaction ends. */
  modes = 0;
  /** Held until `releaseTables`. */
  lastingModes = 0;
  /** The strongest mode in which the transaction has set out to lock keys. */
  intention: KeyLockMode | undefined = undefined;
  /** Its place among the table's holds. */
  index = 0;

  locks: TableLocks;

  constructor(public owner: Waiter, public target: Lockable) {
    this.locks = target.locks;
  }

  get allModes(): number {
    return this.modes | this.lastingModes;
  }
}

export interface TableRequest extends Request {
  readonly subject: "table";
  readonly target: Lockable;
  readonly mode: number;
  readonly isLasting: boolean;
}

export class TableLocks {
  readonly tableQueue = new WaitQueue<TableRequest>();
  /** The locks on keys, by tree. */
  readonly trees: TreeLocks[] = [];
  readonly turns = new Turns();
  private readonly holds: Hold[] = [];
  private strongHolds = 0;

  get isInUse(): boolean {
    return this.holds.length > 0;
  }

  add(hold: Hold): void {
    hold.index = this.holds.push(hold) - 1;
  }

  remove(hold: Hold): void {
    const last = this.holds.pop();
    if (last === undefined || last === hold) return;
    this.holds[hold.index] = last;
    last.index = hold.index;
  }

  setModes(hold: Hold, modes: number, lastingModes: number): void {
    if ((hold.allModes & STRONG) !== 0) this.strongHolds--;
    hold.modes = modes;
    hold.lastingModes = lastingModes;
    if ((hold.allModes & STRONG) !== 0) this.strongHolds++;
  }

  tableBlockers(hold: Hold, mode: number): Waiter[] {
    const { requests } = this.tableQueue;
    const isCalm = this.strongHolds === 0 && requests.length === 0 && (mode & STRONG) === 0;
    if (isCalm || (hold.allModes & mode) === mode) return NOBODY;
    const conflicts = conflictsOf(mode);
    const blockers: Waiter[] = [];
    for (const other of this.holds) {
      if (other !== hold && (other.allModes & conflicts) !== 0) blockers.push(other.owner);
    }
    for (const earlier of requests) {
      if (earlier.waiter === hold.owner) break;
      // First come, first served, unless the earlier one is waiting for this very owner.
      const waitsForUs = (hold.allModes & conflictsOf(earlier.mode)) !== 0;
      if ((earlier.mode & conflicts) !== 0 && !waitsForUs) blockers.push(earlier.waiter);
    }
    return blockers;
  }
}
