/**
 * An OR over several tables, or with `IN (SELECT …)` as a branch, confines no one index. But each
 * branch may. So the join is planned once for each, and leaves out the rows of the branches before.
 *
 * @module
 */
import { BOOLEAN } from "../../values/types.ts";
import type { Planning } from "../bind/planning.ts";
import { type Block, hasVolatileParts, sourcesOf } from "../plan/block.ts";
import { type Bound, conjunctsOf, node, not } from "../plan/bound.ts";
import { type JoinRequest, planJoin } from "./join_order.ts";
import { joinMembership } from "./rewrites/semijoins.ts";
import { rowsOfTables } from "./rewrites/sizes.ts";
import type { JoinPlan } from "./steps.ts";
import { isWorthWeighing, stanceOn, takes } from "./switches.ts";

/** What follows the join is compiled once for each. */
const MOST_BRANCHES = 4;
/** Several estimates can err, so it must promise to be so many times cheaper. */
const LEAST_GAIN = 3;

function hasMembership(branch: Bound): boolean {
  return conjunctsOf(branch).some(({ op }) => op === "member");
}

/** Not in a read that locks: that sees the newest rows, and one might move between the branches. */
export function expandableOr(planning: Planning, { from, isStraight }: Block): Bound | undefined {
  const choices = from.conditions.filter(({ op, operands, sources }) =>
    op === "or" && operands.length <= MOST_BRANCHES &&
    (sources.length > 1 || operands.some(hasMembership))
  );
  if (choices.length === 0 || isStraight || !planning.uses("use_rewrites")) return undefined;
  const own = sourcesOf(from);
  const applies = own.every(({ table, locking }) => table !== undefined && locking === undefined) &&
    isWorthWeighing(planning, rowsOfTables(from)) && !planning.callsStoredFunctions &&
    !from.conditions.some(hasVolatileParts) && stanceOn(planning, "or_expansion") !== "never";
  return applies ? choices[0] : undefined;
}

/** The subqueries of `choice` must have been optimised. */
export function expandedJoin(
  request: JoinRequest,
  choice: Bound,
  rival: JoinPlan,
): JoinPlan | undefined {
  const { planning, group: { members, conditions } } = request;
  // To leave out the rows of an IN, its subquery would have to run again.
  const branches = choice.operands.toSorted((left, right) =>
    Number(hasMembership(left)) - Number(hasMembership(right))
  );
  const alternatives = branches.map((branch, position) => {
    const group = {
      members: [...members],
      conditions: conditions.filter((other) => other !== choice),
    };
    group.conditions.push(
      ...conjunctsOf(branch).flatMap((part) => joinMembership(group, part)),
      ...branches.slice(0, position).map((earlier) =>
        not(node({ op: "isTrue" }, BOOLEAN, [earlier]))
      ),
    );
    return planJoin({ ...request, group });
  });
  const cost = alternatives.reduce((sum, plan) => sum + plan.cost, 0);
  const rows = alternatives.reduce((sum, plan) => sum + plan.rows, 0);
  if (!takes(planning, "or_expansion", LEAST_GAIN * cost < rival.cost)) return undefined;
  return { ...alternatives[0], alternatives, rows, cost };
}
