/** The ways into the parser. */
import type { Task } from "../base/task.ts";
import { ER_TOO_DEEP } from "../errors/general.ts";
import type { SqlError } from "../errors/sql_error.ts";
import { ER_EMPTY_QUERY } from "../errors/syntax.ts";
import { endOfBlanks } from "./lexer/characters.ts";
import { MAX_NESTING, MAX_TREE_HEIGHT } from "./limits.ts";
import { Bookmarks, PAUSE } from "./parser/bookmarks.ts";
import { parseProgramStatement } from "./parser/definitions/programs.ts";
import * as expressions from "./parser/expressions.ts";
import { parseOperand } from "./parser/operands.ts";
import { type Grammar, Parser, type Rule } from "./parser/parser.ts";
import * as queries from "./parser/queries.ts";
import { parseAnyStatement } from "./parser/statements.ts";
import type { Expression } from "./tree/expression.ts";
import type { ProgramStatement } from "./tree/program.ts";
import type { Query } from "./tree/query.ts";
import type { Statement } from "./tree/statement.ts";

export interface ParseOptions {
  readonly sqlMode: number;
  /** Whether `lower_case_table_names` is on. */
  readonly foldsNames?: boolean;
  /** Where the statement begins, in a text of several. */
  readonly start?: number;
  /** If false, a `?` is a syntax error, as it is outside a prepared statement. */
  readonly allowPlaceholders?: boolean;
  /** If false, a second statement is a syntax error. */
  readonly allowMultipleStatements?: boolean;
}

export interface ParsedStatement {
  readonly statement: Statement;
  /** Where the next statement starts, or the length of the text if there is none. */
  readonly end: number;
  readonly placeholderCount: number;
  /** About what is deprecated. */
  readonly warnings: readonly SqlError[];
}

/** The printer adds parentheses, and what it printed must always be read back. */
const MAX_STORED_NESTING = 2 * MAX_NESTING;
const MAX_STORED_HEIGHT = 2 * MAX_TREE_HEIGHT;

const GRAMMAR: Grammar = {
  expression: expressions.parseExpression,
  expressionAtLeast: expressions.parseAtLeast,
  operators: expressions.parseOperators,
  operand: parseOperand,
  query: queries.parseQuery,
  queryFrom: queries.parseQueryFrom,
  subquery: queries.parseSubquery,
  statement: parseAnyStatement,
};

const NOTHING_BUT_SEPARATORS = /[\t-\r ;]*$/y;

/** As `parseStatement`, with pauses if the text is long. */
export function parseWithPauses(
  sql: string,
  options: ParseOptions,
  bookmarks: Bookmarks = new Bookmarks(),
): Task<ParsedStatement> {
  return withPauses(bookmarks, () => parseStatement(sql, options, bookmarks));
}

export function parseQueryWithPauses(sql: string, sqlMode: number): Task<Query> {
  const bookmarks = new Bookmarks();
  return withPauses(bookmarks, () => parseStoredText(sql, sqlMode, queries.parseQuery, bookmarks));
}

function* withPauses<Result>(bookmarks: Bookmarks, parse: () => Result): Task<Result> {
  while (true) {
    try {
      return parse();
    } catch (thrown) {
      if (thrown !== PAUSE) throw thrown;
    }
    yield;
    bookmarks.startAgain();
  }
}

export function parseStatement(
  sql: string,
  options: ParseOptions,
  bookmarks?: Bookmarks,
): ParsedStatement {
  const start = endOfBlanks(sql, options.start ?? 0);
  NOTHING_BUT_SEPARATORS.lastIndex = start;
  if (NOTHING_BUT_SEPARATORS.test(sql)) throw ER_EMPTY_QUERY();

  const parser = new Parser(GRAMMAR, sql, options.sqlMode, start);
  parser.bookmarks = bookmarks;
  parser.foldsNames = options.foldsNames ?? false;
  parser.allowsPlaceholders = options.allowPlaceholders ?? true;
  const statement: Statement = parser.atStatementEnd() && parser.start > start
    ? { kind: "empty" }
    : applyRule(parser, parseAnyStatement);
  if (!parser.atStatementEnd()) throw parser.syntaxError();

  while (parser.accept(";"));
  let end = endOfBlanks(sql, parser.previousEnd);
  if (parser.atType("end")) end = sql.length;
  else if (options.allowMultipleStatements === false) throw parser.syntaxError();
  return { statement, end, placeholderCount: parser.placeholderCount, warnings: parser.warnings };
}

/** The limits fit an empty stack, but a caller such as a stored program may have used much of it. */
function applyRule<Node>(parser: Parser, rule: Rule<Node>): Node {
  try {
    return rule(parser);
  } catch (error) {
    throw error instanceof RangeError ? ER_TOO_DEEP({ limit: MAX_NESTING }) : error;
  }
}

function parseStoredText<Node>(
  sql: string,
  sqlMode: number,
  rule: Rule<Node>,
  bookmarks?: Bookmarks,
): Node {
  const parser = new Parser(GRAMMAR, sql, sqlMode, 0);
  parser.bookmarks = bookmarks;
  parser.maxNesting = MAX_STORED_NESTING;
  parser.maxHeight = MAX_STORED_HEIGHT;
  const node = applyRule(parser, rule);
  if (!parser.atType("end")) throw parser.syntaxError();
  return node;
}

export function parseExpression(sql: string, sqlMode: number): Expression {
  return parseStoredText(sql, sqlMode, expressions.parseExpression);
}

export function parseQuery(sql: string, sqlMode: number): Query {
  return parseStoredText(sql, sqlMode, queries.parseQuery);
}

/** A body is stored as it was written, unlike the printed text of a view. */
export function parseProgramBody(
  sql: string,
  sqlMode: number,
  foldsNames = false,
): ProgramStatement {
  return parseStoredText(sql, sqlMode, (parser) => {
    parser.foldsNames = foldsNames;
    return parseProgramStatement(parser);
  });
}
