/** OVER and WINDOW. */
import type { FrameBound, WindowFrame, WindowSpecification } from "../tree/expression.ts";
import type { Select } from "../tree/query.ts";
import { parseOrderBy } from "./clauses.ts";
import { parseIntervalOrCall } from "./intervals.ts";
import { parseName } from "./names.ts";
import type { Parser } from "./parser.ts";

const CLAUSE_WORDS = ["PARTITION", "ROWS", "RANGE", "GROUPS"];

/** What may follow a call's closing parenthesis. */
export function parseOver(parser: Parser): WindowSpecification | undefined {
  if (parser.at("FROM") && parser.peek(2) === "OVER") {
    if (parser.peek() === "LAST") throw parser.unsupported("FROM LAST");
    parser.acceptAll("FROM", "FIRST");
  }
  if (parser.acceptAll("IGNORE", "NULLS")) throw parser.unsupported("IGNORE NULLS");
  parser.acceptAll("RESPECT", "NULLS");
  // Before anything else, OVER is the call's alias.
  if (!parser.at("OVER") || !parser.lookAhead(1, () => parser.at("(") || parser.atName())) {
    return undefined;
  }
  parser.advance();
  if (parser.at("(")) return parser.parenthesized(parseWindow);
  return { base: parseName(parser), partitionBy: [], orderBy: [], frame: undefined };
}

export function parseNamedWindow(parser: Parser): Select["windows"][number] {
  const name = parseName(parser);
  parser.expect("AS");
  return { name, window: parser.parenthesized(parseWindow) };
}

function parseWindow(parser: Parser): WindowSpecification {
  const hasBase = parser.atName() && !CLAUSE_WORDS.includes(parser.key);
  return {
    base: hasBase ? parseName(parser) : undefined,
    partitionBy: parser.acceptAll("PARTITION", "BY") ? parser.list(parser.grammar.expression) : [],
    orderBy: parseOrderBy(parser),
    frame: parser.at(")") ? undefined : parseFrame(parser),
  };
}

function parseFrame(parser: Parser): WindowFrame {
  if (parser.at("GROUPS")) throw parser.unsupported("GROUPS");
  const unit = parser.expectChoice("ROWS", "RANGE");
  const hasEnd = parser.accept("BETWEEN");
  const start = parseFrameBound(parser);
  if (hasEnd) parser.expect("AND");
  const end: FrameBound = hasEnd ? parseFrameBound(parser) : { side: "current" };
  if (!parser.acceptAll("EXCLUDE", "NO", "OTHERS") && parser.at("EXCLUDE")) {
    throw parser.unsupported("EXCLUDE");
  }
  return { unit, start, end };
}

function parseFrameBound(parser: Parser): FrameBound {
  if (parser.acceptAll("CURRENT", "ROW")) return { side: "current" };
  if (parser.accept("UNBOUNDED")) return { side: parser.expectChoice("PRECEDING", "FOLLOWING") };
  const distance = parser.at("INTERVAL")
    ? parser.nested(parseIntervalOrCall)
    : parser.grammar.operand(parser);
  return { side: parser.expectChoice("PRECEDING", "FOLLOWING"), distance };
}
