/**
 * The groups of a GROUP BY. Once memory is full, rows of groups that are not there yet are put
 * aside in partitions by their key's hash, and each partition is grouped in a later pass.
 *
 * @module
 */
import { ByteBuffer } from "../../values/byte_buffer.ts";
import type { Task } from "../../values/task.ts";
import type { SqlType, Value } from "../../values/types.ts";
import type { Execution } from "../execution.ts";
import { KeyIndex } from "./key_index.ts";
import { RowBuffer, type RowReader } from "./row_buffer.ts";
import { type KeyWriter, sortKeyWriter } from "./spill_format.ts";

const PARTITIONS = 32;
const MAX_BATCH_SIZE = 512;
const keyBytes = new ByteBuffer(256);

export class GroupTable {
  /** By group number. Generated code makes and reads them. */
  states: unknown[] = [];
  /** For each DISTINCT aggregate: the pairs of group number and value seen in this pass. */
  seen: KeyIndex[] = [];
  private keys: KeyIndex;
  private partitions: RowBuffer[] = [];
  private readonly waiting: RowBuffer[] = [];
  private replayed: RowBuffer | undefined;
  private pass = 0;
  private batchSize = 2;
  private hasBatch = false;
  private writeKey: KeyWriter | undefined;

  constructor(
    private readonly run: Execution,
    private readonly keyTypes: readonly SqlType[],
    private readonly distinctTypes: readonly (readonly SqlType[])[],
    private readonly bytesPerGroup: number,
  ) {
    this.keys = this.startPass();
  }

  /** The group's number, or `ABSENT` if the row must be put aside. */
  numberOf(key: readonly Value[]): number {
    const { keys } = this;
    return keys.isFull ? keys.find(key) : keys.add(key);
  }

  /** The row starts with its key. */
  putAside(row: readonly Value[]): void {
    this.writeKey ??= sortKeyWriter(this.keyTypes.map((type) => ({ type, descending: false })));
    this.writeKey(keyBytes, row);
    // Each pass hashes differently, or a partition would never split.
    let hash = Math.imul(this.pass + 1, 0x9e3779b1);
    for (let index = 0; index < keyBytes.length; index++) {
      hash = Math.imul(hash ^ keyBytes.bytes[index], 0x01000193);
      hash ^= hash >>> 15;
    }
    (this.partitions[(hash >>> 0) % PARTITIONS] ??= new RowBuffer(this.run, 0)).add(row);
  }

  /** Forgets the groups, and gives the rows for the next pass if there are any. */
  nextPass(): RowReader | undefined {
    this.replayed?.discard();
    this.waiting.push(...this.partitions.filter((partition) => partition !== undefined));
    this.partitions = [];
    this.replayed = this.waiting.pop();
    if (this.replayed === undefined) return undefined;
    this.pass++;
    this.keys = this.startPass();
    return this.replayed.read();
  }

  /** For groups that come in order. Asked before each new one: a yes must be followed by a pause. */
  isBatchReady(): boolean {
    return this.hasBatch = this.states.length >= this.batchSize;
  }

  /** Forgets the groups so far, and runs the accumulation until it has finished some more. */
  *nextBatch(accumulation: Task): Task<boolean> {
    this.keys = this.startPass();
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

  private startPass(): KeyIndex {
    this.states = [];
    this.seen = this.distinctTypes.map((types) => new KeyIndex(this.run, types));
    return new KeyIndex(this.run, this.keyTypes, this.bytesPerGroup);
  }
}
