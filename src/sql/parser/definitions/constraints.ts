/** Keys, foreign keys and checks. */
import { wordSet } from "../../lexer/keywords.ts";
import type {
  CheckDefinition,
  Constraint,
  ForeignKeyDefinition,
  KeyDefinition,
  KeyPart,
  Reference,
  ReferenceAction,
} from "../../tree/table.ts";
import { parseDirection } from "../clauses.ts";
import type { Draft } from "../data_types.ts";
import { parseExpression } from "../expressions.ts";
import { parseCount, parseString } from "../literals.ts";
import {
  acceptExtraIfNotExists,
  parseName,
  parseObjectName,
  parseOptionalNameList,
} from "../names.ts";
import type { Parser } from "../parser.ts";
import { acceptEngineAttribute } from "./engine_attributes.ts";

/** Only ALTER TABLE has a use for `ifNotExists`. */
export interface GuardedConstraint {
  readonly ifNotExists: boolean;
  /** Absent for a FOREIGN KEY that refers to nothing, which the manual allows and ignores. */
  readonly constraint: Constraint | undefined;
}

const CONSTRAINT_WORDS = wordSet(
  "CHECK CONSTRAINT FOREIGN FULLTEXT INDEX KEY PRIMARY SPATIAL UNIQUE",
);

export function atConstraint(parser: Parser): boolean {
  return CONSTRAINT_WORDS.has(parser.key);
}

export function parseConstraintName(parser: Parser): string | undefined {
  return parser.accept("CONSTRAINT") && parser.atName() ? parseName(parser) : undefined;
}

export function parseConstraint(parser: Parser): GuardedConstraint {
  let ifNotExists = false;
  let name: string | undefined;
  if (parser.accept("CONSTRAINT")) {
    ifNotExists = acceptExtraIfNotExists(parser);
    if (parser.atName()) name = parseName(parser);
    if (["INDEX", "KEY", "FULLTEXT", "SPATIAL"].includes(parser.key)) {
      parser.requireExtension("loose order of attributes");
    }
  }
  if (parser.at("CHECK")) return { ifNotExists, constraint: parseCheck(parser, name) };
  const type = parser.acceptAll("FOREIGN", "KEY") ? "foreign" : parseKeyType(parser);
  if (acceptExtraIfNotExists(parser)) ifNotExists = true;
  const constraint = type === "foreign"
    ? parseForeignKey(parser, name)
    : parseKey(parser, type, name);
  return { ifNotExists, constraint };
}

function parseKeyType(parser: Parser): KeyDefinition["type"] {
  if (parser.acceptAny("INDEX", "KEY")) return "index";
  const type = parser.expectChoice("PRIMARY", "UNIQUE", "FULLTEXT", "SPATIAL");
  if (type === "primary") parser.expect("KEY");
  else parser.acceptAny("INDEX", "KEY");
  return type;
}

function parseKey(
  parser: Parser,
  type: KeyDefinition["type"],
  constraintName: string | undefined,
): KeyDefinition {
  const name = parser.atName() ? parseName(parser) : constraintName;
  const using = parseIndexMethod(parser);
  if (type === "index") parser.acceptExtension("KEY name KEY", "KEY");
  return finishKey(parser, { type, name, using });
}

export function parseIndexMethod(parser: Parser): KeyDefinition["using"] {
  if (!parser.acceptAny("USING", "TYPE")) return undefined;
  return parser.expectChoice("BTREE", "HASH", "RTREE");
}

/** From the list of parts on. */
export function finishKey(
  parser: Parser,
  head: Pick<KeyDefinition, "type" | "name" | "using">,
): KeyDefinition {
  const parts = parser.parenthesizedList(parseKeyPart);
  const key: Draft<KeyDefinition> = { kind: "keyDefinition", ...head, parts, invisible: false };
  while (true) {
    if (parser.at("IGNORED") || parser.at("NOT")) {
      parser.requireExtension("MariaDB's options and attributes");
    }
    if (parser.at("USING") || parser.at("TYPE")) {
      if (key.type === "fulltext" || key.type === "spatial") {
        parser.requireExtension("MariaDB's options and attributes");
      }
      key.using = parseIndexMethod(parser);
    } else if (parser.accept("COMMENT")) {
      key.comment = parseString(parser);
    } else if (parser.acceptAny("INVISIBLE", "IGNORED")) {
      key.invisible = true;
    } else if (parser.accept("VISIBLE") || parser.acceptAll("NOT", "IGNORED")) {
      key.invisible = false;
    } else if (parser.acceptAll("WITH", "PARSER")) {
      key.parser = parseName(parser);
    } else if (parser.accept("KEY_BLOCK_SIZE")) {
      parser.accept("=");
      parseCount(parser);
    } else if (!acceptEngineAttribute(parser, key)) {
      return key;
    }
  }
}

function parseKeyPart(parser: Parser): KeyPart {
  if (parser.at("(")) {
    const expression = parser.parenthesized(parseExpression);
    return { expression, descending: parseDirection(parser) };
  }
  const column = parseName(parser);
  const prefixLength = parser.at("(") ? parser.parenthesized(parseCount) : undefined;
  return { column, prefixLength, descending: parseDirection(parser) };
}

function parseForeignKey(
  parser: Parser,
  name: string | undefined,
): ForeignKeyDefinition | undefined {
  const indexName = parser.atName() ? parseName(parser) : undefined;
  const columns = parser.parenthesizedList(() => {
    const { start } = parser;
    const { column } = parseKeyPart(parser);
    if (column === undefined) throw parser.syntaxError(start);
    return column;
  });
  if (!parser.at("REFERENCES") && parser.allows("FOREIGN KEY without REFERENCES")) return undefined;
  const references = parseReference(parser);
  return { kind: "foreignKeyDefinition", name, indexName, columns, references };
}

export function parseReference(parser: Parser): Reference {
  parser.expect("REFERENCES");
  const reference: Draft<Reference> = {
    table: parseObjectName(parser),
    columns: parseOptionalNameList(parser) ?? [],
  };
  if (parser.accept("MATCH")) parser.expectAny("FULL", "PARTIAL", "SIMPLE");
  while (parser.accept("ON")) {
    const event = parser.expectAny("DELETE", "UPDATE");
    reference[event === "DELETE" ? "onDelete" : "onUpdate"] = parseReferenceAction(parser);
  }
  return reference;
}

function parseReferenceAction(parser: Parser): ReferenceAction {
  if (parser.accept("SET")) return `set ${parser.expectChoice("NULL", "DEFAULT")}`;
  if (parser.accept("NO")) return `no ${parser.expectChoice("ACTION")}`;
  return parser.expectChoice("RESTRICT", "CASCADE");
}

export function parseCheck(parser: Parser, name: string | undefined): CheckDefinition {
  parser.expect("CHECK");
  const expression = parser.parenthesized(parseExpression);
  const enforced = parser.accept("ENFORCED") || !parser.acceptAll("NOT", "ENFORCED");
  return { kind: "checkDefinition", name, expression, enforced };
}
