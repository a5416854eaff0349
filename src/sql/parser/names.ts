/** Names of all kinds, and the short phrases that stand around them. */
import { deprecationOfCharset, deprecationOfCollation } from "../../values/text/mod.ts";
import { TOUCHING_FUNCTION_NAMES } from "../lexer/keywords.ts";
import type { ColumnReference, SystemVariable, UserVariable } from "../tree/expression.ts";
import type { ObjectName } from "../tree/query.ts";
import type { VariableScope } from "../tree/session.ts";
import type { Parser } from "./parser.ts";

export function parseName(parser: Parser): string {
  if (!parser.atName()) throw parser.syntaxError();
  return parser.takeText();
}

export function parseNameOrString(parser: Parser): string {
  return parser.atType("string") ? parser.takeText() : parseName(parser);
}

/** After a dot, reserved words are names too. */
export function parseNameAfterDot(parser: Parser): string {
  return parser.atType("word") ? parser.takeText() : parseName(parser);
}

export function parseNameList(parser: Parser): string[] {
  return parser.parenthesizedList(parseName);
}

export function parseOptionalNameList(parser: Parser): string[] | undefined {
  return parser.at("(") ? parseNameList(parser) : undefined;
}

/** The name of a database, table or alias. */
export function parseFoldedName(parser: Parser): string {
  return parser.fold(parseName(parser));
}

/** Of a routine or trigger: `name`, `database.name`, or ODBC's `.name`. */
export function parseProgramName(parser: Parser): ObjectName {
  if (parser.acceptExtension("table name after a lone dot", ".")) {
    return { database: undefined, name: parseNameAfterDot(parser) };
  }
  if (parser.sql[parser.end] === "(" && TOUCHING_FUNCTION_NAMES.has(parser.key)) {
    parser.requireExtension("space after a function's name");
  }
  const first = parseName(parser);
  if (!parser.accept(".")) return { database: undefined, name: first };
  return { database: parser.fold(first), name: parseNameAfterDot(parser) };
}

/** Of a table or view. */
export function parseObjectName(parser: Parser): ObjectName {
  const written = parseProgramName(parser);
  if (!parser.foldsNames) return written;
  return { ...written, name: parser.fold(written.name), spelling: written.name };
}

/** One to three names with dots between. All but the last are those of databases or tables. */
export function parseDottedNames(parser: Parser): string[] {
  const names = [parseName(parser)];
  while (names.length < 3 && parser.accept(".")) {
    names[names.length - 1] = parser.fold(names[names.length - 1]);
    names.push(parseNameAfterDot(parser));
  }
  return names;
}

/** Takes one to three names, the column's last. */
export function columnOf(names: readonly string[]): ColumnReference {
  return {
    kind: "column",
    database: names.at(-3),
    table: names.at(-2),
    name: names[names.length - 1],
  };
}

export function parseColumnReference(parser: Parser): ColumnReference {
  return columnOf(parseDottedNames(parser));
}

export function parseNameAfterAt(parser: Parser): string {
  if (!parser.atType("userVariable")) throw parser.syntaxError();
  return parser.takeText() || parseTouchingName(parser);
}

function parseTouchingName(parser: Parser): string {
  if (parser.start !== parser.previousEnd) throw parser.syntaxError();
  return parseNameOrString(parser);
}

export function parseUserVariable(parser: Parser): UserVariable {
  return { kind: "userVariable", name: parseNameAfterAt(parser) };
}

/** Where a value is put: a user variable, or a stored program's. */
export function parseTarget(parser: Parser): UserVariable | ColumnReference {
  return parser.atType("userVariable") ? parseUserVariable(parser) : columnOf([parseName(parser)]);
}

const SCOPES = new Map<string, VariableScope>([
  ["GLOBAL", "global"],
  ["SESSION", "session"],
  ["LOCAL", "session"],
]);

export function acceptScope(parser: Parser): VariableScope | undefined {
  const scope = SCOPES.get(parser.key);
  if (scope !== undefined) parser.advance();
  return scope;
}

export function parseSystemVariable(parser: Parser): SystemVariable {
  const text = parser.takeText();
  const prefix = text.slice(0, Math.max(text.indexOf("."), 0)).toUpperCase();
  const scope = SCOPES.get(prefix);
  const name = scope === undefined ? text : text.slice(prefix.length + 1);
  return { kind: "systemVariable", scope, name: name || parseTouchingName(parser) };
}

export function acceptCharsetKeyword(parser: Parser): boolean {
  return parser.accept("CHARSET") || parser.acceptAll("CHARACTER", "SET") ||
    parser.acceptAll("CHAR", "SET");
}

/** The name of a character set or a collation, in small letters. */
export function parseCharsetName(parser: Parser): string {
  return (parser.at("BINARY") ? parser.takeText() : parseNameOrString(parser)).toLowerCase();
}

/** As `parseCharsetName`, where MySQL warns of a deprecated one. Only a collation has a `_`. */
export function parseCharset(parser: Parser): string {
  const name = parseCharsetName(parser);
  parser.warn(name.includes("_") ? deprecationOfCollation(name) : deprecationOfCharset(name));
  return name;
}

export function parseCharsetNameOrDefault(parser: Parser): string {
  return parseCharsetUnlessDefault(parser) ?? "default";
}

export function parseCharsetUnlessDefault(parser: Parser): string | undefined {
  if (parser.at("DEFAULT")) parser.requireExtension("DEFAULT as a character set or collation");
  return parser.accept("DEFAULT") ? undefined : parseCharset(parser);
}

export function acceptIfExists(parser: Parser): boolean {
  return parser.acceptAll("IF", "EXISTS");
}

export function acceptIfNotExists(parser: Parser): boolean {
  if (!parser.acceptAll("IF", "NOT")) return false;
  parser.expect("EXISTS");
  return true;
}

/** As `acceptIfExists`, where only MariaDB takes it. */
export function acceptExtraIfExists(parser: Parser): boolean {
  return parser.allows("IF EXISTS and IF NOT EXISTS on more objects") && acceptIfExists(parser);
}

export function acceptExtraIfNotExists(parser: Parser): boolean {
  return parser.allows("IF EXISTS and IF NOT EXISTS on more objects") && acceptIfNotExists(parser);
}

/** Of a column, key or constraint that is being defined or dropped. A table before it says nothing. */
export function parseDefinedName(parser: Parser): string {
  const mayBeQualified = parser.allows("qualified name in a definition");
  return mayBeQualified ? parseColumnReference(parser).name : parseName(parser);
}
