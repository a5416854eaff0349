/** Reads the rows that several indexes of a table find together. Their conditions are tested afterwards. */
import { Allowance } from "../../../base/budget.ts";
import { isDue } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import type { Table } from "../../../catalog/table.ts";
import { ROW_TREE } from "../../../catalog/table_shape.ts";
import { type Cursor, type ReadView, writeKey } from "../../../transaction/mod.ts";
import type { Value } from "../../../values/types.ts";
import type { KeySpan } from "../../plan/key_ranges.ts";
import { type MergeAccess, MOST_MERGED_ROWS } from "../../plan/operators.ts";
import type { ScanRules } from "../../plan/scan_rules.ts";
import { LockingScan } from "../locking_scan.ts";
import type { PlanRun } from "../plan_run.ts";
import { BYTES_PER_KEY, SeenRows } from "../seen_rows.ts";
import { keyOfEntry, keyOfRow, RangeWalk, startScan } from "../table_reading.ts";

/** Gathers the rows' keys first, and then reads the rows in the table's order, as a scan would. */
export class MergedScan {
  readonly rows: Cursor;
  private readonly entries: readonly Cursor[];
  private readonly span: KeySpan;
  private readonly allowance: Allowance;
  /** The next is last. Where there are too many, the whole table is read instead. */
  private keys: string[] | undefined;

  constructor(run: PlanRun, table: Table, private readonly access: MergeAccess, view: ReadView) {
    this.rows = run.cursor(table, ROW_TREE, view);
    this.entries = access.branches.map(({ index }) => run.cursor(table, index.tree, view));
    this.span = { low: run.buffer(), high: run.buffer() };
    this.allowance = new Allowance(run);
  }

  /** `values` has those of each branch. Moves to the first row. */
  *first(values: readonly (readonly Value[])[]): Task<boolean> {
    this.allowance.release();
    const found = yield* this.gather(values);
    this.keys = found && [...found].sort().reverse();
    if (found !== undefined) return this.next();
    this.allowance.release();
    return startScan(this.rows);
  }

  next(): boolean {
    const { keys, rows } = this;
    if (keys === undefined) return rows.next();
    for (let key; (key = keys.pop()) !== undefined;) {
      if (rows.find(writeKey(this.span.low, key))) return true;
    }
    return false;
  }

  private *gather(values: readonly (readonly Value[])[]): Task<Set<string> | undefined> {
    const { operation, branches } = this.access;
    let found = new Set<string>();
    let bytes = 0;
    for (const [position, { index, ranges }] of branches.entries()) {
      const earlier = operation === "intersect" && position > 0 ? found : undefined;
      if (earlier !== undefined) found = new Set();
      const cursor = this.entries[position];
      const keyOf = index.tree === ROW_TREE ? keyOfRow : keyOfEntry;
      const walk = new RangeWalk(cursor, this.span, ranges, values[position], false);
      for (let more = walk.advance(); more; more = cursor.next() || walk.advance()) {
        if (isDue()) yield;
        const key = keyOf(cursor);
        if (earlier?.has(key) === false) continue;
        found.add(key);
        bytes += BYTES_PER_KEY + key.length;
        if (!this.allowance.hold(bytes) || found.size > MOST_MERGED_ROWS) return undefined;
      }
    }
    return found;
  }
}

/**
 * A union that locks: one scan after another, each of which locks what it would alone. Rows come as
 * they are met, so that a LIMIT locks no more than it takes.
 */
export class LockingUnion {
  private readonly lanes: readonly LockingScan[];
  private readonly seen: SeenRows;
  private position = 0;

  /** `rules` has those of each branch. */
  constructor(
    run: PlanRun,
    table: Table,
    private readonly access: MergeAccess,
    rules: readonly ScanRules[],
  ) {
    this.lanes = rules.map((each) => new LockingScan(run, table, each));
    this.seen = new SeenRows(run);
  }

  get rows(): Cursor {
    return this.lanes[this.position].rows;
  }

  /** Starts anew. Call `step` for the first row. */
  over(values: readonly (readonly Value[])[]): void {
    this.access.branches.forEach(({ ranges }, at) => this.lanes[at].overRanges(ranges, values[at]));
    this.position = 0;
    this.seen.clear();
  }

  /** As that of a `LockingScan`. */
  step(): boolean | undefined {
    return this.goOn(this.lanes[this.position].step());
  }

  *resume(): Task<boolean> {
    while (true) {
      const isOnRow = this.goOn(yield* this.lanes[this.position].resume());
      if (isOnRow !== undefined) return isOnRow;
    }
  }

  accept(): boolean {
    const lane = this.lanes[this.position];
    return lane.accept() && this.seen.add(lane.rowKey());
  }

  /** Goes on from what a step of the current lane came to. A row that has been taken is passed over. */
  private goOn(outcome: boolean | undefined): boolean | undefined {
    const { lanes, seen } = this;
    for (let isOnRow = outcome; isOnRow !== undefined; isOnRow = lanes[this.position].step()) {
      if (!isOnRow && this.position === lanes.length - 1) return false;
      if (!isOnRow) this.position++;
      else if (!seen.has(lanes[this.position].rowKey())) return true;
      else if (isDue()) break;
    }
    return undefined;
  }
}
