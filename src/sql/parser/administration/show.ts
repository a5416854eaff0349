/** SHOW, DESCRIBE and EXPLAIN. */
import {
  ER_EXPLAIN_INTO_FOR_CONNECTION_NOT_SUPPORTED,
  ER_EXPLAIN_INTO_FORMAT_NOT_SUPPORTED,
  ER_EXPLAIN_INTO_IMPLICIT_FORMAT_NOT_SUPPORTED,
  ER_UNKNOWN_EXPLAIN_FORMAT,
} from "../../../errors/show.ts";
import { wordSet } from "../../lexer/keywords.ts";
import type { BinaryLogStatement } from "../../tree/binary_log.ts";
import type { Explain, Show, ShowStatement, ShowSubject, ShowWarnings } from "../../tree/show.ts";
import { parseWhere } from "../clauses.ts";
import type { Draft } from "../data_types.ts";
import { parseAccount, parseRole } from "../definitions/accounts.ts";
import { parseCount, parseFullString, parseText } from "../literals.ts";
import {
  acceptIfNotExists,
  acceptScope,
  parseFoldedName,
  parseName,
  parseNameOrString,
  parseObjectName,
  parseProgramName,
  parseUserVariable,
} from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseLimit } from "../queries.ts";
import { parseDataStatement } from "../row_changes.ts";
import { acceptShowLog } from "./binary_log.ts";

/** The words that ask for each listing. */
const SUBJECTS: readonly (readonly [ShowSubject, ...string[]])[] = [
  ["databases", "DATABASES", "SCHEMAS"],
  ["tables", "TABLES"],
  ["tableStatus", "TABLE STATUS"],
  ["openTables", "OPEN TABLES"],
  ["columns", "COLUMNS", "FIELDS"],
  ["indexes", "INDEX", "INDEXES", "KEYS"],
  ["triggers", "TRIGGERS"],
  ["events", "EVENTS"],
  ["procedureStatus", "PROCEDURE STATUS"],
  ["functionStatus", "FUNCTION STATUS"],
  ["variables", "VARIABLES"],
  ["status", "STATUS"],
  ["processlist", "PROCESSLIST"],
  ["characterSets", "CHARACTER SET", "CHAR SET", "CHARSET"],
  ["collations", "COLLATION"],
  ["engines", "ENGINES", "STORAGE ENGINES"],
  ["plugins", "PLUGINS"],
  ["privileges", "PRIVILEGES"],
  ["profiles", "PROFILES"],
];

const SUBJECTS_IN_A_DATABASE = wordSet(
  "tables tableStatus openTables columns indexes triggers events",
);
const UNSUPPORTED_SUBJECTS = wordSet("BINLOG FUNCTION PROCEDURE RELAYLOG");
const PROFILE_FIGURES = [
  "ALL",
  "BLOCK IO",
  "CONTEXT SWITCHES",
  "CPU",
  "IPC",
  "MEMORY",
  "PAGE FAULTS",
  "SOURCE",
  "SWAPS",
];
const EXPLAINED_STATEMENTS = wordSet("( DELETE INSERT REPLACE SELECT TABLE UPDATE VALUES WITH");

export function parseShow(parser: Parser): ShowStatement | BinaryLogStatement {
  parser.expect("SHOW");
  const aboutLog = acceptShowLog(parser);
  if (aboutLog !== undefined) return aboutLog;
  if (parser.accept("CREATE")) return parseShowCreate(parser);
  if (parser.accept("GRANTS")) {
    if (!parser.accept("FOR")) return { kind: "showGrants", account: "currentUser" };
    const account = parseAccount(parser);
    const using = parser.accept("USING") ? parser.list(parseRole) : undefined;
    return { kind: "showGrants", account, using };
  }
  if (["WARNINGS", "ERRORS", "COUNT"].includes(parser.key)) return parseShowWarnings(parser);
  if (parser.accept("PROFILE")) return parseShowProfile(parser);
  if (parser.accept("ENGINE")) {
    const engine = parseNameOrString(parser);
    parser.expectAny("STATUS", "MUTEX", "LOGS");
    return { kind: "show", subject: "engineStatus", full: false, engine };
  }
  return parseListing(parser);
}

/** Nothing is profiled, so which figures are asked for changes no row. */
function parseShowProfile(parser: Parser): Show {
  const acceptFigures = (): boolean =>
    PROFILE_FIGURES.some((words) => parser.acceptAll(...words.split(" ")));
  if (acceptFigures()) {
    while (parser.accept(",")) if (!acceptFigures()) throw parser.syntaxError();
  }
  if (parser.acceptAll("FOR", "QUERY")) parseCount(parser);
  parseLimit(parser);
  return { kind: "show", subject: "profile", full: false };
}

function parseListing(parser: Parser): Show {
  parser.accept("EXTENDED");
  const full = parser.accept("FULL");
  const scope = acceptScope(parser);
  const show: Draft<Show> = { kind: "show", subject: parseSubject(parser), full, scope };
  if (show.subject === "columns" || show.subject === "indexes") {
    parser.expectAny("FROM", "IN");
    const { database, name } = parseObjectName(parser);
    show.database = database;
    show.table = name;
  }
  if (SUBJECTS_IN_A_DATABASE.has(show.subject) && parser.acceptAny("FROM", "IN")) {
    show.database = parseFoldedName(parser);
  }
  if (parser.accept("LIKE")) show.like = parseFullString(parser);
  else show.where = parseWhere(parser);
  return show;
}

function parseSubject(parser: Parser): ShowSubject {
  for (const [subject, ...spellings] of SUBJECTS) {
    if (spellings.some((words: string) => parser.acceptAll(...words.split(" ")))) return subject;
  }
  if (!UNSUPPORTED_SUBJECTS.has(parser.key)) throw parser.syntaxError();
  throw parser.unsupported(`SHOW ${parser.key} ${parser.peek()}`.trim());
}

function parseShowCreate(parser: Parser): ShowStatement {
  if (parser.acceptAny("DATABASE", "SCHEMA")) {
    const ifNotExists = acceptIfNotExists(parser);
    return { kind: "showCreateDatabase", ifNotExists, name: parseFoldedName(parser) };
  }
  if (parser.accept("USER")) return { kind: "showCreateUser", account: parseAccount(parser) };
  const type = parser.expectChoice("TABLE", "VIEW", "PROCEDURE", "FUNCTION", "TRIGGER", "EVENT");
  const rule = type === "table" || type === "view" ? parseObjectName : parseProgramName;
  return { kind: "showCreate", type, name: rule(parser) };
}

function parseShowWarnings(parser: Parser): ShowWarnings {
  const count = parser.acceptAll("COUNT", "(", "*", ")");
  const errorsOnly = parser.expectAny("WARNINGS", "ERRORS") === "ERRORS";
  return { kind: "showWarnings", errorsOnly, count, limit: count ? undefined : parseLimit(parser) };
}

/** DESCRIBE and EXPLAIN are one statement, of a table or of a query. */
export function parseExplain(parser: Parser): Explain | Show {
  parser.advance();
  const analyze = parser.accept("ANALYZE");
  const isModifier = (parser.at("EXTENDED") || parser.at("PARTITIONS")) &&
    EXPLAINED_STATEMENTS.has(parser.peek());
  if (isModifier) {
    parser.advance();
    parser.requireExtension("dropped administrative statements");
  }
  const format = parser.acceptAll("FORMAT", "=") ? parseExplainFormat(parser) : undefined;
  const isOfPlan = parser.at("FOR") || parser.at("INTO") || EXPLAINED_STATEMENTS.has(parser.key);
  if (analyze || format !== undefined || isOfPlan) {
    return parsePlanRequest(parser, { format, analyze });
  }
  const { database, name } = parseObjectName(parser);
  let like: string | undefined;
  if (!parser.atStatementEnd()) like = parser.atName() ? parseName(parser) : parseText(parser);
  return { kind: "show", subject: "columns", full: false, database, table: name, like };
}

function parsePlanRequest(parser: Parser, options: Pick<Explain, "format" | "analyze">): Explain {
  const { format, analyze } = options;
  const into = !analyze && parser.accept("INTO") ? parseUserVariable(parser).name : undefined;
  if (into !== undefined && format === undefined) {
    throw ER_EXPLAIN_INTO_IMPLICIT_FORMAT_NOT_SUPPORTED();
  }
  if (into !== undefined && format !== undefined && format !== "json") {
    throw ER_EXPLAIN_INTO_FORMAT_NOT_SUPPORTED({ format: format.toUpperCase() });
  }
  if (parser.acceptAll("FOR", "CONNECTION")) {
    if (analyze) throw parser.unsupported("EXPLAIN ANALYZE FOR CONNECTION");
    if (into !== undefined) throw ER_EXPLAIN_INTO_FOR_CONNECTION_NOT_SUPPORTED();
    return {
      kind: "explain",
      ...options,
      statement: { kind: "connection", id: parseCount(parser) },
    };
  }
  const namesDatabase = parser.acceptAll("FOR", "SCHEMA") || parser.acceptAll("FOR", "DATABASE");
  const database = namesDatabase ? parseFoldedName(parser) : undefined;
  return { kind: "explain", ...options, into, database, statement: parseDataStatement(parser) };
}

function parseExplainFormat(parser: Parser): Explain["format"] {
  const name = parseNameOrString(parser);
  const format = name.toLowerCase();
  if (format === "traditional" || format === "json" || format === "tree") return format;
  throw ER_UNKNOWN_EXPLAIN_FORMAT({ name });
}
