/** INTERVAL, and the parentheses in which its amount may stand. */
import { wordSet } from "../lexer/keywords.ts";
import { Precedence } from "../precedence.ts";
import type { Expression, FunctionCall, Interval } from "../tree/expression.ts";
import { atQuery, atQueryContinuation } from "./clauses.ts";
import { callOf } from "./literals.ts";
import type { Parser } from "./parser.ts";

export const TIME_UNITS = wordSet(`
  MICROSECOND SECOND MINUTE HOUR DAY WEEK MONTH QUARTER YEAR SECOND_MICROSECOND MINUTE_MICROSECOND
  MINUTE_SECOND HOUR_MICROSECOND HOUR_SECOND HOUR_MINUTE DAY_MICROSECOND DAY_SECOND DAY_MINUTE
  DAY_HOUR YEAR_MONTH
`);

export function parseTimeUnit(parser: Parser): string {
  const unit = parser.key.replace(/^SQL_TSI_/, "");
  if (!TIME_UNITS.has(unit)) throw parser.syntaxError();
  parser.advance();
  return unit;
}

/** `INTERVAL n unit`, or the function `INTERVAL(n, a, b)`. */
export function parseIntervalOrCall(parser: Parser): Interval | FunctionCall {
  parser.expect("INTERVAL");
  let amount: Expression;
  if (parser.at("(")) {
    const items = parseParenthesizedItems(parser);
    if (items.length > 1) return callOf("INTERVAL", items);
    amount = parser.grammar.operators(parser, items[0], Precedence.OR);
  } else {
    amount = parser.expression();
  }
  return { kind: "interval", amount, unit: parseTimeUnit(parser) };
}

/** Expressions in parentheses. A query there is one item, a subquery. */
export function parseParenthesizedItems(parser: Parser): Expression[] {
  parser.expect("(");
  let items: Expression[];
  if (atQuery(parser)) {
    items = [{ kind: "subquery", query: parser.grammar.query(parser) }];
  } else {
    items = parser.list(parser.grammar.expression);
    const [first] = items;
    // Only now does `((SELECT 1) UNION …` turn out to be a query.
    if (items.length === 1 && first.kind === "subquery" && atQueryContinuation(parser)) {
      items = [{ kind: "subquery", query: parser.grammar.queryFrom(parser, first.query) }];
    }
  }
  parser.expect(")");
  return items;
}
