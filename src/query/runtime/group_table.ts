/**
 * The groups of a GROUP BY. Once memory is full, rows of groups that are not there yet are put
 * aside in partitions by their key's hash, and each partition is grouped in a later pass.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { SpillFile, SpillReader } from "../../transaction/mod.ts";
import type { LentValue } from "../../values/text/mod.ts";
import type { SqlType } from "../../values/types.ts";
import { hashBytes } from "./byte_table.ts";
import { KeyIndex } from "./key_index.ts";
import type { PlanRun } from "./plan_run.ts";
import { type KeyWriter, RowDecoder, sortKeyWriter, writeValues } from "./spill_format.ts";

const PARTITIONS = 64;
const FIRST_BATCH_SIZE = 2;
const MAX_BATCH_SIZE = 512;
const record = new ByteBuffer(1024);

export class GroupTable {
  /** By group number. Generated code makes and reads them. */
  states: unknown[] = [];
  /** For each DISTINCT aggregate: the pairs of group number and value seen in this pass. */
  readonly seen: readonly KeyIndex[];
  private readonly keys: KeyIndex;
  private partitions: SpillFile[] = [];
  private readonly waiting: SpillFile[] = [];
  private replay: { file: SpillFile; reader: SpillReader; decoder: RowDecoder } | undefined;
  private pass = 0;
  private batchSize = FIRST_BATCH_SIZE;
  private hasBatch = false;
  private writeKey: KeyWriter | undefined;

  constructor(
    private readonly run: PlanRun,
    private readonly keyTypes: readonly SqlType[],
    distinctTypes: readonly (readonly SqlType[])[],
    bytesPerGroup: number,
  ) {
    this.keys = new KeyIndex(run, keyTypes, bytesPerGroup);
    this.seen = distinctTypes.map((types) => new KeyIndex(run, types));
  }

  /** Starts afresh, as a correlated subquery does for each outer row. */
  restart(): this {
    while (this.nextPass()) {
      // Discards the partitions that a reader who stopped early has left.
    }
    this.pass = 0;
    this.batchSize = FIRST_BATCH_SIZE;
    this.forgetGroups();
    return this;
  }

  /** The group's number, or `ABSENT` if the row must be put aside. */
  numberOf(key: readonly LentValue[]): number {
    const { keys } = this;
    return keys.isFull ? keys.find(key) : keys.add(key);
  }

  /** Counts what a group's state has gained, or lost, towards the budget. */
  holdMore(bytes: number): void {
    this.keys.holdMore(bytes);
  }

  /** The row starts with its key. */
  putAside(row: readonly LentValue[]): void {
    this.writeKey ??= sortKeyWriter(this.keyTypes.map((type) => ({ type, descending: false })));
    this.writeKey(record, row);
    // Each pass hashes differently, or a partition would never split.
    const partition = (hashBytes(record, Math.imul(this.pass, 0x01000193)) >>> 0) % PARTITIONS;
    writeValues(record, row);
    (this.partitions[partition] ??= this.run.spillFile()).append(record);
  }

  /** Forgets the groups and turns to the next partition, if there is one. */
  nextPass(): boolean {
    this.run.discard(this.replay?.file);
    if (this.partitions.length > 0) {
      this.waiting.push(...this.partitions.filter((partition) => partition !== undefined));
      this.partitions = [];
    }
    const file = this.waiting.pop();
    this.replay = file && { file, reader: file.reader(), decoder: new RowDecoder() };
    if (file === undefined) return false;
    this.pass++;
    this.forgetGroups();
    return true;
  }

  /** The next row of this pass's partition. */
  nextPutAside(): readonly LentValue[] | undefined {
    if (this.replay === undefined) return undefined;
    const { reader, decoder } = this.replay;
    return reader.advance() ? decoder.read(reader.block, reader.start, reader.end) : undefined;
  }

  /** For groups that come in order. Asked before each new one: a yes must be followed by a pause. */
  isBatchReady(): boolean {
    return this.hasBatch = this.states.length >= this.batchSize || this.keys.isFull;
  }

  /** Forgets the groups so far, and runs the accumulation until it has finished some more. */
  *nextBatch(accumulation: Task): Task<boolean> {
    this.forgetGroups();
    this.hasBatch = false;
    // Batches start small, as a LIMIT may want only the first few groups.
    this.batchSize = Math.min(2 * this.batchSize, MAX_BATCH_SIZE);
    for (let step = accumulation.next(); !step.done && !this.hasBatch;) {
      let outcome: unknown;
      try {
        outcome = yield step.value;
      } catch (error) {
        step = accumulation.throw(error);
        continue;
      }
      step = accumulation.next(outcome);
    }
    return this.states.length > 0;
  }

  private forgetGroups(): void {
    this.states = [];
    this.keys.clear();
    for (const pairs of this.seen) pairs.clear();
  }
}
