/**
 * A stable sort of rows that start with their keys.
 *
 * Rows are sorted as bytes, so no string need be made, and many go to the storage layer's merge
 * sort, which pauses and spills. Only the best rows so far under a small LIMIT are kept as arrays
 * and compared.
 *
 * @module
 */
import { Allowance } from "../../base/budget.ts";
import type { Task } from "../../base/task.ts";
import { Count } from "../../metrics/counts.ts";
import { CUT_KEY_LENGTH, type KeyCompleter } from "../../storage/mod.ts";
import { EntryBatch, type EntrySorter, valueStartOf } from "../../transaction/mod.ts";
import {
  type Comparator,
  comparatorOf,
  type RowComparator,
  rowComparator,
  type SortRule,
} from "../../values/ordering.ts";
import { type LentValue, plainValue } from "../../values/text/mod.ts";
import { isHeldAsString, sizeOfRow, type Value } from "../../values/types.ts";
import type { PlanRun } from "./plan_run.ts";
import {
  appendValues,
  type KeyWriter,
  plainRow,
  RowDecoder,
  sortKeyWriter,
} from "./spill_format.ts";

const FEW_ROWS = 4096;
const MIN_BATCH = 64;
/** Up to so many bytes are sorted in one go, with no runs to merge. */
const MAX_LONE_BATCH = 1 << 20;
/** Comparing arrays cannot pause, so it is only for keys with up to so much text in all. */
const MAX_COMPARED_TEXT = 256 << 10;
const tiedRow = new RowDecoder();

/** What can be worked out once for a plan. */
export class SortOrder {
  readonly compare: RowComparator;
  readonly compareFirst: Comparator | undefined;
  readonly writeKey: KeyWriter;
  readonly writeCutKey: KeyWriter;
  /** Present if keys have text. Those of numbers alone are too short to gain by a cut. */
  readonly completeKey: KeyCompleter | undefined;

  constructor(readonly rules: readonly SortRule[]) {
    this.compare = rowComparator(rules);
    this.compareFirst = rules[0] && comparatorOf(rules[0].type);
    this.writeKey = sortKeyWriter(rules);
    this.writeCutKey = sortKeyWriter(rules, CUT_KEY_LENGTH);
    if (!rules.some(({ type }) => isHeldAsString(type))) return;
    this.completeKey = (key, block, start, end): void =>
      this.writeKey(key, tiedRow.read(block, start, end));
  }
}

export class Sorter {
  /** After `next`, and until the next call of it. */
  row: readonly LentValue[] = [];
  /** The rows are in one of these three, and move on as they outgrow it. */
  private readonly arrays: Value[][] = [];
  private batch: EntryBatch | undefined;
  private runs: EntrySorter | undefined;
  private readonly allowance: Allowance;
  private size = 0;
  private keyText = 0;
  /** What `runs` may keep in memory. */
  private room = 0;
  private position = 0;
  private readonly decoder = new RowDecoder();
  /** The first key of the last row that is still wanted. */
  private cutoff: Value | undefined;

  constructor(
    private readonly run: PlanRun,
    private readonly order: SortOrder,
    readonly wanted = Infinity,
  ) {
    this.allowance = new Allowance(run);
    if (wanted > FEW_ROWS) this.batch = EntryBatch.take();
  }

  /** False if a row with this first key is sure not to be wanted, so it need not be built. */
  admits(first: LentValue): boolean {
    const { cutoff, order: { compareFirst } } = this;
    if (cutoff === undefined || cutoff === null || compareFirst === undefined) return true;
    const given = plainValue(first);
    if (given === null) return true;
    const order = compareFirst(given, cutoff);
    return this.order.rules[0].descending ? order >= 0 : order <= 0;
  }

  add(row: readonly LentValue[]): void {
    const { batch, runs, order, allowance } = this;
    const entries = batch ?? runs?.openBatch();
    if (entries === undefined) return this.addArray(plainRow(row));
    const before = entries.block.length;
    const block = entries.startEntry();
    if (runs?.favoursCutKeys) order.writeCutKey(block, row);
    else order.writeKey(block, row);
    entries.endKey();
    appendValues(block, row);
    entries.endEntry();
    this.size += block.length - before;
    if (batch === undefined) allowance.hold(Math.min(this.size, this.room));
    else if (!allowance.hold(this.size) || this.size > MAX_LONE_BATCH) this.startRuns(batch);
  }

  private startRuns(batch: EntryBatch): void {
    const { run } = this;
    this.room = this.allowance.room;
    this.runs = run.own(
      run.execution.instance.store.createEntrySorter(this.room, this.order.completeKey),
    );
    this.runs.addRun(batch);
    this.releaseBatch();
  }

  *sort(): Task {
    const { counts } = this.run;
    counts[Count.SORTS]++;
    if (this.runs !== undefined && this.size > this.room) counts[Count.SORTS_ON_DISK]++;
    if (this.runs !== undefined) yield* this.runs.sort();
    else if (this.batch !== undefined) this.batch.sort();
    else this.arrays.sort(this.order.compare);
  }

  next(): boolean {
    const entries = this.batch ?? this.runs;
    if (entries === undefined) {
      if (this.position === this.arrays.length) return false;
      this.row = this.arrays[this.position++];
      return true;
    }
    const entry = entries.nextEntry();
    if (entry === undefined) {
      this.discard();
      return false;
    }
    this.row = this.decoder.read(entry.block, valueStartOf(entry), entry.end);
    return true;
  }

  /** The next row, for the caller to keep. */
  take(): Value[] | undefined {
    return this.next() ? plainRow(this.row) : undefined;
  }

  discard(): void {
    this.releaseBatch();
    this.run.discard(this.runs);
    this.runs = undefined;
    this.allowance.release();
  }

  private addArray(row: Value[]): void {
    const { arrays } = this;
    arrays.push(row);
    this.measure(row);
    if (!this.allowance.hold(this.size) || this.keyText > MAX_COMPARED_TEXT) {
      this.batch = EntryBatch.take();
      this.size = 0;
      for (const kept of arrays.splice(0)) this.add(kept);
    } else if (arrays.length >= 2 * this.wanted + MIN_BATCH) this.keepBest();
  }

  private measure(row: readonly Value[]): void {
    this.size += sizeOfRow(row);
    for (let position = 0; position < this.order.rules.length; position++) {
      const part = row[position];
      if (typeof part === "string") this.keyText += part.length;
    }
  }

  private keepBest(): void {
    const { arrays } = this;
    arrays.sort(this.order.compare).length = this.wanted;
    this.cutoff = arrays.at(-1)?.[0];
    this.size = this.keyText = 0;
    for (const row of arrays) this.measure(row);
  }

  private releaseBatch(): void {
    this.batch?.giveBack();
    this.batch = undefined;
  }
}
