import type { Case, Expression, FunctionCall } from "./tree/expression.ts";
import type { OrderItem } from "./tree/query.ts";

/** The expressions directly inside one, in the order written. It does not enter subqueries. */
export function childrenOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case "literal":
    case "placeholder":
    case "column":
    case "userVariable":
    case "systemVariable":
    case "subquery":
    case "exists":
      return [];
    case "assignment":
      return [expression.value];
    case "unary":
    case "is":
    case "cast":
    case "collate":
      return [expression.operand];
    case "binary":
    case "comparison":
      return [expression.left, expression.right];
    case "logical":
      return [...expression.operands];
    case "quantified":
      return [expression.left];
    case "between":
      return [expression.operand, expression.low, expression.high];
    case "in":
      return [expression.operand, ...expression.list];
    case "like":
      return present([expression.operand, expression.pattern, expression.escape]);
    case "case":
      return present([
        expression.operand,
        ...expression.branches.flatMap(({ when, then }: Case["branches"][number]) => [when, then]),
        expression.otherwise,
      ]);
    case "call":
      return childrenOfCall(expression);
    case "interval":
      return [expression.amount];
    case "row":
      return [...expression.items];
    case "match":
      return [...expression.columns, expression.against];
    case "default":
    case "insertedValue":
      return present([expression.column]);
  }
}

function childrenOfCall(call: FunctionCall): Expression[] {
  const { orderBy = [], over } = call;
  return present([
    ...call.arguments,
    ...orderBy.map(expressionOf),
    ...over?.partitionBy ?? [],
    ...over?.orderBy.map(expressionOf) ?? [],
    over?.frame?.start.distance,
    over?.frame?.end.distance,
  ]);
}

function expressionOf(item: OrderItem): Expression {
  return item.expression;
}

function present(expressions: (Expression | undefined)[]): Expression[] {
  return expressions.filter((expression: Expression | undefined) => expression !== undefined);
}

/** A copy of any node of a syntax tree, with each of its lists and nodes passed through `change`. */
export function mapFields(
  node: object,
  change: (field: unknown) => unknown,
): Record<string, unknown> {
  const copy: Record<string, unknown> = { ...node };
  for (const key in copy) if (typeof copy[key] === "object") copy[key] = change(copy[key]);
  return copy;
}
