/** Picks the rule for a statement by its first words. */
import { wordSet } from "../lexer/keywords.ts";
import type { Expression } from "../tree/expression.ts";
import type { CallProcedure } from "../tree/program.ts";
import type { Statement } from "../tree/statement.ts";
import { parseInstall, parsePurge } from "./administration/binary_log.ts";
import { parseHandler } from "./administration/handler.ts";
import { parseCacheIndex, parseLoadIndex } from "./administration/key_caches.ts";
import { refuseAbsentFeatures } from "./administration/refusals.ts";
import { acceptReplicaStatement, parseReset } from "./administration/replica.ts";
import {
  parseBackup,
  parseBegin,
  parseCommitOrRollback,
  parseExecute,
  parseFlush,
  parseKill,
  parseLockTables,
  parsePrepare,
  parseStartTransaction,
} from "./administration/sessions.ts";
import { parseResetPersist, parseSet } from "./administration/set.ts";
import { parseExplain, parseShow } from "./administration/show.ts";
import { parseXa } from "./administration/xa.ts";
import {
  parseAccount,
  parseAlterUser,
  parseCreateRole,
  parseCreateUser,
  parseDropUser,
  parseRenameUser,
} from "./definitions/accounts.ts";
import { parseAlterTable, parseCreateIndex, parseDropIndex } from "./definitions/alter_table.ts";
import { parseGetDiagnostics, parseSignal } from "./definitions/conditions.ts";
import { parseAlterEvent, parseCreateEvent, parseDropEvent } from "./definitions/events.ts";
import { parseGrant, parseRevoke } from "./definitions/grants.ts";
import {
  parseAlterRoutine,
  parseCreateRoutine,
  parseCreateTrigger,
  parseDropRoutine,
  parseDropTrigger,
} from "./definitions/routines.ts";
import {
  type DefinitionPrefix,
  parseAlterDatabase,
  parseCreateDatabase,
  parseDropDatabase,
  parseDropView,
  parseView,
} from "./definitions/schemas.ts";
import {
  parseCreateTable,
  parseDropTable,
  parseMaintenance,
  parseRenameTable,
  parseTruncate,
} from "./definitions/tables.ts";
import { parseExpression } from "./expressions.ts";
import { parseLoadData } from "./files.ts";
import { withHints } from "./hints.ts";
import { parseFoldedName, parseName, parseProgramName } from "./names.ts";
import type { Parser } from "./parser.ts";
import { parseSelectItem } from "./queries.ts";
import { parseDataStatement } from "./row_changes.ts";

const MARIADB_OBJECTS = wordSet("PACKAGE SEQUENCE");
const VIEW_WORDS = wordSet("ALGORITHM DEFINER SQL VIEW");
const DEFINING_VERBS = wordSet("ALTER CREATE DROP FLUSH GRANT RENAME REVOKE TRUNCATE");
const DEFINING_SETS = wordSet("setPassword setDefaultRole");
const VERBS_WITH_OBJECTS = wordSet("ALTER CREATE DROP LOCK START UNLOCK");

export function parseAnyStatement(parser: Parser): Statement {
  const { start, key: verb } = parser;
  const statement = withHints(parser, parseByVerb(parser), start);
  const defines = verb === "SET" ? DEFINING_SETS.has(statement.kind) : DEFINING_VERBS.has(verb);
  return defines ? { ...statement, text: parser.textSince(start) } : statement;
}

function parseByVerb(parser: Parser): Statement {
  const verb = parser.key;
  refuseAbsentFeatures(parser);
  const ofReplica = acceptReplicaStatement(parser);
  if (ofReplica !== undefined) return ofReplica;
  if (VERBS_WITH_OBJECTS.has(verb)) parser.lookAhead(1, () => refuseObject(parser, verb));
  switch (verb) {
    case "SET":
      return parseSet(parser);
    case "BEGIN":
      return parseBegin(parser);
    case "START":
      return parseStartTransaction(parser);
    case "COMMIT":
    case "ROLLBACK":
      return parseCommitOrRollback(parser);
    case "XA":
      return parseXa(parser);
    case "SAVEPOINT":
      parser.advance();
      return { kind: "savepoint", name: parseName(parser) };
    case "RELEASE":
      parser.expectAll("RELEASE", "SAVEPOINT");
      return { kind: "releaseSavepoint", name: parseName(parser) };
    case "CREATE":
      return parseCreate(parser);
    case "ALTER":
      return parser.withoutPlaceholders(parseAlter);
    case "DROP":
      return parseDrop(parser);
    case "RENAME":
      parser.advance();
      return parser.at("USER") ? parseRenameUser(parser) : parseRenameTable(parser);
    case "TRUNCATE":
      return parseTruncate(parser);
    case "ANALYZE":
    case "CHECK":
    case "CHECKSUM":
    case "OPTIMIZE":
    case "REPAIR":
      return parseMaintenance(parser);
    case "LOAD":
      return parser.peek() === "INDEX" ? parseLoadIndex(parser) : parseLoadData(parser);
    case "CACHE":
      return parseCacheIndex(parser);
    case "HANDLER":
      return parseHandler(parser);
    case "SHOW":
      return parseShow(parser);
    case "DESC":
    case "DESCRIBE":
    case "EXPLAIN":
      return parseExplain(parser);
    case "USE":
      parser.advance();
      return { kind: "use", database: parseFoldedName(parser) };
    case "DO":
      parser.advance();
      return { kind: "do", expressions: parser.list(parseAliasedExpression) };
    case "CALL":
      return parseCallProcedure(parser);
    case "SIGNAL":
    case "RESIGNAL":
      return parseSignal(parser);
    case "GET":
      return parseGetDiagnostics(parser);
    case "LOCK":
      if (!parser.acceptAll("LOCK", "INSTANCE")) return parseLockTables(parser);
      parser.expectAll("FOR", "BACKUP");
      return { kind: "backupLock", action: "lock" };
    case "UNLOCK":
      parser.advance();
      if (parser.accept("INSTANCE")) return { kind: "backupLock", action: "unlock" };
      parser.expectAny("TABLE", "TABLES");
      return { kind: "unlockTables" };
    case "PREPARE":
      return parsePrepare(parser);
    case "EXECUTE":
      return parseExecute(parser);
    case "DEALLOCATE":
      parser.expectAll("DEALLOCATE", "PREPARE");
      return { kind: "deallocate", name: parseName(parser) };
    case "GRANT":
      return parseGrant(parser);
    case "REVOKE":
      return parseRevoke(parser);
    case "KILL":
      return parseKill(parser);
    case "FLUSH":
      return parseFlush(parser);
    case "RESET":
      return parser.peek() === "PERSIST" ? parseResetPersist(parser) : parseReset(parser);
    case "BACKUP":
      return parseBackup(parser);
    case "PURGE":
      return parsePurge(parser);
    case "INSTALL":
    case "UNINSTALL":
      return parseInstall(parser);
    case "SHUTDOWN":
      parser.advance();
      return { kind: "shutdown" };
    case "{":
      return parseOdbcCall(parser);
    default:
      return parseDataStatement(parser);
  }
}

function refuseObject(parser: Parser, verb: string): void {
  if (MARIADB_OBJECTS.has(parser.key)) throw parser.onlyInMariaDb(`${verb} ${parser.key}`);
}

/** DO takes a select list, whose aliases name nothing. */
function parseAliasedExpression(parser: Parser): Expression {
  const { start } = parser;
  const item = parseSelectItem(parser);
  if (item.kind === "star") throw parser.syntaxError(start);
  return item.expression;
}

function parseCallProcedure(parser: Parser): CallProcedure {
  parser.expect("CALL");
  const name = parseProgramName(parser);
  const values = parser.at("(") ? parser.parenthesizedOptionalList(parseExpression) : [];
  return { kind: "callProcedure", name, arguments: values };
}

function parseOdbcCall(parser: Parser): CallProcedure {
  parser.expect("{");
  const call = parseCallProcedure(parser);
  parser.expect("}");
  return call;
}

function parseDefinitionPrefix(parser: Parser): DefinitionPrefix {
  return {
    algorithm: parser.acceptAll("ALGORITHM", "=")
      ? parser.expectChoice("UNDEFINED", "MERGE", "TEMPTABLE")
      : "undefined",
    definer: parser.acceptAll("DEFINER", "=") ? parseAccount(parser) : undefined,
    security: parser.acceptAll("SQL", "SECURITY")
      ? parser.expectChoice("DEFINER", "INVOKER")
      : undefined,
  };
}

function refuseReferenceSystem(parser: Parser, verb: string): void {
  if (!parser.acceptAll("SPATIAL", "REFERENCE", "SYSTEM")) return;
  throw parser.unsupported(`${verb} SPATIAL REFERENCE SYSTEM`);
}

function parseCreate(parser: Parser): Statement {
  parser.expect("CREATE");
  const orReplace = parser.acceptAll("OR", "REPLACE");
  refuseReferenceSystem(parser, "CREATE");
  if (orReplace && !VIEW_WORDS.has(parser.key)) {
    parser.requireExtension("OR REPLACE on more than views");
  }
  switch (parser.key) {
    case "TABLE":
    case "TEMPORARY":
      return parseCreateTable(parser, orReplace);
    case "INDEX":
    case "UNIQUE":
    case "FULLTEXT":
    case "SPATIAL":
      return parser.withoutPlaceholders(() => parseCreateIndex(parser, orReplace));
    case "DATABASE":
    case "SCHEMA":
      return parseCreateDatabase(parser, orReplace);
    case "USER":
      return parseCreateUser(parser, orReplace);
    case "ROLE":
      if (orReplace) throw parser.onlyInMariaDb("CREATE OR REPLACE ROLE");
      return parseCreateRole(parser);
  }
  const prefix = parseDefinitionPrefix(parser);
  refuseObject(parser, "CREATE");
  if (parser.at("VIEW") || prefix.algorithm !== "undefined" || prefix.security !== undefined) {
    return parseView(parser, orReplace ? "replace" : "create", prefix);
  }
  if (orReplace) parser.requireExtension("OR REPLACE on more than views");
  if (parser.at("EVENT")) return parseCreateEvent(parser, orReplace, prefix.definer);
  if (parser.at("TRIGGER")) return parseCreateTrigger(parser, orReplace, prefix.definer);
  return parseCreateRoutine(parser, orReplace, prefix.definer);
}

function parseAlter(parser: Parser): Statement {
  parser.expect("ALTER");
  switch (parser.key) {
    case "TABLE":
    case "IGNORE":
    case "ONLINE":
      return parseAlterTable(parser);
    case "DATABASE":
    case "SCHEMA":
      return parseAlterDatabase(parser);
    case "USER":
      return parseAlterUser(parser);
    case "PROCEDURE":
    case "FUNCTION":
      return parseAlterRoutine(parser);
  }
  const prefix = parseDefinitionPrefix(parser);
  refuseObject(parser, "ALTER");
  if (parser.at("EVENT") && prefix.algorithm === "undefined" && prefix.security === undefined) {
    return parseAlterEvent(parser, prefix.definer);
  }
  return parseView(parser, "alter", prefix);
}

function parseDrop(parser: Parser): Statement {
  parser.expect("DROP");
  refuseReferenceSystem(parser, "DROP");
  switch (parser.key) {
    case "INDEX":
      return parseDropIndex(parser);
    case "DATABASE":
    case "SCHEMA":
      return parseDropDatabase(parser);
    case "VIEW":
      return parseDropView(parser);
    case "PROCEDURE":
    case "FUNCTION":
      return parseDropRoutine(parser);
    case "TRIGGER":
      return parseDropTrigger(parser);
    case "EVENT":
      return parseDropEvent(parser);
    case "USER":
    case "ROLE":
      return parseDropUser(parser);
    case "PREPARE":
      parser.advance();
      return { kind: "deallocate", name: parseName(parser) };
    default:
      return parseDropTable(parser);
  }
}
