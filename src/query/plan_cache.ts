/** Keeps each syntax tree's compiled plans, and knows when one may be used again. */
import type { Execution } from "../execution/execution.ts";
import type { Inputs } from "../execution/inputs.ts";
import type { SqlType } from "../values/types.ts";
import { Planning, type Requirement, type TableUse } from "./bind/planning.ts";
import { isSameType } from "./plan/bound.ts";
import { type Reading, Recorder } from "./recorder.ts";

const MAX_PLANS_PER_TREE = 8;
/** A plan is made anew when a table has grown or shrunk by this factor, beyond a few rows. */
const SIZE_FACTOR = 3;
const FEW_ROWS = 100;

export type Build<Tree, Compiled> = (planning: Planning, tree: Tree) => Compiled;

export class Plan<Compiled> {
  readonly compiled: Compiled;
  readonly tables: readonly TableUse[];
  readonly requirements: readonly Requirement[];
  readonly takesRowLocks: boolean;
  /** Whether running it may run stored programs, and whether it may write. */
  readonly runsPrograms: boolean;
  readonly writes: boolean;
  readonly inputTypes: readonly (readonly [index: number, type: SqlType])[];
  private readonly readings: readonly Reading[];
  private readonly sizes: readonly number[];
  private readonly catalogVersion: number;

  constructor(execution: Execution, tree: unknown, build: (planning: Planning) => Compiled) {
    const recorder = new Recorder(execution);
    const planning = new Planning(recorder, tree);
    this.compiled = build(planning);
    this.tables = planning.tables;
    this.requirements = planning.requirements;
    this.takesRowLocks = planning.takesRowLocks;
    this.runsPrograms = planning.callsStoredFunctions ||
      this.tables.some(({ table, writes }) => writes && table.definition.triggers.length > 0);
    this.writes = this.runsPrograms || this.tables.some((use) => use.writes);
    this.inputTypes = [...planning.inputTypes];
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

  planFor(execution: Execution, tree: Tree): Plan<Compiled> {
    const known = this.plans.get(tree) ?? [];
    for (const plan of known) {
      if (plan.suits(execution) && plan.isCurrent(execution)) return plan;
    }
    const typed = execution.child({ inputs: withKnownTypes(execution.inputs, known[0]) });
    const plan = new Plan(typed, tree, (planning) => this.build(planning, tree));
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
