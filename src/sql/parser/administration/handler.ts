/** HANDLER. */
import type { HandlerStatement, ReadHandler } from "../../tree/handler.ts";
import { parseWhere } from "../clauses.ts";
import { parseExpression } from "../expressions.ts";
import { parseName, parseObjectName } from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseLimit } from "../queries.ts";
import { parseTableAlias } from "../table_expressions.ts";

const COMPARISONS = ["=", "<", "<=", ">", ">="] as const;
const STEPS = ["FIRST", "NEXT", "PREV", "LAST"] as const;

export function parseHandler(parser: Parser): HandlerStatement {
  parser.expect("HANDLER");
  const table = parseObjectName(parser);
  const { name } = table;
  if (parser.accept("OPEN")) {
    return { kind: "openHandler", table, name: parseTableAlias(parser) ?? name };
  }
  if (table.database !== undefined) throw parser.syntaxError();
  if (parser.expectAny("READ", "CLOSE") === "CLOSE") return { kind: "closeHandler", name };
  return {
    kind: "readHandler",
    name,
    ...parseMove(parser),
    where: parseWhere(parser),
    limit: parseLimit(parser),
  };
}

function parseMove(parser: Parser): Pick<ReadHandler, "index" | "move" | "values"> {
  const isAtIndex = [...COMPARISONS, ...STEPS].some((key) => parser.peek() === key);
  if (!isAtIndex) return { move: parser.expectChoice("FIRST", "NEXT"), values: [] };
  const index = parseName(parser);
  const move = parser.acceptAny(...COMPARISONS);
  if (move === undefined) return { index, move: parser.expectChoice(...STEPS), values: [] };
  return { index, move, values: parser.parenthesizedList(parseExpression) };
}
