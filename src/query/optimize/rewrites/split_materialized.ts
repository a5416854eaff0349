/**
 * A derived table that groups a large table is made whole, though a join may want a few of its
 * groups. Then it becomes lateral: made for each outer row, of just the rows with that key.
 *
 * @module
 */
import { comparisonNode } from "../../bind/operators/comparison.ts";
import type { Planning } from "../../bind/planning.ts";
import { type Block, feedsOf, type JoinGroup, type Source } from "../../plan/block.ts";
import { type Bound, identityOf, isSameType } from "../../plan/bound.ts";
import { isWorthWeighing, takes } from "../switches.ts";
import { isFreeToRerun } from "./semijoins.ts";
import { isIndexed, isPlainMember, prefersLookups, rowsOfTables, rowsReached } from "./sizes.ts";

export function splitMaterialized(planning: Planning, block: Block): void {
  const { from, from: { members } } = block;
  if (members.length < 2 || block.isStraight || members.some(({ after }) => after)) return;
  for (const member of members) {
    const group = "optional" in member ? member.optional : from;
    const only = "optional" in member && group.members.length === 1 ? group.members[0] : member;
    if ("source" in only) split(planning, block, group, only.source);
  }
}

/** `group` has the conditions that join `derived`. */
function split(planning: Planning, block: Block, group: JoinGroup, derived: Source): void {
  // The block of an IN may stand elsewhere in the query too.
  if (derived.alias.startsWith("<")) return;
  const [feed, ...others] = feedsOf(derived.relation);
  if (derived.relation.kind !== "union" || others.length > 0 || derived.outerSources.length > 0) {
    return;
  }
  const { block: inner, block: { grouping } } = feed;
  const applies = grouping !== undefined && inner.limit === undefined &&
    inner.windows.length === 0 &&
    isFreeToRerun(planning, inner) && isWorthWeighing(planning, rowsOfTables(inner.from));
  if (!applies) return;
  const keyBehind = (column: Bound): Bound | undefined => {
    const value = column.op === "column" && column.source === derived
      ? feed.values[column.index]
      : undefined;
    const output = value?.op === "column" ? identityOf(inner.outputs[value.index]) : undefined;
    return grouping.keys.find(({ result }) => result === output)?.value;
  };
  for (const condition of group.conditions) {
    if (condition.op !== "compare" || condition.operator !== "=") continue;
    const { operands, domain } = condition;
    const [own, outer] = operands[0].sources[0] === derived ? operands : operands.toReversed();
    const [key, [source]] = [keyBehind(own), outer.sources];
    const isUsable = key !== undefined && isIndexed(key) && outer.op === "column" &&
      (key.type.kind === "integer" || isSameType(key.type, domain)) &&
      isPlainMember(block.from, source);
    if (!isUsable) continue;
    const isCheaper = prefersLookups(planning, rowsReached(planning, block, source), inner, key);
    if (!takes(planning, "split_materialized", isCheaper)) continue;
    inner.from.conditions.push(comparisonNode("=", { domain, operands: [key, outer] }));
    derived.outerSources = feed.outerSources = inner.seal().outerSources;
    return;
  }
}
