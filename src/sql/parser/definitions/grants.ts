/** GRANT and REVOKE. */
import { ER_WARN_DEPRECATED_SUPER } from "../../../errors/accounts.ts";
import type {
  AccountOptions,
  AccountSpecification,
  Grant,
  GrantProxy,
  GrantRoles,
  Privilege,
  PrivilegeLevel,
  Revocation,
  Revoke,
  RevokeProxy,
  RevokeRoles,
  Role,
} from "../../tree/account.ts";
import { acceptIfExists, parseName, parseNameAfterDot, parseOptionalNameList } from "../names.ts";
import type { Parser } from "../parser.ts";
import { acceptAccountOption } from "./account_options.ts";
import { parseAccount, parseAccountSpecification, parseRole, parseRoleChoice } from "./accounts.ts";
/** A name comes before those that it begins with. */
const PRIVILEGE_NAMES = [
  "ALTER ROUTINE",
  "ALTER",
  "CREATE ROLE",
  "CREATE ROUTINE",
  "CREATE TABLESPACE",
  "CREATE TEMPORARY TABLES",
  "CREATE USER",
  "CREATE VIEW",
  "CREATE",
  "DELETE",
  "DROP ROLE",
  "DROP",
  "EVENT",
  "EXECUTE",
  "FILE",
  "GRANT OPTION",
  "INDEX",
  "INSERT",
  "LOCK TABLES",
  "PROCESS",
  "REFERENCES",
  "RELOAD",
  "REPLICATION CLIENT",
  "REPLICATION SLAVE",
  "SELECT",
  "SHOW DATABASES",
  "SHOW VIEW",
  "SHUTDOWN",
  "SUPER",
  "TRIGGER",
  "UPDATE",
  "USAGE",
];
const COLUMN_PRIVILEGES = ["INSERT", "REFERENCES", "SELECT", "UPDATE"];

export function parseGrant(parser: Parser): Grant | GrantRoles | GrantProxy {
  parser.expect("GRANT");
  if (parser.acceptAll("PROXY", "ON")) {
    const proxied = parseAccount(parser);
    parser.expect("TO");
    const accounts = parser.list(parseAccount);
    return {
      kind: "grantProxy",
      proxied,
      accounts,
      withGrantOption: acceptOption(parser, "GRANT"),
    };
  }
  const granted = parseGranted(parser);
  if (parser.accept("TO")) {
    const roles = granted.map(asRole(parser));
    const accounts = parser.list(parseAccount);
    return { kind: "grantRoles", roles, accounts, withAdminOption: acceptOption(parser, "ADMIN") };
  }
  const privileges = granted.map(asPrivilege(parser));
  const level = parseLevel(parser, privileges);
  parser.expect("TO");
  const users = parser.list(parseGrantee);
  let options: AccountOptions = {};
  let withGrantOption = false;
  while (true) {
    if (parser.acceptAll("WITH", "GRANT", "OPTION") || parser.acceptAll("GRANT", "OPTION")) {
      withGrantOption = true;
      continue;
    }
    const option = parser.allows("older ways to give a password") && acceptAccountOption(parser);
    if (!option) break;
    options = { ...options, ...option };
  }
  return { kind: "grant", privileges, level, users, withGrantOption, options, as: parseAs(parser) };
}

function acceptOption(parser: Parser, word: string): boolean {
  if (!parser.accept("WITH")) return false;
  parser.expectAll(word, "OPTION");
  return true;
}

function parseAs(parser: Parser): Grant["as"] {
  if (!parser.accept("AS")) return undefined;
  const account = parseAccount(parser);
  const hasRoles = parser.acceptAll("WITH", "ROLE");
  return { account, choice: hasRoles ? parseRoleChoice(parser) : { which: "named", roles: [] } };
}

export function parseRevoke(parser: Parser): Revoke | RevokeRoles | RevokeProxy {
  parser.expect("REVOKE");
  const ifExists = acceptIfExists(parser);
  const parseRest = (): Revocation => {
    parser.expect("FROM");
    const accounts = parser.list(parseAccount);
    return { ifExists, accounts, ignoreUnknownUser: parser.acceptAll("IGNORE", "UNKNOWN", "USER") };
  };
  if (parser.acceptAll("PROXY", "ON")) {
    return { kind: "revokeProxy", proxied: parseAccount(parser), ...parseRest() };
  }
  const granted = parseGranted(parser);
  const hasLevel = !parser.at("FROM");
  if (!hasLevel && granted[0].privilege?.name !== "ALL") {
    return { kind: "revokeRoles", roles: granted.map(asRole(parser)), ...parseRest() };
  }
  const privileges = granted.map(asPrivilege(parser));
  const level = hasLevel ? parseLevel(parser, privileges) : undefined;
  return { kind: "revoke", privileges, level, ...parseRest() };
}

/** Only what follows the list tells whether a bare name in it is a role or a dynamic privilege. */
interface Granted {
  readonly start: number;
  readonly privilege?: Privilege;
  readonly role?: Role;
}

function asRole(parser: Parser): (granted: Granted) => Role {
  return ({ role, start }) => {
    if (role === undefined) throw parser.syntaxError(start);
    return role;
  };
}

function asPrivilege(parser: Parser): (granted: Granted) => Privilege {
  return ({ privilege, start }) => {
    if (privilege === undefined) throw parser.syntaxError(start);
    return privilege;
  };
}

function parseGranted(parser: Parser): Granted[] {
  return parser.list((): Granted => {
    const { start } = parser;
    if (parser.accept("ALL")) {
      parser.accept("PRIVILEGES");
      return { start, privilege: { name: "ALL" } };
    }
    const name = PRIVILEGE_NAMES.find((words: string) => parser.acceptAll(...words.split(" ")));
    if (name === undefined) {
      const hasHost = parser.peekType() === "userVariable";
      const role = parseRole(parser);
      return { start, role, privilege: hasHost ? undefined : { name: role.user.toUpperCase() } };
    }
    if (name === "SUPER") parser.warn(ER_WARN_DEPRECATED_SUPER());
    const columns = COLUMN_PRIVILEGES.includes(name) ? parseOptionalNameList(parser) : undefined;
    return { start, privilege: { name, columns } };
  });
}

function parseLevel(parser: Parser, privileges: readonly Privilege[]): PrivilegeLevel {
  parser.expect("ON");
  const hasKind = ["TABLE", "PROCEDURE", "FUNCTION"].includes(parser.key) && parser.peek() !== ".";
  const kind = hasKind ? parser.expectChoice("TABLE", "PROCEDURE", "FUNCTION") : "table";
  if (kind !== "table" && privileges.some(({ columns }) => columns)) throw parser.syntaxError();
  if (kind === "table" && parser.accept("*")) {
    return parser.acceptAll(".", "*") ? { kind: "global" } : { kind: "database" };
  }
  const asStored = (name: string): string => kind === "table" ? parser.fold(name) : name;
  const first = parseName(parser);
  if (!parser.accept(".")) return { kind, name: asStored(first) };
  const database = parser.fold(first);
  if (kind === "table" && parser.accept("*")) return { kind: "database", database };
  return { kind, database, name: asStored(parseNameAfterDot(parser)) };
}

function parseGrantee(parser: Parser): AccountSpecification {
  if (parser.allows("older ways to give a password")) return parseAccountSpecification(parser);
  return { account: parseAccount(parser), authentication: undefined };
}
