/**
 * Rows spread over partitions by the hash of their key, so that equal keys meet in one and each
 * can be worked on in memory. All that hashes spills through this.
 *
 * A row starts with its key. It is written once, as bytes, into its partition's block, and full
 * blocks go to the end of one file. A partition gives its rows in the order in which they came.
 *
 * @module
 */
import { Allowance } from "../../../base/budget.ts";
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { isDue } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import { type SpillFile, SpillReader } from "../../../transaction/mod.ts";
import type { LentValue } from "../../../values/text/mod.ts";
import type { SqlType } from "../../../values/types.ts";
import type { PlanRun } from "../plan_run.ts";
import { appendRecord, RowDecoder } from "../spill_format.ts";
import { KeyHasher } from "./key_hasher.ts";

const BLOCK_SIZE = 32 << 10;
/** A block ends so far ahead of its buffer, which thus grows only for a long row. */
const BLOCK_SLACK = 1 << 10;
const [FEWEST_BITS, MOST_BITS] = [4, 8];
/** The blocks being filled come on top of a full table. */
const SHARE_OF_ROOM = 1 / 3;

/** Which rows go where. Two sides of a join share one. */
export class Spread {
  readonly hasher: KeyHasher;

  private constructor(
    private readonly keyTypes: readonly SqlType[],
    readonly bits: number,
    private readonly depth: number,
  ) {
    this.hasher = new KeyHasher(keyTypes, depth);
  }

  /** The size of the input is unknown, so there are as many partitions as memory allows. */
  static widest(run: PlanRun, keyTypes: readonly SqlType[]): Spread {
    const blocks = SHARE_OF_ROOM * run.budget.roomFor(0) / BLOCK_SIZE;
    const bits = Math.min(Math.max(Math.floor(Math.log2(blocks)), FEWEST_BITS), MOST_BITS);
    return new Spread(keyTypes, bits, 0);
  }

  /** For a partition that is still too large. It hashes differently, or nothing would split. */
  deeper(): Spread {
    return new Spread(this.keyTypes, FEWEST_BITS, this.depth + 1);
  }
}

export class Partition {
  rowCount = 0;
  byteCount = 0;
  private readonly blockNumbers: number[] = [];
  private tail: ByteBuffer | undefined;

  constructor(private readonly file: SpillFile) {}

  add(row: readonly LentValue[]): void {
    const tail = this.tail ??= new ByteBuffer(BLOCK_SIZE);
    appendRecord(tail, row);
    this.rowCount++;
    if (tail.length >= BLOCK_SIZE - BLOCK_SLACK) this.endBlock(tail);
  }

  private endBlock(tail: ByteBuffer): void {
    this.blockNumbers.push(this.file.writeBlock(tail));
    this.byteCount += tail.length;
    tail.length = 0;
    if (tail.bytes.length > BLOCK_SIZE) this.tail = undefined;
  }

  seal(): void {
    if (this.tail !== undefined && this.tail.length > 0) this.endBlock(this.tail);
    this.tail = undefined;
  }

  read(): PartitionReader {
    return new PartitionReader(new SpillReader(this.file, this.blockNumbers.values()));
  }

  /** Gives it sealed. */
  *split(run: PlanRun, spread: Spread): Task<Partitions> {
    const parts = new Partitions(run, spread);
    const reader = this.read();
    for (let row = reader.next(); row !== undefined; row = reader.next()) {
      parts.add(spread.hasher.hash(row), row);
      if (isDue()) yield;
    }
    yield* parts.seal();
    return parts;
  }
}

export class PartitionReader {
  private readonly decoder = new RowDecoder();

  constructor(readonly records: SpillReader) {}

  /** The row is valid until the next call. */
  next(): readonly LentValue[] | undefined {
    const { records } = this;
    if (!records.advance()) return undefined;
    return this.decoder.read(records.block, records.start, records.end);
  }
}

export class Partitions {
  readonly all: readonly Partition[];
  private readonly file: SpillFile;
  private readonly allowance: Allowance;
  private readonly shift: number;

  constructor(private readonly run: PlanRun, readonly spread: Spread) {
    this.file = run.spillFile();
    this.all = Array.from({ length: 1 << spread.bits }, () => new Partition(this.file));
    this.shift = 32 - spread.bits;
    this.allowance = new Allowance(run);
    this.allowance.hold(this.all.length * BLOCK_SIZE);
  }

  /** `hash` is that of the row's key, by the spread's hasher. */
  add(hash: number, row: readonly LentValue[]): void {
    this.all[hash >>> this.shift].add(row);
  }

  /** Ends the adding, and must come before any reading. */
  *seal(): Task {
    for (const partition of this.all) {
      partition.seal();
      if (isDue()) yield;
    }
    this.allowance.release();
  }

  discard(): void {
    this.allowance.release();
    this.run.discard(this.file);
  }
}
