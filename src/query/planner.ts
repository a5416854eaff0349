/**
 * The planner: from a syntax tree to a `Block` that says what to compute, and its plan tree.
 * `bind/` resolves names and types, and `optimize/` rewrites and chooses indexes and join order.
 *
 * @module
 */
import { runToEnd, type Task } from "../base/task.ts";
import type { TableShape } from "../catalog/table_shape.ts";
import type { Execution } from "../execution/execution.ts";
import type { Expression, Query } from "../sql/mod.ts";
import type { SqlType } from "../values/types.ts";
import { rowScope } from "./bind/defaults.ts";
import { bindExpression } from "./bind/expression.ts";
import { Planning } from "./bind/planning.ts";
import { BINDERS, bindQuery } from "./bind/query.ts";
import { type Origin, Scope } from "./bind/scope.ts";
import { optimize } from "./optimize/optimize.ts";
import { type Block, Source, valuesToKeep } from "./plan/block.ts";
import { type Bound, Changes } from "./plan/bound.ts";
import { Recorder } from "./recorder.ts";

export { type ChangePlan, planChange, type Target } from "./changes.ts";
export { type InsertPlan, planInsert, planInsertTarget } from "./insert.ts";

/** For a plan that is used once. `PlanCache` keeps those that are used again. */
export function beginPlanning(execution: Execution, tree: unknown): Planning {
  return new Planning(new Recorder(execution), BINDERS, tree);
}

export function bindStatementQuery(
  planning: Planning,
  query: Query,
  origin?: Partial<Origin>,
): Block {
  return runToEnd(bindQuery(Scope.forStatement(planning, origin), query)).block;
}

/** `adapt` fits the query to whoever receives its rows. */
export function* planQuery(
  planning: Planning,
  query: Query,
  adapt?: (block: Block) => void,
): Task<Block> {
  const { block } = yield* bindQuery(Scope.forStatement(planning), query);
  adapt?.(block);
  yield* optimize(planning, block, 1, true);
  planning.outline = { block };
  return block;
}

export interface RowExpression {
  readonly type: SqlType;
  /** The columns that it reads. */
  readonly columns: number[];
  readonly isDeterministic: boolean;
  readonly hasSubquery: boolean;
  readonly privilegedCall: string | undefined;
}

const describedRows = new WeakMap<TableShape, Source>();

/** What a default, a generated column or a check would be in a table of this shape. */
export function describeRowExpression(
  execution: Execution,
  shape: TableShape,
  expression: Expression,
  clause: string,
): RowExpression {
  const planning = beginPlanning(execution, expression);
  const source = describedRows.get(shape) ??
    Source.computed(shape.columns.map((column) => column.type));
  describedRows.set(shape, source);
  const scope = rowScope(planning, shape, source);
  scope.clause = clause;
  const bound = bindExpression(scope, expression);
  const parts = new Set<Bound>([bound]);
  for (const part of parts) part.operands.forEach((operand) => parts.add(operand));
  const isSteady = ({ changes }: Bound): boolean =>
    changes === Changes.NEVER || changes === Changes.PER_ROW;
  return {
    type: bound.type,
    columns: valuesToKeep([bound], [source]).flatMap((column) =>
      column.op === "column" ? column.index : []
    ),
    isDeterministic: [...parts].every(isSteady) && !planning.callsStoredFunctions,
    hasSubquery: bound.hasSubquery,
    privilegedCall: planning.privilegedCall,
  };
}
