/** The rows after VALUES. Plain values skip the operator rules. */
import { codeAt } from "../../base/code_at.ts";
import type { Expression, Literal } from "../expression_tree.ts";
import { CLOSING_PARENTHESIS, COMMA } from "../lexer/characters.ts";
import type { ValuesTable } from "../query_tree.ts";
import { parseExpression } from "./expressions.ts";
import { literalOf, takeLiteral } from "./literals.ts";
import type { Parser } from "./parser.ts";

export function parseRows(parser: Parser): ValuesTable {
  const rows: Expression[][] = [];
  const values: Expression[] = [];
  do {
    parser.accept("ROW");
    parser.expect("(");
    let count = 0;
    if (!parser.at(")")) {
      do values[count++] = acceptPlainValue(parser) ?? parseStoredValue(parser); while (
        parser.accept(",")
      );
    }
    parser.expect(")");
    // A copy has no spare room, unlike an array that has grown.
    rows.push(values.slice(0, count));
  } while (parser.accept(","));
  return { kind: "values", rows };
}

/** An expression, or DEFAULT. */
export function parseStoredValue(parser: Parser): Expression {
  if (!parser.at("DEFAULT") || parser.peek() === "(") return parseExpression(parser);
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
