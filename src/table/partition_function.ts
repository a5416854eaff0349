/** Computes the expressions by which a table is partitioned. */
import { runToEnd } from "../base/task.ts";
import type { PartitionFunction } from "../catalog/partitions/partitioning.ts";
import type { TableShape } from "../catalog/table_shape.ts";
import type { Execution } from "../execution/execution.ts";
import { rowScope } from "../query/bind/defaults.ts";
import { bindExpression } from "../query/bind/expression.ts";
import { compileChoice, type CompiledChoice } from "../query/generate/compile.ts";
import { Source } from "../query/plan/block.ts";
import { NULL } from "../query/plan/bound.ts";
import { PlanCache } from "../query/plan_cache.ts";
import { PlanRun } from "../query/runtime/plan_run.ts";
import { Diagnostics } from "../session/diagnostics.ts";
import { parseExpression } from "../sql/mod.ts";
import type { Exact } from "../values/types.ts";

const EXPRESSIONS = PlanCache.withoutPauses<TableShape, CompiledChoice>((planning, shape) => {
  const source = Source.computed(shape.columns.map(({ type }) => type));
  const scope = rowScope(planning, shape, source);
  const expressions = shape.partitioning?.levels.map(({ scheme: { expression } }) =>
    expression === undefined ? NULL : bindExpression(scope, parseExpression(expression, 0))
  );
  return compileChoice(source, expressions ?? []);
});

/** A date that has no day number, say, is a NULL here, and nothing to warn the caller of. */
export function partitionFunction(caller: Execution, shape: TableShape): PartitionFunction {
  const run = new PlanRun(caller.child({ diagnostics: new Diagnostics(caller.settings) }));
  const { compiled } = EXPRESSIONS.planFor(caller, shape);
  return (row, depth) => runToEnd(compiled(run, row, depth)) as Exact | null;
}
