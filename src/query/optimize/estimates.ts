/** Guesses how many rows a source has and how many pass a condition. */
import { histogramsOf } from "../../catalog/histograms/mod.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Planning } from "../bind/planning.ts";
import { type Block, feedsOf, ROW_KEY, type Source, valuesToKeep } from "../plan/block.ts";
import { type Bound, Changes, isFixed } from "../plan/bound.ts";
import { planOf } from "../plan/operators.ts";
import { HistogramShares } from "./histogram_shares.ts";
import { statisticsOf } from "./statistics.ts";

/** For a source that cannot be counted beforehand. */
const UNKNOWN_ROWS = 100;
const EQUALITY = 0.1;
const INEQUALITY = 0.3;
const ANYTHING = 0.5;
/** Below this size a wrong guess costs less than measuring would. */
const WORTH_SAMPLING = 1000;
/** What no row of the sample passes is more often very rare than nearly seen. */
const UNSEEN_MATCHES = 0.2;
/** The sample is tried without a pause. */
const MAX_SAMPLED_SIZE = 20_000;

export function rowsOfSource({ relation }: Source): number {
  if (relation.kind === "table") return Math.max(relation.table.store.rowCount, 1);
  if (relation.kind === "values") return relation.rows.length;
  if (!("feeds" in relation) || relation.kind === "recursive") return UNKNOWN_ROWS;
  return feedsOf(relation).reduce((sum, feed) => sum + Math.max(planOf(feed.block).rows, 1), 0);
}

/** How many of the `rows` of its join a block passes on after grouping. */
export function rowsAfterGrouping(planning: Planning, { grouping }: Block, rows: number): number {
  if (grouping === undefined) return rows;
  const groups = grouping.keys.reduce(
    (product, key) => product * (distinctValues(planning, key.value) ?? rows * EQUALITY),
    1,
  );
  return Math.max(Math.min(groups, rows), 1);
}

export function rowsAfterHaving({ having }: Block, rows: number): number {
  return rows * EQUALITY ** having.length;
}

/** How many rows LIMIT lets through or skips. */
export function rowsWanted(planning: Planning, { limit, offset, countsFoundRows }: Block): number {
  if (limit === undefined || countsFoundRows) return Infinity;
  return Number(planning.peek(limit) ?? Infinity) + Number((offset && planning.peek(offset)) ?? 0);
}

/** Known only for a stored column. */
export function distinctValues(planning: Planning, value: Bound): number | undefined {
  if (value.op === "call" && value.role === "conversion") {
    return distinctValues(planning, value.operands[0]);
  }
  const table = value.op === "column" && value.index !== ROW_KEY ? value.source.table : undefined;
  if (table === undefined || value.op !== "column") return undefined;
  const buckets = table.definition.histograms && histogramsOf(table).get(value.index)?.buckets;
  if (buckets?.length) return buckets.reduce((sum, { distinct }) => sum + distinct, 0);
  if (table.store.rowCount < WORTH_SAMPLING && !table.findIndexOn([value.index])) return undefined;
  return statisticsOf(table, planning.environment.store).distinctValues(value.index);
}

export function guessSelectivity(condition: Bound): number {
  const { operands } = condition;
  switch (condition.op) {
    case "compare":
      if (condition.operator === "<>") return 1 - EQUALITY;
      return condition.operator === "=" || condition.operator === "<=>" ? EQUALITY : INEQUALITY;
    case "in":
      return Math.min(EQUALITY * (operands.length - 1), ANYTHING);
    case "isNull":
      return EQUALITY;
    case "not":
      return 1 - guessSelectivity(operands[0]);
    case "and":
      return guessAll(operands);
    case "or":
      return 1 - operands.reduce((none, operand) => none * (1 - guessSelectivity(operand)), 1);
    default:
      return condition.op === "call" && condition.role === "like" ? EQUALITY : ANYTHING;
  }
}

export function guessAll(conditions: readonly Bound[]): number {
  return conditions.reduce((share, condition) => share * guessSelectivity(condition), 1);
}

/** The share of a source's rows that pass conditions on it alone, by the best means that is worth it. */
export function localSelectivity(
  planning: Planning,
  source: Source,
  conditions: readonly Bound[],
  isWorthMeasuring: boolean,
): number {
  const { table } = source;
  const shares = table?.definition.histograms &&
    new HistogramShares(planning, source, table, guessSelectivity);
  if (shares && (!isWorthMeasuring || conditions.every((condition) => shares.covers(condition)))) {
    return shares.ofAll(conditions);
  }
  return isWorthMeasuring ? measureSelectivity(planning, source, conditions) : guessAll(conditions);
}

/** Likewise, tried on a sample if it is large. */
function measureSelectivity(
  planning: Planning,
  source: Source,
  conditions: readonly Bound[],
): number {
  const { table } = source;
  const canTry = (condition: Bound): boolean =>
    !condition.hasSubquery && condition.changes === Changes.PER_ROW &&
    !valuesToKeep([condition], [source]).includes(source.column(ROW_KEY));
  const tried = planning.callsStoredFunctions ? [] : conditions.filter(canTry);
  const size = tried.reduce((sum, condition) => sum + condition.size, 0);
  const isWorthIt = size > 0 && size <= MAX_SAMPLED_SIZE;
  if (table === undefined || table.store.rowCount < WORTH_SAMPLING || !isWorthIt) {
    return guessAll(conditions);
  }
  const { environment } = planning;
  try {
    const sample = statisticsOf(table, environment.store).sample();
    const matches = environment.countMatches(source, tried, sample);
    const share = Math.max(matches, UNSEEN_MATCHES) / Math.max(sample.length, 1);
    return share * guessAll(conditions.filter((condition) => !canTry(condition)));
  } catch (error) {
    if (error instanceof SqlError) return guessAll(conditions);
    throw error;
  }
}

export interface Equality {
  readonly condition: Bound & { readonly op: "compare" };
  /** The side that depends on nothing but the source, and the side that does not depend on it. */
  readonly inner: Bound;
  readonly outer: Bound;
}

export function joinEquality(condition: Bound, source: Source): Equality | undefined {
  if (condition.op !== "compare" || condition.operator !== "=") return undefined;
  if (condition.changes === Changes.PER_CALL) return undefined;
  const isInner = ({ sources }: Bound): boolean => sources.length === 1 && sources[0] === source;
  const [left, right] = condition.operands;
  const [inner, outer] = isInner(left) ? [left, right] : [right, left];
  const joins = isInner(inner) && !isFixed(outer) && !outer.sources.includes(source);
  return joins ? { condition, inner, outer } : undefined;
}

/** The share of a source's rows that go with one row of the sources before it. */
export function joinSelectivity(
  planning: Planning,
  source: Source,
  conditions: readonly Bound[],
): number {
  let largest = rowsOfSource(source);
  const own = largest;
  const distinctByColumn = new Map<unknown, number>();
  let rest = 1;
  for (const condition of conditions) {
    const equality = joinEquality(condition, source);
    if (equality === undefined) {
      rest *= guessSelectivity(condition);
      continue;
    }
    const { inner, outer } = equality;
    const counts = [inner, outer].flatMap((side) => distinctValues(planning, side) ?? []);
    const distinct = counts.length > 0 ? Math.max(...counts) : own;
    const column = inner.op === "column" ? inner.index : inner;
    distinctByColumn.set(column, Math.min(distinct, distinctByColumn.get(column) ?? Infinity));
    largest = Math.max(largest, outer.sources[0]?.table?.store.rowCount ?? 0);
  }
  // Columns that are joined on together are rarely independent: at most they form a key.
  const combinations = [...distinctByColumn.values()].reduce(
    (product, count) => product * count,
    1,
  );
  const indexed = distinctTogether(planning, source, distinctByColumn);
  return rest / Math.min(combinations, indexed ?? largest);
}

/** The combinations of several columns, where an index starts with just those. None has fewer than one of them. */
function distinctTogether(
  planning: Planning,
  { table }: Source,
  distinctByColumn: ReadonlyMap<unknown, number>,
): number | undefined {
  const { size } = distinctByColumn;
  if (table === undefined || size < 2) return undefined;
  const index = table.indexes.find(({ isOrdered, columns }) =>
    isOrdered && columns.length >= size &&
    columns.slice(0, size).every((column) => distinctByColumn.has(column))
  );
  const statistics = statisticsOf(table, planning.environment.store);
  return index && Math.max(statistics.distinctPrefixes(index, size), ...distinctByColumn.values());
}
