/** PARTITION BY, and what ALTER TABLE does to partitions. */
import { SqlError } from "../../../errors/sql_error.ts";
import { Precedence } from "../../precedence.ts";
import type { Expression } from "../../tree/expression.ts";
import type {
  PartitionAction,
  PartitionBy,
  PartitionClause,
  PartitionNames,
  PartitionOptions,
  PartitionScheme,
  PartitionValues,
  SubpartitionClause,
} from "../../tree/partition.ts";
import type { AlterAction } from "../../tree/table.ts";
import { parseCount, parseDigits, parseString } from "../literals.ts";
import { parseName, parseNameOrString, parseObjectName } from "../names.ts";
import type { Parser } from "../parser.ts";

export function parsePartitionBy(parser: Parser): AlterAction & { kind: "partitionBy" } {
  parser.expect("PARTITION");
  const before = { ...parser };
  try {
    return { kind: "partitionBy", clause: parser.withoutPlaceholders(parseClause) };
  } catch (error) {
    if (!(error instanceof SqlError) || !parser.allows("faulty PARTITION BY is ignored")) {
      throw error;
    }
    Object.assign(parser, before);
    skipPartitionBy(parser);
    return { kind: "partitionBy", clause: undefined };
  }
}

function parseClause(parser: Parser): PartitionBy {
  const scheme = parseScheme(parser, "PARTITIONS");
  const subscheme = parser.accept("SUBPARTITION")
    ? parseScheme(parser, "SUBPARTITIONS")
    : undefined;
  return { scheme, subscheme, partitions: parsePartitions(parser) };
}

function parseScheme(parser: Parser, countWord: "PARTITIONS" | "SUBPARTITIONS"): PartitionScheme {
  parser.expect("BY");
  const isLinear = parser.accept("LINEAR");
  const isTop = countWord === "PARTITIONS";
  const method = isTop && !isLinear
    ? parser.expectAny("HASH", "KEY", "RANGE", "LIST")
    : parser.expectAny("HASH", "KEY");
  let subject: Pick<PartitionScheme, "algorithm" | "columns" | "expression">;
  if (method === "KEY") {
    const algorithm = parser.accept("ALGORITHM") ? parseAlgorithm(parser) : undefined;
    const columns = isTop
      ? parser.parenthesizedOptionalList(parseName)
      : parser.parenthesizedList(parseName);
    subject = { algorithm, columns };
  } else if (method !== "HASH" && parser.acceptAny("COLUMNS", "FIELDS")) {
    subject = { columns: parser.parenthesizedList(parseName) };
  } else subject = { expression: parser.parenthesized(parseArithmetic) };
  const count = parser.accept(countWord) ? parseCount(parser) : undefined;
  return { method, isLinear, ...subject, count };
}

function parseAlgorithm(parser: Parser): number {
  parser.expect("=");
  if (parser.text !== "1" && parser.text !== "2") throw parser.syntaxError();
  return parseCount(parser);
}

function parseArithmetic(parser: Parser): Expression {
  return parser.nested(() => parser.grammar.expressionAtLeast(parser, Precedence.BIT_OR));
}

function parsePartitions(parser: Parser): PartitionClause[] {
  const isListed = parser.at("(") && parser.peek() === "PARTITION";
  return isListed ? parser.parenthesizedList(parsePartition) : [];
}

function parsePartition(parser: Parser): PartitionClause {
  parser.expect("PARTITION");
  return {
    name: parseName(parser),
    values: parser.accept("VALUES") ? parseValues(parser) : undefined,
    options: parseOptions(parser),
    subpartitions: parser.at("(") ? parser.parenthesizedList(parseSubpartition) : [],
  };
}

function parseSubpartition(parser: Parser): SubpartitionClause {
  parser.expect("SUBPARTITION");
  return { name: parseNameOrString(parser), options: parseOptions(parser) };
}

function parseValues(parser: Parser): PartitionValues {
  const parseValue = (): Expression | "MAXVALUE" =>
    parser.acceptAny("MAXVALUE") ?? parseArithmetic(parser);
  const parseRow = (): (Expression | "MAXVALUE")[] => parser.parenthesizedList(parseValue);
  if (parser.accept("IN")) {
    const isEnclosed = parser.peek() === "(";
    const rows = parser.parenthesizedList(isEnclosed ? parseRow : () => [parseValue()]);
    return { method: "LIST", rows, isEnclosed };
  }
  parser.expectAll("LESS", "THAN");
  const isEnclosed = !parser.accept("MAXVALUE");
  return { method: "RANGE", rows: [isEnclosed ? parseRow() : ["MAXVALUE"]], isEnclosed };
}

function parseOptions(parser: Parser): PartitionOptions {
  const options: Record<string, string> = {};
  const take = (name: string, parseValue: (parser: Parser) => string): void => {
    parser.accept("=");
    options[name] = parseValue(parser);
  };
  while (true) {
    if (parser.accept("ENGINE") || parser.acceptAll("STORAGE", "ENGINE")) {
      take("ENGINE", parseNameOrString);
    } else if (parser.accept("COMMENT")) take("COMMENT", parseString);
    else if (parser.accept("TABLESPACE")) take("TABLESPACE", parseName);
    else if (parser.acceptAll("DATA", "DIRECTORY")) take("DATA DIRECTORY", parseString);
    else if (parser.acceptAll("INDEX", "DIRECTORY")) take("INDEX DIRECTORY", parseString);
    else {
      const name = parser.acceptAny("MAX_ROWS", "MIN_ROWS", "NODEGROUP");
      if (name === undefined) return options;
      take(name, parseDigits);
    }
  }
}

/** Passes over a clause whose parentheses may hold anything, such as MariaDB's DEFAULT partition. */
function skipPartitionBy(parser: Parser): void {
  skipScheme(parser, "PARTITIONS");
  if (parser.accept("SUBPARTITION")) skipScheme(parser, "SUBPARTITIONS");
  if (parser.at("(") && parser.peek() === "PARTITION") skipParenthesized(parser);
}

function skipScheme(parser: Parser, countWord: string): void {
  parser.expect("BY");
  parser.accept("LINEAR");
  parser.expectAny("HASH", "KEY", "RANGE", "LIST");
  parser.acceptAny("COLUMNS", "FIELDS");
  if (parser.accept("ALGORITHM")) {
    parser.accept("=");
    parser.advance();
  }
  skipParenthesized(parser);
  if (parser.accept(countWord)) parseDigits(parser);
}

function skipParenthesized(parser: Parser): void {
  parser.expect("(");
  for (let depth = 1; depth > 0; parser.advance()) {
    if (parser.atStatementEnd() || parser.atType("invalid")) throw parser.syntaxError();
    if (parser.at("(")) depth++;
    else if (parser.at(")")) depth--;
  }
}

/** Takes `verb PARTITION`, for one of these verbs. */
export function acceptPartitionVerb<const Verb extends string>(
  parser: Parser,
  ...verbs: Verb[]
): Lowercase<Verb> | undefined {
  if (!verbs.includes(parser.key as Verb) || parser.peek() !== "PARTITION") return undefined;
  const verb = parser.expectChoice(...verbs);
  parser.expect("PARTITION");
  parser.acceptAny("NO_WRITE_TO_BINLOG", "LOCAL");
  return verb;
}

export function parsePartitionNames(parser: Parser): PartitionNames {
  return parser.accept("ALL") ? "all" : parser.list(parseName);
}

export function acceptPartitionAction(parser: Parser): PartitionAction | undefined {
  const verb = acceptPartitionVerb(
    parser,
    "ADD",
    "DROP",
    "TRUNCATE",
    "REBUILD",
    "COALESCE",
    "REORGANIZE",
    "EXCHANGE",
  );
  switch (verb) {
    case undefined:
      return undefined;
    case "add": {
      if (parser.accept("PARTITIONS")) return { verb, partitions: [], count: parseCount(parser) };
      const partitions = parser.withoutPlaceholders(parsePartitions);
      return { verb, partitions, count: partitions.length };
    }
    case "drop":
      return { verb, names: parser.list(parseName) };
    case "truncate":
    case "rebuild":
      return { verb, names: parsePartitionNames(parser) };
    case "coalesce":
      return { verb, count: parseCount(parser) };
    case "reorganize": {
      if (parser.atStatementEnd()) return { verb, names: [], partitions: [] };
      const names = parser.list(parseName);
      parser.expect("INTO");
      const partitions = parser.withoutPlaceholders(() => parser.parenthesizedList(parsePartition));
      return { verb, names, partitions };
    }
    case "exchange": {
      const name = parseName(parser);
      parser.expectAll("WITH", "TABLE");
      const table = parseObjectName(parser);
      const validates = parser.acceptAll("WITH", "VALIDATION") ||
        !parser.acceptAll("WITHOUT", "VALIDATION");
      return { verb, name, table, validates };
    }
  }
}
