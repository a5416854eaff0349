/** Spares an outer join work that cannot show in the result. */
import type { Planning } from "../../bind/planning.ts";
import {
  type Block,
  conditionsOf,
  hasVolatileParts,
  type JoinGroup,
  type Source,
  sourcesOf,
  valuesToKeep,
} from "../../plan/block.ts";
import type { Bound } from "../../plan/bound.ts";
import { keyConditionsOf } from "../key_conditions.ts";
import { isWorthWeighing, takes } from "../switches.ts";
import { rowsOfTables } from "./sizes.ts";

function loneSourceOf({ members }: JoinGroup): Source | undefined {
  const [member] = members;
  return members.length === 1 && "source" in member ? member.source : undefined;
}

/** `LEFT JOIN b … WHERE b.id IS NULL` wants the rows without a match, so the first match decides. */
export function markAntiJoins(planning: Planning, group: JoinGroup): void {
  for (const member of group.members) {
    if (!("optional" in member)) continue;
    const source = loneSourceOf(member.optional);
    const rejectsMatches = ({ op, operands: [tested] }: Bound): boolean =>
      op === "isNull" && tested.op === "column" && tested.source === source &&
      source.table?.columns[tested.index]?.type.nullable === false;
    if (group.conditions.some(rejectsMatches) && takes(planning, "anti_join", true)) {
      member.isAnti = true;
    }
  }
}

function matchesAtMostOnce(source: Source, conditions: readonly Bound[]): boolean {
  const { terms } = keyConditionsOf(conditions, source);
  const isPinned = (column: number): boolean =>
    terms.some((term) =>
      term.kind === "equal" && term.column === column && term.values.length === 1 &&
      !term.matchesNull && term.settles !== undefined
    );
  return source.table?.indexes.some(({ isUnique, isOrdered, columns }) =>
    isUnique && isOrdered && columns.every(isPinned)
  ) ?? false;
}

/** A LEFT JOIN on a unique key neither adds nor drops a row. If nothing reads its columns, it can go. */
export function eliminateTables(planning: Planning, block: Block): void {
  const { from } = block;
  if (!from.members.some((member) => "optional" in member)) return;
  if (!isWorthWeighing(planning, rowsOfTables(from)) || planning.callsStoredFunctions) return;
  const own = sourcesOf(from);
  const used = new Set<Source>();
  const note = (expressions: readonly Bound[]): void => {
    for (const { sources: [source] } of valuesToKeep(expressions, own)) used.add(source);
  };
  note([...from.conditions, ...block.expressionsAfterJoin(), ...block.expressionsOfSources()]);
  // An ON clause names only the members before it.
  from.members = from.members.toReversed().filter((member) => {
    if (!("optional" in member)) return true;
    const source = loneSourceOf(member.optional);
    const conditions = conditionsOf(member.optional);
    const isIdle = source !== undefined && !used.has(source) && source.locking === undefined &&
      !conditions.some(hasVolatileParts) && matchesAtMostOnce(source, conditions);
    if (isIdle && takes(planning, "table_elimination", true)) return false;
    note(conditions);
    return true;
  }).reverse();
}
