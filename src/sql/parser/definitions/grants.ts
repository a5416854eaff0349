/** GRANT and REVOKE. */
import type {
  AccountSpecification,
  Grant,
  Privilege,
  PrivilegeLevel,
  Revoke,
} from "../../account_tree.ts";
import { acceptIfExists, parseName, parseNameAfterDot, parseOptionalNameList } from "../names.ts";
import type { Parser } from "../parser.ts";
import {
  acceptAccountOption,
  type AccountOptionsDraft,
  parseAccount,
  parseAccountSpecification,
} from "./accounts.ts";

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

export function parseGrant(parser: Parser): Grant {
  parser.expect("GRANT");
  const privileges = parser.list(parsePrivilege);
  const level = parseLevel(parser);
  parser.expect("TO");
  const users = parser.list(parseGrantee);
  const options: AccountOptionsDraft = { others: [] };
  let withGrantOption = false;
  while (true) {
    if (parser.acceptAll("WITH", "GRANT", "OPTION") || parser.acceptAll("GRANT", "OPTION")) {
      withGrantOption = true;
    } else if (!acceptAccountOption(parser, options)) {
      return { kind: "grant", privileges, level, users, withGrantOption, options };
    }
  }
}

export function parseRevoke(parser: Parser): Revoke {
  parser.expect("REVOKE");
  const ifExists = acceptIfExists(parser);
  const privileges = parser.list(parsePrivilege);
  const isEverywhere = privileges[0].name === "ALL" && parser.at("FROM");
  const level = isEverywhere ? undefined : parseLevel(parser);
  parser.expect("FROM");
  const accounts = parser.list(parseAccount);
  const ignoreUnknownUser = parser.acceptAll("IGNORE", "UNKNOWN", "USER");
  return { kind: "revoke", ifExists, ignoreUnknownUser, privileges, level, accounts };
}

function parsePrivilege(parser: Parser): Privilege {
  if (parser.accept("ALL")) {
    parser.accept("PRIVILEGES");
    return { name: "ALL" };
  }
  const name = PRIVILEGE_NAMES.find((words: string) => parser.acceptAll(...words.split(" ")));
  if (name === undefined) return refuseOtherPrivilege(parser);
  const columns = COLUMN_PRIVILEGES.includes(name) ? parseOptionalNameList(parser) : undefined;
  return { name, columns };
}

/** Roles, PROXY, and MySQL 8's dynamic privileges, whose names all have an underscore. */
function refuseOtherPrivilege(parser: Parser): never {
  const { start, key } = parser;
  parseAccount(parser);
  if (key === "PROXY" || (key.includes("_") && (parser.at("ON") || parser.at(",")))) {
    throw parser.unsupported(key);
  }
  if (parser.at("TO") || parser.at("FROM") || parser.at(",")) throw parser.unsupported("ROLE");
  throw parser.syntaxError(start);
}

function parseLevel(parser: Parser): PrivilegeLevel {
  parser.expect("ON");
  const hasKind = ["TABLE", "PROCEDURE", "FUNCTION"].includes(parser.key) && parser.peek() !== ".";
  const kind = hasKind ? parser.expectChoice("TABLE", "PROCEDURE", "FUNCTION") : "table";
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
