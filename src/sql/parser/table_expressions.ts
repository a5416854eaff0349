/** What follows FROM: tables, derived tables, JSON_TABLE and joins. */
import { ER_DERIVED_MUST_HAVE_ALIAS } from "../../errors/syntax.ts";
import type {
  DerivedTable,
  IndexHint,
  Join,
  JsonFallback,
  JsonTable,
  JsonTableColumn,
  NamedTable,
  Query,
  TableExpression,
} from "../tree/query.ts";
import { atQuery, atQueryContinuation } from "./clauses.ts";
import { parseCollatedDataType } from "./data_types.ts";
import { parseFullString } from "./literals.ts";
import { parseName, parseNameList, parseObjectName, parseOptionalNameList } from "./names.ts";
import type { Parser } from "./parser.ts";

type JoinOperator = Pick<Join, "type" | "natural">;
type JoinStep = Omit<Join, "kind" | "left">;

/** Tables that are joined from left to right. */
interface JoinChain {
  readonly first: TableExpression;
  readonly steps: JoinStep[];
}

/** A join whose right side, and perhaps its condition, are still being read. */
interface OpenJoin {
  readonly left: JoinChain;
  readonly operator: JoinOperator;
}

const CROSS_JOIN: JoinOperator = { type: "inner", natural: false };

/** A list with commas, which bind more loosely than JOIN. */
export function parseTables(parser: Parser): TableExpression {
  return parseTablesFrom(parser, parseTableFactor(parser));
}

function parseTablesFrom(parser: Parser, first: TableExpression): TableExpression {
  let left = parseJoins(parser, first);
  while (parser.accept(",")) {
    const right = parseJoins(parser, parseTableFactor(parser));
    left = { kind: "join", left, ...stepOf(CROSS_JOIN, right) };
    parser.growTree();
  }
  return left;
}

/**
 * A condition closes the nearest open join, so `a JOIN b JOIN c ON x ON y` nests to the right.
 * The joins that no condition closes apply from the left.
 */
function parseJoins(parser: Parser, first: TableExpression): TableExpression {
  const openJoins: OpenJoin[] = [];
  let chain: JoinChain = { first, steps: [] };
  while (true) {
    const operator = acceptJoinOperator(parser);
    if (operator !== undefined) {
      const right = parseTableFactor(parser);
      parser.growTree();
      if (operator.natural) {
        chain.steps.push(stepOf(operator, right));
      } else {
        openJoins.push({ left: chain, operator });
        chain = { first: right, steps: [] };
      }
    } else if (openJoins.length > 0 && atJoinCondition(parser)) {
      const [{ left, operator }] = openJoins.splice(-1);
      left.steps.push({ ...stepOf(operator, tableOf(chain)), ...parseJoinCondition(parser) });
      chain = left;
    } else {
      break;
    }
  }
  for (const { left, operator } of openJoins.reverse()) {
    if (operator.type === "left" || operator.type === "right") throw parser.syntaxError();
    left.steps.push(stepOf(operator, chain.first), ...chain.steps);
    chain = left;
  }
  return tableOf(chain);
}

function stepOf(operator: JoinOperator, right: TableExpression): JoinStep {
  return { type: operator.type, natural: operator.natural, right, on: undefined, using: undefined };
}

function tableOf(chain: JoinChain): TableExpression {
  let left = chain.first;
  for (const step of chain.steps) left = { kind: "join", left, ...step };
  return left;
}

function acceptJoinOperator(parser: Parser): JoinOperator | undefined {
  if (parser.accept("STRAIGHT_JOIN")) return { type: "straight", natural: false };
  const natural = parser.accept("NATURAL");
  let type: Join["type"] = "inner";
  if (parser.at("LEFT") || parser.at("RIGHT")) {
    type = parser.expectChoice("LEFT", "RIGHT");
    parser.accept("OUTER");
  } else if (!parser.accept("INNER") && !parser.accept("CROSS") && !parser.at("JOIN") && !natural) {
    return undefined;
  }
  parser.expect("JOIN");
  return { type, natural };
}

function atJoinCondition(parser: Parser): boolean {
  if (!parser.at("ON")) return parser.at("USING");
  return parser.peek() !== "DUPLICATE" || parser.peek(2) !== "KEY";
}

function parseJoinCondition(parser: Parser): Pick<Join, "on" | "using"> {
  if (parser.accept("USING")) return { using: parseNameList(parser) };
  parser.expect("ON");
  return { on: parser.expression() };
}

function parseTableFactor(parser: Parser): TableExpression {
  if (parser.at("(")) return finishParenthesized(parser, parser.nested(parseParenthesized));
  if (parser.at("{")) return parser.nested(parseOdbcJoin);
  if (parser.at("LATERAL") && parser.peek() === "(") {
    parser.advance();
    return finishDerivedTable(parser, parser.grammar.subquery(parser), true);
  }
  if (parser.at("JSON_TABLE") && parser.peek() === "(") return parser.nested(parseJsonTable);
  return parseNamedTable(parser);
}

/** A query, or tables. Which of them `((SELECT 1) …` begins shows only after the inner part. */
function parseParenthesized(parser: Parser): TableExpression | Query {
  parser.expect("(");
  let content: TableExpression | Query;
  if (atQuery(parser)) {
    content = parser.grammar.query(parser);
  } else if (parser.at("(")) {
    const inner = parser.nested(parseParenthesized);
    content = inner.kind === "query" && (parser.at(")") || atQueryContinuation(parser))
      ? parser.grammar.queryFrom(parser, inner)
      : parseTablesFrom(parser, finishParenthesized(parser, inner));
  } else {
    content = parseTables(parser);
  }
  parser.expect(")");
  return content;
}

function finishParenthesized(parser: Parser, content: TableExpression | Query): TableExpression {
  return content.kind === "query" ? finishDerivedTable(parser, content, false) : content;
}

function finishDerivedTable(parser: Parser, query: Query, lateral: boolean): DerivedTable {
  const alias = parseRequiredAlias(parser);
  return { kind: "derived", query, alias, columns: parseOptionalNameList(parser), lateral };
}

function parseOdbcJoin(parser: Parser): TableExpression {
  parser.expectAll("{", "OJ");
  const tables = parseJoins(parser, parseTableFactor(parser));
  parser.expect("}");
  return tables;
}

function parseWrittenAlias(parser: Parser): string | undefined {
  return parser.accept("AS") || parser.atBareAlias() ? parseName(parser) : undefined;
}

export function parseTableAlias(parser: Parser): string | undefined {
  const written = parseWrittenAlias(parser);
  return written && parser.fold(written);
}

function parseRequiredAlias(parser: Parser): string {
  const alias = parseTableAlias(parser);
  if (alias === undefined) throw ER_DERIVED_MUST_HAVE_ALIAS();
  return alias;
}

/** `PARTITION (…)` after a table's name, as the fields of its node. */
export function parsePartitionList(parser: Parser): Pick<NamedTable, "partitions"> {
  if (!parser.at("PARTITION") || parser.peek() !== "(") return {};
  parser.advance();
  return { partitions: parseNameList(parser) };
}

function refuseSampling(parser: Parser): void {
  if (
    parser.at("TABLESAMPLE") && parser.peek(2) === "(" && /^(SYSTEM|BERNOULLI)$/.test(parser.peek())
  ) {
    throw parser.unsupported("TABLESAMPLE");
  }
}

function parseNamedTable(parser: Parser): NamedTable {
  const table = parseObjectName(parser);
  const selection = parsePartitionList(parser);
  refuseSampling(parser);
  const written = parseWrittenAlias(parser);
  refuseSampling(parser);
  const alias = written && parser.fold(written);
  const hints: IndexHint[] = [];
  while (atIndexHint(parser)) hints.push(parseIndexHint(parser));
  const named: NamedTable = { kind: "table", table, alias, hints, ...selection };
  return parser.foldsNames ? { ...named, spelling: written ?? table.spelling } : named;
}

function atIndexHint(parser: Parser): boolean {
  return parser.at("USE") || parser.at("FORCE") || parser.at("IGNORE");
}

function parseIndexHint(parser: Parser): IndexHint {
  const action = parser.expectChoice("USE", "FORCE", "IGNORE");
  parser.expectAny("INDEX", "KEY");
  const purpose = parser.accept("FOR") ? parser.expectChoice("JOIN", "ORDER", "GROUP") : undefined;
  if (purpose === "order" || purpose === "group") parser.expect("BY");
  const indexes = action === "use"
    ? parser.parenthesizedOptionalList(parseIndexName)
    : parser.parenthesizedList(parseIndexName);
  return { action, purpose, indexes };
}

function parseIndexName(parser: Parser): string {
  return parser.accept("PRIMARY") ? "PRIMARY" : parseName(parser);
}

function parseJsonTable(parser: Parser): JsonTable {
  parser.expectAll("JSON_TABLE", "(");
  const document = parser.expression();
  parser.expect(",");
  const path = parseFullString(parser);
  const columns = parseJsonColumns(parser);
  parser.expect(")");
  return { kind: "jsonTable", document, path, columns, alias: parseRequiredAlias(parser) };
}

function parseJsonColumns(parser: Parser): JsonTableColumn[] {
  parser.expect("COLUMNS");
  return parser.parenthesizedList(parseJsonColumn);
}

function parseJsonColumn(parser: Parser): JsonTableColumn {
  if (parser.at("NESTED") && (parser.peek() === "PATH" || parser.peekType() === "string")) {
    parser.advance();
    parser.accept("PATH");
    return {
      kind: "nested",
      path: parseFullString(parser),
      columns: parser.nested(parseJsonColumns),
    };
  }
  const name = parseName(parser);
  if (parser.acceptAll("FOR", "ORDINALITY")) return { kind: "ordinality", name };
  const type = parseCollatedDataType(parser);
  const kind = parser.accept("EXISTS") ? "exists" : "value";
  parser.expect("PATH");
  const path = parseFullString(parser);
  const fallbacks: Record<"empty" | "error", JsonFallback> = { empty: "null", error: "null" };
  while (!parser.at(",") && !parser.at(")")) {
    const fallback = parser.accept("DEFAULT")
      ? { json: parseFullString(parser) }
      : parser.expectChoice("NULL", "ERROR");
    parser.expect("ON");
    fallbacks[parser.expectChoice("EMPTY", "ERROR")] = fallback;
  }
  return { kind, name, type, path, onEmpty: fallbacks.empty, onError: fallbacks.error };
}
