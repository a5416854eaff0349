/** Chooses how to read one source: by a scan, through an index, or from a hash table. */
import type { Table } from "../../catalog/table.ts";
import { type Index, ROW_TREE } from "../../catalog/table_shape.ts";
import type { IndexHint } from "../../sql/mod.ts";
import type { Source } from "../plan/block.ts";
import { type Bound, isVolatile } from "../plan/bound.ts";
import { CellRanges } from "../plan/cell_ranges.ts";
import { keyPlacesOf, KeyRanges, searchPartsOf } from "../plan/key_ranges.ts";
import { type DirectAccess, findsOneRow } from "../plan/operators.ts";
import { joinEquality, rowsOfSource } from "./estimates.ts";
import { mergePaths } from "./paths/index_merge.ts";
import { indexPaths, isAllowed, WHOLE_INDEX } from "./paths/index_paths.ts";
import { confinementsOf } from "./paths/partition_access.ts";
import { cheapestOf, Cost, type Path, type PathRequest, SMALL_TABLE } from "./paths/path.ts";
import { skipPaths } from "./paths/skip_scan.ts";
import { estimateCells, geometriesMet } from "./spatial_conditions.ts";

/** Keys take longer to decode than rows, which an index makes up for when so many times smaller. */
const NARROW_INDEX = 8;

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
  if (relation.kind !== "table" || !planning.uses("use_indexes")) {
    return order ? undefined : scan;
  }

  const { table, hints } = relation;
  const search = order === undefined ? searchPath(request, table) : undefined;
  if (search !== undefined) return search;
  const possibleIndexes: Index[] = [];
  const plain = indexPaths(request, table, table.indexes, possibleIndexes);
  const paths: Path<DirectAccess>[] = [...plain];
  for (const index of order === undefined ? table.secondaryIndexes : []) {
    const found = cellPaths(request, table, index, hints);
    if (found.length > 0) possibleIndexes.push(index);
    paths.push(...found);
  }
  const wantsIndex = hints.some((hint) => hint.action === "force");
  if (order === undefined && !(paths.length > 0 && (request.prefersIndex || wantsIndex))) {
    paths.push({ ...scan, access: indexInsteadOfRows(request, table, hints) ?? scan.access });
  }
  const best = cheapestOf(paths);
  if (
    best === undefined || order !== undefined || table.partitioning !== undefined ||
    isUnbeatable(best)
  ) {
    return best && { ...best, possibleIndexes };
  }
  const merges = mergePaths(request, table, plain, best);
  const special = [...merges, ...skipPaths(request, table, best)];
  if (special.length === 0) return { ...best, possibleIndexes };
  const chosen = cheapestOf(wantsIndex && plain.length === 0 ? special : [best, ...special]) ??
    best;
  possibleIndexes.push(...[...merges, chosen].flatMap((path) => path.possibleIndexes));
  return {
    ...chosen,
    possibleIndexes: table.indexes.filter((index) => possibleIndexes.includes(index)),
  };
}

function isUnbeatable({ access }: Path<DirectAccess>): boolean {
  return access.kind === "index" && findsOneRow(access);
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
  if (source.outerSources.length > 0 || !planning.uses("use_rewrites")) return undefined;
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
