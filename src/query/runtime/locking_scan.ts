/**
 * Walks ranges of an index and locks what it meets, as InnoDB does: each record before it is read,
 * and at REPEATABLE READ the gaps too. It meets the records that others have not committed yet.
 *
 * It reads a frozen state of the table, so the row that it stands on stays in place across pauses.
 * Whenever anything has changed, as after a wait, its next step finds its place in the newest state.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { LEAF_ID_WIDTH } from "../../catalog/partitions/definition.ts";
import { keyPrefixOf } from "../../catalog/partitions/partitioning.ts";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import { ER_LOCK_NOWAIT } from "../../errors/queries.ts";
import {
  AFTER_ALL,
  BEFORE_ALL,
  type Cursor,
  Extent,
  justAfter,
  type KeyLocks,
  keyString,
  writeKey,
} from "../../transaction/mod.ts";
import { advancePastPrefix } from "../../values/encoding/key_part.ts";
import type { Value } from "../../values/types.ts";
import type { Interval, KeyRanges, KeySpan } from "../plan/key_ranges.ts";
import type { ScanRules } from "../plan/scan_rules.ts";
import type { PlanRun } from "./plan_run.ts";
import { SeenRows } from "./seen_rows.ts";
import { fetchRow, keyOfEntry } from "./table_reading.ts";

const OUT_OF_DATE = -1;

export class LockingScan {
  /** Where it stands. A step may replace either. */
  entries: Cursor;
  rows: Cursor;
  /** The key of that entry. */
  private key = BEFORE_ALL;

  private readonly locks: KeyLocks;
  private readonly rowLocks: KeyLocks | undefined;
  private readonly locksGaps: boolean;
  private readonly givesBack: boolean;
  private readonly isPoint: boolean;
  private readonly span: KeySpan;
  private readonly seen: SeenRows | undefined;
  private laterRanges: Interval[] | undefined = undefined;
  private isInRange = false;
  private low = BEFORE_ALL;
  private high = AFTER_ALL;
  /** No gap reaches beyond these: the ends of the tree, or of one partition in it. */
  private floor = BEFORE_ALL;
  private ceiling = AFTER_ALL;
  /** The last record of the range that it is done with, and whether that one is locked. */
  private passed: string | undefined = undefined;
  private hasLockedPassed = false;
  /** The record at which the next gap starts, once that is known. */
  private gapEdge: string | undefined = undefined;

  /** The state of the table that the cursors read, and of the writes that it has looked at. */
  private sequence: number;
  private stamp = OUT_OF_DATE;
  private nextOfOthers: string | undefined = undefined;

  private wait: Task | undefined = undefined;
  /** Without gaps, the locks that are given back unless the row is accepted. */
  private entryOnTrial: string | undefined = undefined;
  private rowOnTrial: string | undefined = undefined;
  /** Whether it stands on a row that another has locked, to see if that is worth waiting for. */
  private isPeeking = false;

  constructor(
    private readonly run: PlanRun,
    private readonly table: Table,
    private readonly rules: ScanRules,
  ) {
    const transaction = run.execution.transaction.open();
    const { tree, search, locking: { mode } } = rules;
    transaction.owner.intend(table.store, mode);
    this.locks = transaction.keyLocks(table.store, tree);
    this.rowLocks = rules.locksRow ? transaction.keyLocks(table.store, ROW_TREE) : undefined;
    this.locksGaps = search === "duplicate" || (transaction.locksGaps && search !== "listed");
    this.givesBack = !transaction.locksGaps && search !== "duplicate" && search !== "reference";
    this.isPoint = tree === ROW_TREE && (search === "unique" || search === "listed");
    this.span = { low: run.buffer(), high: run.buffer() };
    this.seen = rules.dropsRepeats ? new SeenRows(run) : undefined;
    this.entries = run.cursor(table, tree, "current");
    this.rows = rules.fetchesRow ? run.cursor(table, ROW_TREE, "current") : this.entries;
    this.sequence = table.store.versions.sequence;
  }

  /** Each of these starts it anew. Call `step` for the first row. */
  overAll(): this {
    return this.over([{ low: BEFORE_ALL, high: "" }]);
  }

  overRanges(ranges: KeyRanges, values: readonly Value[]): this {
    const { span } = this;
    if (!ranges.isSingle) return this.over(ranges.intervals(span, values, false));
    this.over(undefined);
    if (ranges.writeSingle(span, values)) this.enterSpan();
    return this;
  }

  overPrefix(prefix: ByteBuffer): this {
    const { low, high } = this.span;
    low.assign(prefix);
    high.assign(prefix);
    advancePastPrefix(high);
    this.over(undefined).enterSpan();
    return this;
  }

  overKeys(keys: readonly string[]): this {
    return this.over(keys.map((key) => ({ low: key, high: "" })));
  }

  over(ranges: Interval[] | undefined): this {
    this.laterRanges = this.rules.rangesDescend ? ranges : ranges?.reverse();
    this.seen?.clear();
    this.isInRange = false;
    return this;
  }

  private enterSpan(): void {
    const { low, high } = this.span;
    this.enter(keyString(low), this.isPoint ? "" : keyString(high));
  }

  private enter(low: string, high: string): void {
    this.low = low;
    this.high = high === "" ? AFTER_ALL : high;
    if (this.table.partitionColumn >= 0) {
      this.floor = low.slice(0, LEAF_ID_WIDTH);
      this.ceiling = keyPrefixOf((low.charCodeAt(0) << 8 | low.charCodeAt(1)) + 1);
    }
    this.passed = this.gapEdge = undefined;
    this.hasLockedPassed = false;
    this.isInRange = true;
    this.stamp = OUT_OF_DATE;
  }

  /** Moves to the next row, and says whether there is one. If it cannot say yet, call `resume`. */
  step(): boolean | undefined {
    if (this.entryOnTrial !== undefined || this.rowOnTrial !== undefined) this.giveBack();
    this.isPeeking = false;
    while (this.wait === undefined) {
      if (!this.isInRange) {
        const range = this.laterRanges?.pop();
        if (range === undefined) return false;
        this.enter(range.low, range.high);
      }
      if (this.visitNext()) return true;
      if ((this.isInRange || this.laterRanges !== undefined) && isDue()) break;
    }
    return undefined;
  }

  *resume(): Task<boolean> {
    while (true) {
      const { wait } = this;
      this.wait = undefined;
      if (wait === undefined) yield;
      else yield* wait;
      const isOnRow = this.step();
      if (isOnRow !== undefined) return isOnRow;
    }
  }

  /** Call when the row has passed the conditions on it. If false, it will come again, locked. */
  accept(): boolean {
    this.entryOnTrial = this.rowOnTrial = undefined;
    if (!this.isPeeking) return true;
    this.waitAt(this.key, this.locks, this.key, Extent.RECORD);
    return false;
  }

  rowKey(): string {
    return this.rules.tree === ROW_TREE ? this.key : keyOfEntry(this.entries);
  }

  private giveBack(): void {
    const { mode } = this.rules.locking;
    if (this.entryOnTrial !== undefined) this.locks.unlockRecord(this.entryOnTrial, mode);
    if (this.rowOnTrial !== undefined) this.rowLocks?.unlockRecord(this.rowOnTrial, mode);
    this.entryOnTrial = this.rowOnTrial = undefined;
  }

  /** Deals with one record, or with the end of the range. Returns whether it stands on a row. */
  private visitNext(): boolean {
    const visible = this.nextVisible();
    const { nextOfOthers: written, rules } = this;
    const meetsWrite = written !== undefined &&
      (visible === undefined || (rules.backward ? written >= visible : written <= visible));
    const key = meetsWrite ? written : visible;
    if (key === undefined) {
      this.endRange();
      return false;
    }
    if (meetsWrite) this.stamp = OUT_OF_DATE;
    this.key = key;
    if (!this.locks.isFree(key, rules.locking.mode, meetsWrite)) {
      return this.meetLocked(key, key === visible);
    }
    this.lockEntry(key);
    if (key === visible && !this.lockRow(key)) return false;
    this.passed = key;
    this.hasLockedPassed = true;
    if (key !== visible || this.seen?.isNew(this.entries) === false) return false;
    if (rules.fetchesRow) fetchRow(this.table, this.entries, this.rows);
    if (this.isPoint || rules.search === "unique") this.isInRange = false;
    return true;
  }

  /** Moves `entries` to the next key that is committed or the transaction's own. */
  private nextVisible(): string | undefined {
    const { locks, span, rules: { backward } } = this;
    if (this.sequence !== this.table.store.versions.sequence) this.renewCursors();
    const { entries } = this;
    if (this.isPoint) {
      const { low } = this;
      const isVisible = this.passed === undefined && entries.find(writeKey(span.low, low));
      // Whoever changes a committed row has locked it by name.
      const isWritten = !isVisible && this.passed === undefined && locks.isWrittenByOthers(low);
      this.nextOfOthers = isWritten ? low : undefined;
      return isVisible ? low : undefined;
    }
    if (this.stamp !== locks.all.stamp) {
      const { passed } = this;
      const low = backward || passed === undefined ? this.low : justAfter(passed);
      const high = backward && passed !== undefined ? passed : this.high;
      entries.seek(writeKey(span.low, low), writeKey(span.high, high), backward);
      this.nextOfOthers = locks.firstOfOthers(low, high, backward);
      this.stamp = locks.all.stamp;
    }
    return entries.next() ? keyString(entries.readKey()) : undefined;
  }

  private renewCursors(): void {
    const { run, table, rules } = this;
    this.entries = run.renewCursor(this.entries, table, rules.tree);
    this.rows = rules.fetchesRow ? run.renewCursor(this.rows, table, ROW_TREE) : this.entries;
    this.sequence = table.store.versions.sequence;
    this.stamp = OUT_OF_DATE;
  }

  private lockEntry(key: string): void {
    const { locks, passed, rules: { backward, locking: { mode } } } = this;
    if (this.givesBack && !locks.holds(key, mode)) this.entryOnTrial = key;
    const extent = this.lockGapAt(key);
    const from = extent === Extent.NEXT_KEY && this.hasLockedPassed ? passed ?? key : key;
    locks.lockRecords(backward ? key : from, backward ? from : key, mode, extent);
  }

  /** Locks the gap that goes with a record, if one does. */
  private lockGapAt(key: string): Extent {
    if (!this.locksGaps) return Extent.RECORD;
    const { locks, rules: { search, backward, startsClosed } } = this;
    if (search === "unique") return Extent.RECORD;
    if (search === "reference" || (startsClosed && key === this.low)) {
      this.gapEdge = key;
      return Extent.RECORD;
    }
    if (backward) locks.lockGap(this.recordBefore(key), this.gapEdge ?? this.startBackward());
    else locks.lockGap(this.gapEdge ?? this.recordBefore(this.low), key);
    this.gapEdge = key;
    return Extent.NEXT_KEY;
  }

  private recordBefore(key: string): string {
    const record = this.locks.recordBefore(key);
    return record < this.floor ? this.floor : record;
  }

  private recordFrom(key: string): string {
    const record = this.locks.recordFrom(key);
    return record > this.ceiling ? this.ceiling : record;
  }

  private startBackward(): string {
    const above = this.recordFrom(this.high);
    this.weighGap(above);
    return above;
  }

  private weighGap(end: string): void {
    this.locks.weigh(this.rules.locking.mode, end === this.ceiling ? Extent.NEXT_KEY : Extent.GAP);
  }

  /** Returns false if the entry's row is skipped, or has to be waited for. */
  private lockRow(entryKey: string): boolean {
    const { rowLocks, rules: { locking: { mode } } } = this;
    if (rowLocks === undefined) return true;
    const rowKey = keyOfEntry(this.entries);
    if (rowLocks.isFree(rowKey, mode, false)) {
      if (this.givesBack && !rowLocks.holds(rowKey, mode)) this.rowOnTrial = rowKey;
      rowLocks.lockRecords(rowKey, rowKey, mode, Extent.RECORD);
      return true;
    }
    if (this.mayWait()) this.waitAt(entryKey, rowLocks, rowKey, Extent.RECORD);
    else this.skip(entryKey);
    return false;
  }

  /** Returns whether it stands on the row all the same. */
  private meetLocked(key: string, isVisible: boolean): boolean {
    const { tree, locking } = this.rules;
    const peeks = locking.whenLocked === "peek" && !this.locksGaps && tree === ROW_TREE &&
      !this.isPoint;
    if (peeks || !this.mayWait()) {
      this.skip(key);
      return this.isPeeking = peeks && isVisible;
    }
    // The gap is closed first, so nothing slips in behind the place where it will go on.
    this.waitAt(key, this.locks, key, this.lockGapAt(key));
    return false;
  }

  private mayWait(): boolean {
    const { whenLocked } = this.rules.locking;
    if (whenLocked === "nowait") throw ER_LOCK_NOWAIT();
    return whenLocked !== "skip";
  }

  private skip(key: string): void {
    this.giveBack();
    this.passed = this.gapEdge = key;
    this.hasLockedPassed = false;
    if (this.isPoint) this.isInRange = false;
  }

  /** Afterwards it goes on at `entryKey`. As in InnoDB, what was waited for is never given back. */
  private waitAt(entryKey: string, locks: KeyLocks, key: string, extent: Extent): void {
    const { search, backward, locking } = this.rules;
    this.wait = locks.waitForRecord(key, locking.mode, extent);
    this.entryOnTrial = undefined;
    this.stamp = OUT_OF_DATE;
    // A value that is looked for may meanwhile come to another row, whose entry lies before.
    if (this.locksGaps || search === "unique" || search === "reference") return;
    this.passed = undefined;
    if (backward) this.high = justAfter(entryKey);
    else this.low = entryKey;
  }

  private endRange(): void {
    const { locks, rules: { tree, search, backward, locking } } = this;
    this.isInRange = false;
    if (!this.locksGaps || this.isClosedAlready()) return;
    const beyond = backward
      ? this.recordBefore(this.low)
      : this.recordFrom(this.isPoint ? this.low : this.high);
    if (backward) locks.lockGap(beyond, this.gapEdge ?? this.startBackward());
    else locks.lockGap(this.gapEdge ?? this.recordBefore(this.low), beyond);

    // InnoDB learns that such a range is over only once it has locked the record beyond.
    const locksBeyond = backward ? search !== "equal" : search === "range" && tree !== ROW_TREE;
    if (!locksBeyond || beyond === this.floor || beyond === this.ceiling) {
      return this.weighGap(beyond);
    }
    const isFree = locks.isFree(beyond, locking.mode, true);
    if (!isFree && !this.mayWait()) return;
    if (backward) locks.lockGap(this.recordBefore(beyond), beyond);
    if (isFree) return locks.lockRecords(beyond, beyond, locking.mode, Extent.NEXT_KEY);
    this.isInRange = true;
    this.waitAt(beyond, locks, beyond, Extent.NEXT_KEY);
  }

  /** Whether the locks on records leave no room for a key in what remains of the range. */
  private isClosedAlready(): boolean {
    const { locks, passed, span, rules } = this;
    if (this.isPoint) return locks.holds(this.low, rules.locking.mode);
    if (!rules.endsClosed || passed === undefined) return false;
    advancePastPrefix(writeKey(span.high, passed));
    return keyString(span.high) === this.high;
  }
}
