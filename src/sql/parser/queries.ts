/** Queries: WITH, set operations, SELECT, and the clauses that end them. */
import {
  ER_WARN_DEPRECATED_SQL_CALC_FOUND_ROWS,
  ER_WARN_DEPRECATED_SYNTAX_NO_REPLACEMENT,
} from "../../errors/deprecations.ts";
import { ER_WRONG_USAGE } from "../../errors/general.ts";
import { dialectOf } from "../../values/dialect.ts";
import { wordSet } from "../lexer/keywords.ts";
import type { Expression } from "../tree/expression.ts";
import type {
  CommonTable,
  Limit,
  Locking,
  OrderItem,
  Query,
  Select,
  SelectItem,
  SelectStatement,
  SetOperation,
  Star,
  With,
} from "../tree/query.ts";
import { atQueryContinuation, parseOrderBy, parseOrderItems, parseWhere } from "./clauses.ts";
import type { Draft } from "./data_types.ts";
import { parseInto } from "./files.ts";
import { parseLiteral, parsePlaceholder, takeLiteral } from "./literals.ts";
import {
  columnOf,
  parseFoldedName,
  parseName,
  parseNameOrString,
  parseObjectName,
  parseOptionalNameList,
} from "./names.ts";
import type { Parser } from "./parser.ts";
import { parseRows } from "./rows.ts";
import { parseTables } from "./table_expressions.ts";
import { parseNamedWindow } from "./windows.ts";

/** Collects the clauses that are written inside a query but belong to the whole statement. */
type StatementClauses = Draft<Pick<SelectStatement, "into" | "procedure">>;

/** A `Query` here is one that stood in parentheses. */
type Body = Query["body"];

const SELECT_OPTIONS = wordSet(`
  ALL DISTINCT DISTINCTROW HIGH_PRIORITY STRAIGHT_JOIN SQL_BIG_RESULT SQL_BUFFER_RESULT
  SQL_CALC_FOUND_ROWS SQL_NO_CACHE SQL_SMALL_RESULT
`);

export function parseSelectStatement(parser: Parser, common: With | undefined): SelectStatement {
  const clauses: StatementClauses = {};
  const query = finishQuery(parser, common, parsePrimary(parser, clauses), clauses);
  return {
    kind: "selectStatement",
    query,
    into: clauses.into,
    procedure: clauses.procedure,
  };
}

export function parseQuery(parser: Parser, clauses?: StatementClauses): Query {
  return finishQuery(parser, parseWith(parser), parsePrimary(parser, clauses), clauses);
}

/** Goes on from a query in parentheses that has been read. */
export function parseQueryFrom(parser: Parser, first: Query): Query {
  return finishQuery(parser, undefined, first, undefined);
}

export function parseSubquery(parser: Parser, clauses?: StatementClauses): Query {
  parser.expect("(");
  const query = parser.nested(() => parseQuery(parser, clauses));
  parser.expect(")");
  return query;
}

export function parseWith(parser: Parser): With | undefined {
  if (!parser.accept("WITH")) return undefined;
  return { recursive: parser.accept("RECURSIVE"), tables: parser.list(parseCommonTable) };
}

function parseCommonTable(parser: Parser): CommonTable {
  const name = parseFoldedName(parser);
  const columns = parseOptionalNameList(parser);
  parser.expect("AS");
  return { name, columns, query: parseSubquery(parser) };
}

function finishQuery(
  parser: Parser,
  common: With | undefined,
  first: Body,
  clauses: StatementClauses | undefined,
): Query {
  let body = parseUnions(parser, first, clauses);
  const orderBy = parseOrderBy(parser);
  if (
    body.kind === "select" && body.having === undefined &&
    parser.acceptExtension("HAVING after ORDER BY", "HAVING")
  ) {
    body = { ...body, having: parser.expression() };
  }
  const limit = parseLimit(parser);
  if (clauses !== undefined && parser.acceptExtension("PROCEDURE ANALYSE", "PROCEDURE")) {
    parser.bookmarks = undefined;
    const name = parseName(parser);
    const values = parser.at("(") ? parser.parenthesizedOptionalList(parseLiteral) : [];
    clauses.procedure = { name, arguments: values };
  }
  acceptInto(parser, clauses);
  const locking = parseLocking(parser);
  acceptInto(parser, clauses);

  const query: Query = { kind: "query", with: common, body, orderBy, limit, locking };
  if (body.kind !== "query") return query;
  if (!hasClauses(query)) return body;
  return hasClauses(body) ? query : { ...query, body: body.body };
}

export function hasClauses(query: Query): boolean {
  return query.orderBy.length > 0 || (query.with ?? query.limit ?? query.locking) !== undefined;
}

function queryOf(body: Body): Query {
  if (body.kind === "query") return body;
  return {
    kind: "query",
    with: undefined,
    body,
    orderBy: [],
    limit: undefined,
    locking: undefined,
  };
}

function parseUnions(parser: Parser, first: Body, clauses: StatementClauses | undefined): Body {
  if (!atQueryContinuation(parser)) return first;
  const parseNext = (): Body => {
    // INTO belongs in the last SELECT.
    if (clauses?.into !== undefined) throw ER_WRONG_USAGE({ first: "UNION", second: "INTO" });
    return parsePrimary(parser, clauses);
  };
  const parseIntersections = (): Body => {
    const siblingHeight = parser.openSubtree();
    const body = parseSetOperations(parser, parseNext(), ["INTERSECT"], parseNext);
    parser.closeSubtree(siblingHeight);
    return body;
  };
  const left = parseSetOperations(parser, first, ["INTERSECT"], parseNext);
  return parseSetOperations(
    parser,
    left,
    ["UNION", "EXCEPT"],
    parseIntersections,
  );
}

/** An operator and the query after it. A run of equal operators becomes one node. */
interface SetLink extends Pick<SetOperation, "operator" | "all"> {
  readonly startsRun: boolean;
  readonly operand: Query;
}

function parseSetOperations(
  parser: Parser,
  left: Body,
  keywords: ("UNION" | "EXCEPT" | "INTERSECT")[],
  parseOperand: () => Body,
): Body {
  const goesOn = (): boolean => (keywords as string[]).includes(parser.key);
  if (!goesOn()) return left;
  const links = parser.repeat<SetLink[]>([], (links) => {
    const operator = parser.expectChoice(...keywords);
    const all = parser.acceptAny("ALL", "DISTINCT") === "ALL";
    const previous = links.at(-1);
    const startsRun = previous?.operator !== operator || previous.all !== all;
    if (startsRun) parser.growTree();
    links.push({ operator, all, startsRun, operand: queryOf(parseOperand()) });
    return goesOn();
  });
  let operands: Query[] = [];
  for (const { operator, all, startsRun, operand } of links) {
    if (startsRun) {
      operands = [queryOf(left)];
      left = { kind: "setOperation", operator, all, operands };
    }
    operands.push(operand);
  }
  return left;
}

function parsePrimary(parser: Parser, clauses: StatementClauses | undefined): Body {
  if (parser.at("(")) return parseSubquery(parser, clauses);
  if (parser.accept("VALUES")) {
    if (!parser.at("ROW")) parser.requireExtension("VALUES without ROW");
    return parseRows(parser);
  }
  if (parser.accept("TABLE")) return parseExplicitTable(parser);
  const siblingHeight = parser.openSubtree();
  const select = parseSelect(parser, clauses);
  parser.closeSubtree(siblingHeight);
  return select;
}

function parseExplicitTable(parser: Parser): Select {
  return {
    kind: "select",
    distinct: false,
    straightJoin: false,
    calculateFoundRows: false,
    items: [{ kind: "star", database: undefined, table: undefined }],
    from: { kind: "table", table: parseObjectName(parser), alias: undefined, hints: [] },
    where: undefined,
    groupBy: [],
    rollup: false,
    having: undefined,
    windows: [],
  };
}

function parseSelect(parser: Parser, clauses: StatementClauses | undefined): Select {
  parser.expect("SELECT");
  const options: string[] = [];
  while (SELECT_OPTIONS.has(parser.key) || (parser.at("SQL_CACHE") && parser.allows("SQL_CACHE"))) {
    options.push(parser.expectWord());
  }
  if (options.includes("SQL_CALC_FOUND_ROWS")) {
    parser.warn(ER_WARN_DEPRECATED_SQL_CALC_FOUND_ROWS());
  }
  if (options.includes("SQL_NO_CACHE")) {
    parser.warn(ER_WARN_DEPRECATED_SYNTAX_NO_REPLACEMENT({ old: "SQL_NO_CACHE" }));
  }
  const distinct = options.includes("DISTINCT") || options.includes("DISTINCTROW");
  if (distinct && options.includes("ALL")) {
    throw ER_WRONG_USAGE({ first: "ALL", second: "DISTINCT" });
  }

  const items = parser.list(parseSelectItem);
  acceptInto(parser, clauses);
  const from = parser.accept("FROM") && !parser.accept("DUAL") ? parseTables(parser) : undefined;
  const where = parseWhere(parser);
  const method = parser.at("GROUP") && parser.peek(3) === "(" ? parser.peek(2) : "";
  // Where the word is not reserved, it may name a stored function.
  if (method === "CUBE" && dialectOf(parser.sqlMode) !== "vaquita") {
    throw parser.unsupported("CUBE");
  }
  const groupBy = method === "ROLLUP" ? parseRollup(parser) : parseOrderItems(parser, "GROUP");
  if (parser.acceptAll("WITH", "CUBE")) throw parser.unsupported("CUBE");
  return {
    kind: "select",
    distinct,
    straightJoin: options.includes("STRAIGHT_JOIN"),
    calculateFoundRows: options.includes("SQL_CALC_FOUND_ROWS"),
    items,
    from,
    where,
    groupBy,
    rollup: method === "ROLLUP" || (groupBy.length > 0 && parser.acceptAll("WITH", "ROLLUP")),
    having: parser.accept("HAVING") ? parser.expression() : undefined,
    windows: parseWindowClause(parser),
  };
}

function parseWindowClause(parser: Parser): Select["windows"] {
  const windows = parser.accept("WINDOW") ? parser.list(parseNamedWindow) : [];
  if (parser.at("QUALIFY")) throw parser.unsupported("QUALIFY");
  return windows;
}

function parseRollup(parser: Parser): OrderItem[] {
  parser.expectAll("GROUP", "BY", "ROLLUP");
  return parser.parenthesizedList(() => ({ expression: parser.expression(), descending: false }));
}

export function parseSelectItem(parser: Parser): SelectItem {
  const star = acceptStar(parser);
  if (star !== undefined) return star;
  const { start } = parser;
  const expression = parser.expression();
  const text = parser.textSince(start);
  const hasAlias = parser.accept("AS") || parser.atType("string") || parser.atBareAlias();
  const alias = hasAlias ? parseNameOrString(parser) : undefined;
  return { kind: "expression", expression, alias, text };
}

/** `*`, `table.*` or `database.table.*`. */
function acceptStar(parser: Parser): Star | undefined {
  const qualifierCount = parser.at("*") ? 0 : countStarQualifiers(parser);
  if (qualifierCount === undefined) return undefined;
  const names: string[] = [];
  while (names.length < qualifierCount) {
    names.push(parser.fold(parser.takeText()));
    parser.expect(".");
  }
  parser.expect("*");
  return { kind: "star", database: names.at(-2), table: names.at(-1) };
}

function countStarQualifiers(parser: Parser): number | undefined {
  if (!parser.atName()) return undefined;
  return parser.lookAhead(1, () => {
    if (!parser.accept(".")) return undefined;
    if (parser.at("*")) return 1;
    if (!parser.atType("name") && !parser.atType("word")) return undefined;
    parser.advance();
    return parser.accept(".") && parser.at("*") ? 2 : undefined;
  });
}

function acceptInto(parser: Parser, clauses: StatementClauses | undefined): void {
  if (!parser.at("INTO")) return;
  if (clauses === undefined || clauses.into !== undefined) throw parser.syntaxError();
  // A bookmark would not bring the clause back, so there is no pause after it.
  parser.bookmarks = undefined;
  clauses.into = parseInto(parser);
}

export function parseLimit(parser: Parser): Limit | undefined {
  if (!parser.accept("LIMIT")) return undefined;
  const first = parseLimitValue(parser);
  if (parser.accept(",")) return { count: parseLimitValue(parser), offset: first };
  return { count: first, offset: parser.accept("OFFSET") ? parseLimitValue(parser) : undefined };
}

export function parseLimitValue(parser: Parser): Expression {
  if (parser.atType("integer")) return takeLiteral(parser);
  return parser.at("?") ? parsePlaceholder(parser) : columnOf([parseName(parser)]);
}

function parseLocking(parser: Parser): Locking | undefined {
  let mode: Locking["mode"] = "share";
  if (parser.accept("LOCK")) parser.expectAll("IN", "SHARE", "MODE");
  else if (parser.accept("FOR")) mode = parser.expectChoice("UPDATE", "SHARE");
  else return undefined;

  const tables = parser.accept("OF") ? parser.list(() => parseObjectName(parser).name) : [];
  let whenLocked: Locking["whenLocked"] = "wait";
  if (parser.accept("NOWAIT")) whenLocked = "nowait";
  else if (parser.acceptAll("SKIP", "LOCKED")) whenLocked = "skip";
  const next = parser.at("FOR") || parser.at("LOCK") ? parser.nested(parseLocking) : undefined;
  return { mode, tables, whenLocked, ...next && { next } };
}
