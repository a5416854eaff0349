/**
 * One plan serves all values of a statement's literals, though the best for `status = 'new'` may be
 * the worst for `status = 'done'`. So a plan keeps the counts of rows that it was chosen by, and they
 * can be taken again for other values. That costs microseconds, and is done only for a statement
 * that has once been slow.
 *
 * @module
 */
import { runToEnd } from "../base/task.ts";
import { SqlError } from "../errors/sql_error.ts";
import type { Execution } from "../execution/execution.ts";
import type { Planning, Premise } from "./bind/planning.ts";
import { compileChoice, type CompiledChoice } from "./generate/compile.ts";
import { Source } from "./plan/block.ts";
import { QuietExecution } from "./recorder.ts";
import { PlanRun } from "./runtime/plan_run.ts";

/** A count holds while it stays within this factor, beyond a few rows. */
const TOLERANCE = 6;
const FEW_ROWS = 100;

const evaluators = new WeakMap<Premise, CompiledChoice>();

function holds(premise: Premise, run: PlanRun): boolean {
  const evaluate = evaluators.get(premise) ?? compileChoice(Source.computed(), premise.values);
  evaluators.set(premise, evaluate);
  const rows = premise.count(premise.values.map((_, at) => runToEnd(evaluate(run, [], at))));
  const growth = (rows + FEW_ROWS) / (premise.rows + FEW_ROWS);
  return growth <= TOLERANCE && growth >= 1 / TOLERANCE;
}

/** A range of the primary key beats a scan whatever its size, so alone it is not worth checking. */
export function tellingPremises({ premises, tables }: Planning): readonly Premise[] {
  const hasNoRival = tables.length === 1 &&
    premises.every(({ subject }) => subject === tables[0].table.primaryKey);
  return hasNoRival ? [] : premises;
}

export function premisesHold(premises: readonly Premise[], execution: Execution): boolean {
  const run = new PlanRun(new QuietExecution(execution));
  try {
    return premises.every((premise) => holds(premise, run));
  } catch (error) {
    // The statement itself will report it.
    if (error instanceof SqlError) return true;
    throw error;
  } finally {
    run.close();
  }
}
