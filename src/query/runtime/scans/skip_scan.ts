/** Leaps through an index from each value of its leading parts to the next, and reads a little under each. */
import { isDue } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import type { Table } from "../../../catalog/table.ts";
import { ROW_TREE } from "../../../catalog/table_shape.ts";
import { type Cursor, keyString, type ReadView, writeKey } from "../../../transaction/mod.ts";
import { advancePastPrefix } from "../../../values/encoding/key_part.ts";
import { readByteString } from "../../../values/text/mod.ts";
import type { Value } from "../../../values/types.ts";
import { type Interval, KeyRanges, type KeySpan, writeInterval } from "../../plan/key_ranges.ts";
import type { IndexAccess, Skipping } from "../../plan/operators.ts";
import type { PlanRun } from "../plan_run.ts";
import { fetchRow } from "../table_reading.ts";

/** One walk under a value. The intervals lack its bytes, and are in the order of the walk. */
interface Pass {
  readonly intervals: readonly Interval[];
  readonly backward: boolean;
}

const EVERYTHING: readonly Interval[] = [{ low: "", high: "" }];

function overlapOf(left: Interval, right: Interval): Interval | undefined {
  const low = left.low > right.low ? left.low : right.low;
  const endsFirst = right.high === "" || (left.high !== "" && left.high < right.high);
  const high = endsFirst ? left.high : right.high;
  return high === "" || low < high ? { low, high } : undefined;
}

export class SkipScan {
  readonly entries: Cursor;
  readonly rows: Cursor;
  private readonly span: KeySpan;
  /** What remains of the leading parts' ranges. The next is last. */
  private remaining: Interval[] = [];
  private passes: readonly Pass[] = [];
  /** The bytes of the current value, and the first key after all that start with them. */
  private prefix = "";
  private groupEnd = "";
  private passNumber = 0;
  private intervalNumber = 0;
  private isInRange = false;

  constructor(
    run: PlanRun,
    private readonly table: Table,
    private readonly access: IndexAccess,
    private readonly skipping: Skipping,
    fetchesRow: boolean,
    view: ReadView,
  ) {
    this.entries = run.cursor(table, access.index.tree, view);
    this.rows = fetchesRow ? run.cursor(table, ROW_TREE, view) : this.entries;
    this.span = { low: run.buffer(), high: run.buffer() };
  }

  /** Starts anew. Call `step` for the first row. */
  over(leading: readonly Value[], later: readonly Value[]): void {
    const { span, skipping: { within, ends = ["any"] } } = this;
    this.remaining = this.access.ranges.intervals(span, leading).reverse();
    const intervals = within?.ranges.intervals(span, later) ?? EVERYTHING;
    this.passes = ends.map((end) => {
      if (end === "any") return { intervals, backward: false };
      const known = this.withoutNulls(intervals);
      // Both ends are read, so it does not matter which of them a descending part starts with.
      const backward = end === "greatest";
      return { intervals: backward ? known.reverse() : known, backward };
    });
    this.passNumber = this.passes.length;
    this.isInRange = false;
  }

  private withoutNulls(intervals: readonly Interval[]): Interval[] {
    const parts = this.access.ranges.parts.slice(this.skipping.depth);
    const ranges = new KeyRanges(parts, [{ equalities: [], lower: "notNull", upper: "open" }]);
    const [known] = ranges.intervals(this.span, []);
    return intervals.flatMap((interval) => overlapOf(interval, known) ?? []);
  }

  /** Moves to the next row, and says whether there is one. If it cannot say yet, call `resume`. */
  step(): boolean | undefined {
    const { entries, rows } = this;
    while (!(this.isInRange && entries.next())) {
      this.isInRange = false;
      if (isDue()) return undefined;
      if (this.passNumber < this.passes.length) this.enterInterval();
      else if (this.remaining.length > 0) this.leap();
      else return false;
    }
    if (rows !== entries) fetchRow(this.table, entries, rows);
    return true;
  }

  *resume(): Task<boolean> {
    while (true) {
      yield;
      const isOnRow = this.step();
      if (isOnRow !== undefined) return isOnRow;
    }
  }

  /** Call when the row has passed the conditions on it. A loose scan wants one from each pass. */
  accept(): boolean {
    if (this.skipping.ends !== undefined) this.endPass();
    return true;
  }

  private endPass(): void {
    this.passNumber++;
    this.intervalNumber = 0;
    this.isInRange = false;
  }

  private enterInterval(): void {
    const { prefix, groupEnd } = this;
    const { intervals, backward } = this.passes[this.passNumber];
    if (this.intervalNumber === intervals.length) return this.endPass();
    const { low, high } = intervals[this.intervalNumber++];
    this.seek({ low: prefix + low, high: high === "" ? groupEnd : prefix + high }, backward);
    this.isInRange = true;
  }

  /** Finds the next value in the first of the remaining ranges. */
  private leap(): void {
    const { entries, span, remaining } = this;
    const range = remaining[remaining.length - 1];
    remaining.pop();
    this.seek(range, false);
    if (!entries.next()) return;
    const { bytes } = entries.readKey();
    const length = this.access.index.parts.slice(0, this.skipping.depth)
      .reduce((end, part) => part.end(bytes, end), 0);
    this.prefix = readByteString(bytes, 0, length);
    const hasMore = advancePastPrefix(writeKey(span.high, this.prefix));
    this.groupEnd = keyString(span.high);
    const rest = hasMore && overlapOf(range, { low: this.groupEnd, high: "" });
    if (rest) remaining.push(rest);
    this.passNumber = this.intervalNumber = 0;
  }

  private seek(interval: Interval, backward: boolean): void {
    const { span } = this;
    writeInterval(span, interval);
    this.entries.seek(span.low, span.high, backward);
  }
}
