/** The rows after VALUES. Plain values skip the operator rules. */
import { codeAt } from "../../base/code_at.ts";
import { CLOSING_PARENTHESIS, COMMA } from "../lexer/characters.ts";
import type { Expression, Literal } from "../tree/expression.ts";
import type { ColumnAssignment, ValuesTable } from "../tree/query.ts";
import { literalOf, takeLiteral } from "./literals.ts";
import { parseColumnReference } from "./names.ts";
import type { Parser } from "./parser.ts";

export function parseRows(parser: Parser): ValuesTable {
  const rows = parser.list(() => {
    parser.accept("ROW");
    return parser.parenthesizedOptionalList(parseCell);
  });
  return { kind: "values", rows };
}

function parseCell(parser: Parser): Expression {
  return acceptPlainValue(parser) ?? parseStoredValue(parser);
}

/** An expression, or DEFAULT. */
export function parseStoredValue(parser: Parser): Expression {
  if (!parser.at("DEFAULT") || parser.peek() === "(") return parser.expression();
  parser.advance();
  return { kind: "default", column: undefined };
}

/** One token that a `,` or `)` follows at once. */
function acceptPlainValue(parser: Parser): Literal | undefined {
  const next = codeAt(parser.sql, parser.end);
  if (next !== COMMA && next !== CLOSING_PARENTHESIS) return undefined;
  switch (parser.type) {
    case "integer":
    case "string":
    case "decimal":
    case "double":
    case "hex":
      return takeLiteral(parser);
    default:
      return parser.accept("NULL") ? literalOf("null", "") : undefined;
  }
}

export function parseAssignment(parser: Parser): ColumnAssignment {
  const column = parseColumnReference(parser);
  if (!parser.accept("=")) parser.expect(":=");
  return { column, value: parseStoredValue(parser) };
}
