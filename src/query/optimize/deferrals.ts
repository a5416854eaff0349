/**
 * Decides where rows may be held back, so that a hash table which has spilled is read partition by
 * partition instead of at random. That changes their order and doubles some code, so it is planned
 * only where nothing depends on the order, and the table could outgrow memory.
 *
 * @module
 */
import { isHeldAsString } from "../../values/types.ts";
import type { Planning } from "../bind/planning.ts";
import { type Block, feedsOf, valuesToKeep } from "../plan/block.ts";
import { type Bound, isVolatile } from "../plan/bound.ts";
import {
  type Deferral,
  inputsOf,
  keysOf,
  type Operator,
  type OperatorOf,
  planOf,
  type Probe,
  readsIn,
} from "../plan/operators.ts";
import type { JoinPlan } from "./steps.ts";

const BYTES_PER_ROW = 64;
const BYTES_PER_VALUE = 32;
const LONGEST_LIKELY_TEXT = 4096;
/** Tables may grow under a plan, and other buffers may take much of the budget. */
const MARGIN = 4;
/** Shared nodes can make a small expression a huge tree. */
const LARGEST_CONDITION = 1000;

/** Whether the rows of the block's join may come in any order, and the first ones late. */
function isOrderOpen(block: Block, join: JoinPlan, input: Operator): boolean {
  if (join.isOrdered || join.isPartlyOrdered || join.isGrouped || block.outerSources.length > 0) {
    return false;
  }
  const takesAll = block.grouping !== undefined || block.windows.length > 0 ||
    block.orderBy.length > 0;
  // Only EXISTS has no outputs.
  const endsEarly = (block.limit !== undefined && !block.countsFoundRows) ||
    block.outputs.length === 0;
  if (endsEarly && !takesAll) return false;
  // A scan that locks or leaps must learn at once whether its row passes.
  const hasOrderOfItsOwn = ({ source, access }: OperatorOf<"read">): boolean =>
    source.locking !== undefined || access.kind === "search" || "skipping" in access ||
    feedsOf(source.relation).some((feed) => feed.block.orderBy.length > 0);
  return !readsIn(input).some(hasOrderOfItsOwn) && !block.expressions().some(isVolatile);
}

/** Goes by the rows that are read, as the share that conditions pass is too often guessed wrong. */
function maySpill({ settings }: Planning, input: Operator, kept: readonly Bound[]): boolean {
  const rows = Math.max(input.rows, ...readsIn(input).map(({ rowsRead }) => rowsRead));
  let size = BYTES_PER_ROW;
  for (const { type } of kept) {
    size += BYTES_PER_VALUE +
      (isHeldAsString(type) ? Math.min(type.length, LONGEST_LIKELY_TEXT) : 0);
  }
  return MARGIN * rows * size > settings.workingMemory;
}

function isWorthDeferring(planning: Planning, probe: Probe): boolean {
  const keys = keysOf(probe);
  if ("op" in probe) return maySpill(planning, planOf(probe.feed.block), probe.feed.values);
  const held = [...probe.keys.map(({ inner }) => inner), ...probe.kept];
  return keys.length > 0 &&
    maySpill(planning, { ...probe.input, rowsRead: probe.estimates.rowsRead }, held);
}

/** The hash table that is looked in before anything else is read, and so with one key for each run. */
function leadingLookup(operator: Operator): Probe | undefined {
  if (operator.kind === "hashLookup") return operator;
  // The key would be computed for rows that a guard turns away.
  if (operator.kind === "guard") return undefined;
  const [first] = inputsOf(operator);
  return first && leadingLookup(first);
}

/** A key that the condition might not come to compute must be a column, which cannot fail. */
function probeIn(bound: Bound, isReached = true): Probe | undefined {
  if (!bound.hasSubquery || bound.size > LARGEST_CONDITION || bound.sources.length === 0) {
    return undefined;
  }
  const isMember = bound.op === "member";
  const own = isMember ? bound : "block" in bound ? leadingLookup(planOf(bound.block)) : undefined;
  if (own !== undefined) {
    const isSafe = isReached || keysOf(own).every(({ op }) => op === "column");
    return isSafe && !keysOf(own).some(({ hasSubquery }) => hasSubquery) ? own : undefined;
  }
  for (const operand of bound.operands) {
    const probe = probeIn(operand, isReached && bound.op === "not");
    if (probe !== undefined) return probe;
  }
  return undefined;
}

/** Gives the block's join with its deferrals. `used` are the columns that anything in it reads. */
export function withDeferrals(
  planning: Planning,
  block: Block,
  join: JoinPlan,
  root: Operator,
  used: readonly Bound[],
): Operator {
  let isOpen: boolean | undefined;
  const deferralOf = (outer: Operator, probe: Probe | undefined): Deferral | undefined => {
    if (probe === undefined || !isWorthDeferring(planning, probe)) return undefined;
    if (!(isOpen ??= isOrderOpen(block, join, root))) return undefined;
    const [keys, sources] = [keysOf(probe), readsIn(outer).map(({ source }) => source)];
    const others = used.filter((column) =>
      sources.includes(column.sources[0]) && !keys.includes(column)
    );
    return { probe, kept: [...keys, ...others] };
  };
  const visit = (operator: Operator): Operator => {
    if (operator.kind === "guard") return { ...operator, input: visit(operator.input) };
    if (operator.kind === "join") {
      const deferral = deferralOf(operator.outer, leadingLookup(operator.inner));
      return { ...operator, outer: visit(operator.outer), deferral };
    }
    if (operator.kind !== "filter") return operator;
    const input = visit(operator.input);
    for (const [position, condition] of operator.conditions.entries()) {
      const deferral = deferralOf(input, probeIn(condition));
      if (deferral !== undefined) {
        return { ...operator, input, deferral: { ...deferral, position } };
      }
    }
    return { ...operator, input };
  };
  return visit(root);
}

/** For the block's DISTINCT. */
export function keptIfDeferred(
  planning: Planning,
  block: Block,
  join: JoinPlan,
  input: Operator,
): Bound[] | undefined {
  const { outputs, orderBy } = block;
  if (!maySpill(planning, input, outputs) || !isOrderOpen(block, join, input)) return undefined;
  const sortedBy = valuesToKeep(orderBy.map(({ value }) => value), block.ownSources(), outputs);
  return [...outputs, ...sortedBy.filter((bound) => !outputs.includes(bound))];
}
