/** What the operators of a plan are expected to cost, in MySQL's unit. */
import { inputsOf, type Operator, operatorsIn } from "../plan/operators.ts";

/** The optimiser's own unit is one row of a scan. */
export const COST_OF_ROW = 0.1;

/** For each time that it runs. A hash table is built only once. */
function repeatedCost(operator: Operator): number {
  if (operator.kind === "read") return operator.cost;
  if (operator.kind === "hashLookup") return operator.input.cost;
  if (operator.kind === "join") {
    return repeatedCost(operator.outer) + operator.outer.rows * repeatedCost(operator.inner);
  }
  const holdsRows = "isCorrelated" in operator || operator.kind === "distinct";
  return inputsOf(operator)
    .reduce((sum, input) => sum + repeatedCost(input) + (holdsRows ? input.rows : 0), 0);
}

/** Of running it once, without its subqueries and derived tables. */
export function costOf(operator: Operator): number {
  const builds = operatorsIn(operator)
    .reduce((sum, part) => sum + (part.kind === "hashLookup" ? part.estimates.cost : 0), 0);
  return Math.min(COST_OF_ROW * (builds + repeatedCost(operator)), Number.MAX_VALUE);
}
