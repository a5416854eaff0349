/** Rough sizes, for the rewrites that pay only where one side of a join is much the smaller. */
import type { Planning } from "../../bind/planning.ts";
import {
  type Block,
  type JoinGroup,
  type Source,
  sourcesOf,
  valuesToKeep,
} from "../../plan/block.ts";
import type { Bound } from "../../plan/bound.ts";
import { directPath, isLocalTo } from "../access_paths.ts";
import { distinctValues, rowsOfSource, rowsWanted } from "../estimates.ts";
import { Cost } from "../paths/path.ts";
import { positionsIn } from "../plan_tree.ts";

/** How many rows are taken to be read for each that LIMIT lets through. */
const ROWS_PER_WANTED = 10;

export function rowsOfTables(group: JoinGroup): number {
  return sourcesOf(group).reduce((sum, { table }) => sum + (table?.store.rowCount ?? 0), 0);
}

/** How many rows of a stored table are read under the conditions on it alone. */
export function rowsAlone(
  planning: Planning,
  { conditions: all }: JoinGroup,
  source: Source,
): number {
  const conditions = all.filter((condition) =>
    isLocalTo(source, condition) && !condition.hasSubquery
  );
  const usedColumns = positionsIn(valuesToKeep(conditions, [source]), source);
  return directPath({ planning, source, conditions, usedColumns })?.rowsRead ??
    rowsOfSource(source);
}

/** Likewise, where LIMIT may end the reading early. */
export function rowsReached(planning: Planning, block: Block, source: Source): number {
  const rows = rowsAlone(planning, block.from, source);
  const [first] = block.orderBy;
  const streams = block.grouping === undefined && block.windows.length === 0 &&
    (first === undefined || (first.value.sources[0] === source && isIndexed(first.value)));
  return streams ? Math.min(rows, ROWS_PER_WANTED * rowsWanted(planning, block)) : rows;
}

export function isIndexed(value: Bound): boolean {
  return value.op === "column" && value.source.table?.findIndexOn([value.index]) !== undefined;
}

/** Whether so many look-ups of an indexed column cost less than reading its table once. */
export function prefersLookups(
  planning: Planning,
  count: number,
  inner: Block,
  column: Bound,
): boolean {
  const [source] = column.sources;
  const rowsPerValue = rowsOfSource(source) / (distinctValues(planning, column) ?? 1);
  const cost = count * (Cost.LATERAL + rowsPerValue * (1 + Cost.FETCH));
  return cost < rowsAlone(planning, inner.from, source);
}

/** The stored tables that are not on the optional side of an outer join. */
export function isPlainMember(
  { members }: JoinGroup,
  source: Source | undefined,
): source is Source {
  return source?.table !== undefined &&
    members.some((member) => "source" in member && member.source === source);
}
