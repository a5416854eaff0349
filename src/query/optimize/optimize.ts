/** Decides how a block, and every block inside it, will run. */
import type { Task } from "../../base/task.ts";
import type { Planning } from "../bind/planning.ts";
import {
  type Block,
  type Feed,
  feedsOf,
  hasVolatileParts,
  operandsOf,
  sourcesOf,
  valuesToKeep,
} from "../plan/block.ts";
import { type Bound, conjunctsOf } from "../plan/bound.ts";
import { planOf, readsIn } from "../plan/operators.ts";
import { rowsAfterGrouping, rowsWanted } from "./estimates.ts";
import { chooseJoin, MARGIN_OF_LIMIT } from "./join_choice.ts";
import { expandableOr } from "./or_expansion.ts";
import { buildPlanTree } from "./plan_tree.ts";
import { rewrite } from "./rewrites/mod.ts";
import type { JoinPlan } from "./steps.ts";
import { takes } from "./switches.ts";

/** How often a lateral table is taken to be made. */
const LATERAL_RUNS = 100;
/** A subquery is cached if it reads so many rows in each run, and runs as often. */
const WORTH_CACHING = 20;
/** Group functions whose result does not show in which order rows came. */
const BLIND_TO_ORDER = new Set(["COUNT", "SUM", "AVG", "MIN", "MAX"]);

/** `runs` is how often the block is expected to run. `isSeen` says that a client gets its rows. */
export function* optimize(planning: Planning, block: Block, runs = 1, isSeen = false): Task {
  if (block.plan !== undefined) return;
  yield;
  if (planning.uses("use_rewrites")) rewrite(planning, block);
  const isOneRow = block.grouping?.keys.length === 0;
  if (isOneRow || (block.isOrderImplied && !isSeen && block.limit === undefined)) {
    block.orderBy = [];
  }
  for (const { relation, outerSources } of sourcesOf(block.from)) {
    const sourceRuns = outerSources.length > 0 || relation.kind === "recursive" ? LATERAL_RUNS : 1;
    const showsOrder = isSeen && block.from.members.length === 1 && block.orderBy.length === 0 &&
      (block.grouping?.aggregates.some(({ name }) => !BLIND_TO_ORDER.has(name)) ?? true);
    for (const feed of feedsOf(relation)) {
      yield* optimizeFeed(planning, feed, sourceRuns, showsOrder);
    }
    yield* optimizeSubqueries(planning, operandsOf(relation), sourceRuns);
  }

  const choice = expandableOr(planning, block);
  for (const part of choice?.operands.flatMap(conjunctsOf) ?? []) {
    if (part.op === "member") yield* optimizeFeed(planning, part.feed);
  }

  yield;
  const plan = chooseJoin(planning, block, runs, choice);
  yield;
  const share = shareReached(planning, block, plan);
  for (const join of plan.alternatives ?? [plan]) {
    yield* optimizeJoinSubqueries(planning, join, runs, share);
  }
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
  if (!expressions.some(({ hasSubquery }) => hasSubquery)) return;
  const parts = new Set(expressions.filter((expression) => expression.hasSubquery));
  for (const part of parts) {
    for (const operand of part.operands) if (operand.hasSubquery) parts.add(operand);
    const runsOf = (block: Block): number => block.outerSources.length > 0 ? Math.max(runs, 1) : 1;
    if ("block" in part && part.block.plan === undefined) {
      yield* optimize(planning, part.block, runsOf(part.block));
      part.block.cacheKey = cacheKeyOf(planning, part, part.block, runs);
    }
    if ("feed" in part) yield* optimizeFeed(planning, part.feed, part.op === "any" ? runs : 1);
  }
}

/** For a correlated subquery whose answer follows from the outer values alone, and is costly enough. */
function cacheKeyOf(
  planning: Planning,
  subquery: Bound,
  block: Block,
  runs: number,
): Bound[] | undefined {
  const isSteady = !planning.callsStoredFunctions && !planning.tables.some(({ writes }) => writes);
  if (subquery.sources.length === 0 || block.outputs.length > 1 || !isSteady) return undefined;
  const rowsRead = readsIn(planOf(block)).reduce((sum, read) => sum + read.rowsRead, 0);
  const isCheaper = subquery.op === "scalar" && Math.min(runs, rowsRead) >= WORTH_CACHING;
  if (!takes(planning, "subquery_cache", isCheaper) || hasVolatileParts(subquery)) return undefined;
  const key = valuesToKeep([subquery], subquery.sources);
  // A Map would take -0 for 0.
  return key.some(({ type }) => type.kind === "double") ? undefined : key;
}

/** The share of a join's rows that are made before LIMIT ends it. */
function shareReached(planning: Planning, block: Block, plan: JoinPlan): number {
  const streams = block.grouping === undefined && block.windows.length === 0 &&
    (block.orderBy.length === 0 || plan.isOrdered || plan.isPartlyOrdered);
  return streams ? Math.min(MARGIN_OF_LIMIT * rowsWanted(planning, block) / plan.rows, 1) : 1;
}

function* optimizeJoinSubqueries(
  planning: Planning,
  plan: JoinPlan,
  runs: number,
  share = 1,
): Task {
  yield* optimizeSubqueries(planning, plan.preconditions, runs);
  let rows = runs * share;
  for (const step of plan.steps) {
    if ("nested" in step) {
      yield* optimizeJoinSubqueries(planning, step.nested, Math.max(rows, runs));
    }
    rows = Math.max(rows * step.rowsKept, runs);
    yield* optimizeSubqueries(planning, [...step.filters, ...step.laterFilters], rows);
  }
}
