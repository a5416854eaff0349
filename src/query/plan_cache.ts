/** Keeps each syntax tree's compiled plans, and knows when one may be used again. */
import { runToEnd, type Task } from "../base/task.ts";
import type { ObjectLock } from "../catalog/object_locks.ts";
import type { Execution } from "../execution/execution.ts";
import type { Inputs } from "../execution/inputs.ts";
import { performance } from "../host/timers.ts";
import type { SqlType } from "../values/types.ts";
import { Planning, type Premise, type Requirement, type TableUse } from "./bind/planning.ts";
import { BINDERS } from "./bind/query.ts";
import { isSameType } from "./plan/bound.ts";
import type { Outline } from "./plan/outline.ts";
import { premisesHold, tellingPremises } from "./premises.ts";
import type { ReadLockRule } from "./read_locks.ts";
import { type Reading, Recorder } from "./recorder.ts";

const MAX_PLANS_PER_TREE = 8;
/** A plan is made anew when a table has grown or shrunk by this factor, beyond a few rows. */
const SIZE_FACTOR = 3;
const FEW_ROWS = 100;
const SLICE_MILLISECONDS = 5;

export type Build<Tree, Compiled> = (planning: Planning, tree: Tree) => Task<Compiled>;

export class Plan<Compiled> {
  readonly compiled: Compiled;
  readonly outline: Outline | undefined;
  readonly tables: readonly TableUse[];
  readonly objectLocks: readonly ObjectLock[];
  readonly requirements: readonly Requirement[];
  readonly locksReads: ReadLockRule;
  /** Whether running it may run stored programs, and whether it may write. */
  readonly runsPrograms: boolean;
  readonly writes: boolean;
  readonly inputTypes: readonly (readonly [index: number, type: SqlType])[];
  /** Set once its statement has been slow. From then on its premises are checked. */
  isWatched = false;
  private readonly premises: readonly Premise[];
  private readonly readings: readonly Reading[];
  private readonly sizes: readonly number[];
  private readonly catalogVersion: number;

  constructor(execution: Execution, recorder: Recorder, planning: Planning, compiled: Compiled) {
    this.compiled = compiled;
    this.outline = planning.outline;
    this.tables = planning.tables;
    this.objectLocks = [...recorder.objectLocks];
    this.requirements = planning.requirements;
    this.locksReads = planning.locksReads;
    this.runsPrograms = planning.callsStoredFunctions ||
      this.tables.some(({ table, writes }) => writes && table.definition.triggers.length > 0);
    this.writes = this.runsPrograms || this.tables.some((use) => use.writes);
    this.inputTypes = [...planning.inputTypes];
    this.premises = tellingPremises(planning);
    this.readings = [...recorder.readings.values()];
    this.sizes = this.tables.map(({ table }) => table.store.rowCount + FEW_ROWS);
    this.catalogVersion = execution.instance.catalog.version;
  }

  /** False once the plan is of no use to anyone. */
  isCurrent(execution: Execution): boolean {
    if (this.catalogVersion !== execution.instance.catalog.version) return false;
    const { tables, sizes } = this;
    for (let position = 0; position < tables.length; position++) {
      const { table } = tables[position];
      const growth = (table.store.rowCount + FEW_ROWS) / sizes[position];
      if (table.isOutdated || growth > SIZE_FACTOR || growth < 1 / SIZE_FACTOR) return false;
    }
    return true;
  }

  /** Whether it is still a good plan for the statement's values. */
  isApt(execution: Execution): boolean {
    return !this.isWatched || this.premises.length === 0 || premisesHold(this.premises, execution);
  }

  suits(execution: Execution): boolean {
    const { values, types } = execution.inputs;
    for (const [index, type] of this.inputTypes) {
      const given = types[index];
      if (values[index] !== null && (given.length > type.length || !isSameType(given, type))) {
        return false;
      }
    }
    for (const { ask, answer } of this.readings) if (ask(execution) !== answer) return false;
    return true;
  }
}

/** The plans of one kind of tree. They live as long as their tree does. */
export class PlanCache<Tree extends object, Compiled> {
  private readonly plans = new WeakMap<Tree, Plan<Compiled>[]>();

  constructor(private readonly build: Build<Tree, Compiled>) {}

  static withoutPauses<Tree extends object, Compiled>(
    build: (planning: Planning, tree: Tree) => Compiled,
  ): PlanCache<Tree, Compiled> {
    // deno-lint-ignore require-yield
    return new PlanCache(function* (planning, tree: Tree) {
      return build(planning, tree);
    });
  }

  planFor(execution: Execution, tree: Tree): Plan<Compiled> {
    return this.find(execution, tree) ?? runToEnd(this.make(execution, tree));
  }

  find(execution: Execution, tree: Tree): Plan<Compiled> | undefined {
    for (const plan of this.plans.get(tree) ?? []) {
      if (plan.suits(execution) && plan.isCurrent(execution) && plan.isApt(execution)) return plan;
    }
    return undefined;
  }

  /**
   * The planner offers pauses all the time, and here a few are taken. It holds no locks, so if a
   * definition changes during one, it starts again and takes no more.
   */
  *make(execution: Execution, tree: Tree, mayPause = true): Task<Plan<Compiled>> {
    const { catalog } = execution.instance;
    const { version } = catalog;
    const known = this.plans.get(tree) ?? [];
    const typed = execution.child({ inputs: withKnownTypes(execution.inputs, known[0]) });
    const recorder = new Recorder(typed);
    const planning = new Planning(recorder, BINDERS, tree);
    const building = this.build(planning, tree);
    let sliceEnd = performance.now() + SLICE_MILLISECONDS;
    let step = building.next();
    for (; !step.done; step = building.next()) {
      if (!mayPause || performance.now() < sliceEnd) continue;
      yield;
      if (catalog.version !== version) return yield* this.make(execution, tree, false);
      sliceEnd = performance.now() + SLICE_MILLISECONDS;
    }
    const plan = new Plan(typed, recorder, planning, step.value);
    plan.isWatched = known.some((other) => other.isWatched);
    const others = known.filter((other) => other.isCurrent(execution));
    this.plans.set(tree, [plan, ...others.slice(0, MAX_PLANS_PER_TREE - 1)]);
    return plan;
  }
}

/** A NULL takes the type that its placeholder had before, so one plan soon serves every mixture. */
function withKnownTypes(inputs: Inputs, previous: Plan<unknown> | undefined): Inputs {
  if (previous === undefined || !inputs.values.includes(null)) return inputs;
  const types = [...inputs.types];
  for (const [index, type] of previous.inputTypes) {
    if (inputs.values[index] === null) types[index] = type;
  }
  return { ...inputs, types };
}
