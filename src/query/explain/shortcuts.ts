/** Tells the plans that read no table row by row. */
import type { Value } from "../../values/types.ts";
import type { Planning } from "../bind/planning.ts";
import { type Block, feedsOf, type Relation } from "../plan/block.ts";
import { type Bound, Changes } from "../plan/bound.ts";
import { newKeySpan } from "../plan/key_ranges.ts";
import { inputsOf, type Operator, operatorsIn, readsIn } from "../plan/operators.ts";

/** Why no row can come out, if the literals alone show that. */
export function emptinessOf(planning: Planning, plan: Operator): string | undefined {
  if (plan.kind === "limit" && plan.rowsWanted === 0) return "Zero limit";
  return isImpossible(planning, plan) ? "Impossible WHERE" : undefined;
}

/** Why no table is read row by row, if none is. */
export function shortcutOf(planning: Planning, plan: Operator): string | undefined {
  const emptiness = emptinessOf(planning, plan);
  if (emptiness !== undefined) return emptiness;
  if (operatorsIn(plan).some(isOptimizedAway)) return "Select tables optimized away";
  return readsIn(plan).length === 0 ? "No tables used" : undefined;
}

/** Whether the literals alone rule out every row, so that none is read. */
function isImpossible(planning: Planning, operator: Operator): boolean {
  const valueOf = (bound: Bound): Value | undefined =>
    bound.changes === Changes.NEVER ? planning.peek(bound) : undefined;
  if (operator.kind === "optional" || operator.kind === "optionalJoin") return false;
  if (operator.kind === "guard") {
    if (operator.conditions.map(valueOf).some((value) => value === 0 || value === null)) {
      return true;
    }
  }
  if (operator.kind !== "read") {
    return inputsOf(operator).some((input) => isImpossible(planning, input));
  }
  const { access } = operator;
  if (access.kind !== "index" || !access.ranges.isSingle) return false;
  const values = access.values.map(valueOf);
  return values.every((value) => value !== undefined) &&
    !access.ranges.writeSingle(newKeySpan(), values);
}

/** Whether group functions are answered from the table's header or from the ends of indexes. */
function isOptimizedAway(operator: Operator): boolean {
  const skipsNulls = ({ op, operands }: Bound): boolean =>
    op === "not" && operands[0].op === "isNull";
  if (operator.kind !== "extremes") return operator.kind === "countRows";
  return operatorsIn(operator).every((part) =>
    part.kind !== "filter" || part.conditions.every(skipsNulls)
  );
}

/** A UNION, INTERSECT or EXCEPT is a block with one source, which has no name. */
export function setOperationOf({ from: { members } }: Block): Relation | undefined {
  const [member] = members;
  if (members.length !== 1 || !("source" in member) || member.source.alias !== "") return undefined;
  const { relation } = member.source;
  return feedsOf(relation).length > 0 ? relation : undefined;
}
