/**
 * A stable merge sort of keys and values, in memory up to a budget and on disk beyond it.
 *
 * Entries are sorted in batches small enough for the processor's cache, which also keeps any one
 * call of `add` to a few milliseconds. The sorted runs are merged as they are read.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import type { WorkFolder } from "../disk/work_folder.ts";
import type { KeyCompleter } from "./cut_keys.ts";
import { EntryBatch, type EntryPlace } from "./entry_batch.ts";
import { Merger } from "./merger.ts";
import { BLOCK_SIZE, SpillFile, type SpillReader } from "./spill_file.ts";

const MAX_BATCH_BYTES = 2 * 1024 * 1024;
/** A batch ends so far ahead of its size, so that its last entry seldom doubles the buffer. */
const BATCH_SLACK = 1 / 64;
const MIN_MERGE_WIDTH = 4;
/** With more ties, making the whole keys later costs more than cutting saves. */
const MOST_TIES = 1 / 8;

function fill(target: ByteBuffer, source: DataView, start: number, length: number): void {
  target.length = 0;
  target.reserve(length);
  copyBytes(source, start, length, target.view, 0);
  target.length = length;
}

export class EntrySorter {
  readonly key = new ByteBuffer();
  readonly value = new ByteBuffer();
  /** Whether cutting keys would have paid in the last batch. */
  favoursCutKeys = false;
  private batch = new EntryBatch();
  private readonly batchBytes: number;
  /** A merge holds a block of each run, and a long entry is a block of its own. */
  private largestBlock = BLOCK_SIZE;
  private runs: SpillFile;
  /** The block at which each run starts, and lastly the one at which the last ends. */
  private runStarts = [0];
  private merger = new Merger([]);

  /** Those of the blocks that were in memory, to read others into. */
  private spares: ByteBuffer[] = [];
  /** How much of the budget a merge has. */
  private mergeShare = 1 / 4;

  /** With `completeKey`, keys may be cut. */
  constructor(
    private readonly folder: WorkFolder,
    private readonly budgetBytes: number,
    private readonly completeKey?: KeyCompleter,
  ) {
    const batchBytes = Math.min(MAX_BATCH_BYTES, budgetBytes / 4);
    this.batchBytes = batchBytes * (1 - BATCH_SLACK);
    this.runs = new SpillFile(folder, budgetBytes * 0.75 - batchBytes);
  }

  private get mergeWidth(): number {
    const width = Math.floor(this.mergeShare * this.budgetBytes / this.largestBlock);
    return Math.max(MIN_MERGE_WIDTH, width);
  }

  add(key: ByteBuffer, value: ByteBuffer): void {
    this.openBatch().add(key, value);
  }

  /** The batch to add one entry to. */
  openBatch(): EntryBatch {
    const { batch } = this;
    if (batch.block.length > this.batchBytes) this.addRun(batch);
    return batch;
  }

  /** Empties a batch into a sorted run. */
  addRun(batch: EntryBatch): void {
    if (batch.block.length === 0) return;
    batch.sort();
    const { completeKey } = this;
    this.favoursCutKeys = completeKey !== undefined && batch.breakTies(completeKey) <= MOST_TIES;
    const { view } = batch.block;
    while (batch.nextEntry()) {
      const length = batch.end - batch.start;
      this.runs.appendBytes(view, batch.start, length);
      if (length > this.largestBlock) this.largestBlock = length;
    }
    this.runStarts.push(this.runs.endBlock());
    batch.clear();
  }

  /** Ends the adding. `next` then gives the entries in order. */
  *sort(): Task<void> {
    this.addRun(this.batch);
    this.batch = new EntryBatch();
    if (this.runStarts.length - 1 > this.mergeWidth) {
      // Writing these few blocks costs less than one more pass over all.
      this.spares = yield* this.runs.moveToDisk();
      this.mergeShare = 1;
    }
    while (this.runStarts.length - 1 > this.mergeWidth) yield* this.mergeIntoLongerRuns();
    this.merger = this.mergerFrom(0);
  }

  private mergerFrom(firstRun: number): Merger {
    const starts = this.runStarts.slice(firstRun, firstRun + this.mergeWidth + 1);
    const readerOf = (end: number, run: number): SpillReader =>
      this.runs.reader(starts[run], end, this.spares[run] ??= new ByteBuffer(0));
    return new Merger(starts.slice(1).map(readerOf), this.completeKey);
  }

  private *mergeIntoLongerRuns(): Task<void> {
    let longer = new SpillFile(this.folder);
    try {
      const starts = [0];
      for (let first = 0; first < this.runStarts.length - 1; first += this.mergeWidth) {
        const merger = this.mergerFrom(first);
        for (let run = merger.next(); run !== undefined; run = merger.next()) {
          longer.appendBytes(run.block.view, run.start, run.end - run.start);
          if (isDue()) yield;
        }
        starts.push(longer.endBlock());
      }
      [this.runs, longer] = [longer, this.runs];
      this.runStarts = starts;
    } finally {
      longer.discard();
    }
  }

  nextEntry(): EntryPlace | undefined {
    return this.merger.next();
  }

  /** As `nextEntry`, but copies the entry into `key` and `value`. */
  next(): boolean {
    const run = this.merger.next();
    if (run === undefined) return false;
    const { view } = run.block;
    const keyLength = view.getInt32(run.start, true);
    const valueAt = run.start + 4 + keyLength;
    fill(this.key, view, run.start + 4, keyLength);
    fill(this.value, view, valueAt, run.end - valueAt);
    return true;
  }

  discard(): void {
    this.runs.discard();
    this.merger = new Merger([]);
    this.batch = new EntryBatch();
    this.runStarts = [0];
    this.spares = [];
  }
}
