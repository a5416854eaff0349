/** Databases and views. */
import { wordSet } from "../../lexer/keywords.ts";
import type {
  AlterDatabase,
  CreateDatabase,
  CreateView,
  DatabaseOptions,
  DropDatabase,
  DropView,
} from "../../tree/schema.ts";
import type { Draft } from "../data_types.ts";
import { parseCount, parseString } from "../literals.ts";
import {
  acceptExtraIfNotExists,
  acceptIfExists,
  acceptIfNotExists,
  parseFoldedName,
  parseName,
  parseObjectName,
  parseOptionalNameList,
} from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseQuery } from "../queries.ts";
import { acceptCharsetOption } from "./table_options.ts";

/** What stands between CREATE or ALTER and the kind of object. */
export type DefinitionPrefix = Pick<CreateView, "algorithm" | "definer" | "security">;

const UNRESERVED_OPTIONS = wordSet("CHARSET COMMENT ENCRYPTION");

export function parseCreateDatabase(parser: Parser, orReplace: boolean): CreateDatabase {
  parser.advance();
  const ifNotExists = acceptIfNotExists(parser);
  const written = parseName(parser);
  const names = parser.foldsNames
    ? { name: parser.fold(written), spelling: written }
    : { name: written };
  const like = parser.accept("LIKE") ? parseFoldedName(parser) : undefined;
  const options = like === undefined ? parseDatabaseOptions(parser) : {};
  return { kind: "createDatabase", orReplace, ifNotExists, ...names, like, ...options };
}

export function parseAlterDatabase(parser: Parser): AlterDatabase {
  parser.advance();
  const hasName = parser.atName() && !UNRESERVED_OPTIONS.has(parser.key);
  const name = hasName ? parseFoldedName(parser) : undefined;
  if (parser.atStatementEnd()) throw parser.syntaxError();
  const options = parseDatabaseOptions(parser);
  if (!parser.acceptAll("READ", "ONLY")) return { kind: "alterDatabase", name, ...options };
  parser.accept("=");
  const { start } = parser;
  const flag = parser.accept("DEFAULT") ? 0 : parseCount(parser);
  if (flag > 1) throw parser.syntaxError(start);
  return {
    kind: "alterDatabase",
    name,
    ...options,
    ...parseDatabaseOptions(parser),
    isReadOnly: flag === 1,
  };
}

function parseDatabaseOptions(parser: Parser): DatabaseOptions {
  const options: Draft<DatabaseOptions> = {};
  while (true) {
    // MySQL's dumps say ENCRYPTION='N'.
    if (parser.accept("ENCRYPTION") || parser.acceptAll("DEFAULT", "ENCRYPTION")) {
      parser.accept("=");
      if (parseString(parser).toUpperCase() !== "N") throw parser.unsupported("ENCRYPTION");
    } else if (parser.acceptExtension("MariaDB's options and attributes", "COMMENT")) {
      parser.accept("=");
      parseString(parser);
    } else if (!acceptCharsetOption(parser, options)) {
      return options;
    }
  }
}

export function parseDropDatabase(parser: Parser): DropDatabase {
  parser.advance();
  return { kind: "dropDatabase", ifExists: acceptIfExists(parser), name: parseFoldedName(parser) };
}

export function parseView(
  parser: Parser,
  mode: CreateView["mode"],
  prefix: DefinitionPrefix,
): CreateView {
  parser.expect("VIEW");
  const ifNotExists = mode !== "alter" && acceptExtraIfNotExists(parser);
  const view = parseObjectName(parser);
  const columns = parseOptionalNameList(parser);
  parser.expect("AS");
  const { start } = parser;
  const query = parser.withoutPlaceholders(parseQuery);
  const queryText = parser.textSince(start);
  let checkOption: CreateView["checkOption"];
  if (parser.accept("WITH")) {
    checkOption = parser.acceptAny("LOCAL", "CASCADED") === "LOCAL" ? "local" : "cascaded";
    parser.expectAll("CHECK", "OPTION");
  }
  return {
    kind: "createView",
    mode,
    ifNotExists,
    ...prefix,
    view,
    columns,
    query,
    queryText,
    checkOption,
  };
}

export function parseDropView(parser: Parser): DropView {
  parser.expect("VIEW");
  const ifExists = acceptIfExists(parser);
  const views = parser.list(parseObjectName);
  parser.acceptAny("RESTRICT", "CASCADE");
  return { kind: "dropView", ifExists, views };
}
