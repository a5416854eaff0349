/**
 * The locks on one table and on its keys. Each owner's are in its own `Hold`, so a request looks at
 * the other holds, and releasing any number of locks is one step.
 *
 * @module
 */
import { EXCLUSIVE, type KeyHash, KeySet, SHARED, UNLOCKED } from "./key_set.ts";
import { type Request, type Waiter, WaitQueue } from "./waiting.ts";

// Modes of a table, as bits.
export const READ = 1;
export const WRITE = 2;
export const NO_WRITE = 4;
export const ALONE = 8;
const STRONG = NO_WRITE | ALONE;

/** Beyond this, a hold claims every key that nobody else has locked. */
export const MAX_KEY_LOCKS = 250_000;
const NOBODY: Waiter[] = [];

function conflictsOf(mode: number): number {
  if (mode === READ) return ALONE;
  if (mode === WRITE) return NO_WRITE | ALONE;
  if (mode === NO_WRITE) return WRITE | ALONE;
  return mode === ALONE ? READ | WRITE | NO_WRITE | ALONE : WRITE | NO_WRITE | ALONE;
}

/** What one owner has locked of one table. */
export class Hold {
  /** Held until the transaction ends. */
  modes = 0;
  /** Held until `releaseTables`. */
  lastingModes = 0;
  readonly keys = new KeySet();
  /** The mode in which it claims all other keys. */
  wideMode = UNLOCKED;
  /** Its place among the table's holds. */
  index = 0;

  constructor(readonly owner: Waiter, public locks: TableLocks) {}

  get allModes(): number {
    return this.modes | this.lastingModes;
  }
}

export interface TableRequest extends Request {
  readonly mode: number;
}

export interface KeyRequest extends Request {
  readonly hash: KeyHash;
  readonly mode: number;
}

export class TableLocks {
  readonly tableQueue = new WaitQueue<TableRequest>();
  readonly keyQueue = new WaitQueue<KeyRequest>();
  private readonly holds: Hold[] = [];
  /** Those with key locks. */
  private readonly keyHolds: Hold[] = [];
  private strongHolds = 0;

  get isInUse(): boolean {
    return this.holds.length > 0;
  }

  add(hold: Hold): void {
    hold.index = this.holds.push(hold) - 1;
  }

  remove(hold: Hold): void {
    const last = this.holds.pop()!;
    if (last === hold) return;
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

  keyBlockers(hold: Hold, hash: KeyHash, mode: number): Waiter[] {
    const { keyHolds } = this;
    const isAlone = keyHolds.length === (hold.keys.size > 0 ? 1 : 0);
    if (isAlone && this.keyQueue.requests.length === 0) return NOBODY;
    if (hold.keys.modeOf(hash) >= mode) return NOBODY;
    let blockers = NOBODY;
    for (const other of keyHolds) {
      if (other === hold) continue;
      const held = Math.max(other.wideMode, other.keys.modeOf(hash));
      if (held === EXCLUSIVE || (held === SHARED && mode === EXCLUSIVE)) {
        blockers = [...blockers, other.owner];
      }
    }
    if (mode === EXCLUSIVE || hold.wideMode !== UNLOCKED) return blockers;
    // A stream of readers must not starve a writer.
    for (const { waiter, hash: wanted, mode: wantedMode } of this.keyQueue.requests) {
      if (waiter === hold.owner) break;
      const isSameKey = wanted.first === hash.first && wanted.second === hash.second;
      if (isSameKey && wantedMode === EXCLUSIVE) blockers = [...blockers, waiter];
    }
    return blockers;
  }

  grantKey(hold: Hold, hash: KeyHash, mode: number): void {
    const { keys } = hold;
    if (keys.size === 0) this.keyHolds.push(hold);
    if (keys.size < MAX_KEY_LOCKS) keys.add(hash, mode);
    else if (hold.wideMode < mode && keys.modeOf(hash) < mode) hold.wideMode = mode;
  }

  releaseKeys(hold: Hold): void {
    const { keyHolds } = this;
    const last = keyHolds.pop()!;
    if (last !== hold) keyHolds[keyHolds.indexOf(hold)] = last;
    hold.keys.clear();
    hold.wideMode = UNLOCKED;
    this.keyQueue.wake();
  }
}
