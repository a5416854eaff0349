/** What follows the accounts in CREATE USER and ALTER USER: TLS, limits and password rules. */
import { ER_DUP_ARGUMENT } from "../../../errors/accounts.ts";
import { ER_WRONG_VALUE } from "../../../errors/values.ts";
import type { AccountOptions } from "../../tree/account.ts";
import { parseDigits, parseString } from "../literals.ts";
import type { Parser } from "../parser.ts";

const LIMITS = new Map<string, keyof AccountOptions>([
  ["MAX_QUERIES_PER_HOUR", "maxQueries"],
  ["MAX_UPDATES_PER_HOUR", "maxUpdates"],
  ["MAX_CONNECTIONS_PER_HOUR", "maxLogins"],
  ["MAX_USER_CONNECTIONS", "maxConnections"],
]);
const MAX_LIMIT = 0xffff_ffff;
const MAX_RULE = 0xffff;
const MAX_LOCKING_RULE = 0x7fff;
const TLS_DETAILS = ["CIPHER", "ISSUER", "SUBJECT"];

export function parseAccountOptions(parser: Parser): AccountOptions {
  let options: AccountOptions = {};
  while (true) {
    const option = acceptAccountOption(parser);
    if (option === undefined) return options;
    options = { ...options, ...option };
    const isLast = option.attribute !== undefined && !parser.allows("loose order of attributes");
    if (isLast) return options;
  }
}

export function acceptAccountOption(parser: Parser): AccountOptions | undefined {
  if (parser.at("WITH") && parser.peek().startsWith("MAX_")) parser.advance();
  const limit = LIMITS.get(parser.key);
  if (limit !== undefined) {
    parser.advance();
    return { [limit]: parseUpTo(parser, MAX_LIMIT) };
  }
  if (parser.accept("MAX_STATEMENT_TIME")) {
    if (parseUpTo(parser, MAX_LIMIT) !== 0) throw parser.onlyInMariaDb("MAX_STATEMENT_TIME");
    return {};
  }
  if (parser.accept("REQUIRE")) return parseTransport(parser);
  if (parser.accept("ACCOUNT")) return { isLocked: parser.expectAny("LOCK", "UNLOCK") === "LOCK" };
  if (parser.accept("PASSWORD")) return parsePasswordRule(parser);
  if (parser.accept("FAILED_LOGIN_ATTEMPTS")) {
    const failedLoginAttempts = parseWithin(parser, "FAILED_LOGIN_ATTEMPTS", 0, MAX_LOCKING_RULE);
    return { failedLoginAttempts };
  }
  if (parser.accept("PASSWORD_LOCK_TIME")) {
    if (parser.accept("UNBOUNDED")) return { lockDays: -1 };
    return { lockDays: parseWithin(parser, "PASSWORD_LOCK_TIME", 0, MAX_LOCKING_RULE) };
  }
  if (parser.accept("COMMENT")) {
    return { attribute: JSON.stringify({ comment: parseString(parser) }) };
  }
  return parser.accept("ATTRIBUTE") ? { attribute: parseString(parser) } : undefined;
}

function parseUpTo(parser: Parser, maximum: number): number {
  return Math.min(Number(parseDigits(parser)), maximum);
}

function parseWithin(parser: Parser, type: string, minimum: number, maximum: number): number {
  const value = parseDigits(parser);
  if (Number(value) < minimum || Number(value) > maximum) throw ER_WRONG_VALUE({ type, value });
  return Number(value);
}

function parsePasswordRule(parser: Parser): AccountOptions {
  switch (parser.expectAny("EXPIRE", "HISTORY", "REUSE", "REQUIRE")) {
    case "EXPIRE": {
      if (parser.accept("DEFAULT")) return { lifetimeDays: null };
      if (parser.accept("NEVER")) return { lifetimeDays: 0 };
      if (!parser.accept("INTERVAL")) return { isExpired: true };
      const lifetimeDays = parseWithin(parser, "DAY", 1, MAX_RULE);
      parser.expect("DAY");
      return { lifetimeDays };
    }
    case "HISTORY":
      return { historyLength: parser.accept("DEFAULT") ? null : parseUpTo(parser, MAX_RULE) };
    case "REUSE": {
      parser.expect("INTERVAL");
      if (parser.accept("DEFAULT")) return { reuseDays: null };
      const reuseDays = parseUpTo(parser, MAX_RULE);
      parser.expect("DAY");
      return { reuseDays };
    }
    case "REQUIRE":
      parser.expect("CURRENT");
      return { requiresCurrent: parser.accept("DEFAULT") ? null : !parser.accept("OPTIONAL") };
  }
}

function parseTransport(parser: Parser): AccountOptions {
  const unspecified = { cipher: "", issuer: "", subject: "" };
  if (!TLS_DETAILS.includes(parser.key)) {
    return { ...unspecified, tls: parser.expectChoice("NONE", "SSL", "X509") };
  }
  const details = new Map<string, string>();
  do {
    const name = parser.expectChoice(...TLS_DETAILS);
    if (details.has(name)) throw ER_DUP_ARGUMENT({ name: name.toUpperCase() });
    details.set(name, parseString(parser));
  } while (parser.accept("AND") || TLS_DETAILS.includes(parser.key));
  return { ...unspecified, ...Object.fromEntries(details), tls: "specified" };
}
