/**
 * The plan tree: what the optimiser has decided for a block. It never changes. The generator
 * compiles it and EXPLAIN prints it, so the two cannot disagree.
 *
 * An operator makes rows current: those of its sources, and the values that it computes. An
 * expression above it may use them all. One that has to hold rows back lists the values to keep.
 *
 * @module
 */
import { assertExists } from "@std/assert";
import type { Leaf } from "../../catalog/partitions/partitioning.ts";
import type { Table } from "../../catalog/table.ts";
import { type Index, ROW_TREE } from "../../catalog/table_shape.ts";
import type { SqlType } from "../../values/types.ts";
import type { Block, Grouping, SortKey, Source, WindowStage } from "./block.ts";
import type { Bound, BoundOf } from "./bound.ts";
import type { KeyRanges } from "./key_ranges.ts";

export interface IndexAccess {
  readonly kind: "index";
  readonly index: Index;
  readonly ranges: KeyRanges;
  /** What `ranges` is filled with at run time, already in the form of the columns. */
  readonly values: readonly Bound[];
  readonly backward: boolean;
  /** Present if it leaps. `ranges` is then about the leading parts alone. */
  readonly skipping?: Skipping;
}

export interface Skipping {
  /** How many leading parts there are. */
  readonly depth: number;
  /** The ranges of the later parts that are read under each of their values. */
  readonly within: Pick<IndexAccess, "ranges" | "values"> | undefined;
  /** If present, only these of the rows that pass are wanted under each. NULL is not an extreme. */
  readonly ends: readonly ("least" | "greatest" | "any")[] | undefined;
}

/** The rows that any, or all, of several indexes find. More may come, so nothing is settled. */
export interface MergeAccess {
  readonly kind: "merge";
  readonly operation: "union" | "intersect";
  readonly branches: readonly IndexAccess[];
}

/** A merge that does not lock sorts its rows' keys at once. More would keep others waiting. */
export const MOST_MERGED_ROWS = 100_000;

/** Whether each branch has its rows in the table's order, which MySQL's names for a union tell. */
export function isInRowOrder({ branches }: MergeAccess): boolean {
  return branches.every(({ index, ranges, values }) =>
    index.tree === ROW_TREE || (ranges.isLookup && values.length >= index.parts.length)
  );
}

/** The indexes that it walks. */
export function indexesOf(access: DirectAccess): readonly Index[] {
  if (access.kind === "merge") return access.branches.map(({ index }) => index);
  return access.kind === "scan" ? [] : [access.index];
}

/** What it searches by. */
export function valuesOf(access: DirectAccess): readonly Bound[] {
  if (access.kind === "merge") return access.branches.flatMap(valuesOf);
  return access.kind === "index"
    ? [...access.values, ...access.skipping?.within?.values ?? []]
    : [];
}

/** Whether several of the entries that are read may lead to one row, which must come only once. */
export function mayRepeatRows({ index, ranges }: IndexAccess): boolean {
  return index.isMultiValued && !ranges.isSingle;
}

export function findsOneRow({ index, ranges, values }: IndexAccess): boolean {
  return ranges.isLookup && index.isUnique && values.length >= index.parts.length;
}

/** Ranges of the columns of one level of partitioning, outside which no wanted row lies. */
export interface Confinement {
  /** 0 for the partitions, and 1 for their subpartitions. */
  readonly depth: number;
  readonly ranges: KeyRanges;
  readonly values: readonly Bound[];
}

/** Which leaves of a partitioned table are read. They are worked out each time, from the values. */
export interface PartitionAccess {
  readonly named: ReadonlySet<Leaf> | undefined;
  readonly confinements: readonly Confinement[];
  /** Whether the rows of all leaves must come in the index's one order. */
  readonly keepsOrder: boolean;
}

export type DirectAccess =
  & { readonly partitions?: PartitionAccess }
  & (
    | { readonly kind: "scan" }
    | IndexAccess
    | MergeAccess
    /** The rows that a full-text search found, best first. */
    | { readonly kind: "search"; readonly index: Index; readonly matches: Bound }
  );

export interface HashKey {
  readonly inner: Bound;
  readonly outer: Bound;
  readonly domain: SqlType;
}

/** Of filling a hash table. */
export interface BuildEstimates {
  readonly rowsRead: number;
  readonly rowsKept: number;
  readonly cost: number;
}

/** What looks rows up in a hash table: a join, or IN with a subquery. */
export type Probe = OperatorOf<"hashLookup"> | BoundOf<"member">;

export function keysOf(probe: Probe): readonly Bound[] {
  return "op" in probe ? probe.operands : probe.keys.map(({ outer }) => outer);
}

/** Lets rows be held back, and so change their order, should the probe's table spill. */
export interface Deferral {
  readonly probe: Probe;
  /** Starts with the probe's keys. */
  readonly kept: readonly Bound[];
}

interface Definitions {
  /** What a query without tables starts from. */
  oneRow: unknown;
  read: {
    source: Source;
    access: DirectAccess;
    usedColumns: readonly number[];
    /** Whether a secondary index holds all of those, so that no row is fetched. */
    isCovering: boolean;
    possibleIndexes: readonly Index[];
    /** How many it goes through. `rows` counts those that will pass the conditions on them. */
    rowsRead: number;
    /** For each time that it runs, in rows of a scan. Under a hash table, that of looking there. */
    cost: number;
  };
  /** Puts the rows that pass into a hash table, once, and looks there each time that it runs. */
  hashLookup: {
    input: OperatorOf<"read">;
    conditions: readonly Bound[];
    keys: readonly HashKey[];
    estimates: BuildEstimates;
    kept: readonly Bound[];
  };
  filter: {
    input: Operator;
    conditions: readonly Bound[];
    /** For the subquery of the condition at `position`. */
    deferral?: Deferral & { readonly position: number };
  };
  /** Tests what depends on no row of its input, before any is read. */
  guard: { input: Operator; conditions: readonly Bound[] };
  /** Runs `inner` for each row of `outer`. */
  join: { outer: Operator; inner: Operator; deferral?: Deferral };
  /** The inner side of an outer join: a row of NULLs stands in when nothing passes. */
  optional: {
    input: OperatorOf<"read" | "hashLookup">;
    conditions: readonly Bound[];
    /** Whether that row is the only one wanted. */
    isAnti: boolean;
  };
  /** Likewise for a whole join, whose rows are gathered first. */
  optionalJoin: { input: Operator; kept: readonly Bound[] };
  /** The first row of each input, which has a MIN or MAX at that end of an index. */
  extremes: { inputs: readonly Operator[] };
  /** The rows of each input in turn. All have the same sources. */
  append: { inputs: readonly Operator[] };
  /** COUNT(*) of a whole table, from its header. */
  countRows: { table: Table; result: Bound };
  group: Held & {
    grouping: Grouping;
    /** Whether the rows of each group come one after another, so that none need be looked up. */
    isOrdered: boolean;
  };
  /** `kept` starts with the stage's own expressions. */
  window: Held & { stage: WindowStage };
  distinct: {
    input: Operator;
    values: readonly Bound[];
    /** Present if rows may be held back, should the values spill. It starts with those. */
    keptIfDeferred?: readonly Bound[];
  };
  /** `kept` starts with the keys. */
  sort: Held & {
    keys: readonly SortKey[];
    /** Whether its input is in the order of the first key, so that LIMIT can end that early. */
    isPartial: boolean;
  };
  limit: {
    input: Operator;
    count: Bound;
    offset: Bound | undefined;
    /** How many rows it is expected to let through or skip. */
    rowsWanted: number;
    /** SQL_CALC_FOUND_ROWS: it goes on to the end, to count. */
    countsAll: boolean;
  };
}

/** Of an operator that takes many rows before it passes one on. */
export interface Held {
  input: Operator;
  kept: readonly Bound[];
  /** Whether its input uses the current row of a query around it. */
  isCorrelated: boolean;
}

export type OperatorOf<Kinds extends keyof Definitions> = {
  [Kind in Kinds]:
    & Readonly<Definitions[Kind]>
    & {
      readonly kind: Kind; /** An estimate, for each time that it runs. */
      readonly rows: number;
    };
}[Kinds];

export type Operator = OperatorOf<keyof Definitions>;

export function planOf({ plan }: Block): Operator {
  assertExists(plan, "A block is optimised before it is compiled or explained");
  return plan;
}

export function inputsOf(operator: Operator): readonly Operator[] {
  if (operator.kind === "join") return [operator.outer, operator.inner];
  if (operator.kind === "extremes" || operator.kind === "append") return operator.inputs;
  return "input" in operator ? [operator.input] : [];
}

/** The operator and all beneath it, but not those of derived tables and subqueries. */
export function operatorsIn(operator: Operator): Operator[] {
  return [operator, ...inputsOf(operator).flatMap(operatorsIn)];
}

/** In the order in which they are joined. */
export function readsIn(operator: Operator): OperatorOf<"read">[] {
  return operatorsIn(operator).filter((part) => part.kind === "read");
}
