/** Chooses a block's join in view of what is done with its rows: grouping, ordering and LIMIT. */
import type { Planning } from "../bind/planning.ts";
import {
  type Block,
  type Grouping,
  type SortKey,
  type Source,
  sourcesOf,
  valuesToKeep,
} from "../plan/block.ts";
import { type Bound, isNull, not } from "../plan/bound.ts";
import { distinctValues, rowsAfterGrouping, rowsWanted } from "./estimates.ts";
import { type JoinRequest, planJoin, planJoinInOrder } from "./join_order.ts";
import { withoutZone } from "./key_conditions.ts";
import { expandedJoin } from "./or_expansion.ts";
import { cheapestOf } from "./paths/path.ts";
import { loosePaths } from "./paths/skip_scan.ts";
import { positionsIn } from "./plan_tree.ts";
import type { JoinPlan } from "./steps.ts";
import { isWorthWeighing, stanceOn } from "./switches.ts";

/** Estimates err, so a join under LIMIT is planned for so many times the rows wanted. */
export const MARGIN_OF_LIMIT = 4;
const SORT_COST_PER_ROW = 10;

/** `choice` is an OR that may be expanded. */
export function chooseJoin(
  planning: Planning,
  block: Block,
  runs: number,
  choice: Bound | undefined,
): JoinPlan {
  const used = valuesToKeep(block.expressions(), sourcesOf(block.from));
  const usedColumns = (source: Source): number[] => positionsIn(used, source);
  const endsEarly = block.limit !== undefined && block.grouping === undefined;
  const isLimited = endsEarly && block.orderBy.length === 0;
  const request = {
    planning,
    group: block.from,
    runs,
    isStraight: block.isStraight,
    usedColumns,
    isLimited,
    weighsOrder: endsEarly && !isLimited,
  };
  const whole = planJoin(request);
  const plan = (choice && expandedJoin(request, choice, whole)) ?? whole;
  const best = improvedJoin(request, block, plan) ?? plan;
  return looseScan(request, block, best) ?? best;
}

function improvedJoin(request: JoinRequest, block: Block, plan: JoinPlan): JoinPlan | undefined {
  const { grouping, orderBy } = block;
  if (grouping !== undefined) {
    const improve = grouping.keys.length === 0 ? aggregateShortcut : groupedJoin;
    return improve(request, block, grouping, plan);
  }
  if (block.windows.length > 0 || (orderBy.length === 0 && !request.isLimited)) return undefined;
  const wanted = rowsWanted(request.planning, block);
  if (orderBy.length === 0) return shortenedJoin(request, plan, wanted);
  return orderedJoin(request, plan, orderBy, wanted) ??
    partlyOrderedJoin(request, block, plan, wanted);
}

/** A join that LIMIT cuts short may not repay its hash tables. */
function shortenedJoin(request: JoinRequest, plan: JoinPlan, wanted: number): JoinPlan | undefined {
  const hashes = plan.steps.some((step) => "access" in step && step.access.kind === "hash");
  const share = MARGIN_OF_LIMIT * wanted / plan.rows;
  return hashes && share < 1 && !plan.alternatives
    ? planJoin({ ...request, runs: request.runs * share })
    : undefined;
}

/** Where an index has the order of just the first key, LIMIT needs only the first few values of that. */
function partlyOrderedJoin(
  request: JoinRequest,
  { orderBy, isDistinct }: Block,
  plan: JoinPlan,
  wanted: number,
): JoinPlan | undefined {
  const { planning } = request;
  const [first] = orderBy;
  const applies = orderBy.length > 1 && wanted < Infinity && !isDistinct &&
    first.value.op === "column";
  if (!applies || !isWorthWeighing(planning, plan.rows)) return undefined;
  const stance = stanceOn(planning, "partial_sort");
  if (stance === "never") return undefined;
  const rival = stance === "always" ? { ...plan, cost: Infinity } : plan;
  const ties = plan.rows / (distinctValues(planning, first.value) ?? 1);
  const ordered = orderedJoin(request, rival, [first], wanted + ties, 0);
  return ordered && { ...ordered, isOrdered: false, isPartlyOrdered: true };
}

/** Replaces the reading of a block's only table, if leaping through an index is cheaper. */
function looseScan(request: JoinRequest, block: Block, rival: JoinPlan): JoinPlan | undefined {
  const { planning, group: { conditions }, runs } = request;
  const [step, ...others] = rival.steps;
  if ((block.grouping === undefined && !block.isDistinct) || rival.alternatives) return undefined;
  if (step === undefined || others.length > 0 || "nested" in step || step.isOptional) {
    return undefined;
  }
  if (!planning.uses("use_indexes") || rival.onlyCounts || block.outerSources.length > 0) {
    return undefined;
  }
  const { source } = step;
  const usedColumns = request.usedColumns(source);
  const path = cheapestOf(
    loosePaths({ planning, source, conditions, usedColumns }, block, step.rowsRead),
  );
  if (path === undefined || !(path.isForced || path.cost * runs < rival.cost)) return undefined;
  const { access, cost, rowsRead: rows } = path;
  const filters = conditions.filter((condition) => !rival.preconditions.includes(condition));
  const possibleIndexes = [...new Set([...step.possibleIndexes, access.index])];
  const steps = [{
    ...step,
    access,
    cost,
    filters,
    possibleIndexes,
    rowsRead: rows,
    rowsKept: rows,
  }];
  return { preconditions: rival.preconditions, steps, isOrdered: false, rows, cost: cost * runs };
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
  if (!isSimple || !planning.uses("use_indexes")) {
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
