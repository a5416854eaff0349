/** Literals, as nodes of an expression and as plain values inside other clauses. */
import { ER_DEPRECATED_NATIONAL } from "../../errors/deprecations.ts";
import { deprecationOfCharset } from "../../values/text/mod.ts";
import { INTRODUCERS } from "../lexer/keywords.ts";
import type { Expression, FunctionCall, Literal, Placeholder } from "../tree/expression.ts";
import type { Parser } from "./parser.ts";

export const NATIONAL_CHARSET = "utf8mb3";

/** A literal that stands for no lifted token. */
export function literalOf(type: Literal["type"], text: string, introducer?: string): Literal {
  return introducer === undefined
    ? { kind: "literal", type, text, slot: -1 }
    : { kind: "literal", type, text, slot: -1, introducer };
}

/** The current token, which must be a number, a string, or a hex or bit literal. */
export function takeLiteral(parser: Parser): Literal {
  const type = parser.type as Literal["type"];
  const literal: Literal = { kind: "literal", type, text: parser.text, slot: parser.slot };
  parser.advance();
  return literal;
}

export function atNumber(parser: Parser): boolean {
  const { type } = parser;
  return type === "integer" || type === "decimal" || type === "double";
}

export function acceptLiteral(parser: Parser): Literal | undefined {
  switch (parser.type) {
    case "integer":
    case "decimal":
    case "double":
    case "hex":
    case "bit":
      return takeLiteral(parser);
    case "string": {
      const first = takeLiteral(parser);
      if (!parser.atType("string")) return first;
      return literalOf("string", first.text + takeAdjacentStrings(parser));
    }
    case "nationalString":
      parser.warn(ER_DEPRECATED_NATIONAL());
      return literalOf("string", parser.takeText() + takeAdjacentStrings(parser), NATIONAL_CHARSET);
    default:
      return acceptKeywordLiteral(parser);
  }
}

export function parseLiteral(parser: Parser): Literal {
  const literal = acceptLiteral(parser);
  if (literal === undefined) throw parser.syntaxError();
  return literal;
}

function takeAdjacentStrings(parser: Parser): string {
  let text = "";
  while (parser.atType("string")) text += parser.takeText();
  return text;
}

function acceptKeywordLiteral(parser: Parser): Literal | undefined {
  switch (parser.key) {
    case "NULL":
      parser.advance();
      return literalOf("null", "");
    case "TRUE":
    case "FALSE":
      return literalOf("boolean", parser.expectWord() === "TRUE" ? "1" : "0");
    case "DATE":
    case "TIME":
    case "TIMESTAMP":
      if (parser.peekType() !== "string") return undefined;
      return literalOf(parser.expectChoice("DATE", "TIME", "TIMESTAMP"), parser.takeText());
    default:
      return parser.key.startsWith("_") ? acceptIntroducedLiteral(parser) : undefined;
  }
}

function acceptIntroducedLiteral(parser: Parser): Literal | undefined {
  if (!INTRODUCERS.has(parser.key)) return undefined;
  const charset = parser.takeText().slice(1).toLowerCase();
  parser.warn(deprecationOfCharset(charset));
  const { type } = parser;
  if (type === "hex" || type === "bit") return literalOf(type, parser.takeText(), charset);
  return literalOf("string", parseString(parser) + takeAdjacentStrings(parser), charset);
}

export function parseString(parser: Parser): string {
  if (!parser.atType("string")) throw parser.syntaxError();
  return parser.takeText();
}

/** A string that may have an introducer, or be written in pieces. */
export function parseFullString(parser: Parser): string {
  const { start } = parser;
  const literal = parseLiteral(parser);
  if (literal.type !== "string") throw parser.syntaxError(start);
  return literal.text;
}

/** A string that may also be written in hex or in bits, as a separator may. */
export function parseText(parser: Parser): string {
  const isDigits = parser.atType("hex") || parser.atType("bit");
  return isDigits ? parser.takeText() : parseString(parser);
}

export function parseDigits(parser: Parser): string {
  if (!parser.atType("integer")) throw parser.syntaxError();
  return parser.takeText();
}

/** A length or a count. One too large to be exact stays too large for whatever checks it. */
export function parseCount(parser: Parser): number {
  return Math.min(Number(parseDigits(parser)), Number.MAX_SAFE_INTEGER);
}

export function callOf(name: string, parameters: readonly Expression[]): FunctionCall {
  return { kind: "call", name, arguments: parameters };
}

export function parsePlaceholder(parser: Parser): Placeholder {
  if (!parser.allowsPlaceholders) throw parser.syntaxError();
  parser.expect("?");
  return { kind: "placeholder", position: parser.placeholderCount++ };
}
