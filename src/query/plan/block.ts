/**
 * A query after binding. Every query is a `Block`, whose rows pass through these stages in turn:
 *
 *     join, group, HAVING, windows, DISTINCT, sort, LIMIT
 *
 * A set operation or a derived table is a source of the block around it.
 *
 * @module
 */
import type { Leaf } from "../../catalog/partitions/partitioning.ts";
import type { Table } from "../../catalog/table.ts";
import type { Execution } from "../../execution/execution.ts";
import type { ResultColumn } from "../../execution/results.ts";
import type { AggregateSignature } from "../../functions/definition.ts";
import type { IndexHint } from "../../sql/mod.ts";
import type { KeyLockMode } from "../../transaction/mod.ts";
import { BINARY_COLLATION, type SqlType, stringType, type Value } from "../../values/types.ts";
import { type Bound, identityOf, isVolatile, node, SMALL_TREE, unionOf } from "./bound.ts";
import type { Operator } from "./operators.ts";

/** The column of a table's source that holds the row's key, as a byte string. */
export const ROW_KEY = -1;
const ROW_KEY_TYPE = stringType(3072, BINARY_COLLATION);

export type Relation =
  | {
    readonly kind: "table";
    readonly table: Table;
    readonly hints: readonly IndexHint[];
    /** Those that a PARTITION clause names. */
    readonly leaves?: ReadonlySet<Leaf>;
  }
  | {
    readonly kind: "union" | "intersect" | "except";
    readonly all: boolean;
    /** A derived table is a union of one. */
    readonly feeds: readonly Feed[];
  }
  | {
    readonly kind: "recursive";
    readonly all: boolean;
    readonly feeds: readonly Feed[];
    /** Run again and again on the rows of the round before, which `round` stands for. */
    readonly steps: readonly Feed[];
    readonly round: Source;
    readonly limit: Bound | undefined;
  }
  | { readonly kind: "previousRound"; readonly round: Source }
  | { readonly kind: "values"; readonly rows: readonly (readonly Bound[])[] }
  | {
    readonly kind: "function";
    readonly operands: Bound[];
    rows(execution: Execution, values: readonly Value[]): Iterable<readonly Value[] | undefined>;
    /** Offers the text that a column must equal. If taken, it becomes a further operand. */
    offer?(column: number, value: Bound): void;
  }
  /** Values that a stage makes, such as the totals of a group. */
  | { readonly kind: "computed" };

export interface RowLocking {
  readonly mode: KeyLockMode;
  /** "peek" waits only if the row's committed version matches. That needs READ COMMITTED. */
  readonly whenLocked: "wait" | "nowait" | "skip" | "peek";
}

/** Something that has a current row. */
export class Source {
  private readonly nodes = new Map<number, Bound>();
  /** The other sources whose current row decides what rows this one has. */
  outerSources: readonly Source[];
  /** For messages about a source that is not a stored table. */
  columnNames: readonly string[] = [];
  database: string | undefined;
  /** Present if a stored table is read at its newest and locked, rather than from the snapshot. */
  locking: RowLocking | undefined;

  constructor(readonly alias: string, readonly types: SqlType[], readonly relation: Relation) {
    const used = [
      ...feedsOf(relation).map((feed) => feed.outerSources),
      ...operandsOf(relation).map((operand) => operand.sources),
      relation.kind === "previousRound" ? [relation.round] : [],
    ];
    const round = relation.kind === "recursive" ? relation.round : undefined;
    this.outerSources = unionOf(used).filter((source) => source !== round);
  }

  static computed(types: SqlType[] = []): Source {
    return new Source("", types, { kind: "computed" });
  }

  get table(): Table | undefined {
    return this.relation.kind === "table" ? this.relation.table : undefined;
  }

  get leaves(): ReadonlySet<Leaf> | undefined {
    return this.relation.kind === "table" ? this.relation.leaves : undefined;
  }

  column(index: number): Bound {
    let column = this.nodes.get(index);
    if (column === undefined) {
      const type = index === ROW_KEY ? ROW_KEY_TYPE : this.types[index];
      column = node({ op: "column", source: this, index }, type);
      this.nodes.set(index, column);
    }
    return column;
  }

  columns(): Bound[] {
    return this.types.map((_, index) => this.column(index));
  }

  addColumn(type: SqlType): Bound {
    return this.column(this.types.push(type) - 1);
  }
}

/** A block, and values computed from each of its rows, which `result` holds. */
export interface Feed {
  readonly block: Block;
  readonly result: Source;
  readonly values: readonly Bound[];
  outerSources: readonly Source[];
}

export function feedOf(block: Block, project: (columns: Bound[]) => readonly Bound[]): Feed {
  const result = Source.computed(block.outputs.map((output) => output.type));
  const values = project(result.columns());
  const used = unionOf([block.outerSources, ...values.map((value) => value.sources)]);
  return { block, result, values, outerSources: used.filter((source) => source !== result) };
}

/** An inner join of its members. The right side of a LEFT JOIN is a group within the group. */
export interface JoinGroup {
  members: Member[];
  conditions: Bound[];
}

export type Member =
  & { /** Set by STRAIGHT_JOIN. */ after?: readonly Source[] }
  & ({ readonly source: Source } | {
    readonly optional: JoinGroup;
    /** Set if only its row of NULLs can pass. */
    isAnti?: boolean;
  });

export interface SortKey {
  readonly value: Bound;
  readonly descending: boolean;
}

export interface Aggregate {
  readonly name: string;
  readonly operands: readonly Bound[];
  /** How many of the first operands DISTINCT applies to; 0 without it. */
  readonly distinctCount: number;
  readonly signature: AggregateSignature<unknown>;
  readonly result: Bound;
}

export interface Grouping {
  /** Holds the keys and the aggregates' results. */
  readonly source: Source;
  readonly keys: { readonly value: Bound; readonly result: Bound }[];
  readonly aggregates: Aggregate[];
}

/** A number of rows from the current one, or the value of the sort key at the frame's edge. */
export type FrameEdge =
  | { readonly kind: "unbounded" | "peers" }
  | { readonly kind: "rows"; readonly offset: number }
  | { readonly kind: "value"; readonly key: Bound; readonly limit: Bound };

export interface WindowCall {
  readonly name: string;
  readonly operands: readonly Bound[];
  /** Present for a group function. */
  readonly signature?: AggregateSignature<unknown>;
  readonly start: FrameEdge;
  readonly end: FrameEdge;
  readonly result: Bound;
}

/** The window functions that share one order of the rows. */
export interface WindowStage {
  readonly source: Source;
  readonly partitionBy: readonly Bound[];
  readonly orderBy: readonly SortKey[];
  readonly calls: WindowCall[];
}

export class Block {
  from: JoinGroup = { members: [], conditions: [] };
  /** Whether members are joined in the order written. */
  isStraight = false;
  grouping: Grouping | undefined;
  having: Bound[] = [];
  windows: WindowStage[] = [];
  outputs: Bound[] = [];
  columns: ResultColumn[] = [];
  isDistinct = false;
  orderBy: SortKey[] = [];
  /** Whether `orderBy` is only the order of GROUP BY, which matters to a client and to LIMIT. */
  isOrderImplied = false;
  limit: Bound | undefined;
  offset: Bound | undefined;
  countsFoundRows = false;
  /** The sources of enclosing blocks that this one refers to. Set by `seal`. */
  outerSources: readonly Source[] = [];
  /** Set by the optimiser. */
  plan: Operator | undefined;
  /** Likewise, for a subquery whose answers are remembered: the outer values that they follow from. */
  cacheKey: readonly Bound[] | undefined;

  /** Whether each row of the join gives exactly one row of the block. */
  get isPlainJoin(): boolean {
    return this.grouping === undefined && this.having.length === 0 && this.windows.length === 0 &&
      !this.isDistinct && this.limit === undefined;
  }

  /** The sources whose rows the block itself goes through or makes. */
  ownSources(): Source[] {
    const made = [this.grouping, ...this.windows].flatMap((stage) => stage?.source ?? []);
    return [...sourcesOf(this.from), ...made];
  }

  seal(): this {
    const own = this.ownSources();
    const used = unionOf([
      ...own.map((source) => source.outerSources),
      ...this.expressions().map((expression) => expression.sources),
    ]);
    this.outerSources = used.filter((source) => !own.includes(source));
    return this;
  }

  expressions(): Bound[] {
    return [...conditionsOf(this.from), ...this.expressionsAfterJoin()];
  }

  /** What makes the rows of its derived tables. */
  expressionsOfSources(): Bound[] {
    return sourcesOf(this.from).flatMap(({ relation }) => [
      ...feedsOf(relation).flatMap(expressionsOfFeed),
      ...operandsOf(relation),
    ]);
  }

  expressionsAfterJoin(): Bound[] {
    const { grouping } = this;
    return [
      ...grouping?.keys.map((key) => key.value) ?? [],
      ...grouping?.aggregates.flatMap((aggregate) => aggregate.operands) ?? [],
      ...this.having,
      ...this.expressionsFromWindow(0),
    ];
  }

  /** What is computed from the given window stage on. */
  expressionsFromWindow(stage: number): Bound[] {
    return [
      ...this.windows.slice(stage).flatMap(expressionsOfWindow),
      ...this.outputs,
      ...this.orderBy.map((key) => key.value),
    ];
  }
}

export function expressionsOfWindow(stage: WindowStage): Bound[] {
  const ofEdge = (edge: FrameEdge): Bound[] => edge.kind === "value" ? [edge.key, edge.limit] : [];
  return [
    ...stage.partitionBy,
    ...stage.orderBy.map((key) => key.value),
    ...stage.calls.flatMap((
      call,
    ) => [...call.operands, ...ofEdge(call.start), ...ofEdge(call.end)]),
  ];
}

export function sourcesOfMember(member: Member): Source[] {
  return "source" in member ? [member.source] : sourcesOf(member.optional);
}

export function sourcesOf(group: JoinGroup): Source[] {
  return group.members.flatMap(sourcesOfMember);
}

export function conditionsOf(group: JoinGroup): Bound[] {
  const inner = group.members.flatMap((member) =>
    "optional" in member ? conditionsOf(member.optional) : []
  );
  return [...group.conditions, ...inner];
}

export function feedsOf(relation: Relation): readonly Feed[] {
  if (relation.kind === "recursive") return [...relation.feeds, ...relation.steps];
  return "feeds" in relation ? relation.feeds : [];
}

export function operandsOf(relation: Relation): readonly Bound[] {
  if (relation.kind === "values") return relation.rows.flat();
  return relation.kind === "function" ? relation.operands : [];
}

/** Those of the node's own subquery. */
export function expressionsInside(bound: Bound): Bound[] {
  if ("block" in bound) return everyExpression(bound.block);
  return "feed" in bound ? expressionsOfFeed(bound.feed) : [];
}

/** Unlike `isVolatile`, it looks into subqueries. */
export function hasVolatileParts(root: Bound): boolean {
  const parts = new Set([root]);
  for (const part of parts) {
    if (isVolatile(part)) return true;
    if (!part.hasSubquery) continue;
    for (const inner of [...part.operands, ...expressionsInside(part)]) parts.add(inner);
  }
  return false;
}

export function expressionsOfFeed(feed: Feed): Bound[] {
  return [...everyExpression(feed.block), ...feed.values];
}

function everyExpression(block: Block): Bound[] {
  return [...block.expressions(), ...block.expressionsOfSources()];
}

/**
 * The values that must be kept to compute `expressions` once `sources` have moved on: their columns
 * and any of the nodes in `computed`.
 */
export function valuesToKeep(
  expressions: readonly Bound[],
  sources: readonly Source[],
  computed: readonly Bound[] = [],
): Bound[] {
  const kept = new Set<Bound>();
  const seen = new Set<Bound>();
  const atHand = computed.length === 0 ? undefined : new Set(computed);
  const isOwn = (source: Source): boolean => sources.includes(source);
  const visit = (bound: Bound): void => {
    const dependsOnRow = bound.sources.some(isOwn);
    if (atHand?.has(bound) || (dependsOnRow && bound.op === "column")) {
      kept.add(identityOf(bound));
      return;
    }
    if (!dependsOnRow && atHand === undefined) return;
    if (bound.size > SMALL_TREE) {
      if (seen.has(bound)) return;
      seen.add(bound);
    }
    bound.operands.forEach(visit);
    if (dependsOnRow && bound.hasSubquery) expressionsInside(bound).forEach(visit);
  };
  expressions.forEach(visit);
  return [...kept];
}
