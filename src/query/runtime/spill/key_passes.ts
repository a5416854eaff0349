/**
 * Numbers keys in as many passes as memory needs, for grouping and for dropping repeats. Once it is
 * full, the rows of keys that are not there yet are put aside in partitions. Each partition is a
 * later pass, which may put rows aside in turn.
 *
 * Invariant: all rows of a key are taken in one pass, in the order in which they came. A pass takes
 * at least one key, however many rows that has, so no skew keeps the passes from ending.
 *
 * @module
 */
import type { Task } from "../../../base/task.ts";
import type { LentValue } from "../../../values/text/mod.ts";
import type { SqlType } from "../../../values/types.ts";
import { ABSENT } from "../byte_table.ts";
import { KeyIndex } from "../key_index.ts";
import type { PlanRun } from "../plan_run.ts";
import { type Partition, type PartitionReader, Partitions, Spread } from "./partitions.ts";

interface Level {
  readonly partitions: Partitions;
  readonly waiting: Partition[];
}

export class KeyPasses {
  /** Those of this pass. */
  readonly keys: KeyIndex;
  private aside: Partitions | undefined;
  /** The last has this pass's partition, and was put aside from a partition of the one before. */
  private readonly levels: Level[] = [];
  private reader: PartitionReader | undefined;

  constructor(
    private readonly run: PlanRun,
    private readonly types: readonly SqlType[],
    bytesPerKey = 0,
  ) {
    this.keys = new KeyIndex(run, types, bytesPerKey);
  }

  /** Whether `nextPass` has anything to do. */
  get hasSpilled(): boolean {
    return this.aside !== undefined || this.levels.length > 0;
  }

  /** Forgets all, also the partitions that a reader who stopped early has left. */
  clear(): this {
    this.keys.clear();
    if (!this.hasSpilled) return this;
    this.aside?.discard();
    for (const { partitions } of this.levels.splice(0)) partitions.discard();
    this.aside = this.reader = undefined;
    return this;
  }

  /** The key's number in this pass, or `ABSENT` if its row must be put aside. */
  numberOf(key: readonly LentValue[]): number {
    const { keys } = this;
    return keys.isFull ? keys.find(key) : keys.add(key);
  }

  /** Whether the key is new. Gives nothing if its row must be put aside. */
  addNew(key: readonly LentValue[]): boolean | undefined {
    const { keys } = this;
    if (!keys.isFull) return keys.addNew(key);
    return keys.find(key) === ABSENT ? undefined : false;
  }

  /** The row starts with the key that has just been turned away. No other may be looked up between. */
  putAside(row: readonly LentValue[]): void {
    const aside = this.aside ??= this.newPartitions();
    aside.add(aside.spread.hasher.hash(row, this.keys.weighedPart), row);
  }

  private newPartitions(): Partitions {
    const { run } = this;
    const spread = this.levels.at(-1)?.partitions.spread.deeper();
    return new Partitions(run, spread ?? Spread.widest(run, this.types));
  }

  /** Forgets the keys and turns to the next partition, if there is one. */
  *nextPass(): Task<boolean> {
    const { aside, levels } = this;
    if (aside !== undefined) {
      yield* aside.seal();
      levels.push({ partitions: aside, waiting: aside.all.filter(({ rowCount }) => rowCount > 0) });
      this.aside = undefined;
    }
    while (levels.at(-1)?.waiting.length === 0) levels.pop()?.partitions.discard();
    this.reader = levels.at(-1)?.waiting.pop()?.read();
    this.keys.clear();
    return this.reader !== undefined;
  }

  /** The next row of this pass. */
  nextPutAside(): readonly LentValue[] | undefined {
    return this.reader?.next();
  }
}
