/**
 * Rewrites an expression into the form in which MySQL shows it in a table's definition. The value
 * stays the same, since a dump holds this form, and a second rewriting changes nothing.
 *
 * @module
 */
import { getCharset, isAscii } from "../../values/text/mod.ts";
import { mapFields } from "../children.ts";
import type { DataType } from "../tree/data_type.ts";
import type { Cast, Comparison, Expression, Literal } from "../tree/expression.ts";
import { usualCall } from "./mysql_calls.ts";
import { asCondition, chain, negate } from "./mysql_conditions.ts";

export function inMySqlForm(expression: Expression): Expression {
  const rewrite = (node: unknown): unknown => {
    if (typeof node !== "object" || node === null) return node;
    if (Array.isArray(node)) return node.map(rewrite);
    return usualForm(mapFields(node, rewrite) as unknown as Expression);
  };
  return rewrite(expression) as Expression;
}

/** The node's parts have their form already. What is no expression passes through. */
function usualForm(node: Expression): Expression {
  switch (node.kind) {
    case "literal":
      return usualLiteral(node);
    case "call":
      return usualCall(node);
    case "cast":
      return node.isArray || node.usingIn ? node : { ...node, target: spelledOut(node) };
    case "logical":
      return chain(node.operator, node.operands);
    case "comparison":
      return withoutRows(node);
    case "unary":
      return node.operator === "not" ? negate(node.operand) : node;
    case "is":
      return node.test === "null" ? node : { ...node, operand: asCondition(node.operand) };
    case "like":
      if (!node.negated) return node;
      return { kind: "unary", operator: "not", operand: { ...node, negated: false } };
    case "in": {
      if (node.list.length > 1) return node;
      const operator = node.negated ? "<>" : "=";
      return withoutRows({ kind: "comparison", operator, left: node.operand, right: node.list[0] });
    }
    case "binary":
      if (node.left.kind === "interval") return { ...node, left: node.right, right: node.left };
      if (node.operator !== "xor") return node;
      return { ...node, left: asCondition(node.left), right: asCondition(node.right) };
    default:
      return node;
  }
}

function withoutRows(node: Comparison): Expression {
  const { operator, left, right } = node;
  if (operator !== "=" || left.kind !== "row" || right.kind !== "row") return node;
  const pairs = left.items.map((item: Expression, index: number) =>
    withoutRows({ ...node, left: item, right: right.items[index] })
  );
  return chain("and", pairs);
}

function usualLiteral(literal: Literal): Literal {
  const { type, text, introducer } = literal;
  switch (type) {
    case "string":
      return { ...literal, introducer: getCharset(introducer ?? "utf8mb4").name };
    case "integer":
    case "decimal":
      return { ...literal, text: `0${text}`.replace(/^0+(?=\d)|\.$/g, "") };
    case "time":
      return /^-?\d+:\d\d$/.test(text) ? { ...literal, text: `${text}:00` } : literal;
    case "bit":
    case "hex": {
      const isText = introducer !== undefined && getCharset(introducer).keepsAscii && isAscii(text);
      return { ...literal, type: isText ? "string" : "hex" };
    }
    default:
      return literal;
  }
}

function spelledOut({ target }: Cast): DataType {
  const { name, length } = target;
  switch (name) {
    case "binary":
      return { name: "char", length, charset: "binary" };
    case "char":
      return { ...target, charset: getCharset(target.charset ?? "utf8mb4").name };
    case "decimal":
      return { ...target, length: length || 10, scale: target.scale ?? 0 };
    case "float":
      return { name: (length ?? 0) > 24 ? "double" : "float" };
    case "datetime":
    case "time":
      return { name, length: length || undefined };
    default:
      return target;
  }
}
