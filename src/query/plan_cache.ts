/** Keeps each syntax tree's compiled plans, and knows when one may be used again. */
import type { Inputs } from "../execution/inputs.ts";
import type { Session } from "../session/session.ts";
import type { Settings } from "../session/settings.ts";
import type { SqlType, Value } from "../values/types.ts";
import type { Guard, Requirement, TableUse } from "./bind/planning.ts";
import { EVALUATOR } from "./generate/compile.ts";
import { isSameType } from "./plan/bound.ts";
import { Planning } from "./planner.ts";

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
  private readonly pinned: readonly (readonly [index: number, value: Value])[];
  private readonly guards: readonly Guard[];
  private readonly sizes: readonly number[];
  private readonly settings: Settings;
  private readonly database: string | null;
  private readonly catalogVersion: number;
  private readonly temporaryVersion: number;

  constructor(
    session: Session,
    inputs: Inputs,
    tree: unknown,
    build: (planning: Planning) => Compiled,
  ) {
    const planning = new Planning(session, inputs, EVALUATOR, tree);
    this.compiled = build(planning);
    this.tables = planning.tables;
    this.requirements = planning.requirements;
    this.takesRowLocks = planning.takesRowLocks;
    this.runsPrograms = planning.callsStoredFunctions ||
      this.tables.some(({ table, writes }) => writes && table.definition.triggers.length > 0);
    this.writes = this.runsPrograms || this.tables.some((use) => use.writes);
    this.inputTypes = [...planning.inputTypes];
    this.pinned = [...planning.pinnedInputs].map((index) => [index, inputs.values[index]]);
    this.guards = planning.guards;
    this.sizes = this.tables.map(({ table }) => table.store.rowCount + FEW_ROWS);
    this.settings = { ...session.settings };
    this.database = session.database;
    this.catalogVersion = session.instance.catalog.version;
    this.temporaryVersion = session.temporaryTables.version;
  }

  /** False once the plan is of no use to anyone. */
  isCurrent(session: Session): boolean {
    if (this.catalogVersion !== session.instance.catalog.version) return false;
    const { tables, sizes } = this;
    for (let position = 0; position < tables.length; position++) {
      const { table } = tables[position];
      const growth = (table.store.rowCount + FEW_ROWS) / sizes[position];
      if (table.isOutdated || growth > SIZE_FACTOR || growth < 1 / SIZE_FACTOR) return false;
    }
    return true;
  }

  suits(session: Session, inputs: Inputs): boolean {
    const isSamePlace = this.database === session.database &&
      this.temporaryVersion === session.temporaryTables.version;
    if (!isSamePlace || !planAlike(this.settings, session.settings)) return false;
    const { values, types } = inputs;
    for (const [index, type] of this.inputTypes) {
      const given = types[index];
      if (values[index] !== null && (given.length > type.length || !isSameType(given, type))) {
        return false;
      }
    }
    for (const [index, value] of this.pinned) if (values[index] !== value) return false;
    for (const guard of this.guards) if (!guard(session, inputs)) return false;
    return true;
  }
}

/** Compares every setting that the planner reads. */
function planAlike(first: Settings, second: Settings): boolean {
  return first.sqlMode === second.sqlMode && first.timeZone === second.timeZone &&
    first.collationConnection === second.collationConnection &&
    first.characterSetClient === second.characterSetClient &&
    first.divisionScaleIncrement === second.divisionScaleIncrement &&
    first.selectLimit === second.selectLimit && first.autoIsNull === second.autoIsNull &&
    first.useIndexes === second.useIndexes && first.useRewrites === second.useRewrites;
}

/** The plans of one kind of tree. They live as long as their tree does. */
export class PlanCache<Tree extends object, Compiled> {
  private readonly plans = new WeakMap<Tree, Plan<Compiled>[]>();

  constructor(private readonly build: Build<Tree, Compiled>) {}

  planFor(session: Session, inputs: Inputs, tree: Tree): Plan<Compiled> {
    const known = this.plans.get(tree) ?? [];
    for (const plan of known) {
      if (plan.suits(session, inputs) && plan.isCurrent(session)) return plan;
    }
    const typed = withKnownTypes(inputs, known[0]);
    const plan = new Plan(session, typed, tree, (planning) => this.build(planning, tree));
    const others = known.filter((other) => other.isCurrent(session));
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
