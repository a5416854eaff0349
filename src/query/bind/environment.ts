/**
 * All that the binder and the optimiser can see beyond the statement's text.
 *
 * Invariant: whatever is read here is recorded, and a plan serves again only where each reading
 * would come out the same. So nobody keeps a list of what plans depend on.
 *
 * @module
 */
import type { Rights } from "../../access/mod.ts";
import type { RoutineDefinition, ViewDefinition } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import type { Execution, SystemTable } from "../../execution/execution.ts";
import type { Inputs } from "../../execution/inputs.ts";
import type { FunctionRegistry } from "../../functions/registry.ts";
import type { Store } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import type { Settings } from "../../variables/settings.ts";
import type { Source } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";

export interface Environment {
  readonly settings: Readonly<Settings>;
  readonly database: string | null;
  readonly functions: FunctionRegistry;
  /** `Planning` notes the types and values that it relies on. */
  readonly inputs: Inputs;
  /** Only for refusing early. What a plan needs is among its `requirements`, checked at each run. */
  readonly rights: Rights;
  /** Any other fact. It is asked again, and compared by identity, before each later run. */
  read<Fact>(fact: (execution: Execution) => Fact): Fact;

  findTemporaryTable(database: string, name: string): Table | undefined;
  findTable(database: string, name: string): Table | undefined;
  findView(database: string, name: string): ViewDefinition | undefined;
  findSystemTable(database: string, name: string): SystemTable | undefined;
  findStoredFunction(database: string, name: string): RoutineDefinition | undefined;

  /** The value of an expression that does not change. It is compiled: there is no interpreter. */
  evaluate(bound: Bound): Value;

  // The rest decides only speed, and so is not recorded.
  readonly store: Store;
  /** The value of an expression in this run. */
  peek(bound: Bound): Value;
  /** How many of the rows, which belong to `source`, pass all the conditions. */
  countMatches(
    source: Source,
    conditions: readonly Bound[],
    rows: readonly (readonly Value[])[],
  ): number;
}
