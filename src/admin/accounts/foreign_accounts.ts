/**
 * Decides which accounts of another server's `mysql` database come over.
 *
 * None gets a right or a way in that it lacked, and none changes what one of ours may do. Rows of
 * the grant tables match by user name and host pattern, so accounts of one name affect each other:
 * they all come, or none does.
 *
 * @module
 */
import {
  type Account,
  DB_TABLE,
  type GrantRow,
  type GrantTable,
  PROCS_PRIV_TABLE,
  type ReadColumn,
  TABLES_PRIV_TABLE,
  USER_TABLE,
} from "../../access/grant_rows.ts";
import { MAX_HOST_LENGTH, MAX_USER_LENGTH } from "../../access/grant_table_definitions.ts";
import type { Grants } from "../../access/grants.ts";
import {
  CACHING_SHA2_PASSWORD,
  Credentials,
  formatAccount,
  isSameAccount,
  LOCAL_ROOT,
  NATIVE_PASSWORD,
  PRIVILEGES,
  traitsOf,
} from "../../access/mod.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import {
  ER_ACCOUNT_LOST_RIGHTS,
  ER_ACCOUNT_NAME_TAKEN,
  ER_ACCOUNT_NEEDS_PASSWORD,
  ER_ACCOUNTS_CARRIED,
  ER_LEFT_OUT,
} from "../../errors/access.ts";
import type { SqlError } from "../../errors/sql_error.ts";

/** The rows of the other server's table of that name; none if it has no such table. */
export type ForeignTables = (table: string) => readonly ReadColumn[];

/** Where rights that do not exist here are kept, and the columns that say whose they are. */
const OTHER_RIGHTS = [
  { table: "global_grants", user: "USER", host: "HOST" },
  { table: "role_edges", user: "TO_USER", host: "TO_HOST" },
  { table: "roles_mapping", user: "User", host: "Host" },
  { table: "proxies_priv", user: "User", host: "Host" },
];

/** The tables that are read beside those that have the names of ours. */
export const FOREIGN_ACCOUNT_TABLES = ["global_priv", ...OTHER_RIGHTS.map(({ table }) => table)];

/** The servers' own, which own their system views and never log in. */
const INTERNAL_USER = /^(mysql\.(sys|session|infoschema)|mariadb\.sys)$/;
/** Columns of `user` that ask for something that is not enforced here, unless they are blank. */
const RESTRICTIONS = [
  "is_role",
  "max_questions",
  "max_updates",
  "max_connections",
  "max_statement_time",
  "password_lifetime",
  "Password_reuse_history",
  "Password_reuse_time",
  "Password_require_current",
];
const LOOPBACK = ["127.0.0.1", "::1"];
const BLANK = /^(|N|0|0\.0+|-1)$/;
/** Keys of `User_attributes` whose loss lets nobody do more. */
const HARMLESS_ATTRIBUTES = ["metadata", "additional_password"];
/** MariaDB numbers the privileges as we do, up to here. */
const MARIADB_PRIVILEGES = PRIVILEGES.slice(0, PRIVILEGES.indexOf("CREATE TABLESPACE") + 1);
const MARIADB_SSL_TYPES = ["", "ANY", "X509", "SPECIFIED"];

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(text);
    return typeof value === "object" && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

/** A row of MariaDB's `global_priv`, which holds as JSON what `user` once had in columns. */
function asUserRow(column: ReadColumn): ReadColumn {
  const text = column("Priv") ?? "";
  const values = parseObject(text) ?? {};
  // It has 64 bits, which a JSON number would round.
  const access = BigInt(/"access":\s*(\d+)/.exec(text)?.[1] ?? 0);
  const flag = (isSet: unknown): string => isSet ? "Y" : "N";
  const fields = new Map<string, unknown>(Object.entries({
    ...values,
    Host: column("Host"),
    User: column("User"),
    ssl_type: MARIADB_SSL_TYPES[Number(values.ssl_type ?? 0)] ?? "SPECIFIED",
    is_role: flag(values.is_role),
    account_locked: flag(values.account_locked),
    password_expired: flag(values.password_last_changed === 0),
  }));
  for (const [bit, privilege] of MARIADB_PRIVILEGES.entries()) {
    fields.set(traitsOf(privilege).column, flag(access >> BigInt(bit) & 1n));
  }
  return (name) => fields.get(name)?.toString() ?? null;
}

/** Here a missing privilege column follows from the others. There it was no privilege. */
function readStrictly<Row>(table: GrantTable<Row>, column: ReadColumn): Row {
  return table.read((name) => column(name) ?? (name.endsWith("_priv") ? "N" : null));
}

function hashOf(column: ReadColumn): string {
  return column("authentication_string") || (column("Password") ?? "");
}

/** An empty password is of no use either: it would open a server that was closed. */
function usableCredentials(column: ReadColumn): Credentials | undefined {
  const isOurs = ["", NATIVE_PASSWORD, CACHING_SHA2_PASSWORD].includes(column("plugin") ?? "");
  if (!isOurs || hashOf(column) === "" || column("password_expired") === "Y") return undefined;
  return Credentials.ofHash(hashOf(column));
}

function attributesOf(column: ReadColumn): string[] {
  const attributes = parseObject(column("User_attributes") ?? "{}");
  return attributes === undefined ? ["User_attributes"] : Object.keys(attributes);
}

/** What the account has, in the other server's words, that cannot be kept here. */
function findObstacle(column: ReadColumn): string | undefined {
  const { user, host, tls, maxConnections, isLocked } = USER_TABLE.read(column);
  if (user === "" || user.length > MAX_USER_LENGTH || column("User") === null) return "User";
  if (host.length > MAX_HOST_LENGTH || column("Host") === null) return "Host";
  if (tls === "x509") return `ssl_type ${column("ssl_type")}`;
  if (maxConnections < 0) return "max_user_connections";
  // This is all that tells MySQL's roles from its users.
  if (isLocked && column("password_expired") === "Y" && hashOf(column) === "") return "ROLE";
  return RESTRICTIONS.find((name) => !BLANK.test(column(name) ?? "")) ??
    attributesOf(column).find((name) => !HARMLESS_ATTRIBUTES.includes(name));
}

/** Loopback is `localhost` here, so the account would take that one's logins only to refuse them. */
function barsLocalhost(column: ReadColumn, namesakes: readonly ReadColumn[]): boolean {
  const hasLocal = column("User") === LOCAL_ROOT.user ||
    namesakes.some((other) => other("Host") === LOCAL_ROOT.host);
  return hasLocal && LOOPBACK.includes(column("Host") ?? "") && !usableCredentials(column);
}

function tablesOfLostRights(tables: ForeignTables, account: AccountName): string[] {
  const isOwn = (column: ReadColumn, user: string, host: string): boolean =>
    isSameAccount(account, { user: column(user) ?? "", host: column(host) ?? "" });
  const hasColumns = tables(TABLES_PRIV_TABLE.name)
    .some((column) => isOwn(column, "User", "Host") && column("Column_priv"));
  const others = OTHER_RIGHTS
    .filter(({ table, user, host }) => tables(table).some((column) => isOwn(column, user, host)));
  return [...hasColumns ? ["columns_priv"] : [], ...others.map(({ table }) => table)];
}

/** Returns the rows to add to `ours`, and what there is to say. */
export function carryAccounts(
  tables: ForeignTables,
  ours: Grants,
): { added: Grants; notices: SqlError[] } {
  const rows = [...tables("global_priv").map(asUserRow), ...tables(USER_TABLE.name)]
    .filter((column) => !INTERNAL_USER.test(column("User") ?? ""));
  const ownRows = [...ours.accounts, ...ours.databases, ...ours.tables, ...ours.routines];
  const taken = new Set(ownRows.map(({ user }) => user));
  const accounts: Account[] = [];
  const notices: SqlError[] = [];
  for (const namesakes of Map.groupBy(rows, (column) => column("User")).values()) {
    const cause = namesakes.map(findObstacle).find((obstacle) => obstacle !== undefined);
    for (const column of namesakes) {
      const read = readStrictly(USER_TABLE, column);
      const account = formatAccount(read);
      if (cause !== undefined) notices.push(ER_LEFT_OUT({ name: account, cause }));
      else if (taken.has(read.user)) notices.push(ER_ACCOUNT_NAME_TAKEN({ account }));
      else if (barsLocalhost(column, namesakes)) {
        notices.push(ER_LEFT_OUT({ name: account, cause: `Host ${read.host}` }));
      } else {
        // Even without a login it holds its rights, and is the definer of its views and routines.
        const credentials = usableCredentials(column);
        if (credentials === undefined) notices.push(ER_ACCOUNT_NEEDS_PASSWORD({ account }));
        const lost = tablesOfLostRights(tables, read).join(", ");
        if (lost !== "") notices.push(ER_ACCOUNT_LOST_RIGHTS({ account, tables: lost }));
        accounts.push({
          ...read,
          plugin: credentials?.saltedHash === undefined ? NATIVE_PASSWORD : CACHING_SHA2_PASSWORD,
          credentials: credentials ?? Credentials.unknowable(),
        });
      }
    }
  }
  if (rows.length > 0) notices.push(ER_ACCOUNTS_CARRIED({ count: accounts.length }));

  const grantsIn = <Row extends GrantRow>(table: GrantTable<Row>): Row[] =>
    tables(table.name).map((column) => readStrictly(table, column))
      .filter((row) => accounts.some((account) => isSameAccount(account, row)));
  // A server with partial revokes reads no wildcard in the name of a database.
  const isLiteral = rows.some((column) => attributesOf(column).includes("Restrictions"));
  const databases = grantsIn(DB_TABLE).map((row) =>
    isLiteral ? { ...row, database: row.database.replace(/(?<!\\)[%_]/g, "\\$&") } : row
  );
  const added = {
    accounts,
    databases,
    hosts: [],
    tables: grantsIn(TABLES_PRIV_TABLE).filter(({ privileges }) => privileges !== 0),
    routines: grantsIn(PROCS_PRIV_TABLE),
  };
  return { added, notices };
}
