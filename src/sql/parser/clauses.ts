/** The clauses that queries share with other statements and with functions. */
import { wordSet } from "../lexer/keywords.ts";
import type { Expression } from "../tree/expression.ts";
import type { OrderItem } from "../tree/query.ts";
import type { Parser } from "./parser.ts";

export const CONTINUATIONS = wordSet("UNION EXCEPT INTERSECT ORDER LIMIT FOR LOCK");

/** Whether a query begins here, other than with a parenthesis. */
export function atQuery(parser: Parser): boolean {
  if (!parser.at("VALUES")) return parser.at("SELECT") || parser.at("WITH") || parser.at("TABLE");
  // MariaDB leaves out ROW, but `VALUES(column)` is an expression.
  return parser.peek() === "ROW" || !parser.lookAhead(2, () => parser.atName());
}

/** Whether a query goes on after a part in parentheses. */
export function atQueryContinuation(parser: Parser): boolean {
  return CONTINUATIONS.has(parser.key);
}

export function parseWhere(parser: Parser): Expression | undefined {
  return parser.accept("WHERE") ? parser.expression() : undefined;
}

export function parseOrderBy(parser: Parser): OrderItem[] {
  return parseOrderItems(parser, "ORDER");
}

export function parseOrderItems(parser: Parser, keyword: "GROUP" | "ORDER"): OrderItem[] {
  if (!parser.accept(keyword)) return [];
  parser.expect("BY");
  if (keyword === "ORDER" || parser.allows("direction in GROUP BY")) {
    return parser.list(parseOrderItem);
  }
  return parser.list(() => ({ expression: parser.expression(), descending: false }));
}

function parseOrderItem(parser: Parser): OrderItem {
  return { expression: parser.expression(), descending: parseDirection(parser) };
}

/** Takes an optional ASC or DESC, and says whether it was DESC. */
export function parseDirection(parser: Parser): boolean {
  return !parser.accept("ASC") && parser.accept("DESC");
}
