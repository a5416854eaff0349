/** Transactions, table locks, prepared statements, and the statements that run the server. */
import { wordSet } from "../../lexer/keywords.ts";
import type { Expression } from "../../tree/expression.ts";
import type {
  Backup,
  Begin,
  EndTransaction,
  Execute,
  Flush,
  FlushTables,
  Kill,
  LockTables,
  Prepare,
  SavepointStatement,
  TableLockRequest,
} from "../../tree/session.ts";
import type { Draft } from "../data_types.ts";
import { parseExpression } from "../expressions.ts";
import { parseCount, parseLiteral, parseString } from "../literals.ts";
import { parseName, parseObjectName, parseUserVariable } from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseTableAlias } from "../table_expressions.ts";
import { parseReadOnly } from "./set.ts";

const LOG_KINDS = wordSet("BINARY ENGINE ERROR GENERAL RELAY SLOW");

export function parseBegin(parser: Parser): Begin {
  parser.expect("BEGIN");
  if (parser.acceptAll("NOT", "ATOMIC")) throw parser.onlyInMariaDb("BEGIN NOT ATOMIC");
  parser.accept("WORK");
  return { kind: "begin", consistentSnapshot: false };
}

export function parseStartTransaction(parser: Parser): Begin {
  parser.expectAll("START", "TRANSACTION");
  const statement: Draft<Begin> = { kind: "begin", consistentSnapshot: false };
  if (parser.atStatementEnd()) return statement;
  do {
    if (parser.accept("WITH")) {
      parser.expectAll("CONSISTENT", "SNAPSHOT");
      statement.consistentSnapshot = true;
    } else {
      const readOnly = parseReadOnly(parser);
      if (statement.readOnly === !readOnly) throw parser.syntaxError();
      statement.readOnly = readOnly;
    }
  } while (parser.accept(","));
  return statement;
}

export function parseCommitOrRollback(parser: Parser): EndTransaction | SavepointStatement {
  const kind = parser.expectChoice("COMMIT", "ROLLBACK");
  parser.accept("WORK");
  if (kind === "rollback" && parser.accept("TO")) {
    parser.accept("SAVEPOINT");
    return { kind: "rollbackToSavepoint", name: parseName(parser) };
  }
  const chain = !parser.acceptAll("AND", "NO", "CHAIN") && parser.acceptAll("AND", "CHAIN");
  const release = !parser.acceptAll("NO", "RELEASE") && !chain && parser.accept("RELEASE");
  return { kind, chain, release };
}

export function parseLockTables(parser: Parser): LockTables {
  parser.expect("LOCK");
  parser.expectAny("TABLE", "TABLES");
  return { kind: "lockTables", locks: parser.list(parseLockRequest) };
}

function parseLockRequest(parser: Parser): TableLockRequest {
  const table = parseObjectName(parser);
  const alias = parseTableAlias(parser);
  parser.acceptExtension("LOW_PRIORITY lock", "LOW_PRIORITY");
  const mode = parser.expectChoice("READ", "WRITE");
  if (mode === "read") parser.accept("LOCAL");
  else parser.acceptExtension("MariaDB's options and attributes", "CONCURRENT");
  return { table, alias, mode };
}

export function parsePrepare(parser: Parser): Prepare {
  parser.expect("PREPARE");
  const name = parseName(parser);
  parser.expect("FROM");
  return { kind: "prepare", name, source: parseArgument(parser, parser.atType("string")) };
}

/** MySQL takes a user variable, and in some places a string. */
function parseArgument(parser: Parser, isString: boolean): Expression {
  if (parser.allows("expression in PREPARE or EXECUTE")) return parseExpression(parser);
  return isString ? parseLiteral(parser) : parseUserVariable(parser);
}

export function parseExecute(parser: Parser): Execute {
  parser.expect("EXECUTE");
  const isImmediate = parser.at("IMMEDIATE");
  const name = parseName(parser);
  if (isImmediate && !parser.atStatementEnd() && !parser.at("USING")) {
    throw parser.onlyInMariaDb("EXECUTE IMMEDIATE");
  }
  return {
    kind: "execute",
    name,
    using: parser.accept("USING") ? parser.list(() => parseArgument(parser, false)) : [],
  };
}

export function parseKill(parser: Parser): Kill {
  parser.expect("KILL");
  const target = parser.acceptAny("CONNECTION", "QUERY") === "QUERY" ? "query" : "connection";
  return { kind: "kill", target, id: parseExpression(parser) };
}

export function parseFlush(parser: Parser): Flush | FlushTables {
  parser.expect("FLUSH");
  const isLocal = parser.acceptAny("NO_WRITE_TO_BINLOG", "LOCAL") !== undefined;
  const isOfTables = (parser.at("TABLE") || parser.at("TABLES")) && parser.peek() !== ",";
  if (!isOfTables) return { kind: "flush", targets: parser.list(parseFlushTarget), isLocal };
  parser.advance();
  const tables = parser.atName() ? parser.list(parseObjectName) : [];
  const readLock = parser.acceptAll("WITH", "READ", "LOCK") || parser.acceptAll("FOR", "EXPORT");
  return { kind: "flushTables", tables, readLock };
}

function parseFlushTarget(parser: Parser): string {
  if (parser.acceptAny("TABLE", "TABLES")) return "TABLES";
  if (parser.at("QUERY") || parser.key.endsWith("_STATISTICS")) {
    parser.requireExtension("dropped administrative statements");
  }
  if (parser.acceptAll("QUERY", "CACHE")) return "QUERY CACHE";
  if (parser.at("SSL")) throw parser.unsupported("FLUSH SSL");
  if (parser.acceptAll("BINARY", "LOGS")) return "BINARY LOGS";
  if (LOG_KINDS.has(parser.key) && parser.acceptAll(parser.key, "LOGS")) return "OTHER LOGS";
  return parser.expectAny(
    "HOSTS",
    "LOGS",
    "OPTIMIZER_COSTS",
    "PRIVILEGES",
    "STATUS",
    "USER_RESOURCES",
    "CLIENT_STATISTICS",
    "INDEX_STATISTICS",
    "TABLE_STATISTICS",
    "USER_STATISTICS",
  );
}

export function parseBackup(parser: Parser): Backup {
  parser.expect("BACKUP");
  if (parser.accept("BEGIN")) return { kind: "backup", step: "begin" };
  if (parser.accept("END")) return { kind: "backup", step: "end" };
  if (!parser.accept("READ")) throw parser.onlyInMariaDb("BACKUP");
  const path = parseString(parser);
  parser.expect("LIMIT");
  const first = parseCount(parser);
  parser.expect(",");
  const count = parseCount(parser);
  const digests = parser.accept("EXCEPT") ? parseString(parser) : "";
  return { kind: "backup", step: "read", path, first, count, digests };
}
