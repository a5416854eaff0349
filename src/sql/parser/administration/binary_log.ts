/** The statements that show and manage the binary log. */
import type {
  InstallPlugin,
  PurgeLogs,
  ResetLogs,
  ShowLog,
  ShowLogEvents,
} from "../../tree/binary_log.ts";
import { parseExpression } from "../expressions.ts";
import { parseCount, parseString } from "../literals.ts";
import { parseName } from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseLimit } from "../queries.ts";

const SUBJECTS: readonly (readonly [ShowLog["subject"], ...string[]])[] = [
  ["status", "MASTER STATUS", "BINARY LOG STATUS", "BINLOG STATUS"],
  ["files", "BINARY LOGS", "MASTER LOGS"],
  ["replicas", "REPLICAS"],
  ["slaves", "SLAVE HOSTS"],
];

function checkOlderWord(parser: Parser): void {
  if (parser.at("MASTER") || parser.at("SLAVE")) {
    parser.requireExtension("dropped administrative statements");
  }
}

/** What follows SHOW, if it is about the log. */
export function acceptShowLog(parser: Parser): ShowLog | ShowLogEvents | undefined {
  if (parser.acceptAll("BINLOG", "EVENTS")) {
    const file = parser.accept("IN") ? parseString(parser) : undefined;
    const from = parser.accept("FROM") ? parseCount(parser) : 0;
    return { kind: "showLogEvents", file, from, limit: parseLimit(parser) };
  }
  checkOlderWord(parser);
  for (const [subject, ...spellings] of SUBJECTS) {
    if (spellings.some((words) => parser.acceptAll(...words.split(" ")))) {
      return { kind: "showLog", subject };
    }
  }
  return undefined;
}

export function parsePurge(parser: Parser): PurgeLogs {
  parser.expect("PURGE");
  checkOlderWord(parser);
  parser.expectAny("BINARY", "MASTER");
  parser.expect("LOGS");
  const isByName = parser.expectAny("TO", "BEFORE") === "TO";
  return { kind: "purgeLogs", limit: isByName ? parseString(parser) : parseExpression(parser) };
}

/** What follows RESET, if it is about the log. */
export function acceptResetLogs(parser: Parser): ResetLogs | undefined {
  if (parser.at("MASTER")) checkOlderWord(parser);
  if (!parser.accept("MASTER") && !parser.acceptAll("BINARY", "LOGS", "AND", "GTIDS")) return;
  return { kind: "resetLogs", firstNumber: parser.accept("TO") ? parseCount(parser) : 1 };
}

export function parseInstall(parser: Parser): InstallPlugin {
  const verb = parser.expectAny("INSTALL", "UNINSTALL");
  const installs = verb === "INSTALL";
  if (parser.accept("COMPONENT")) {
    const name = parseString(parser);
    if (parser.at(",") || parser.at("SET")) throw parser.unsupported(`${verb} COMPONENT`);
    return { kind: "installPlugin", installs, object: "COMPONENT", name };
  }
  if (!parser.accept("PLUGIN")) throw parser.unsupported(verb);
  const name = parseName(parser);
  if (installs) {
    parser.expect("SONAME");
    parseString(parser);
  }
  return { kind: "installPlugin", installs, object: "PLUGIN", name };
}
