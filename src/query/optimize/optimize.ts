/** Decides how a block, and every block inside it, will run. */
import type { Task } from "../../base/task.ts";
import type { Planning } from "../bind/planning.ts";
import {
  type Block,
  type Feed,
  feedsOf,
  type Grouping,
  operandsOf,
  type SortKey,
  type Source,
  sourcesOf,
  valuesToKeep,
} from "../plan/block.ts";
import { type Bound, isNull, not } from "../plan/bound.ts";
import { rowsAfterGrouping, rowsWanted } from "./estimates.ts";
import { type JoinRequest, planJoin, planJoinInOrder } from "./join_order.ts";
import { withoutZone } from "./key_conditions.ts";
import { buildPlanTree, positionsIn } from "./plan_tree.ts";
import { rewrite } from "./rewrites/mod.ts";
import type { JoinPlan } from "./steps.ts";

/** How often a lateral table is taken to be made. */
const LATERAL_RUNS = 100;
const SORT_COST_PER_ROW = 10;

/** `runs` is how often the block is expected to run. `isSeen` says that a client gets its rows. */
export function* optimize(planning: Planning, block: Block, runs = 1, isSeen = false): Task {
  if (block.plan !== undefined) return;
  yield;
  if (planning.settings.useRewrites) rewrite(planning, block);
  const isOneRow = block.grouping?.keys.length === 0;
  if (isOneRow || (block.isOrderImplied && !isSeen && block.limit === undefined)) {
    block.orderBy = [];
  }
  for (const { relation, outerSources } of sourcesOf(block.from)) {
    const sourceRuns = outerSources.length > 0 || relation.kind === "recursive" ? LATERAL_RUNS : 1;
    const showsOrder = isSeen && block.from.members.length === 1 && block.orderBy.length === 0;
    for (const feed of feedsOf(relation)) {
      yield* optimizeFeed(planning, feed, sourceRuns, showsOrder);
    }
    yield* optimizeSubqueries(planning, operandsOf(relation), sourceRuns);
  }

  yield;
  const plan = chooseJoin(planning, block, runs);
  yield;
  yield* optimizeJoinSubqueries(planning, plan, runs);
  const rowsAfter = runs *
    Math.min(rowsAfterGrouping(planning, block, plan.rows), rowsWanted(planning, block));
  yield* optimizeSubqueries(planning, block.outputs, rowsAfter);
  yield* optimizeSubqueries(planning, block.expressions(), runs * plan.rows);
  block.plan = buildPlanTree(planning, block, plan);
  yield;
}

export function* optimizeFeed(planning: Planning, feed: Feed, runs = 1, isSeen = false): Task {
  if (feed.block.plan !== undefined) return;
  yield* optimize(planning, feed.block, runs, isSeen);
  yield* optimizeSubqueries(planning, feed.values, runs);
}

export function* optimizeSubqueries(
  planning: Planning,
  expressions: readonly Bound[],
  runs: number,
): Task {
  const parts = new Set(expressions.filter((expression) => expression.hasSubquery));
  for (const part of parts) {
    for (const operand of part.operands) if (operand.hasSubquery) parts.add(operand);
    const runsOf = (block: Block): number => block.outerSources.length > 0 ? Math.max(runs, 1) : 1;
    if ("block" in part) yield* optimize(planning, part.block, runsOf(part.block));
    if ("feed" in part) yield* optimizeFeed(planning, part.feed, part.op === "any" ? runs : 1);
  }
}

function* optimizeJoinSubqueries(planning: Planning, plan: JoinPlan, runs: number): Task {
  yield* optimizeSubqueries(planning, plan.preconditions, runs);
  let rows = runs;
  for (const step of plan.steps) {
    if ("nested" in step) yield* optimizeJoinSubqueries(planning, step.nested, rows);
    rows = Math.max(rows * step.rowsKept, runs);
    yield* optimizeSubqueries(planning, [...step.filters, ...step.laterFilters], rows);
  }
}

function chooseJoin(planning: Planning, block: Block, runs: number): JoinPlan {
  const used = valuesToKeep(block.expressions(), sourcesOf(block.from));
  const usedColumns = (source: Source): number[] => positionsIn(used, source);
  const isLimited = block.limit !== undefined && block.grouping === undefined &&
    block.orderBy.length === 0;
  const request = {
    planning,
    group: block.from,
    runs,
    isStraight: block.isStraight,
    usedColumns,
    isLimited,
  };
  const plan = planJoin(request);
  const { grouping } = block;
  if (grouping !== undefined) {
    const improve = grouping.keys.length === 0 ? aggregateShortcut : groupedJoin;
    return improve(request, block, grouping, plan) ?? plan;
  }
  if (block.orderBy.length === 0 || block.windows.length > 0) return plan;
  return orderedJoin(request, plan, block.orderBy, rowsWanted(planning, block)) ?? plan;
}

/** A join that an index keeps in order, if that is cheaper than sorting the rows of `plan`. */
function orderedJoin(
  request: JoinRequest,
  plan: JoinPlan,
  order: readonly SortKey[],
  wanted: number,
  shareSorted = 1,
): JoinPlan | undefined {
  if (plan.steps.length === 0 || order.some((key) => withoutZone(key.value).op !== "column")) {
    return undefined;
  }
  const share = Math.min(Math.max(wanted, 1) / plan.rows, 1);
  const ordered = planJoinInOrder({ ...request, order, runs: request.runs * share });
  const sortCost = request.runs * plan.rows *
    (wanted < plan.rows ? 1 : SORT_COST_PER_ROW * shareSorted);
  return ordered !== undefined && ordered.cost <= plan.cost + sortCost ? ordered : undefined;
}

/** COUNT(*) of a whole table is in its header, and a MIN or MAX is at one end of an index. */
function aggregateShortcut(
  request: JoinRequest,
  block: Block,
  { aggregates }: Grouping,
  plan: JoinPlan,
): JoinPlan | undefined {
  const { planning } = request;
  const { from } = block;
  const [source, ...others] = sourcesOf(from);
  const isSimple = aggregates.length > 0 && source?.table !== undefined && others.length === 0 &&
    valuesToKeep([...block.having, ...block.expressionsFromWindow(0)], [source]).length === 0;
  if (!isSimple || !planning.settings.useIndexes) {
    return undefined;
  }
  const countsRows = aggregates.length === 1 && aggregates[0].name === "COUNT" &&
    aggregates[0].distinctCount === 0 &&
    aggregates[0].operands.every(({ op, type }) => op === "constant" && !type.nullable);
  const takesAll = from.conditions.length === 0 && source.leaves === undefined;
  if (countsRows && takesAll && source.locking === undefined) {
    return { ...plan, onlyCounts: source.table };
  }

  const extremes = aggregates.map(({ name, operands: [value] }) => {
    if (name !== "MIN" && name !== "MAX") return undefined;
    const conditions = value.type.nullable
      ? [...from.conditions, not(isNull(value))]
      : from.conditions;
    const group = { members: from.members, conditions };
    return orderedJoin({ ...request, group }, plan, [{ value, descending: name === "MAX" }], 1);
  });
  // An ENUM's index is in the order of its members, but it is converted, so no index is found for it.
  if (!extremes.every((extreme) => extreme !== undefined)) return undefined;
  return { ...extremes[0], extremes };
}

/** A join that an index keeps in the order of the groups, if that is cheaper than hashing them. */
function groupedJoin(
  request: JoinRequest,
  block: Block,
  { keys }: Grouping,
  plan: JoinPlan,
): JoinPlan | undefined {
  const { orderBy } = block;
  const isOrdered = block.windows.length === 0 &&
    orderBy.every(({ value }, position) => value === keys[position]?.result);
  const order = keys.map(({ value }, position) => ({
    value,
    descending: isOrdered && (orderBy[position]?.descending ?? false),
  }));
  // A local time may stand for two stored ones, which are not side by side.
  if (block.outerSources.length > 0 || keys.some(({ value }) => value.op !== "column")) {
    return undefined;
  }
  const stopsEarly = isOrdered && block.having.length === 0 && !block.isDistinct;
  const groups = rowsAfterGrouping(request.planning, block, plan.rows);
  const wanted = stopsEarly ? rowsWanted(request.planning, block) * plan.rows / groups : Infinity;
  const grouped = orderedJoin(request, plan, order, wanted, groups / plan.rows);
  return grouped && { ...grouped, isGrouped: true, isOrdered };
}
