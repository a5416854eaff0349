/** Column definitions. */
import { wordSet } from "../../lexer/keywords.ts";
import type { Expression } from "../../tree/expression.ts";
import type { CheckDefinition, ColumnDefault, ColumnDefinition } from "../../tree/table.ts";
import { type Draft, parseDataType } from "../data_types.ts";
import { parseExpression } from "../expressions.ts";
import { acceptLiteral, atNumber, parseCount, parseString, takeLiteral } from "../literals.ts";
import { parseCharsetUnlessDefault, parseDefinedName } from "../names.ts";
import { parseOperand } from "../operands.ts";
import type { Parser } from "../parser.ts";
import { parseCheck, parseConstraintName, parseReference } from "./constraints.ts";
import { acceptEngineAttribute } from "./engine_attributes.ts";

type ColumnDraft = Draft<ColumnDefinition> & { checks: CheckDefinition[] };

export const WORDS_FOR_NOW = wordSet("CURRENT_TIMESTAMP LOCALTIME LOCALTIMESTAMP NOW");

export function parseColumnDefinition(parser: Parser): ColumnDefinition {
  const name = parseDefinedName(parser);
  const isSerial = parser.accept("SERIAL");
  const column: ColumnDraft = {
    kind: "columnDefinition",
    name,
    type: isSerial ? { name: "bigint", unsigned: true } : parseDataType(parser),
    autoIncrement: false,
    primaryKey: false,
    unique: false,
    invisible: false,
    checks: [],
  };
  if (isSerial) makeSerial(column);
  while (acceptAttribute(parser, column));
  return column;
}

function makeSerial(column: ColumnDraft): void {
  column.nullable = false;
  column.autoIncrement = true;
  column.unique = true;
}

function acceptAttribute(parser: Parser, column: ColumnDraft): boolean {
  if (parser.accept("NULL")) {
    column.nullable = true;
  } else if (parser.accept("NOT")) {
    if (parser.expectAny("NULL", "SECONDARY") === "NULL") column.nullable = false;
  } else if (parser.accept("DEFAULT")) {
    column.default = parseColumnDefault(parser);
  } else if (parser.acceptAll("ON", "NULL", "CURRENT_TIMESTAMP")) {
    column.nullMeansNow = true;
  } else if (parser.accept("ON")) {
    parser.expect("UPDATE");
    column.onUpdateNow = parseNow(parser);
  } else if (parser.accept("AUTO_INCREMENT")) {
    column.autoIncrement = true;
  } else if (parser.acceptAll("SERIAL", "DEFAULT", "VALUE")) {
    makeSerial(column);
  } else if (parser.accept("PRIMARY") || parser.at("KEY")) {
    parser.expect("KEY");
    column.primaryKey = true;
  } else if (parser.accept("UNIQUE")) {
    parser.accept("KEY");
    column.unique = true;
  } else if (parser.accept("COMMENT")) {
    column.comment = parseString(parser);
  } else if (parser.accept("COLLATE")) {
    column.type = { ...column.type, collation: parseCharsetUnlessDefault(parser) };
  } else if (parser.at("VISIBLE") || parser.at("INVISIBLE")) {
    column.invisible = parseInvisible(parser);
  } else if (parser.acceptAll("GENERATED", "ALWAYS") || parser.at("AS")) {
    const isLate = column.nullable !== undefined || column.default !== undefined ||
      column.comment !== undefined || column.primaryKey || column.unique;
    if (isLate) parser.requireExtension("loose order of attributes");
    column.generated = parseGeneration(parser);
  } else if (parser.at("CONSTRAINT") || parser.at("CHECK")) {
    const name = parseConstraintName(parser);
    if (!parser.at("CHECK")) parser.requireExtension("MariaDB's options and attributes");
    if (parser.at("REFERENCES")) column.references = parseReference(parser);
    else column.checks.push(parseCheck(parser, name));
  } else if (parser.at("REFERENCES")) {
    column.references = parseReference(parser);
  } else if (parser.accept("SRID")) {
    column.srid = parseCount(parser);
  } else if (parser.acceptAll("DISPLAY", "SIZE")) {
    column.displaySize = parseCount(parser);
  } else if (parser.acceptAll("TRIM", "TRAILING")) {
    column.trimsSpaces = true;
  } else {
    return acceptStorageAttribute(parser) || acceptEngineAttribute(parser, column);
  }
  return true;
}

/** These speak to storage engines that we do not have, and change nothing. */
function acceptStorageAttribute(parser: Parser): boolean {
  if (parser.accept("COLUMN_FORMAT")) {
    parser.expectAny("FIXED", "DYNAMIC", "DEFAULT");
  } else if (parser.accept("STORAGE")) {
    parser.expectAny("DISK", "MEMORY", "DEFAULT");
  } else {
    return false;
  }
  return true;
}

export function parseInvisible(parser: Parser): boolean {
  return parser.expectAny("VISIBLE", "INVISIBLE") === "INVISIBLE";
}

function parseGeneration(parser: Parser): ColumnDefinition["generated"] {
  parser.expect("AS");
  if (parser.at("ROW")) throw parser.onlyInMariaDb("SYSTEM VERSIONING");
  const expression = parser.parenthesized(parseExpression);
  if (parser.at("PERSISTENT")) parser.requireExtension("MariaDB's options and attributes");
  const storage = parser.acceptAny("VIRTUAL", "STORED", "PERSISTENT") ?? "VIRTUAL";
  return { expression, stored: storage !== "VIRTUAL" };
}

export function parseColumnDefault(parser: Parser): ColumnDefault {
  if (WORDS_FOR_NOW.has(parser.key)) return { kind: "now", precision: parseNow(parser) };
  const constant = acceptSignedLiteral(parser);
  if (constant !== undefined) return { kind: "constant", expression: constant };
  const { start } = parser;
  const isParenthesized = parser.at("(");
  const expression = parseOperand(parser);
  if (expression.kind === "literal" && !isParenthesized) return { kind: "constant", expression };
  if (!isParenthesized) parser.requireExtension("DEFAULT expression without parentheses", start);
  // MariaDB's dumps quote a column that is another's default; a bare word is a forgotten quote.
  if (expression.kind === "column" && !isParenthesized && parser.sql[start] !== "`") {
    throw parser.syntaxError(start);
  }
  return { kind: "expression", expression };
}

function acceptSignedLiteral(parser: Parser): Expression | undefined {
  const sign = parser.acceptAny("+", "-");
  if (sign === undefined) return acceptLiteral(parser);
  if (!atNumber(parser)) throw parser.syntaxError();
  const operand = takeLiteral(parser);
  return sign === "+" ? operand : { kind: "unary", operator: "-", operand };
}

/** Returns the number of fractional digits. */
function parseNow(parser: Parser): number {
  if (!WORDS_FOR_NOW.has(parser.key)) throw parser.syntaxError();
  const needsParentheses = parser.expectWord() === "NOW";
  if (!needsParentheses && !parser.at("(")) return 0;
  return parser.parenthesized(() => parser.at(")") ? 0 : parseCount(parser));
}
