/** Drops the repeats among rows that an index has several entries for. */
import { Allowance } from "../../base/budget.ts";
import type { Cursor } from "../../transaction/mod.ts";
import type { PlanRun } from "./plan_run.ts";
import { keyOfEntry, type RangeWalk } from "./table_reading.ts";

export const BYTES_PER_KEY = 48;

export class SeenRows {
  private readonly keys = new Set<string>();
  private readonly allowance: Allowance;
  private bytes = 0;

  constructor(run: PlanRun) {
    this.allowance = new Allowance(run);
  }

  clear(): void {
    this.keys.clear();
    this.bytes = 0;
  }

  /** Whether the row of the entry that the cursor stands on comes for the first time. */
  isNew(entries: Cursor): boolean {
    return this.add(keyOfEntry(entries));
  }

  has(key: string): boolean {
    return this.keys.has(key);
  }

  /** Returns whether it is new. */
  add(key: string): boolean {
    if (this.keys.has(key)) return false;
    this.keys.add(key);
    this.allowance.hold(this.bytes += BYTES_PER_KEY + key.length);
    return true;
  }

  /** Each of these moves to an entry of a new row, and returns whether there is one. */
  first(walk: RangeWalk, entries: Cursor): boolean {
    this.clear();
    return walk.advance() && this.isNew(entries);
  }

  next(walk: RangeWalk, entries: Cursor): boolean {
    while (entries.next() || walk.advance()) if (this.isNew(entries)) return true;
    return false;
  }
}
