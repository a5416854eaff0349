/**
 * Conditions as MySQL holds them once parsed: NOT is pushed inwards as far as it goes, chains of
 * AND and OR are flat, and a value that stands for a truth is compared with zero.
 *
 * @module
 */
import type { ComparisonOperator, Expression, Literal, Logical } from "../tree/expression.ts";

const OPPOSITES: Readonly<Partial<Record<ComparisonOperator, ComparisonOperator>>> = {
  "=": "<>",
  "<>": "=",
  "<": ">=",
  ">=": "<",
  ">": "<=",
  "<=": ">",
};

/** The functions that MySQL counts as predicates. */
const PREDICATE = new RegExp(
  "^(?:regexp_like|strcmp|member of|is_(?:uuid|ipv.*)|json_(?:contains.*|overlaps|(?:schema_)?valid)" +
    "|mbr.*|st_(?:is.*|contains|crosses|disjoint|equals|intersects|overlaps|touches|within))$",
  "i",
);

export function integer(value: number): Literal {
  return { kind: "literal", type: "integer", text: String(value), slot: -1 };
}

function isPredicate(node: Expression): boolean {
  switch (node.kind) {
    case "literal":
      return node.type === "boolean";
    case "unary":
      return node.operator === "not";
    case "binary":
      return node.operator === "xor";
    case "call":
      return PREDICATE.test(node.name);
    default:
      return ["logical", "comparison", "is", "between", "in", "like"].includes(node.kind);
  }
}

export function asCondition(node: Expression): Expression {
  return isPredicate(node)
    ? node
    : { kind: "comparison", operator: "<>", left: integer(0), right: node };
}

export function chain(operator: Logical["operator"], operands: readonly Expression[]): Logical {
  const flat = operands.flatMap((operand: Expression) =>
    operand.kind === "logical" && operand.operator === operator
      ? operand.operands
      : [asCondition(operand)]
  );
  return { kind: "logical", operator, operands: flat };
}

export function negate(operand: Expression): Expression {
  const node = asCondition(operand);
  switch (node.kind) {
    case "comparison": {
      const operator = OPPOSITES[node.operator];
      if (operator !== undefined) return { ...node, operator };
      break;
    }
    case "is":
    case "between":
    case "in":
      return { ...node, negated: !node.negated };
    case "logical":
      return chain(node.operator === "and" ? "or" : "and", node.operands.map(negate));
    case "binary":
      return { ...node, left: negate(node.left) };
    case "unary":
      return node.operand;
  }
  return { kind: "unary", operator: "not", operand: node };
}
