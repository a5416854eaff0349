/** The statements that run a replica, in today's words and in those before MySQL 8.4. */
import { ER_REPLICA_CHANNEL_DOES_NOT_EXIST } from "../../../errors/replica.ts";
import { wordSet } from "../../lexer/keywords.ts";
import type { ResetLogs } from "../../tree/binary_log.ts";
import {
  type ChangeFilter,
  type ChangeSource,
  FILTER_NAMES,
  type FilterName,
  type FilterRules,
  type ReplicaStatement,
  type ReplicaThreads,
  type ResetReplica,
  type SourceOptionValue,
  type StartReplica,
} from "../../tree/replica.ts";
import { parseAccount } from "../definitions/accounts.ts";
import { atNumber, parseCount, parseString } from "../literals.ts";
import { parseFoldedName, parseNameAfterDot, parseNameOrString } from "../names.ts";
import type { Parser, Rule } from "../parser.ts";
import { acceptResetLogs } from "./binary_log.ts";

const VERBS = wordSet("START STOP RESET SHOW");

type OptionRules = ReadonlyMap<string, Rule<SourceOptionValue>>;

function optionsOf(rule: Rule<SourceOptionValue>, names: string): OptionRules {
  return new Map(names.trim().split(/\s+/).map((name) => [name, rule]));
}

const SOURCE_OPTIONS: OptionRules = new Map([
  ...optionsOf(
    parseString,
    `SOURCE_BIND SOURCE_HOST SOURCE_USER SOURCE_PASSWORD SOURCE_LOG_FILE RELAY_LOG_FILE
    SOURCE_COMPRESSION_ALGORITHMS SOURCE_SSL_CA SOURCE_SSL_CAPATH SOURCE_SSL_CERT SOURCE_SSL_CRL
    SOURCE_SSL_CRLPATH SOURCE_SSL_KEY SOURCE_SSL_CIPHER SOURCE_TLS_VERSION SOURCE_PUBLIC_KEY_PATH
    NETWORK_NAMESPACE`,
  ),
  ...optionsOf(
    parseNumber,
    `SOURCE_PORT SOURCE_LOG_POS RELAY_LOG_POS SOURCE_AUTO_POSITION SOURCE_HEARTBEAT_PERIOD
    SOURCE_CONNECT_RETRY SOURCE_RETRY_COUNT SOURCE_CONNECTION_AUTO_FAILOVER SOURCE_DELAY SOURCE_SSL
    SOURCE_ZSTD_COMPRESSION_LEVEL SOURCE_SSL_VERIFY_SERVER_CERT GET_SOURCE_PUBLIC_KEY GTID_ONLY
    REQUIRE_ROW_FORMAT`,
  ),
  ...optionsOf(
    (parser) => parser.accept("NULL") ? null : parseString(parser),
    "SOURCE_TLS_CIPHERSUITES",
  ),
  ...optionsOf(
    (parser) => parser.accept("NULL") ? null : JSON.stringify(parseAccount(parser)),
    "PRIVILEGE_CHECKS_USER",
  ),
  ...optionsOf(
    (parser) => parser.expectAny("STREAM", "ON", "OFF", "GENERATE"),
    "REQUIRE_TABLE_PRIMARY_KEY_CHECK",
  ),
  ...optionsOf(
    (parser) => parser.acceptAny("OFF", "LOCAL") ?? parseString(parser),
    "ASSIGN_GTIDS_TO_ANONYMOUS_TRANSACTIONS",
  ),
  ...optionsOf((parser) => parser.parenthesizedOptionalList(parseCount), "IGNORE_SERVER_IDS"),
]);

const UNTIL_OPTIONS: OptionRules = new Map([
  ...optionsOf(parseString, "SOURCE_LOG_FILE RELAY_LOG_FILE SQL_BEFORE_GTIDS SQL_AFTER_GTIDS"),
  ...optionsOf(parseNumber, "SOURCE_LOG_POS RELAY_LOG_POS"),
]);

/** Gives nothing for a statement that only begins with the same verb. */
export function acceptReplicaStatement(parser: Parser): ReplicaStatement | undefined {
  const verb = parser.key;
  if (verb === "CHANGE") return parseChange(parser);
  if (parser.accept("BINLOG")) return { kind: "binlog", base64: parseString(parser) };
  if (!VERBS.has(verb)) return undefined;
  if (
    parser.acceptExtension("dropped administrative statements", "SHOW", "ALL", "SLAVES", "STATUS")
  ) {
    return { kind: "showReplicaStatus", isOldSpelling: true };
  }
  const object = parser.peek();
  if (object !== "REPLICA" && object !== "SLAVE") return undefined;
  if (verb === "SHOW" && parser.peek(2) !== "STATUS") return undefined;
  parser.advance();
  if (object === "SLAVE") parser.requireExtension("dropped administrative statements");
  parser.advance();
  const statement = parseAfterObject(parser, verb, object === "SLAVE");
  const name = parseChannel(parser);
  if (name !== "") throw ER_REPLICA_CHANNEL_DOES_NOT_EXIST({ name });
  return statement;
}

function parseAfterObject(parser: Parser, verb: string, isOldSpelling: boolean): ReplicaStatement {
  if (verb === "START") return parseStart(parser);
  if (verb === "STOP") return { kind: "stopReplica", ...parseThreads(parser) };
  if (verb === "RESET") {
    const all = parser.accept("ALL");
    return {
      kind: "resetReplica",
      all,
      logs: parser.accept(",") ? parseResetLogs(parser) : undefined,
    };
  }
  parser.expect("STATUS");
  return { kind: "showReplicaStatus", isOldSpelling };
}

function parseChannel(parser: Parser): string {
  return parser.acceptAll("FOR", "CHANNEL") ? parseString(parser) : "";
}

function parseChange(parser: Parser): ChangeSource | ChangeFilter {
  parser.expect("CHANGE");
  let statement: ChangeSource | ChangeFilter;
  if (parser.acceptAll("REPLICATION", "FILTER")) statement = parseFilter(parser);
  else {
    if (!parser.acceptExtension("dropped administrative statements", "MASTER")) {
      parser.expectAll("REPLICATION", "SOURCE");
    }
    parser.expect("TO");
    const options = new Map(parser.list(() => parseOption(parser, SOURCE_OPTIONS)));
    statement = { kind: "changeSource", options };
  }
  if (parseChannel(parser) !== "") throw parser.unsupported("named replication channels");
  return statement;
}

function parseOption(parser: Parser, rules: OptionRules): [string, SourceOptionValue] {
  const name = parser.key.replace("MASTER_", "SOURCE_");
  const rule = rules.get(name);
  if (rule === undefined) throw parser.syntaxError();
  if (name !== parser.key) parser.requireExtension("dropped administrative statements");
  parser.advance();
  parser.expect("=");
  return [name, rule(parser)];
}

function parseNumber(parser: Parser): number {
  if (!atNumber(parser)) throw parser.syntaxError();
  return Number(parser.takeText());
}

function parseThreads(parser: Parser): ReplicaThreads {
  const names = ["IO_THREAD", "RELAY_THREAD", "SQL_THREAD"];
  if (!names.includes(parser.key)) return { receiver: true, applier: true };
  const named = parser.list(() => parser.expectAny(...names));
  return {
    receiver: named.some((name) => name !== "SQL_THREAD"),
    applier: named.includes("SQL_THREAD"),
  };
}

function parseStart(parser: Parser): StartReplica {
  const threads = parseThreads(parser);
  const parseCondition = (): [string, SourceOptionValue] =>
    parser.accept("SQL_AFTER_MTS_GAPS")
      ? ["SQL_AFTER_MTS_GAPS", null]
      : parseOption(parser, UNTIL_OPTIONS);
  const until = new Map(parser.accept("UNTIL") ? parser.list(parseCondition) : []);
  const user = parser.acceptAll("USER", "=") ? parseString(parser) : undefined;
  const password = parser.acceptAll("PASSWORD", "=") ? parseString(parser) : undefined;
  if (parser.at("DEFAULT_AUTH") || parser.at("PLUGIN_DIR")) throw parser.unsupported(parser.key);
  return { kind: "startReplica", ...threads, until, user, password };
}

function parseFilter(parser: Parser): ChangeFilter {
  const rules: FilterRules = {};
  do {
    const name = FILTER_NAMES.find((name) => parser.accept(`REPLICATE_${name.toUpperCase()}`));
    if (name === undefined) throw parser.syntaxError();
    parser.expect("=");
    rules[name] = parser.parenthesizedOptionalList(() => parseFilterRule(parser, name));
  } while (parser.accept(","));
  return { kind: "changeFilter", rules };
}

function parseFilterRule(parser: Parser, name: FilterName): string {
  if (name.startsWith("wild")) return parseNameOrString(parser);
  const isPair = name === "rewrite_db";
  if (isPair) parser.expect("(");
  const database = parseFoldedName(parser);
  if (!isPair && name.endsWith("db")) return database;
  parser.expect(isPair ? "," : ".");
  if (!isPair) return `${database}.${parseNameAfterDot(parser)}`;
  const replacement = parseFoldedName(parser);
  parser.expect(")");
  return `${database}->${replacement}`;
}

function parseResetLogs(parser: Parser): ResetLogs {
  const logs = acceptResetLogs(parser);
  if (logs === undefined) throw parser.unsupported("RESET");
  return logs;
}

/** Any RESET that does not begin with the replica. */
export function parseReset(parser: Parser): ResetLogs | ResetReplica {
  parser.expect("RESET");
  const logs = parseResetLogs(parser);
  if (!parser.accept(",")) return logs;
  if (!parser.acceptExtension("dropped administrative statements", "SLAVE")) {
    parser.expect("REPLICA");
  }
  return { kind: "resetReplica", all: parser.accept("ALL"), logs };
}
