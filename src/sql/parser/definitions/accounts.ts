/** Accounts and roles: their names and passwords, and the statements that manage them. */
import { wordSet } from "../../lexer/keywords.ts";
import type {
  Account,
  AccountSpecification,
  AlterUser,
  Authentication,
  CreateRole,
  CreateUser,
  DropUser,
  RenameUser,
  Role,
  RoleChoice,
  SetDefaultRole,
  SetPassword,
  SetRole,
} from "../../tree/account.ts";
import { parseString, parseText } from "../literals.ts";
import { acceptIfExists, acceptIfNotExists, parseNameOrString } from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseAccountOptions } from "./account_options.ts";

/** Unquoted, these would read as privileges. */
const NO_ROLE_NAMES = wordSet(`
  EVENT EXECUTE FILE NONE PROCESS PROXY RELOAD REPLICATION RESOURCE RESTART SHUTDOWN SUPER
`);
const NO_ROLES: RoleChoice = { which: "named", roles: [] };

export function parseAccount(parser: Parser): Account {
  if (parser.accept("CURRENT_USER")) {
    parser.acceptAll("(", ")");
    return "currentUser";
  }
  return parser.acceptAll("USER", "(", ")") ? "currentUser" : parseUserAndHost(parser);
}

export function parseRole(parser: Parser): Role {
  const isKeyword = NO_ROLE_NAMES.has(parser.key) || parser.at("CURRENT_USER");
  if (isKeyword) throw parser.syntaxError();
  return parseUserAndHost(parser);
}

function parseUserAndHost(parser: Parser): Role {
  const user = parseNameOrString(parser);
  if (!parser.atType("userVariable")) return { user, host: "%" };
  const host = parser.takeText();
  const isQuoted = host === "" && (parser.atType("string") || parser.atType("name"));
  return { user, host: isQuoted ? parser.takeText() : host };
}

/** What follows SET ROLE. */
export function parseRoleChoice(parser: Parser): RoleChoice {
  if (parser.accept("DEFAULT")) return { which: "default" };
  if (!parser.acceptAll("ALL", "EXCEPT")) return parseDefaultRoles(parser);
  return { which: "all", except: parser.list(parseRole) };
}

function parseDefaultRoles(parser: Parser): RoleChoice {
  if (parser.accept("ALL")) return { which: "all", except: [] };
  return parser.accept("NONE") ? NO_ROLES : { which: "named", roles: parser.list(parseRole) };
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
  if (parser.acceptAll("RETAIN", "AS")) {
    authentication = { ...authentication, secondHash: parseText(parser) };
  }
  if (parser.at("AND")) throw parser.unsupported("AND IDENTIFIED");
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
  if (parser.acceptAll("RANDOM", "PASSWORD")) return { plugin, isRandom: true };
  return parser.accept("PASSWORD")
    ? { plugin, hash: parseString(parser) }
    : { plugin, password: parseString(parser) };
}

function parseFormerPassword(
  parser: Parser,
): Pick<AccountSpecification, "currentPassword" | "secondPassword"> {
  const currentPassword = parser.accept("REPLACE") ? parseString(parser) : undefined;
  const retains = parser.acceptAll("RETAIN", "CURRENT", "PASSWORD");
  return { currentPassword, secondPassword: retains ? "retain" : undefined };
}

function parseAlteredAccount(parser: Parser): AccountSpecification {
  const specification = parseAccountSpecification(parser);
  if (specification.authentication !== undefined) {
    return { ...specification, ...parseFormerPassword(parser) };
  }
  if (parser.peek(2) === "FACTOR" || parser.peek() === "FACTOR") throw parser.unsupported("FACTOR");
  const discards = parser.acceptAll("DISCARD", "OLD", "PASSWORD");
  return { ...specification, secondPassword: discards ? "discard" : undefined };
}

export function parseCreateUser(parser: Parser, orReplace: boolean): CreateUser {
  parser.expect("USER");
  const ifNotExists = acceptIfNotExists(parser);
  const users = parser.list(parseAccountSpecification);
  const defaultRoles = parser.acceptAll("DEFAULT", "ROLE") ? parser.list(parseRole) : [];
  const options = parseAccountOptions(parser);
  return { kind: "createUser", orReplace, ifNotExists, users, defaultRoles, options };
}

export function parseCreateRole(parser: Parser): CreateRole {
  parser.expect("ROLE");
  const ifNotExists = acceptIfNotExists(parser);
  return { kind: "createRole", ifNotExists, roles: parser.list(parseRole) };
}

export function parseAlterUser(parser: Parser): AlterUser | SetDefaultRole {
  parser.expect("USER");
  const ifExists = acceptIfExists(parser);
  const users = parser.list(parseAlteredAccount);
  const [{ account, authentication, secondPassword }] = users;
  const isBare = users.length === 1 && (authentication ?? secondPassword) === undefined;
  if (isBare && parser.acceptAll("DEFAULT", "ROLE")) {
    return { kind: "setDefaultRole", choice: parseDefaultRoles(parser), accounts: [account] };
  }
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
  const isRole = parser.expectAny("USER", "ROLE") === "ROLE";
  return {
    kind: isRole ? "dropRole" : "dropUser",
    ifExists: acceptIfExists(parser),
    accounts: parser.list(isRole ? parseRole : parseAccount),
  };
}

export function parseSetPassword(parser: Parser): SetPassword {
  parser.expect("PASSWORD");
  const account = parser.accept("FOR") ? parseAccount(parser) : "currentUser";
  let authentication: Authentication = { isRandom: true };
  let wrapped = false;
  if (!parser.acceptAll("TO", "RANDOM")) {
    parser.expectAny("=", ":=");
    if (parser.at("OLD_PASSWORD")) throw parser.unsupported("SET PASSWORD = OLD_PASSWORD()");
    wrapped = parser.acceptExtension("older ways to give a password", "PASSWORD");
    authentication = {
      password: wrapped ? parser.parenthesized(parseString) : parseString(parser),
    };
  }
  return { kind: "setPassword", account, authentication, wrapped, ...parseFormerPassword(parser) };
}

/** From ROLE or DEFAULT ROLE on. */
export function parseSetRole(parser: Parser): SetRole | SetDefaultRole {
  if (parser.accept("ROLE")) return { kind: "setRole", choice: parseRoleChoice(parser) };
  parser.expectAll("DEFAULT", "ROLE");
  const choice = parseDefaultRoles(parser);
  parser.expect("TO");
  return { kind: "setDefaultRole", choice, accounts: parser.list(parseAccount) };
}
