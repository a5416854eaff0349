/** Chooses how to read one source: by a scan, through an index, or from a hash table. */
import type { Table } from "../../catalog/table.ts";
import { type Index, ROW_TREE } from "../../catalog/table_shape.ts";
import type { IndexHint } from "../../sql/mod.ts";
import type { Value } from "../../values/types.ts";
import type { Planning } from "../bind/planning.ts";
import { isSameName } from "../bind/scope.ts";
import { ROW_KEY, type SortKey, type Source } from "../plan/block.ts";
import { type Bound, isFixed, isVolatile } from "../plan/bound.ts";
import { CellRanges } from "../plan/cell_ranges.ts";
import {
  type Interval,
  keyPlacesOf,
  KeyRanges,
  type KeySpan,
  newKeySpan,
  type RangeShape,
  searchPartsOf,
  withinLeaf,
  writeInterval,
} from "../plan/key_ranges.ts";
import type { DirectAccess } from "../plan/operators.ts";
import { arrayTermFinder } from "./array_conditions.ts";
import { joinEquality, rowsOfSource } from "./estimates.ts";
import {
  type FoundRanges,
  type KeyConditions,
  keyConditionsOf,
  rangesOf,
  withoutZone,
} from "./key_conditions.ts";
import { confinementsOf } from "./partition_access.ts";
import { estimateCells, geometriesMet } from "./spatial_conditions.ts";
import { statisticsOf } from "./statistics.ts";
import type { Access } from "./steps.ts";

/** Costs, in units of reading one row in a scan. */
const Cost = {
  /** Also what makes an index win on a table that is still tiny. */
  OPEN_SCAN: 25,
  SEEK: 12,
  FETCH: 12,
  /** In a small table an index is used if it rules out 70% of the rows, as the manual has it. */
  FETCH_IN_SMALL_TABLE: 2.3,
  /** A fetch counts for little beside the spatial predicate that each row of a scan would need. */
  ROW_OF_CELL: 1.5,
  HASH_INSERT: 8,
  HASH_PROBE: 2,
  OPEN_HASH: 100,
  /** Of making a derived table's rows anew. */
  LATERAL: 100,
} as const;
/** Keys take longer to decode than rows, which an index makes up for when so many times smaller. */
const NARROW_INDEX = 8;
const SMALL_TABLE = 10_000;
const RANGE_SHARE = 0.3;
const MAX_MEASURED_INTERVALS = 16;
const MAX_MEASURED_LEAVES = 64;
const MAX_MEASURED_LIST = 10_000;
const WHOLE_INDEX: FoundRanges = {
  shapes: [{ equalities: [], lower: "open", upper: "open" }],
  values: [],
  settled: [],
};

export interface Path<Kind extends Access = Access> {
  readonly access: Kind;
  /** The conditions that need no further test. */
  readonly settled: readonly Bound[];
  readonly rowsRead: number;
  /** Paid once, and for each outer row. */
  readonly setupCost: number;
  readonly cost: number;
  readonly possibleIndexes: readonly Index[];
}

export interface PathRequest {
  readonly planning: Planning;
  readonly source: Source;
  /** Those that can be tested when the source is read. */
  readonly conditions: readonly Bound[];
  readonly usedColumns: readonly number[];
  /** The order that the rows must come in. */
  readonly order?: readonly SortKey[];
  /** Under LIMIT an index reaches the first matches at once, however many there are. */
  readonly prefersIndex?: boolean;
}

/** The cheapest way to read the source itself. There may be none that gives the order asked for. */
export function directPath(request: PathRequest): Path<DirectAccess> | undefined {
  const { source, conditions, order } = request;
  const path = cheapestPath(request);
  const partitioning = source.table?.partitioning;
  if (path === undefined || partitioning === undefined) return path;
  const confinements = confinementsOf(partitioning, source, conditions);
  const partitions = { named: source.leaves, confinements, keepsOrder: order !== undefined };
  return { ...path, access: { ...path.access, partitions } };
}

function cheapestPath(request: PathRequest): Path<DirectAccess> | undefined {
  const { planning, source, order } = request;
  const { relation } = source;
  const rows = rowsOfSource(source);
  const cost = Cost.OPEN_SCAN + rows + (source.outerSources.length > 0 ? Cost.LATERAL : 0);
  const scan = {
    access: { kind: "scan" as const },
    settled: [],
    rowsRead: rows,
    setupCost: 0,
    cost,
    possibleIndexes: [],
  };
  if (relation.kind !== "table" || !planning.settings.useIndexes) {
    return order ? undefined : scan;
  }

  const { table, hints } = relation;
  const search = order === undefined ? searchPath(request, table) : undefined;
  if (search !== undefined) return search;
  const keyConditions = keyConditionsOf(request.conditions, source);
  const possibleIndexes: Index[] = [];
  const paths: Path<DirectAccess>[] = [];
  for (const index of table.indexes) {
    const isUsable = index.isOrdered || (index.isMultiValued && order === undefined);
    if (!isUsable || index.definition.invisible) continue;
    const isAllowedFor = (purpose: IndexHint["purpose"]): boolean =>
      isAllowed(index, hints, purpose);
    const found = isAllowedFor("join") ? rangesIn(request, table, index, keyConditions) : [];
    if (found.length > 0) possibleIndexes.push(index);
    if (order !== undefined && !isAllowedFor("order")) continue;
    for (const ranges of order === undefined ? found : [...found, WHOLE_INDEX]) {
      const path = indexPath(request, table, index, ranges);
      if (path !== undefined) paths.push(path);
    }
  }
  for (const index of order === undefined ? table.secondaryIndexes : []) {
    const found = cellPaths(request, table, index, hints);
    if (found.length > 0) possibleIndexes.push(index);
    paths.push(...found);
  }
  const isForced = paths.length > 0 &&
    (request.prefersIndex || hints.some((hint) => hint.action === "force"));
  if (order === undefined && !isForced) {
    paths.push({ ...scan, access: indexInsteadOfRows(request, table, hints) ?? scan.access });
  }
  const [best] = paths.sort((left, right) => left.cost - right.cost);
  return best && { ...best, possibleIndexes };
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

/** An index that has every column needed, where reading it is no slower than reading the rows. */
function indexInsteadOfRows(
  { usedColumns }: PathRequest,
  table: Table,
  hints: readonly IndexHint[],
): DirectAccess | undefined {
  const { store } = table;
  const index = table.secondaryIndexes.find((index) => {
    if (!index.isOrdered || index.definition.invisible || !isAllowed(index, hints, "join")) {
      return false;
    }
    const places = keyPlacesOf(table, index);
    const isNarrow = store.treeBytes(index.tree) * NARROW_INDEX < store.treeBytes(ROW_TREE);
    return usedColumns.every((column) => places.has(column)) &&
      (store.rowCount <= SMALL_TABLE || isNarrow);
  });
  const ranges = index && new KeyRanges(searchPartsOf(table, index), WHOLE_INDEX.shapes);
  return ranges && { kind: "index", index, ranges, values: [], backward: false };
}

function isAllowed(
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

function searchPath(
  { source, conditions }: PathRequest,
  table: Table,
): Path<DirectAccess> | undefined {
  const match = conditions.find((condition) =>
    condition.op === "call" && condition.role === "match" && condition.sources[0] === source
  );
  if (match?.op !== "call") return undefined;
  const index = table.indexes.find(({ name }) => name === match.name);
  if (index === undefined) return undefined;
  const access = { kind: "search" as const, index, matches: match.operands[0] };
  return {
    access,
    settled: [],
    rowsRead: 1,
    setupCost: 0,
    cost: Cost.SEEK,
    possibleIndexes: [index],
  };
}

function cellPaths(
  { planning, source, conditions }: PathRequest,
  table: Table,
  index: Index,
  hints: readonly IndexHint[],
): Path<DirectAccess>[] {
  const { cells, invisible } = index.definition;
  if (cells === undefined || invisible || !isAllowed(index, hints, "join")) return [];
  const ranges = new CellRanges(index);
  return geometriesMet(conditions, source, index).map((geometry) => {
    const rows = estimateCells(planning, table, ranges, geometry);
    return {
      access: { kind: "index", index, ranges, values: [geometry], backward: false },
      settled: [],
      rowsRead: rows,
      setupCost: 0,
      cost: Cost.SEEK + rows * Cost.ROW_OF_CELL,
      possibleIndexes: [],
    };
  });
}

function indexPath(
  request: PathRequest,
  table: Table,
  index: Index,
  found: FoundRanges,
): Path<DirectAccess> | undefined {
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
  // Whoever locks what it reads does well to read little, even where that is no quicker.
  const locks = request.source.locking !== undefined;
  const seek = locks ? 0 : Cost.SEEK;
  const fetch = locks || table.store.rowCount <= SMALL_TABLE
    ? Cost.FETCH_IN_SMALL_TABLE
    : Cost.FETCH;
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
    const span = newKeySpan();
    const intervals = ranges.intervals(span, values as Value[]);
    const stride = Math.ceil(intervals.length / MAX_MEASURED_INTERVALS);
    let rows = 0;
    for (let position = 0; position < intervals.length; position += stride) {
      rows += stride * estimateInterval(table, index, intervals[position], span);
    }
    return { rows: Math.max(rows, 1), seeks: Math.max(intervals.length, 1) };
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

function estimateInterval(
  { store, partitioning }: Table,
  { tree }: Index,
  interval: Interval,
  span: KeySpan,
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

export function isLocalTo(source: Source, condition: Bound): boolean {
  return condition.sources.every((used) => used === source) && !isVolatile(condition);
}

/** `build` reads the source under its local conditions, which `keptRows` pass. */
export function hashPath(
  { planning, source, conditions }: PathRequest,
  build: Path<DirectAccess>,
  keptRows: number,
  matches: number,
): Path | undefined {
  if (source.outerSources.length > 0 || !planning.settings.useRewrites) return undefined;
  const equalities = conditions.flatMap((condition) => joinEquality(condition, source) ?? []);
  const local = conditions.filter((condition) =>
    isLocalTo(source, condition) && !condition.hasSubquery
  );
  // Without a key the table still saves testing the local conditions again for each outer row.
  if (equalities.length === 0 && local.length === 0) return undefined;
  const setupCost = Cost.OPEN_HASH + build.cost + keptRows * Cost.HASH_INSERT;
  return {
    access: {
      kind: "hash",
      estimates: { rowsRead: build.rowsRead, rowsKept: keptRows, cost: setupCost },
      build: build.access,
      buildFilters: local.filter((condition) => !build.settled.includes(condition)),
      keys: equalities.map(({ inner, outer, condition }) => ({
        inner,
        outer,
        domain: condition.domain,
      })),
    },
    settled: [...local, ...equalities.map((equality) => equality.condition)],
    rowsRead: equalities.length > 0 ? matches : keptRows,
    setupCost,
    cost: Cost.HASH_PROBE + (equalities.length > 0 ? matches : keptRows),
    possibleIndexes: build.possibleIndexes,
  };
}
