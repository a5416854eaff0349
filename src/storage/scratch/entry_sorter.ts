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
import { EntryBatch, type EntryPlace } from "./entry_batch.ts";
import { compareKeys } from "./radix_sort.ts";
import { BLOCK_SIZE, SpillFile, type SpillReader } from "./spill_file.ts";

const MAX_BATCH_BYTES = 2 * 1024 * 1024;
const MIN_MERGE_WIDTH = 4;
/** As many bytes of a key as a number holds exactly. */
const HEAD_BYTES = 6;

/** Merges sorted runs through a tournament tree, with one comparison per level for each entry. */
class Merger {
  /** The start of each run's next key, which decides most matches; infinite once it has ended. */
  private readonly heads: Float64Array;
  /** The loser of the match at each node. */
  private readonly losers: Int32Array;
  private winner = -1;

  constructor(private readonly runs: SpillReader[]) {
    this.heads = new Float64Array(runs.length);
    this.losers = new Int32Array(runs.length);
  }

  /** The run that stands on the next entry. */
  next(): SpillReader | undefined {
    const { runs, losers } = this;
    if (runs.length === 0) return undefined;
    let { winner } = this;
    if (winner < 0) {
      winner = this.playFirstRound(1);
    } else {
      this.advance(winner);
      for (let node = winner + runs.length >> 1; node > 0; node >>= 1) {
        const rival = losers[node];
        if (this.beats(rival, winner)) {
          losers[node] = winner;
          winner = rival;
        }
      }
    }
    this.winner = winner;
    return this.heads[winner] === Infinity ? undefined : runs[winner];
  }

  private playFirstRound(node: number): number {
    if (node >= this.runs.length) {
      this.advance(node - this.runs.length);
      return node - this.runs.length;
    }
    const left = this.playFirstRound(2 * node);
    const right = this.playFirstRound(2 * node + 1);
    const leftWins = this.beats(left, right);
    this.losers[node] = leftWins ? right : left;
    return leftWins ? left : right;
  }

  private advance(index: number): void {
    const run = this.runs[index];
    let head = Infinity;
    if (run.advance()) {
      const { view, bytes } = run.block;
      const length = view.getInt32(run.start, true);
      const keyAt = run.start + 4;
      if (length >= HEAD_BYTES) {
        head = view.getUint32(keyAt) * 0x10000 + view.getUint16(keyAt + 4);
      } else {
        head = 0;
        for (let at = 0; at < HEAD_BYTES; at++) {
          head = head * 256 + (at < length ? bytes[keyAt + at] : 0);
        }
      }
    }
    this.heads[index] = head;
  }

  /** The earlier run wins a tie, which keeps the sort stable. */
  private beats(first: number, second: number): boolean {
    const { heads } = this;
    if (heads[first] !== heads[second]) return heads[first] < heads[second];
    if (heads[first] === Infinity) return false;
    const left = this.runs[first];
    const right = this.runs[second];
    const order = compareKeys(
      left.block.view,
      left.start,
      right.block.view,
      right.start,
      HEAD_BYTES,
    );
    return order < 0 || (order === 0 && first < second);
  }
}

function fill(target: ByteBuffer, source: DataView, start: number, length: number): void {
  target.length = 0;
  target.reserve(length);
  copyBytes(source, start, length, target.view, 0);
  target.length = length;
}

export class EntrySorter {
  readonly key = new ByteBuffer();
  readonly value = new ByteBuffer();
  private batch = new EntryBatch();
  private readonly batchBytes: number;
  /** A merge holds a block of each run, and a long entry is a block of its own. */
  private largestBlock = BLOCK_SIZE;
  private runs: SpillFile;
  /** The block at which each run starts, and lastly the one at which the last ends. */
  private runStarts = [0];
  private merger = new Merger([]);

  constructor(private readonly folder: WorkFolder, private readonly budgetBytes: number) {
    this.batchBytes = Math.min(MAX_BATCH_BYTES, budgetBytes / 4);
    this.runs = new SpillFile(folder, budgetBytes * 0.75 - this.batchBytes);
  }

  private get mergeWidth(): number {
    return Math.max(MIN_MERGE_WIDTH, Math.floor(this.budgetBytes / 4 / this.largestBlock));
  }

  add(key: ByteBuffer, value: ByteBuffer): void {
    const { batch } = this;
    if (batch.block.length + 8 + key.length + value.length > this.batchBytes) this.addRun(batch);
    batch.add(key, value);
  }

  /** Empties a batch into a sorted run. */
  addRun(batch: EntryBatch): void {
    if (batch.block.length === 0) return;
    batch.sort();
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
    while (this.runStarts.length - 1 > this.mergeWidth) yield* this.mergeIntoLongerRuns();
    this.merger = this.mergerFrom(0);
  }

  private mergerFrom(firstRun: number): Merger {
    const starts = this.runStarts.slice(firstRun, firstRun + this.mergeWidth + 1);
    const readerOf = (end: number, run: number): SpillReader => this.runs.reader(starts[run], end);
    return new Merger(starts.slice(1).map(readerOf));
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
  }
}
