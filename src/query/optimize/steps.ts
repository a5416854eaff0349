/** A join while the optimiser works on it: the order of its sources, and how each is read. */
import type { Table } from "../../catalog/table.ts";
import type { Index } from "../../catalog/table_shape.ts";
import type { Source } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import type { BuildEstimates, DirectAccess, HashKey } from "../plan/operators.ts";

/** Reads the source once into a hash table, and looks there for each outer row. */
export interface HashAccess {
  readonly kind: "hash";
  readonly build: DirectAccess;
  readonly buildFilters: readonly Bound[];
  readonly keys: readonly HashKey[];
  readonly estimates: BuildEstimates;
}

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
  /** Of an optional one: whether a match rules the outer row out. */
  readonly isAnti: boolean;
  readonly cost: number;
  readonly possibleIndexes: readonly Index[];
}

/** A join on the optional side of an outer join. */
export interface NestedStep extends StepBase {
  readonly nested: JoinPlan;
}

export type Step = SourceStep | NestedStep;

export interface JoinPlan {
  /** Tested before any row is read. */
  readonly preconditions: Bound[];
  readonly steps: readonly Step[];
  /** Whether rows come out in the order that was asked for. */
  readonly isOrdered: boolean;
  /** Whether they do at least by the first key. */
  readonly isPartlyOrdered?: boolean;
  /** COUNT(*) of a whole table needs no row. */
  readonly onlyCounts?: Table;
  /** For each MIN or MAX, a join of which only the first row matters. */
  readonly extremes?: readonly JoinPlan[];
  /** If present, the rows are those of these joins, one after another. */
  readonly alternatives?: readonly JoinPlan[];
  /** Whether the rows of each group come one after another, so that none need be looked up. */
  readonly isGrouped?: boolean;
  readonly rows: number;
  readonly cost: number;
}
