/**
 * Reads the same ranges of an index in several leaves of a partitioned table: one leaf after
 * another or, where the index's order is needed, all side by side. The table must not be written
 * to during such a merge.
 *
 * @module
 */
import { assertExists } from "@std/assert";
import type { Task } from "../../base/task.ts";
import { LEAF_ID_WIDTH } from "../../catalog/partitions/definition.ts";
import type { Leaf } from "../../catalog/partitions/partitioning.ts";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import type { Cursor } from "../../storage/mod.ts";
import type { ReadView } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import {
  type Interval,
  intervalOf,
  type KeyRanges,
  type KeySpan,
  withinLeaf,
  writeInterval,
} from "../plan/key_ranges.ts";
import type { DirectAccess } from "../plan/operators.ts";
import type { ScanRules } from "../plan/scan_rules.ts";
import { LockingScan } from "../runtime/locking_scan.ts";
import type { PlanRun } from "../runtime/plan_run.ts";
import { SeenRows } from "../runtime/seen_rows.ts";
import { fetchRow, keyOfRow } from "../runtime/table_reading.ts";

/** Reads one leaf at a time. */
type Lane = Pick<LockingScan, "entries" | "rows" | "step" | "resume" | "accept"> & {
  over(ranges: Interval[]): unknown;
};

/** A lane that locks nothing, and so never waits. */
class PlainLane implements Lane {
  readonly entries: Cursor;
  readonly rows: Cursor;
  private readonly span: KeySpan;
  private readonly seen: SeenRows | undefined;
  private remaining: Interval[] = [];
  private isInRange = false;

  constructor(
    run: PlanRun,
    private readonly table: Table,
    private readonly rules: ScanRules,
    view: ReadView,
  ) {
    this.entries = run.cursor(table, rules.tree, view);
    this.rows = rules.fetchesRow ? run.cursor(table, ROW_TREE, view) : this.entries;
    this.span = { low: run.buffer(), high: run.buffer() };
    this.seen = rules.dropsRepeats ? new SeenRows(run) : undefined;
  }

  over(ranges: Interval[]): void {
    this.remaining = this.rules.rangesDescend ? ranges : ranges.reverse();
    this.isInRange = false;
    this.seen?.clear();
  }

  step(): boolean {
    const { entries, rows } = this;
    do {
      if (!(this.isInRange && entries.next()) && !this.advance()) return false;
    } while (this.seen?.isNew(entries) === false);
    if (rows !== entries) fetchRow(this.table, entries, rows);
    return true;
  }

  private advance(): boolean {
    const { entries, span } = this;
    for (let range; (range = this.remaining.pop()) !== undefined;) {
      writeInterval(span, range);
      entries.seek(span.low, span.high, this.rules.backward);
      if (entries.next()) return this.isInRange = true;
    }
    return this.isInRange = false;
  }

  resume(): never {
    throw new Error("Cannot resume a lane that never waits");
  }

  accept(): boolean {
    return true;
  }
}

/** A lane that stands on a row, and where that row comes in the index's order. */
interface Standing {
  readonly lane: Lane;
  readonly order: string;
}

const WHOLE_LEAF: readonly Interval[] = [{ low: "", high: "" }];

export class PartitionScan {
  private readonly lanes: Lane[] = [];
  private readonly span: KeySpan;
  private leaves: readonly Leaf[] = [];
  private ranges = WHOLE_LEAF;
  private enteredCount = 0;
  private merges = false;
  /** The one that is moved next, and that has the current row afterwards. */
  private current: Lane | undefined;
  /** Of a merge. The one whose row comes next is last. */
  private readonly standing: Standing[] = [];

  /** Without a `view`, it locks what it reads. */
  constructor(
    private readonly run: PlanRun,
    private readonly table: Table,
    private readonly access: DirectAccess,
    private readonly rules: ScanRules,
    private readonly view: ReadView | undefined,
  ) {
    this.span = { low: run.buffer(), high: run.buffer() };
  }

  /** The lane that stands on the current row. */
  get lane(): Lane {
    assertExists(this.current, "The scan stands on a row");
    return this.current;
  }

  /** Starts anew. Call `step` for the first row. */
  over(leaves: readonly Leaf[], values: readonly Value[]): void {
    const { access } = this;
    if (access.kind === "index") this.ranges = this.intervalsOf(access.ranges, values);
    this.leaves = leaves;
    this.merges = access.partitions?.keepsOrder === true && leaves.length > 1;
    this.enteredCount = this.standing.length = 0;
    this.current = undefined;
  }

  private intervalsOf(ranges: KeyRanges, values: readonly Value[]): Interval[] {
    const { span } = this;
    // A scan that locks treats each key that is looked up by itself.
    if (!ranges.isSingle) return ranges.intervals(span, values, this.view !== undefined);
    return ranges.writeSingle(span, values) ? [intervalOf(span)] : [];
  }

  /** Moves to the next row, and says whether there is one. If it cannot say yet, call `resume`. */
  step(): boolean | undefined {
    return this.goOn(this.current === undefined ? false : this.current.step());
  }

  *resume(): Task<boolean> {
    while (true) {
      const isOnRow = this.goOn(yield* this.lane.resume());
      if (isOnRow !== undefined) return isOnRow;
    }
  }

  /** Goes on from what a step of the current lane came to. */
  private goOn(outcome: boolean | undefined): boolean | undefined {
    for (let isOnRow = outcome; isOnRow !== undefined; isOnRow = this.enterNextLeaf().step()) {
      if (isOnRow && !this.merges) return true;
      if (isOnRow) this.stand(this.lane);
      if (this.enteredCount === this.leaves.length) {
        this.current = this.standing.pop()?.lane;
        return this.current !== undefined;
      }
    }
    return undefined;
  }

  private enterNextLeaf(): Lane {
    const { run, table, rules, view } = this;
    const lane = this.current = this.lanes[this.merges ? this.enteredCount : 0] ??=
      view === undefined
        ? new LockingScan(run, table, rules)
        : new PlainLane(run, table, rules, view);
    const leaf = this.leaves[this.enteredCount++];
    lane.over(this.ranges.map((range) => withinLeaf(leaf, range)));
    return lane;
  }

  private stand(lane: Lane): void {
    const { standing, rules: { rangesDescend } } = this;
    const order = this.orderOf(lane.entries);
    let [low, high] = [0, standing.length];
    while (low < high) {
      const middle = low + high >> 1;
      if (standing[middle].order > order !== rangesDescend) low = middle + 1;
      else high = middle;
    }
    standing.splice(low, 0, { lane, order });
  }

  /** An entry's key without its leaf's id, which the row key at its end has once more. */
  private orderOf(entry: Cursor): string {
    const key = keyOfRow(entry);
    if (this.rules.tree === ROW_TREE) return key.slice(LEAF_ID_WIDTH);
    const rowKeyAt = key.length - entry.view.getUint16(entry.valueAt);
    return key.slice(LEAF_ID_WIDTH, rowKeyAt) + key.slice(rowKeyAt + LEAF_ID_WIDTH);
  }
}
