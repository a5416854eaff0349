/** Accounts and their grants as SQL and as lists, for SHOW and `information_schema`. */
import type { AccountName } from "../catalog/definitions.ts";
import { ER_CANNOT_USER, ER_NONEXISTING_GRANT } from "../errors/access.ts";
import { quoteIdentifier, quoteString } from "../sql/mod.ts";
import type { AccessControl } from "./access_control.ts";
import { type GrantRow, isSameAccount } from "./grant_rows.ts";
import { SYSTEM_DATABASE } from "./grant_table_definitions.ts";
import { hexLiteral, ownIdentification } from "./hash_sql.ts";
import { ALL_AT, BIT_OF, type Level, type Privilege, privilegesIn } from "./privileges.ts";
import type { Rights } from "./rights.ts";

const GRANT_OPTION = BIT_OF["GRANT OPTION"];

/** As error messages and `information_schema` name an account. */
export function formatAccount({ user, host }: AccountName): string {
  return `'${user}'@'${host}'`;
}

function quoteAccount({ user, host }: AccountName): string {
  return `${quoteIdentifier(user)}@${quoteIdentifier(host)}`;
}

function grantLine(row: GrantRow, level: Level, target: string): string {
  const privileges = row.privileges & ~GRANT_OPTION;
  const isAll = level !== "routine" && (privileges | GRANT_OPTION) === ALL_AT[level];
  const list = isAll ? "ALL PRIVILEGES" : privilegesIn(privileges).join(", ") || "USAGE";
  const option = row.privileges & GRANT_OPTION ? " WITH GRANT OPTION" : "";
  return `GRANT ${list} ON ${target} TO ${quoteAccount(row)}${option}`;
}

/** The lines of SHOW GRANTS. */
export function grantsOf(access: AccessControl, name: AccountName): string[] {
  const account = access.accountNamed(name);
  if (account === undefined) throw ER_NONEXISTING_GRANT({ user: name.user, host: name.host });
  const { databases, tables, routines } = access.grants;
  const isOwn = (row: GrantRow): boolean => isSameAccount(row, name) && row.privileges !== 0;
  const databaseLines = databases.filter(isOwn).map((grant) =>
    grantLine(grant, "database", `${quoteIdentifier(grant.database || "%")}.*`)
  );
  const objectLines = [...tables, ...routines].filter(isOwn).map((grant) => {
    const object = `${quoteIdentifier(grant.database)}.${quoteIdentifier(grant.name)}`;
    if (grant.kind === "TABLE") return grantLine(grant, "table", object);
    return grantLine(grant, "routine", `${grant.kind} ${object}`);
  });
  return [grantLine(account, "global", "*.*"), ...databaseLines, ...objectLines];
}

/** The text of SHOW CREATE USER. */
export function createUserSql(
  access: AccessControl,
  name: AccountName,
  prefersHex: boolean,
): string {
  const account = access.accountNamed(name);
  if (account === undefined) {
    throw ER_CANNOT_USER({ operation: "SHOW CREATE USER", accounts: formatAccount(name) });
  }
  const { credentials, plugin, maxConnections } = account;
  const hash = credentials.hashFor(plugin);
  // Here alone MySQL also escapes a double quote, which a salt may hold.
  const quoted = quoteString(hash).replaceAll('"', '\\"');
  const literal = prefersHex && /[^ -~]/.test(hash) ? hexLiteral(hash) : quoted;
  // The salted hash alone would cost the account its logins without TLS or RSA.
  const hasMore = hash === credentials.saltedHash && credentials.scrambleDigest !== undefined;
  return [
    `CREATE USER ${quoteAccount(account)} IDENTIFIED WITH '${plugin}'`,
    ...credentials.isEmpty ? [] : [`AS ${literal}`],
    ...hasMore ? [ownIdentification(plugin, credentials.allHashes)] : [],
    `REQUIRE ${account.tls.toUpperCase()}`,
    ...maxConnections === 0 ? [] : [`WITH MAX_USER_CONNECTIONS ${maxConnections}`],
    `PASSWORD EXPIRE DEFAULT ACCOUNT ${account.isLocked ? "LOCK" : "UNLOCK"}`,
    "PASSWORD HISTORY DEFAULT PASSWORD REUSE INTERVAL DEFAULT PASSWORD REQUIRE CURRENT DEFAULT",
  ].join(" ");
}

/** A row of USER_PRIVILEGES, SCHEMA_PRIVILEGES or TABLE_PRIVILEGES. */
export interface GrantedPrivilege {
  readonly grantee: string;
  readonly database?: string;
  readonly table?: string;
  readonly privilege: Privilege | "USAGE";
  readonly isGrantable: boolean;
}

/** Everyone's for a `viewer` who may read the grant tables, and otherwise only its own. */
export function* listPrivileges(
  access: AccessControl,
  viewer: Rights,
  level: "global" | "database" | "table",
): Iterable<GrantedPrivilege> {
  const { accounts, databases, tables } = access.grants;
  const rows: readonly (GrantRow & { readonly database?: string; readonly name?: string })[] =
    { global: accounts, database: databases, table: tables }[level];
  const seesAll = viewer.has("SELECT", SYSTEM_DATABASE);
  for (const row of rows) {
    if (!seesAll && !isSameAccount(row, viewer.account)) continue;
    const privileges = privilegesIn(row.privileges & ~GRANT_OPTION);
    const isGrantable = (row.privileges & GRANT_OPTION) !== 0;
    const place = { grantee: formatAccount(row), database: row.database, table: row.name };
    for (const privilege of privileges) yield { ...place, privilege, isGrantable };
    if (privileges.length === 0 && (level === "global" || isGrantable)) {
      yield { ...place, privilege: "USAGE", isGrantable };
    }
  }
}
