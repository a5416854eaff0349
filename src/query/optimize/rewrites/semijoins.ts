/**
 * `IN (SELECT …)` and `EXISTS` say the same in two ways: IN runs its subquery once, and can lead a
 * join; EXISTS runs it for each outer row. Each becomes the other where that suits their sizes.
 *
 * @module
 */
import { BOOLEAN } from "../../../values/types.ts";
import { comparisonNode } from "../../bind/operators/comparison.ts";
import type { Planning } from "../../bind/planning.ts";
import {
  Block,
  feedOf,
  hasVolatileParts,
  type JoinGroup,
  Source,
  sourcesOf,
} from "../../plan/block.ts";
import { type Bound, type BoundOf, node } from "../../plan/bound.ts";
import { Cost } from "../paths/path.ts";
import { isWorthWeighing, stanceOn, takes } from "../switches.ts";
import {
  isIndexed,
  isPlainMember,
  prefersLookups,
  rowsAlone,
  rowsOfTables,
  rowsReached,
} from "./sizes.ts";

/** How many rows each further table of a subquery is taken to have for one of the others. */
const FAN_OUT = 10;

export function rewriteSemijoins(planning: Planning, block: Block): void {
  const { from } = block;
  if (block.isStraight || !from.conditions.some(({ hasSubquery }) => hasSubquery)) return;
  if (stanceOn(planning, "semijoin") === "never") return;
  from.conditions = from.conditions.flatMap((written) => {
    let condition: Bound | undefined;
    if (written.op === "exists") condition = asMembership(planning, block, written);
    else if (written.op === "member") condition = asExistence(planning, block, written);
    return joinMembership(from, condition ?? written);
  });
}

/** Joins with the subquery's distinct rows, so that those can lead to the few rows wanted of a large table. */
export function joinMembership(from: JoinGroup, condition: Bound): Bound[] {
  const own = sourcesOf(from);
  const leads = (operand: Bound): boolean => isIndexed(operand) && own.includes(operand.sources[0]);
  if (condition.op !== "member" || !condition.operands.some(leads)) return [condition];
  const { feed, domains, operands } = condition;
  const types = domains.map((domain) => ({ ...domain, nullable: true }));
  const source = new Source("<subquery>", types, { kind: "union", all: false, feeds: [feed] });
  from.members.push({ source });
  return operands.map((operand, position) =>
    comparisonNode("=", { domain: domains[position], operands: [operand, source.column(position)] })
  );
}

/** Running it more or less often must not show, nor change what is locked. */
export function isFreeToRerun(planning: Planning, inner: Block): boolean {
  return inner.plan === undefined && !planning.callsStoredFunctions &&
    sourcesOf(inner.from).every(({ locking }) => locking === undefined) &&
    ![...inner.expressions(), ...inner.expressionsOfSources()].some(hasVolatileParts);
}

function isPlainAndFree(planning: Planning, outer: Block, inner: Block): boolean {
  return inner.isPlainJoin && isFreeToRerun(planning, inner) &&
    sourcesOf(inner.from).every(({ table }) => table !== undefined) &&
    isWorthWeighing(planning, rowsOfTables(outer.from) + rowsOfTables(inner.from));
}

/** A copy to change, as the same subquery may stand elsewhere too. */
function joinOf({ from, isStraight }: Block, conditions: Bound[], outputs: Bound[]): Block {
  const copy = Object.assign(new Block(), { isStraight, outputs });
  copy.from = { members: [...from.members], conditions };
  return copy.seal();
}

function asExistence(
  planning: Planning,
  block: Block,
  member: BoundOf<"member">,
): Bound | undefined {
  const { feed: { block: inner, values: [value] }, operands: [subject, ...others], domains } =
    member;
  const [source] = subject.sources;
  const column = value.op === "column" ? inner.outputs[value.index] : undefined;
  const applies = others.length === 0 && subject.op === "column" &&
    isPlainMember(block.from, source) &&
    column !== undefined && isIndexed(column) && isPlainAndFree(planning, block, inner);
  if (!applies) return undefined;
  const isCheaper = prefersLookups(planning, rowsReached(planning, block, source), inner, column);
  if (!takes(planning, "semijoin", isCheaper)) return undefined;
  const equality = comparisonNode("=", { domain: domains[0], operands: [column, subject] });
  return node(
    { op: "exists", block: joinOf(inner, [...inner.from.conditions, equality], []) },
    BOOLEAN,
  );
}

function asMembership(
  planning: Planning,
  block: Block,
  { block: inner }: BoundOf<"exists">,
): Bound | undefined {
  if (!isPlainAndFree(planning, block, inner)) return undefined;
  const own = sourcesOf(inner.from);
  const isOwn = ({ sources }: Bound): boolean => sources.every((source) => own.includes(source));
  const [link, ...others] = inner.from.conditions.filter((condition) => !isOwn(condition));
  if (link?.op !== "compare" || link.operator !== "=" || others.length > 0) return undefined;
  const [column, subject] = isOwn(link.operands[0]) ? link.operands : link.operands.toReversed();
  const [source] = subject.sources;
  if (
    column.op !== "column" || !isOwn(column) || !isIndexed(subject) ||
    !isPlainMember(block.from, source)
  ) {
    return undefined;
  }
  const rows = joinOf(inner, inner.from.conditions.filter(isOwn), [column]);
  if (rows.outerSources.length > 0) return undefined;
  const fewest = Math.min(...own.map((each) => rowsAlone(planning, rows.from, each)));
  const found = fewest * FAN_OUT ** (own.length - 1);
  const isCheaper = found * (Cost.SEEK + Cost.FETCH) < rowsReached(planning, block, source);
  if (!takes(planning, "semijoin", isCheaper)) return undefined;
  const feed = feedOf(rows, (columns) => columns);
  return node({ op: "member", feed, domains: [link.domain] }, { ...BOOLEAN, nullable: true }, [
    subject,
  ]);
}
