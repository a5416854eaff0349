/** A statement's plan in the one form that both formats of EXPLAIN read. */
import type { Task } from "../../base/task.ts";
import type { Explain } from "../../sql/mod.ts";
import type { Value } from "../../values/types.ts";
import type { Planning } from "../bind/planning.ts";
import { type Block, feedsOf, type Relation, type Source } from "../plan/block.ts";
import { type Bound, Changes } from "../plan/bound.ts";
import { newKeySpan } from "../plan/key_ranges.ts";
import { inputsOf, type Operator, operatorsIn, readsIn } from "../plan/operators.ts";
import { planChange, planInsert, planQuery, type Target } from "../planner.ts";

export interface Change {
  readonly verb: "INSERT" | "REPLACE" | "UPDATE" | "DELETE";
  readonly targets: readonly Source[];
  /** The values that it stores. */
  readonly values: readonly Bound[];
}

export interface PlannedStatement {
  /** Finds the rows. An INSERT of values has none. */
  readonly block?: Block;
  readonly change?: Change;
}

function storedValuesOf({ assignments }: Target): Bound[] {
  return assignments.map(({ value }) => value);
}

export function* planStatement(
  planning: Planning,
  statement: Explain["statement"],
): Task<PlannedStatement> {
  if (statement.kind === "selectStatement") {
    return { block: yield* planQuery(planning, statement.query) };
  }
  if (statement.kind === "insert") {
    const { target, block, computed } = yield* planInsert(planning, statement);
    const verb = statement.replace ? "REPLACE" : "INSERT";
    const values = [...computed.filter((value) => value !== undefined), ...storedValuesOf(target)];
    return { block, change: { verb, targets: [target.source], values } };
  }
  const { block, targets } = yield* planChange(planning, statement);
  const verb = statement.kind === "update" ? "UPDATE" : "DELETE";
  const values = targets.flatMap(storedValuesOf);
  return { block, change: { verb, targets: targets.map(({ source }) => source), values } };
}

/** Why no table is read row by row, if none is. */
export function shortcutOf(planning: Planning, plan: Operator): string | undefined {
  if (plan.kind === "limit" && plan.rowsWanted === 0) return "Zero limit";
  if (isImpossible(planning, plan)) return "Impossible WHERE";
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
