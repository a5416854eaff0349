/**
 * Paths that leap from each value of an index's leading parts to the next. They pay where those
 * have few values. Neither serves a read that locks, as the gaps that it leaps would stay open.
 *
 * - A skip scan searches a later part under each value.
 * - A loose scan takes only the first and last rows under each, for DISTINCT, MIN and MAX.
 *
 * @module
 */
import type { Table } from "../../../catalog/table.ts";
import type { Index } from "../../../catalog/table_shape.ts";
import { type Block, hasVolatileParts, ROW_KEY, valuesToKeep } from "../../plan/block.ts";
import type { Bound } from "../../plan/bound.ts";
import { keyPlacesOf, KeyRanges, searchPartsOf } from "../../plan/key_ranges.ts";
import type { IndexAccess, Skipping } from "../../plan/operators.ts";
import { localSelectivity } from "../estimates.ts";
import {
  type FoundRanges,
  type KeyConditions,
  keyConditionsOf,
  rangesOf,
} from "../key_conditions.ts";
import { statisticsOf } from "../statistics.ts";
import { indexesFor, stanceOn } from "../switches.ts";
import { costOfFetch, isAllowed, WHOLE_INDEX } from "./index_paths.ts";
import { Cost, type Path, type PathRequest } from "./path.ts";

/** A rival that reads fewer rows is not worth measuring the index for. */
const FEW_ROWS = 100;

/** An index, cut after the parts that are leapt over. */
class Leap {
  private readonly outer: FoundRanges;
  readonly inner: FoundRanges | undefined;

  constructor(
    private readonly request: PathRequest,
    private readonly table: Table,
    private readonly index: Index,
    private readonly depth: number,
    conditions: KeyConditions,
  ) {
    const parts = searchPartsOf(table, index).slice(0, index.parts.length);
    this.outer = rangesOf(parts.slice(0, depth), conditions).at(-1) ?? WHOLE_INDEX;
    this.inner = depth < parts.length ? rangesOf(parts.slice(depth), conditions).at(-1) : undefined;
  }

  private distinct(partCount: number): number {
    const statistics = statisticsOf(this.table, this.request.planning.environment.store);
    return partCount === 0 ? 1 : statistics.distinctPrefixes(this.index, partCount);
  }

  /** Of the index, for ranges that start at a part. Limits are not counted. */
  private shareOf({ shapes }: FoundRanges, start: number): number {
    const share = shapes.reduce((sum, { equalities }) => {
      const choices = equalities.reduce((product, each) => product * each.choices, 1);
      return sum + choices * this.distinct(start) / this.distinct(start + equalities.length);
    }, 0);
    return Math.min(share, 1);
  }

  get groups(): number {
    return Math.max(this.distinct(this.depth) * this.shareOf(this.outer, 0), 1);
  }

  /** The rows in the inner ranges of all groups. */
  get rows(): number {
    const { request: { planning, source, conditions }, index, depth, inner = WHOLE_INDEX } = this;
    const searched = source.column(index.columns[depth]);
    const limits = conditions.filter((condition) =>
      condition.sources.length === 1 &&
      valuesToKeep([condition], [source]).every((column) => column === searched)
    );
    const isLimited = inner.shapes.some(({ equalities }) => equalities.length === 0);
    const share = isLimited
      ? localSelectivity(planning, source, limits, true)
      : this.shareOf(inner, depth);
    return Math.max(this.table.store.rowCount * this.shareOf(this.outer, 0) * share, 1);
  }

  path(rows: number, ends?: Skipping["ends"]): Path<IndexAccess> {
    const { request, table, index, depth, outer, inner } = this;
    const parts = searchPartsOf(table, index);
    const within = inner &&
      { ranges: new KeyRanges(parts.slice(depth), inner.shapes), values: inner.values };
    const ranges = new KeyRanges(parts, outer.shapes);
    const places = keyPlacesOf(table, index);
    const covers = request.usedColumns.every((column) => column === ROW_KEY || places.has(column));
    const fetch = covers || index === table.primaryKey ? 0 : costOfFetch(request, table);
    const seeks = 1 + (ends?.length ?? 1) * Math.max(inner?.values.length ?? 1, 1);
    const skipping = { depth, within, ends };
    return {
      access: { kind: "index", index, ranges, values: outer.values, backward: false, skipping },
      settled: [],
      rowsRead: rows,
      setupCost: 0,
      cost: Cost.OPEN_SCAN + this.groups * seeks * Cost.LEAP + rows * (1 + fetch),
      possibleIndexes: [index],
    };
  }
}

/** Calls `find` for each index that may be leapt through. */
function leapingPaths(
  { planning, source }: PathRequest,
  rivalRows: number,
  find: (index: Index) => Path<IndexAccess> | undefined,
): Path<IndexAccess>[] {
  const { relation } = source;
  if (relation.kind !== "table" || relation.table.partitioning || source.locking) return [];
  const stance = stanceOn(planning, "skip_scan", source);
  if (stance === "never" || (stance === "byCost" && rivalRows < FEW_ROWS)) return [];
  return indexesFor(planning, "skip_scan", source)
    .filter((index) =>
      index.isOrdered && !index.definition.invisible && isAllowed(index, relation.hints, "join")
    )
    .flatMap((index) => find(index) ?? [])
    .map((path) => ({ ...path, isForced: stance === "always" }));
}

export function skipPaths(request: PathRequest, table: Table, rival: Path): Path<IndexAccess>[] {
  const { conditions, source } = request;
  if (conditions.length === 0 || table.indexes.every(({ parts }) => parts.length < 2)) return [];
  let known: KeyConditions | undefined;
  return leapingPaths(request, rival.rowsRead, (index) => {
    if (index.parts.length < 2) return undefined;
    const keyConditions = known ??= keyConditionsOf(conditions, source);
    const isPinned = (column: number): boolean =>
      keyConditions.terms.some((term) => term.kind === "equal" && term.column === column);
    const firstFree = index.columns.findIndex((column) => !isPinned(column));
    for (let depth = firstFree + 1; depth > 0 && depth < index.parts.length; depth++) {
      const leap = new Leap(request, table, index, depth, keyConditions);
      if (leap.inner !== undefined) return leap.path(leap.rows);
    }
    return undefined;
  });
}

/** What a block needs of its rows, if a second row with the same values adds nothing. */
interface Needs {
  /** Each combination of these must come. */
  readonly distinct: readonly Bound[];
  /** Of these, only the least and the greatest beside each combination. */
  readonly extreme: readonly Bound[];
}

function needsOf(
  { grouping, having, windows, isDistinct, outputs, orderBy }: Block,
): Needs | undefined {
  if (grouping === undefined) {
    const distinct = [...outputs, ...orderBy.map(({ value }) => value)];
    return isDistinct && windows.length + having.length === 0
      ? { distinct, extreme: [] }
      : undefined;
  }
  const distinct = grouping.keys.map(({ value }) => value);
  const extreme: Bound[] = [];
  for (const { name, operands, distinctCount } of grouping.aggregates) {
    if (name === "MIN" || name === "MAX") extreme.push(...operands);
    else if (distinctCount > 0) distinct.push(...operands);
    else return undefined;
  }
  return { distinct, extreme };
}

/** For a block of one table. Its grouping or DISTINCT stays, and gets far fewer rows. */
export function loosePaths(
  request: PathRequest,
  block: Block,
  rivalRows: number,
): Path<IndexAccess>[] {
  const { conditions, source, source: { table } } = request;
  const needs = needsOf(block);
  if (needs === undefined || table === undefined || conditions.some(hasVolatileParts)) return [];
  return leapingPaths(request, rivalRows, (index) => {
    const partOf = (value: Bound): number => {
      const isOwn = value.op === "column" && value.source === source && value.type.kind !== "json";
      const part = isOwn ? index.columns.indexOf(value.index) : -1;
      return part >= 0 && !index.parts[part].prefixLength ? part : Infinity;
    };
    const extremeParts = needs.extreme.map(partOf);
    const depth = [...needs.distinct.map((value) => partOf(value) + 1), ...extremeParts]
      .reduce((most, part) => Math.max(most, part), 0);
    if (depth === 0 || depth === Infinity) return undefined;
    // With another condition, the first row that passes it might be far.
    const searched = index.columns.slice(0, depth + 1).map((column) => source.column(column));
    const tested = valuesToKeep(conditions, [source]);
    const leap = new Leap(request, table, index, depth, keyConditionsOf(conditions, source));
    const ends = extremeParts.includes(depth)
      ? ["least", "greatest", "any"] as const
      : ["any"] as const;
    const isNear = tested.every((column) => searched.includes(column));
    const path = leap.path(isNear ? leap.groups * ends.length : 2 * table.store.rowCount, ends);
    return { ...path, rowsRead: leap.groups };
  });
}
