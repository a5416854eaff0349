/**
 * Index merge: several indexes of one table find its rows together. A union serves an OR whose
 * branches no one index covers. An intersection saves fetching the rows that a second index rules out.
 *
 * @module
 */
import type { Table } from "../../../catalog/table.ts";
import type { Index } from "../../../catalog/table_shape.ts";
import type { Planning } from "../../bind/planning.ts";
import { type Bound, conjunctsOf, isVolatile } from "../../plan/bound.ts";
import { KeyRanges } from "../../plan/key_ranges.ts";
import {
  type IndexAccess,
  isInRowOrder,
  type MergeAccess,
  MOST_MERGED_ROWS,
} from "../../plan/operators.ts";
import { indexesFor, stanceOn } from "../switches.ts";
import { costOfFetch, indexPaths } from "./index_paths.ts";
import { cheapestOf, Cost, type Path, type PathRequest } from "./path.ts";

const MOST_BRANCHES = 64;
const MOST_CHOICES = 4;

/** `plain` are the paths through one index each, and `rival` is the cheapest of all. */
export function mergePaths(
  request: PathRequest,
  table: Table,
  plain: readonly Path<IndexAccess>[],
  rival: Path,
): Path<MergeAccess>[] {
  const { planning, source, conditions } = request;
  const choices = conditions.filter((condition) =>
    condition.op === "or" && condition.operands.length <= MOST_BRANCHES && !isVolatile(condition)
  );
  if (table.indexes.length < 2 || (choices.length === 0 && plain.length < 2)) return [];
  const stance = stanceOn(planning, "index_merge", source);
  if (stance === "never" || (stance === "byCost" && rival.cost <= Cost.OPEN_MERGE)) return [];
  const indexes = indexesFor(planning, "index_merge", source);
  const paths = [
    ...choices.slice(0, MOST_CHOICES).map((choice) => unionPath(request, table, indexes, choice)),
    intersectionPath(request, table, plain.filter(({ access }) => indexes.includes(access.index))),
  ].filter((path) => path !== undefined);
  if (stance === "always") return paths.map((path) => ({ ...path, isForced: true }));
  return paths.filter(({ access }) => isSwitchedOn(planning, access));
}

function isSwitchedOn(planning: Planning, merge: MergeAccess): boolean {
  if (merge.operation === "intersect") return planning.uses("index_merge_intersection");
  return planning.uses(isInRowOrder(merge) ? "index_merge_union" : "index_merge_sort_union");
}

function pathOf(
  request: PathRequest,
  table: Table,
  access: MergeAccess,
  branches: readonly Path<IndexAccess>[],
  rows: number,
): Path<MergeAccess> {
  const gathering = branches.reduce(
    (sum, { rowsRead }) => sum + Cost.SEEK + rowsRead * Cost.MERGED_KEY,
    0,
  );
  return {
    access,
    settled: [],
    rowsRead: rows,
    setupCost: 0,
    cost: Cost.OPEN_MERGE + gathering + rows * (1 + costOfFetch(request, table)),
    possibleIndexes: access.branches.map(({ index }) => index),
  };
}

function unionPath(
  request: PathRequest,
  table: Table,
  indexes: readonly Index[],
  choice: Bound,
): Path<MergeAccess> | undefined {
  // Each branch repeats the conditions around it, which a long list is too much for.
  const around = request.conditions.filter(({ op, size }) => op !== "or" && size <= MOST_BRANCHES);
  const paths: Path<IndexAccess>[] = [];
  for (const branch of choice.operands) {
    const conditions = [...conjunctsOf(branch), ...around];
    const path = cheapestOf(
      indexPaths({ ...request, conditions, usedColumns: [] }, table, indexes),
    );
    if (path === undefined) return undefined;
    paths.push(path);
  }
  const byIndex = Map.groupBy(paths.map(({ access }) => access), ({ index }) => index);
  if (byIndex.size < 2) return undefined;
  const branches = [...byIndex.values()].map(asOneAccess);
  const rows = Math.min(paths.reduce((sum, { rowsRead }) => sum + rowsRead, 0), rowsIn(table));
  if (rows > MOST_MERGED_ROWS && request.source.locking === undefined) return undefined;
  return pathOf(request, table, { kind: "merge", operation: "union", branches }, paths, rows);
}

function rowsIn({ store }: Table): number {
  return Math.max(store.rowCount, 1);
}

function asOneAccess(accesses: readonly IndexAccess[]): IndexAccess {
  const [first] = accesses;
  const shapes = accesses.flatMap(({ ranges }) => ranges.shapes);
  const values = accesses.flatMap((access) => access.values);
  return { ...first, ranges: new KeyRanges(first.ranges.parts, shapes), values };
}

/** Not for a read that locks: that would lock the entries of both, and invite deadlocks. */
function intersectionPath(
  request: PathRequest,
  table: Table,
  plain: readonly Path<IndexAccess>[],
): Path<MergeAccess> | undefined {
  if (request.source.locking !== undefined || request.prefersIndex) return undefined;
  const [first, ...others] = plain.filter(({ access }) => access.index !== table.primaryKey)
    .sort((left, right) => left.rowsRead - right.rowsRead);
  const second = others.find(({ access: { index } }) =>
    !index.columns.some((column) => first.access.index.columns.includes(column))
  );
  if (second === undefined || first.rowsRead > MOST_MERGED_ROWS / 2) return undefined;
  // Columns are seldom independent, so only the root of the second's share is counted on.
  const rows = Math.max(first.rowsRead * Math.sqrt(second.rowsRead / rowsIn(table)), 1);
  const branches = [first.access, second.access];
  const access = { kind: "merge", operation: "intersect", branches } as const;
  return pathOf(request, table, access, [first, second], rows);
}
