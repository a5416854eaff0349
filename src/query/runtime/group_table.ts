/** The groups of a GROUP BY. Those that memory has no room for come in later passes. */
import type { Task } from "../../base/task.ts";
import type { SqlType } from "../../values/types.ts";
import type { PlanRun } from "./plan_run.ts";
import { KeyPasses } from "./spill/key_passes.ts";

const FIRST_BATCH_SIZE = 2;
const MAX_BATCH_SIZE = 512;

export class GroupTable {
  /** By group number. Generated code makes and reads them. */
  states: unknown[] = [];
  readonly passes: KeyPasses;
  /** For each DISTINCT aggregate: the pairs of group number and value, for the groups in `states`. */
  readonly seen: readonly KeyPasses[];
  private batchSize = FIRST_BATCH_SIZE;
  private hasBatch = false;

  constructor(
    run: PlanRun,
    keyTypes: readonly SqlType[],
    distinctTypes: readonly (readonly SqlType[])[],
    bytesPerGroup: number,
  ) {
    this.passes = new KeyPasses(run, keyTypes, bytesPerGroup);
    this.seen = distinctTypes.map((types) => new KeyPasses(run, types));
  }

  /** Starts afresh, as a correlated subquery does for each outer row. */
  restart(): this {
    this.batchSize = FIRST_BATCH_SIZE;
    this.passes.clear();
    this.forgetGroups();
    return this;
  }

  /** Counts what a group's state has gained, or lost, towards the budget. */
  holdMore(bytes: number): void {
    this.passes.keys.holdMore(bytes);
  }

  /** Forgets the groups and turns to the rows of some others, if any were put aside. */
  *nextPass(): Task<boolean> {
    this.forgetGroups();
    return yield* this.passes.nextPass();
  }

  /** For groups that come in order. Asked before each new one: a yes must be followed by a pause. */
  isBatchReady(): boolean {
    return this.hasBatch = this.states.length >= this.batchSize || this.passes.keys.isFull;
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
    this.passes.keys.clear();
    for (const pairs of this.seen) pairs.clear();
  }
}
