/** What operators work on: names, variables, parentheses, CASE, intervals and the like. */
import { ER_WARN_DEPRECATED_USER_SET_EXPR } from "../../errors/deprecations.ts";
import { Precedence } from "../precedence.ts";
import type { Case, ColumnReference, Expression, Literal, Match } from "../tree/expression.ts";
import { acceptKeywordCall, parseCall } from "./calls.ts";
import { parseIntervalOrCall, parseParenthesizedItems } from "./intervals.ts";
import { acceptLiteral, callOf, literalOf, parseLiteral, parsePlaceholder } from "./literals.ts";
import {
  columnOf,
  parseColumnReference,
  parseDottedNames,
  parseName,
  parseSystemVariable,
  parseUserVariable,
} from "./names.ts";
import type { Parser } from "./parser.ts";
import { parseSubquery } from "./queries.ts";

const ODBC_LITERALS = new Map<string, Literal["type"]>([
  ["D", "date"],
  ["T", "time"],
  ["TS", "timestamp"],
]);

export function parseOperand(parser: Parser): Expression {
  const literal = acceptLiteral(parser);
  if (literal !== undefined) return literal;
  if (parser.atType("userVariable")) return parseVariableOrAssignment(parser);
  if (parser.atType("systemVariable")) return parseSystemVariable(parser);
  switch (parser.key) {
    case "(":
      return parser.nested(parseParenthesized);
    case "?":
      return parsePlaceholder(parser);
    case "{":
      return parser.nested(parseOdbcEscape);
    case "CASE":
      return parser.nested(parseCase);
    case "EXISTS":
      parser.advance();
      return { kind: "exists", query: parseSubquery(parser) };
    case "INTERVAL":
      return parser.nested(parseLeadingInterval);
    case "MATCH":
      return parser.nested(parseMatch);
    default:
      return acceptKeywordCall(parser) ?? parseColumnOrCall(parser);
  }
}

function parseVariableOrAssignment(parser: Parser): Expression {
  const variable = parseUserVariable(parser);
  if (!parser.accept(":=")) return variable;
  parser.warn(ER_WARN_DEPRECATED_USER_SET_EXPR());
  return {
    kind: "assignment",
    name: variable.name,
    value: parser.nested(parser.grammar.expression),
  };
}

function parseColumnOrCall(parser: Parser): Expression {
  const names = parseDottedNames(parser);
  if (names.length < 3 && parser.at("(")) {
    return parser.nested(() => parseCall(parser, names.at(-2), names[names.length - 1]));
  }
  return parseJsonPath(parser, columnOf(names));
}

function parseJsonPath(parser: Parser, column: ColumnReference): Expression {
  if (!parser.at("->") && !parser.at("->>")) return column;
  const unquotes = parser.takeText() === "->>";
  const path = parser.at("?") ? parsePlaceholder(parser) : parseLiteral(parser);
  const extracted = callOf("JSON_EXTRACT", [column, path]);
  return unquotes ? callOf("JSON_UNQUOTE", [extracted]) : extracted;
}

function parseParenthesized(parser: Parser): Expression {
  const items = parseParenthesizedItems(parser);
  return items.length === 1 ? items[0] : { kind: "row", items };
}

/** `{d '…'}`, `{t '…'}` and `{ts '…'}` are literals; any other `{word expression}` is the latter. */
function parseOdbcEscape(parser: Parser): Expression {
  parser.expect("{");
  const type = ODBC_LITERALS.get(parser.key);
  parseName(parser);
  const inner = parser.expression();
  parser.expect("}");
  const isString = inner.kind === "literal" && inner.type === "string";
  return type !== undefined && isString ? literalOf(type, inner.text) : inner;
}

function parseCase(parser: Parser): Case {
  parser.expect("CASE");
  const operand = parser.at("WHEN") ? undefined : parser.expression();
  const branches = parser.repeat<Case["branches"][number][]>([], (branches) => {
    parser.expect("WHEN");
    const when = parser.expression();
    parser.expect("THEN");
    branches.push({ when, then: parser.expression() });
    return parser.at("WHEN");
  });
  const otherwise = parser.accept("ELSE") ? parser.expression() : undefined;
  parser.expect("END");
  return { kind: "case", operand, branches, otherwise };
}

/** An interval is no value, so one that comes first must be added to something. */
function parseLeadingInterval(parser: Parser): Expression {
  const left = parseIntervalOrCall(parser);
  if (left.kind === "call") return left;
  parser.expect("+");
  return {
    kind: "binary",
    operator: "+",
    left,
    right: parser.grammar.expressionAtLeast(parser, Precedence.SUM + 1),
  };
}

function parseMatch(parser: Parser): Match {
  parser.expect("MATCH");
  const columns = parser.at("(")
    ? parser.parenthesizedList(parseColumnReference)
    : parser.list(parseColumnReference);
  parser.expectAll("AGAINST", "(");
  const against = parser.grammar.expressionAtLeast(parser, Precedence.PREDICATE + 1);
  let mode: Match["mode"] = "natural";
  if (parser.acceptAll("IN", "BOOLEAN", "MODE")) {
    mode = "boolean";
  } else {
    if (parser.accept("IN")) parser.expectAll("NATURAL", "LANGUAGE", "MODE");
    if (parser.acceptAll("WITH", "QUERY", "EXPANSION")) mode = "expansion";
  }
  parser.expect(")");
  return { kind: "match", columns, against, mode };
}
