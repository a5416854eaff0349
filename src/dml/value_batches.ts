/** Computes the expressions among the rows of an INSERT, which are planned a batch at a time. */
import { assert } from "@std/assert";
import type { Task } from "../base/task.ts";
import type { Execution } from "../execution/execution.ts";
import type { Planning } from "../query/bind/planning.ts";
import { compileChoice, type CompiledChoice } from "../query/generate/compile.ts";
import { BATCH_SIZE, type ComputedValues, type InsertPlan } from "../query/insert.ts";
import type { Source } from "../query/plan/block.ts";
import { PlanCache } from "../query/plan_cache.ts";
import type { PackedRows } from "../sql/mod.ts";
import { addPlan } from "./running.ts";

/** Expressions are known by their place among those of all the rows. */
interface Batch {
  readonly end: number;
  readonly compute: CompiledChoice;
  /** Whether a value uses another column of its row. */
  readonly readsOwnRow: boolean;
}

function compileBatch(source: Source, values: ComputedValues, first: number): Batch {
  const expressions = [...new Set(values)].filter((value) => value !== undefined);
  const choices = new Map(expressions.map((expression, choice) => [expression, choice]));
  const choiceAt = values.map((value) => (value && choices.get(value)) ?? -1);
  const compute = compileChoice(source, expressions);
  return {
    end: first + values.length,
    compute: (run, row, place) => compute(run, row, choiceAt[place - first]),
    readsOwnRow: expressions.some(({ sources }) => sources.length > 0),
  };
}

/** Stands for a later batch, whose plans live as long as it does. */
interface LaterBatch {
  readonly rows: PackedRows;
  build(planning: Planning): Batch;
}

const LATER_BATCHES = PlanCache.withoutPauses((planning: Planning, later: LaterBatch) =>
  later.build(planning)
);

export class ValueBatches {
  readonly first: Batch;
  private readonly source: Source;
  private readonly planBatch: InsertPlan["planBatch"];
  private readonly kept = new Map<number, LaterBatch>();

  constructor({ target, computed, planBatch }: InsertPlan, private readonly rows: PackedRows) {
    this.source = target.source;
    this.planBatch = planBatch;
    this.first = compileBatch(target.source, computed, 0);
  }

  *batchWith(execution: Execution, place: number): Task<Batch> {
    const { source, rows, planBatch } = this;
    assert(planBatch !== undefined, "The first batch of a short INSERT has all its values");
    const first = place - place % BATCH_SIZE;
    const later = this.kept.get(first) ?? {
      rows,
      build: (planning: Planning) => compileBatch(source, planBatch(planning, first), first),
    };
    // Only a statement with placeholders is likely to run again.
    if (execution.inputs.values.length > 0) this.kept.set(first, later);
    yield;
    return yield* addPlan(execution, LATER_BATCHES, later);
  }
}
