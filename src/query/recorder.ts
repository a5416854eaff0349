/** Shows the planner one statement's circumstances, and records what it reads of them. */
import type { Rights } from "../access/mod.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { RoutineDefinition, ViewDefinition } from "../catalog/definitions.ts";
import type { ObjectLock } from "../catalog/object_locks.ts";
import type { Table } from "../catalog/table.ts";
import { Execution, type SystemTable } from "../execution/execution.ts";
import type { Inputs } from "../execution/inputs.ts";
import type { FunctionRegistry } from "../functions/registry.ts";
import type { Store } from "../transaction/mod.ts";
import type { Value } from "../values/types.ts";
import type { Settings } from "../variables/settings.ts";
import type { Environment } from "./bind/environment.ts";
import { countPassing, evaluateNow } from "./generate/compile.ts";
import type { Source } from "./plan/block.ts";
import type { Bound } from "./plan/bound.ts";

type Question = (execution: Execution) => unknown;

export interface Reading {
  readonly ask: Question;
  readonly answer: unknown;
}

/** The planner's look at a value must leave no warning behind. */
export class QuietExecution extends Execution {
  constructor(statement: Execution) {
    super(statement.session, statement.layers, {}, statement);
  }

  override warn(): void {}
  override note(): void {}
}

/** What a function reads while the planner evaluates it, the planner has read. */
class RecordedExecution extends QuietExecution {
  constructor(statement: Execution, private readonly environment: Environment) {
    super(statement);
  }

  override get settings(): Settings {
    return this.environment.settings;
  }

  override get now(): number {
    return this.environment.read((execution) => execution.now);
  }

  override systemVariable(name: string): Value {
    return this.environment.read((execution) => execution.systemVariable(name));
  }
}

export class Recorder implements Environment {
  readonly settings: Readonly<Settings>;
  readonly inputs: Inputs;
  readonly rights: Rights;
  readonly functions: FunctionRegistry;
  readonly store: Store;
  /** A plan is of no use once the catalog's version has changed. */
  private readonly catalog: Catalog;
  /** By name where a question has one, so that it is asked only once. */
  readonly readings = new Map<string | Question, Reading>();
  /** Of the views and stored functions that were found. */
  readonly objectLocks = new Set<ObjectLock>();

  constructor(private readonly execution: Execution) {
    ({ inputs: this.inputs, rights: this.rights } = execution);
    ({ catalog: this.catalog, functions: this.functions, store: this.store } = execution.instance);
    this.settings = new Proxy(execution.settings, {
      get: (_, key: keyof Settings) =>
        this.read(({ inputs, settings }) => inputs.preparedUnder?.[key] ?? settings[key], key),
    });
  }

  read<Fact>(ask: (execution: Execution) => Fact, name?: string): Fact {
    const answer = ask(this.execution);
    this.readings.set(name ?? ask, { ask, answer });
    return answer;
  }

  get database(): string | null {
    return this.read(({ database }) => database, "database");
  }

  findTemporaryTable(database: string, name: string): Table | undefined {
    this.read(({ temporaryTables }) => temporaryTables.version, "temporary tables");
    return this.execution.temporaryTables.find(database, name);
  }

  findTable(database: string, name: string): Table | undefined {
    return this.catalog.findTable(database, name);
  }

  findView(database: string, name: string): ViewDefinition | undefined {
    const view = this.catalog.findView(database, name);
    if (view !== undefined) this.objectLocks.add(this.catalog.lockOf(database, "VIEW", name));
    return view;
  }

  findStoredFunction(database: string, name: string): RoutineDefinition | undefined {
    const routine = this.catalog.findRoutine(database, "FUNCTION", name);
    if (routine !== undefined) {
      this.objectLocks.add(this.catalog.lockOf(database, "FUNCTION", name));
    }
    return routine;
  }

  findSystemTable(database: string, name: string): SystemTable | undefined {
    const { layers, instance } = this.execution;
    return layers.findSystemTable(database, name, instance.catalog.nameCase.folds);
  }

  evaluate(bound: Bound): Value {
    return evaluateNow(new RecordedExecution(this.execution, this), bound);
  }

  peek(bound: Bound): Value {
    return evaluateNow(new QuietExecution(this.execution), bound);
  }

  countMatches(
    source: Source,
    conditions: readonly Bound[],
    rows: readonly (readonly Value[])[],
  ): number {
    return countPassing(new QuietExecution(this.execution), source, conditions, rows);
  }
}
