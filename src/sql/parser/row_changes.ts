/** INSERT, REPLACE, UPDATE and DELETE. */
import { ER_WARN_LEGACY_SYNTAX_CONVERTED } from "../../errors/deprecations.ts";
import { MAX_LIFTED_LENGTH } from "../limits.ts";
import type { ColumnReference } from "../tree/expression.ts";
import type {
  ColumnAssignment,
  Delete,
  Insert,
  Limit,
  ObjectName,
  Update,
  With,
} from "../tree/query.ts";
import type { ExplainedStatement } from "../tree/show.ts";
import { atQuery, parseOrderBy, parseWhere } from "./clauses.ts";
import {
  parseColumnReference,
  parseFoldedName,
  parseNameAfterDot,
  parseObjectName,
  parseOptionalNameList,
} from "./names.ts";
import { parsePackedRows } from "./packed_rows.ts";
import type { Parser } from "./parser.ts";
import { parseLimitValue, parseQuery, parseSelectStatement, parseWith } from "./queries.ts";
import { parseAssignment, parseRows } from "./rows.ts";
import { parsePartitionList, parseTableAlias, parseTables } from "./table_expressions.ts";

export function parseInsert(parser: Parser): Insert {
  const verb = parser.expectWord();
  const replace = verb === "REPLACE";
  if (parser.at("DELAYED")) parser.warn(ER_WARN_LEGACY_SYNTAX_CONVERTED({ verb }));
  parser.acceptAny("LOW_PRIORITY", "DELAYED", "HIGH_PRIORITY");
  const ignore = !replace && parser.accept("IGNORE");
  parser.accept("INTO");
  const table = parseObjectName(parser);
  const selection = parsePartitionList(parser);

  let columns: ColumnReference[] | undefined;
  let source: Insert["source"];
  if (parser.accept("SET")) {
    const assignments = parser.list(parseAssignment);
    columns = assignments.map(({ column }: ColumnAssignment) => column);
    source = { kind: "values", rows: [assignments.map(({ value }: ColumnAssignment) => value)] };
  } else {
    if (parser.at("(") && !atParenthesizedQuery(parser)) {
      columns = parser.parenthesizedOptionalList(parseColumnReference);
      // `INSERT INTO t () VALUES …` names no columns, rather than none of them.
      if (columns.length === 0) columns = undefined;
    }
    const parseValues = parser.sql.length > MAX_LIFTED_LENGTH ? parsePackedRows : parseRows;
    source = parser.acceptAny("VALUES", "VALUE") ? parseValues(parser) : parseQuery(parser);
  }

  const rowAlias = source.kind !== "query" && !replace && parser.accept("AS")
    ? { name: parseFoldedName(parser), columns: parseOptionalNameList(parser) }
    : undefined;
  let onDuplicate: ColumnAssignment[] = [];
  if (!replace && parser.accept("ON")) {
    parser.expectAll("DUPLICATE", "KEY", "UPDATE");
    onDuplicate = parser.list(parseAssignment);
  }
  refuseReturning(parser);
  return {
    kind: "insert",
    replace,
    ignore,
    table,
    ...selection,
    columns,
    source,
    rowAlias,
    onDuplicate,
  };
}

/** Tells `(SELECT …)` from a list of columns. */
export function atParenthesizedQuery(parser: Parser): boolean {
  return parser.at("(") && parser.lookAhead(1, () => parser.at("(") || atQuery(parser));
}

export function parseUpdate(parser: Parser, common: With | undefined): Update {
  parser.expect("UPDATE");
  parser.accept("LOW_PRIORITY");
  const ignore = parser.accept("IGNORE");
  const from = parseTables(parser);
  parser.expect("SET");
  return {
    kind: "update",
    with: common,
    ignore,
    from,
    assignments: parser.list(parseAssignment),
    where: parseWhere(parser),
    orderBy: parseOrderBy(parser),
    limit: parseRowLimit(parser),
  };
}

export function parseDelete(parser: Parser, common: With | undefined): Delete {
  parser.expect("DELETE");
  let ignore = false;
  while (parser.at("LOW_PRIORITY") || parser.at("QUICK") || parser.at("IGNORE")) {
    if (parser.expectWord() === "IGNORE") ignore = true;
  }
  const { targets, from } = parseDeletedTables(parser);
  const where = parseWhere(parser);
  const orderBy = targets === undefined ? parseOrderBy(parser) : [];
  const limit = targets === undefined ? parseRowLimit(parser) : undefined;
  refuseReturning(parser);
  return { kind: "delete", with: common, ignore, targets, from, where, orderBy, limit };
}

function parseDeletedTables(parser: Parser): Pick<Delete, "targets" | "from"> {
  const startsWithFrom = parser.accept("FROM");
  const targets = parser.list(parseDeleteTarget);
  if (startsWithFrom && targets.length === 1 && !parser.at("USING")) {
    if (parser.peek() !== "WHERE") refuseReturning(parser);
    const alias = parseTableAlias(parser);
    const selection = parsePartitionList(parser);
    return { from: { kind: "table", table: targets[0], alias, hints: [], ...selection } };
  }
  parser.expect(startsWithFrom ? "USING" : "FROM");
  return { targets, from: parseTables(parser) };
}

/** A table's name, perhaps with `.*` after it. */
function parseDeleteTarget(parser: Parser): ObjectName {
  const first = parseFoldedName(parser);
  if (!parser.accept(".") || parser.accept("*")) return { database: undefined, name: first };
  const name = parser.fold(parseNameAfterDot(parser));
  parser.acceptAll(".", "*");
  return { database: first, name };
}

function refuseReturning(parser: Parser): void {
  if (parser.at("RETURNING")) throw parser.onlyInMariaDb("RETURNING");
}

function parseRowLimit(parser: Parser): Limit | undefined {
  return parser.accept("LIMIT") ? { count: parseLimitValue(parser), offset: undefined } : undefined;
}

/** A statement that reads or changes rows. */
export function parseDataStatement(parser: Parser): ExplainedStatement {
  if (parser.at("INSERT") || parser.at("REPLACE")) return parseInsert(parser);
  const common = parseWith(parser);
  if (parser.at("UPDATE")) return parseUpdate(parser, common);
  if (parser.at("DELETE")) return parseDelete(parser, common);
  return parseSelectStatement(parser, common);
}
