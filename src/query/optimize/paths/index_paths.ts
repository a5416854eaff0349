/** The ways to read a table through ranges of one index. */
import type { Table } from "../../../catalog/table.ts";
import type { Index } from "../../../catalog/table_shape.ts";
import type { IndexHint } from "../../../sql/mod.ts";
import type { Value } from "../../../values/types.ts";
import { comparisonNode } from "../../bind/operators/comparison.ts";
import type { Planning } from "../../bind/planning.ts";
import { isSameName } from "../../bind/scope.ts";
import { ROW_KEY, type SortKey } from "../../plan/block.ts";
import { type Bound, isFixed, logical } from "../../plan/bound.ts";
import {
  type Interval,
  keyPlacesOf,
  KeyRanges,
  newKeySpan,
  type RangeShape,
  searchPartsOf,
  withinLeaf,
  writeInterval,
} from "../../plan/key_ranges.ts";
import type { IndexAccess } from "../../plan/operators.ts";
import { arrayTermFinder } from "../array_conditions.ts";
import {
  type FoundRanges,
  type KeyConditions,
  keyConditionsOf,
  rangesOf,
  withoutZone,
} from "../key_conditions.ts";
import { statisticsOf } from "../statistics.ts";
import { isWorthWeighing } from "../switches.ts";
import { Cost, type Path, type PathRequest, SMALL_TABLE } from "./path.ts";

const RANGE_SHARE = 0.3;
const MAX_MEASURED_INTERVALS = 16;
const MAX_MEASURED_LEAVES = 64;
const MAX_EXCLUDED_VALUES = 4;
const MAX_MEASURED_LIST = 10_000;
const span = newKeySpan();
export const WHOLE_INDEX: FoundRanges = {
  shapes: [{ equalities: [], lower: "open", upper: "open" }],
  values: [],
  settled: [],
};

/** Adds to `possibleIndexes` those that the conditions confine. */
export function indexPaths(
  request: PathRequest,
  table: Table,
  indexes: readonly Index[],
  possibleIndexes: Index[] = [],
): Path<IndexAccess>[] {
  const { planning, source, conditions, order } = request;
  const hints = source.relation.kind === "table" ? source.relation.hints : [];
  const splits = conditions.some(isUnequal) && isWorthWeighing(planning, table.store.rowCount);
  const keyConditions = keyConditionsOf(
    splits ? conditions.flatMap(asRanges) : conditions,
    source,
  );
  const paths: Path<IndexAccess>[] = [];
  for (const index of indexes) {
    const isUsable = index.isOrdered || (index.isMultiValued && order === undefined);
    if (!isUsable || index.definition.invisible) continue;
    const found = isAllowed(index, hints, "join")
      ? rangesIn(request, table, index, keyConditions)
      : [];
    if (found.length > 0) possibleIndexes.push(index);
    if (order !== undefined && !isAllowed(index, hints, "order")) continue;
    for (const ranges of order === undefined ? found : [...found, WHOLE_INDEX]) {
      const path = indexPath(request, table, index, ranges);
      if (path !== undefined) paths.push(path);
    }
  }
  return paths;
}

function isUnequal(condition: Bound): boolean {
  if (condition.op === "compare") return condition.operator === "<>";
  return condition.op === "not" && condition.operands[0].op === "in";
}

/** `a <> 1` is the ranges on both sides, which are small where most rows have that one value. */
function asRanges(condition: Bound): Bound[] {
  const test = condition.op === "not" ? condition.operands[0] : condition;
  const isShort = test.operands.length <= MAX_EXCLUDED_VALUES + 1;
  if (!isUnequal(condition) || !("domain" in test) || !isShort) return [condition];
  const { domain, operands: [subject, ...excluded] } = test;
  if (subject.op !== "column" || !excluded.every(isFixed)) return [condition];
  return excluded.map((value) =>
    logical(
      "or",
      (["<", ">"] as const).map((side) =>
        comparisonNode(side, { domain, operands: [subject, value] })
      ),
    )
  );
}

/** Whoever locks what it reads does well to read little, even where that is no quicker. */
export function costOfFetch({ source }: PathRequest, { store }: Table): number {
  const isCheap = source.locking !== undefined || store.rowCount <= SMALL_TABLE;
  return isCheap ? Cost.FETCH_IN_SMALL_TABLE : Cost.FETCH;
}

/** A multi-valued index serves only the searches of its array. */
function rangesIn(
  { planning, source, conditions }: PathRequest,
  table: Table,
  index: Index,
  keyConditions: KeyConditions,
): FoundRanges[] {
  // In a partitioned table the leaf's id stands between an index's parts and the primary key.
  const parts = searchPartsOf(table, index).slice(0, table.partitioning && index.parts.length);
  if (!index.isMultiValued) return rangesOf(parts, keyConditions);
  const arrayTermOf = arrayTermFinder(planning, source, table, index);
  return rangesOf(parts, keyConditionsOf(conditions, source, arrayTermOf))
    .filter(({ shapes }) => shapes.every(({ equalities }) => equalities.length > index.arrayPart))
    // A search for any member cannot keep to the parts that follow the array.
    .map((found) => ({ ...found, settled: [] }));
}

export function isAllowed(
  index: Index,
  hints: readonly IndexHint[],
  purpose: IndexHint["purpose"],
): boolean {
  const relevant = hints.filter((hint) => (hint.purpose ?? purpose) === purpose);
  const names = (hint: IndexHint): boolean =>
    hint.indexes.some((name) => isSameName(name, index.name));
  const lists = relevant.filter((hint) => hint.action !== "ignore");
  if (relevant.some((hint) => hint.action === "ignore" && names(hint))) return false;
  return lists.length === 0 || lists.some(names);
}

function indexPath(
  request: PathRequest,
  table: Table,
  index: Index,
  found: FoundRanges,
): Path<IndexAccess> | undefined {
  const ranges = new KeyRanges(searchPartsOf(table, index), found.shapes);
  const backward = request.order === undefined
    ? false
    : directionFor(request, table, ranges, request.order);
  if (backward === undefined) return undefined;
  const { rows, seeks } = estimateRanges(request.planning, table, index, ranges, found.values);
  const places = keyPlacesOf(table, index);
  const isSettled = (column: number): boolean => ranges.isLookup && index.columns.includes(column);
  const needsNoFetch = index === table.primaryKey ||
    request.usedColumns.every((column) =>
      column === ROW_KEY || places.has(column) || isSettled(column)
    );
  const seek = request.source.locking === undefined ? Cost.SEEK : 0;
  const fetch = costOfFetch(request, table);
  return {
    access: { kind: "index", index, ranges, values: found.values, backward },
    settled: found.settled,
    rowsRead: rows,
    setupCost: 0,
    cost: Cost.SEEK + (Math.min(seeks, rows + 1) - 1) * seek +
      rows * (needsNoFetch ? 1 : 1 + fetch),
    possibleIndexes: [],
  };
}

/** Whether the ranges must be read backwards to give the order; undefined if they cannot give it. */
function directionFor(
  { source }: PathRequest,
  table: Table,
  ranges: KeyRanges,
  order: readonly SortKey[],
): boolean | undefined {
  const equalities = ranges.shapes.length === 1 ? ranges.shapes[0].equalities : [];
  const isConstant = (position: number): boolean =>
    equalities[position]?.choices === 1 && !ranges.parts[position].part.prefixLength;
  let backward: boolean | undefined;
  let position = 0;
  for (const { value, descending } of order) {
    const key = withoutZone(value);
    if (key.op !== "column" || key.source !== source || key.type.kind === "json") return undefined;
    if (
      ranges.parts.some(({ column }, at) =>
        column === key.index && (isConstant(at) || at < position)
      )
    ) continue;
    while (position < ranges.parts.length && isConstant(position)) position++;
    // Past the primary key no two rows are equal, so later keys of this table never decide.
    if (position === ranges.parts.length && table.primaryKey !== undefined) continue;
    const search = ranges.parts[position++];
    if (search?.column !== key.index || search.part.prefixLength) return undefined;
    const reverses = descending !== search.part.descending;
    if (reverses !== (backward ??= reverses)) return undefined;
  }
  return backward ?? false;
}

function estimateRanges(
  planning: Planning,
  table: Table,
  index: Index,
  ranges: KeyRanges,
  bounds: readonly Bound[],
): { rows: number; seeks: number } {
  const isUniqueLookup = ranges.isLookup && index.isUnique &&
    ranges.shapes[0].equalities.length >= index.parts.length;
  if (isUniqueLookup) return { rows: 1, seeks: 1 };
  // Looking at a computed value means compiling it, which a long list is not worth.
  const computed = bounds.filter(({ op }) => op !== "constant" && op !== "input").length;
  const isHugeList = ranges.shapes.length === 1 && bounds.length > MAX_MEASURED_LIST;
  const canLook = computed <= MAX_MEASURED_INTERVALS && !isHugeList && bounds.every(isFixed);
  const values = canLook ? bounds.map((bound) => planning.peek(bound)) : [undefined];
  if (!values.includes(undefined)) {
    const measured = measureRanges(table, index, ranges, values as Value[]);
    if (table.store.rowCount > SMALL_TABLE) {
      const count = (others: readonly Value[]): number =>
        measureRanges(table, index, ranges, others).rows;
      planning.assume({ subject: index, values: bounds, rows: measured.rows, count });
    }
    return measured;
  }

  const statistics = statisticsOf(table, planning.environment.store);
  const seeksOf = ({ equalities }: RangeShape): number =>
    equalities.reduce((product, { choices }) => product * choices, 1);
  let rows = 0;
  for (const shape of ranges.shapes) {
    const count = shape.equalities.length;
    const matching = statistics.rowCount /
      (count === 0 ? 1 : statistics.distinctPrefixes(index, count));
    const limits = [shape.lower, shape.upper].filter((edge) =>
      edge !== "open" && edge !== "notNull"
    );
    rows += seeksOf(shape) * matching * RANGE_SHARE ** limits.length;
  }
  const seeks = ranges.shapes.reduce((sum, shape) => sum + seeksOf(shape), 0);
  return { rows: Math.max(rows, 1), seeks };
}

function measureRanges(
  table: Table,
  index: Index,
  ranges: KeyRanges,
  values: readonly Value[],
): { rows: number; seeks: number } {
  const intervals = ranges.intervals(span, values);
  const stride = Math.ceil(intervals.length / MAX_MEASURED_INTERVALS);
  let rows = 0;
  for (let position = 0; position < intervals.length; position += stride) {
    rows += stride * estimateInterval(table, index, intervals[position]);
  }
  return { rows: Math.max(rows, 1), seeks: Math.max(intervals.length, 1) };
}

function estimateInterval(
  { store, partitioning }: Table,
  { tree }: Index,
  interval: Interval,
): number {
  const measure = (keys: Interval): number => {
    writeInterval(span, keys);
    return store.estimateRange(tree, span.low, span.high);
  };
  if (partitioning === undefined) return measure(interval);
  const { leaves } = partitioning;
  const stride = Math.ceil(leaves.length / MAX_MEASURED_LEAVES);
  let rows = 0;
  for (let at = 0; at < leaves.length; at += stride) {
    rows += stride * measure(withinLeaf(leaves[at], interval));
  }
  return rows;
}
