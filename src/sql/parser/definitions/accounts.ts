/** Accounts: their names, passwords and options, and the statements that manage them. */
import type {
  Account,
  AccountOptions,
  AccountSpecification,
  AlterUser,
  Authentication,
  CreateUser,
  DropUser,
  RenameUser,
  SetPassword,
} from "../../account_tree.ts";
import { wordSet } from "../../lexer/keywords.ts";
import type { Draft } from "../data_types.ts";
import { parseDigits, parseString, parseText } from "../literals.ts";
import { acceptIfExists, acceptIfNotExists, parseNameOrString } from "../names.ts";
import type { Parser } from "../parser.ts";

export type AccountOptionsDraft = Draft<AccountOptions> & {
  others: AccountOptions["others"][number][];
};

const NUMBERED_OPTIONS = wordSet(`
  FAILED_LOGIN_ATTEMPTS MAX_CONNECTIONS_PER_HOUR MAX_QUERIES_PER_HOUR MAX_STATEMENT_TIME
  MAX_UPDATES_PER_HOUR MAX_USER_CONNECTIONS PASSWORD_LOCK_TIME
`);
const PASSWORD_RULE_WORDS = wordSet("CURRENT DAY DEFAULT INTERVAL NEVER OPTIONAL");

export function parseAccount(parser: Parser): Account {
  if (parser.accept("CURRENT_USER")) {
    parser.acceptAll("(", ")");
    return "currentUser";
  }
  if (parser.acceptAll("USER", "(", ")")) return "currentUser";
  const user = parseNameOrString(parser);
  if (!parser.atType("userVariable")) return { user, host: "%" };
  const host = parser.takeText();
  const isQuoted = host === "" && (parser.atType("string") || parser.atType("name"));
  return { user, host: isQuoted ? parser.takeText() : host };
}

export function parseAccountSpecification(parser: Parser): AccountSpecification {
  const account = parseAccount(parser);
  let authentication: Authentication | undefined;
  if (parser.accept("IDENTIFIED")) {
    const isOlder = parser.at("VIA") || (parser.at("BY") && parser.peek() === "PASSWORD");
    if (isOlder) parser.requireExtension("older ways to give a password");
    authentication = parseAuthentication(parser);
  }
  // Our dumps follow what MySQL reads with what only we do.
  if (parser.acceptAll("OR", "RATHER")) authentication = parseAuthentication(parser);
  if (parser.at("AND")) throw parser.unsupported("AND IDENTIFIED");
  refuseSecondPassword(parser);
  return { account, authentication };
}

function parseAuthentication(parser: Parser): Authentication {
  const plugin = parser.acceptAny("WITH", "VIA") && parseNameOrString(parser).toLowerCase();
  if (plugin !== undefined && parser.acceptAny("AS", "USING")) {
    return parser.accept("PASSWORD")
      ? { plugin, password: parser.parenthesized(parseString) }
      : { plugin, hash: parseText(parser) };
  }
  if (plugin !== undefined && !parser.at("BY")) return { plugin };
  parser.expect("BY");
  if (parser.at("RANDOM")) throw parser.unsupported("RANDOM PASSWORD");
  return parser.accept("PASSWORD")
    ? { plugin, hash: parseString(parser) }
    : { plugin, password: parseString(parser) };
}

function refuseSecondPassword(parser: Parser): void {
  if (parser.at("RETAIN")) throw parser.unsupported("RETAIN CURRENT PASSWORD");
  if (parser.at("DISCARD")) throw parser.unsupported("DISCARD OLD PASSWORD");
  if (parser.at("REPLACE")) throw parser.unsupported("REPLACE 'password'");
}

export function parseAccountOptions(parser: Parser): AccountOptions {
  const options: AccountOptionsDraft = { others: [] };
  while (acceptAccountOption(parser, options));
  return options;
}

export function acceptAccountOption(parser: Parser, options: AccountOptionsDraft): boolean {
  if (parser.at("WITH") && NUMBERED_OPTIONS.has(parser.peek())) parser.advance();
  if (parser.accept("REQUIRE")) {
    options.require = parseTransportRequirement(parser, options);
  } else if (parser.accept("ACCOUNT")) {
    options.locked = parser.expectAny("LOCK", "UNLOCK") === "LOCK";
  } else if (NUMBERED_OPTIONS.has(parser.key)) {
    const name = parser.expectWord();
    options.others.push({ name, value: parser.acceptAny("UNBOUNDED") ?? parseDigits(parser) });
  } else if (parser.accept("PASSWORD")) {
    const name = `PASSWORD ${parser.expectAny("EXPIRE", "HISTORY", "REUSE", "REQUIRE")}`;
    const words: string[] = [];
    while (PASSWORD_RULE_WORDS.has(parser.key) || parser.atType("integer")) {
      words.push(parser.takeText().toUpperCase());
    }
    options.others.push({ name, value: words.join(" ") });
  } else if (parser.at("COMMENT") || parser.at("ATTRIBUTE")) {
    options.others.push({ name: parser.expectWord(), value: parseString(parser) });
  } else if (parser.acceptAll("DEFAULT", "ROLE")) {
    throw parser.unsupported("DEFAULT ROLE");
  } else {
    return false;
  }
  return true;
}

function parseTransportRequirement(
  parser: Parser,
  { others }: AccountOptionsDraft,
): AccountOptions["require"] {
  const details = ["CIPHER", "ISSUER", "SUBJECT"];
  if (!details.includes(parser.key)) return parser.expectChoice("NONE", "SSL", "X509");
  let requirement: AccountOptions["require"] = "ssl";
  do {
    const name = parser.expectAny(...details);
    if (name !== "CIPHER") requirement = "x509";
    others.push({ name, value: parseString(parser) });
  } while (parser.accept("AND") || details.includes(parser.key));
  return requirement;
}

export function parseCreateUser(parser: Parser, orReplace: boolean): CreateUser {
  parser.expect("USER");
  const ifNotExists = acceptIfNotExists(parser);
  const users = parser.list(parseAccountSpecification);
  return {
    kind: "createUser",
    orReplace,
    ifNotExists,
    users,
    options: parseAccountOptions(parser),
  };
}

export function parseAlterUser(parser: Parser): AlterUser {
  parser.expect("USER");
  const ifExists = acceptIfExists(parser);
  const users = parser.list(parseAccountSpecification);
  return { kind: "alterUser", ifExists, users, options: parseAccountOptions(parser) };
}

export function parseRenameUser(parser: Parser): RenameUser {
  parser.expect("USER");
  const renames = parser.list(() => {
    const from = parseAccount(parser);
    parser.expect("TO");
    return { from, to: parseAccount(parser) };
  });
  return { kind: "renameUser", renames };
}

export function parseDropUser(parser: Parser): DropUser {
  parser.expect("USER");
  return {
    kind: "dropUser",
    ifExists: acceptIfExists(parser),
    accounts: parser.list(parseAccount),
  };
}

export function parseSetPassword(parser: Parser): SetPassword {
  parser.expect("PASSWORD");
  const account = parser.accept("FOR") ? parseAccount(parser) : "currentUser";
  if (parser.acceptAll("TO", "RANDOM")) throw parser.unsupported("RANDOM PASSWORD");
  parser.expectAny("=", ":=");
  if (parser.at("OLD_PASSWORD")) throw parser.unsupported("SET PASSWORD = OLD_PASSWORD()");
  const wrapped = parser.acceptExtension("older ways to give a password", "PASSWORD");
  const password = wrapped ? parser.parenthesized(parseString) : parseString(parser);
  refuseSecondPassword(parser);
  return { kind: "setPassword", account, password, wrapped };
}
