/** What the optimiser decides for a block: the order of its joins and how each source is read. */
import type { Index } from "../../catalog/table_shape.ts";
import type { SqlType } from "../../values/types.ts";
import { ROW_KEY, type Source } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { keyPlacesOf, type KeyRanges } from "../plan/key_ranges.ts";

export interface IndexAccess {
  readonly kind: "index";
  readonly index: Index;
  readonly ranges: KeyRanges;
  /** What `ranges` is filled with at run time, already in the form of the columns. */
  readonly values: readonly Bound[];
  readonly backward: boolean;
}

/** Reads the source once into a hash table, and looks there for each outer row. */
export interface HashAccess {
  readonly kind: "hash";
  readonly build: DirectAccess;
  readonly buildFilters: readonly Bound[];
  readonly keys: readonly {
    readonly inner: Bound;
    readonly outer: Bound;
    readonly domain: SqlType;
  }[];
  kept: readonly Bound[];
}

export type DirectAccess =
  | { readonly kind: "scan" }
  | IndexAccess
  /** The rows that a full-text search found, best first. */
  | { readonly kind: "search"; readonly index: Index; readonly matches: Bound };

export type Access = DirectAccess | HashAccess;

interface StepBase {
  /** Whether a row of NULLs stands in when nothing passes `filters`. */
  readonly isOptional: boolean;
  readonly filters: Bound[];
  /** Tested once that row of NULLs has been added. */
  readonly laterFilters: Bound[];
  /** Estimates for each outer row: how many rows are read, and how many are passed on. */
  readonly rowsRead: number;
  readonly rowsKept: number;
}

export interface SourceStep extends StepBase {
  readonly source: Source;
  readonly access: Access;
  usedColumns: readonly number[];
  readonly possibleIndexes: readonly Index[];
}

/** A join on the optional side of an outer join. */
export interface NestedStep extends StepBase {
  readonly nested: JoinPlan;
  kept: readonly Bound[];
}

export type Step = SourceStep | NestedStep;

export interface JoinPlan {
  /** Tested before any row is read. */
  readonly preconditions: Bound[];
  readonly steps: readonly Step[];
  /** Whether rows come out in the order that was asked for. */
  readonly isOrdered: boolean;
  /** A shortcut for an aggregate: only the first row matters, or only the table's row count. */
  readonly shortcut?: "firstRow" | "rowCount";
  /** With `firstRow`, a plan for each further MIN or MAX. */
  readonly furtherExtremes?: readonly JoinPlan[];
  /** Whether the rows of each group come one after another, so that none need be looked up. */
  readonly isGrouped?: boolean;
  readonly rows: number;
  readonly cost: number;
}

/** Whether a secondary index holds every column needed, so that rows are never fetched. */
export function isCovering({ source, usedColumns }: SourceStep, { index }: IndexAccess): boolean {
  const table = source.table!;
  if (index === table.primaryKey) return false;
  const places = keyPlacesOf(table, index);
  return usedColumns.every((column) => column === ROW_KEY || places.has(column));
}

export function directAccessOf({ access }: SourceStep): DirectAccess {
  return access.kind === "hash" ? access.build : access;
}

/** Every step that reads a source, in the order in which they run. */
export function sourceStepsOf(plan: JoinPlan): SourceStep[] {
  return plan.steps.flatMap((step) => "nested" in step ? sourceStepsOf(step.nested) : [step]);
}
