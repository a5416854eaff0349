/**
 * Decides which accounts of another server's `mysql` database come over.
 *
 * None gets a right or a way in that it lacked, and none changes what one of ours may do. Rows of
 * the grant tables match by user name and host pattern, so accounts of one name affect each other:
 * they all come, or none does.
 *
 * @module
 */
import { ATTRIBUTE_KEYS } from "../../../access/account_attributes.ts";
import { USER_TABLE } from "../../../access/account_rows.ts";
import {
  accountKey,
  type Fields,
  type GrantTable,
  HOST_TABLE,
  type ReadColumn,
  readName,
  writeTime,
} from "../../../access/grant_rows.ts";
import {
  MAX_HOST_LENGTH,
  MAX_REQUIREMENT_LENGTH,
  MAX_USER_LENGTH,
} from "../../../access/grant_table_definitions.ts";
import { buildGrants, type Grants, PARTS } from "../../../access/grants.ts";
import {
  DEFAULT_ROLES_TABLE,
  type DefaultRole,
  type ProxyGrant,
  ROLE_EDGES_TABLE,
} from "../../../access/link_rows.ts";
import {
  type Account,
  CACHING_SHA2_PASSWORD,
  Credentials,
  formatAccount,
  LOCAL_ROOT,
  NATIVE_PASSWORD,
  PRIVILEGES,
  traitsOf,
} from "../../../access/mod.ts";
import { sortedNames } from "../../../access/roles.ts";
import type { AccountName } from "../../../catalog/definitions.ts";
import {
  ER_ACCOUNT_LOST_RIGHTS,
  ER_ACCOUNT_NAME_TAKEN,
  ER_ACCOUNT_NEEDS_PASSWORD,
  ER_ACCOUNTS_CARRIED,
  ER_LEFT_OUT,
} from "../../../errors/access.ts";
import type { SqlError } from "../../../errors/sql_error.ts";

/** The rows of the other server's table of that name; none if it has no such table. */
export type ForeignTables = (table: string) => readonly ReadColumn[];

/** MariaDB's, which are read beside those that have the names of ours. */
export const FOREIGN_ACCOUNT_TABLES = ["global_priv", "roles_mapping"];

/** The servers' own, which own their system views and never log in. */
const INTERNAL_USER = /^(mysql\.(sys|session|infoschema)|mariadb\.sys)$/;
const LOOPBACK = ["127.0.0.1", "::1"];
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
  const changedAt = Number(values.password_last_changed);
  const fields = new Map<string, unknown>(Object.entries({
    ...values,
    // Its roles have no host.
    Host: values.is_role ? "%" : column("Host"),
    User: column("User"),
    ssl_type: MARIADB_SSL_TYPES[Number(values.ssl_type ?? 0)] ?? "X509",
    is_role: flag(values.is_role),
    account_locked: flag(values.account_locked || values.is_role),
    password_expired: flag(changedAt === 0 || values.is_role),
    password_last_changed: changedAt > 0 ? writeTime(changedAt * 1000, 0) : null,
    password_lifetime: Number(values.password_lifetime) >= 0 ? values.password_lifetime : null,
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
  // A role has none, and is locked.
  if (isOurs && hashOf(column) === "" && column("account_locked") === "Y") return Credentials.EMPTY;
  if (!isOurs || hashOf(column) === "") return undefined;
  return Credentials.ofHash(hashOf(column));
}

function attributesOf(column: ReadColumn): string[] {
  const attributes = parseObject(column("User_attributes") ?? "{}");
  return attributes === undefined ? ["User_attributes"] : Object.keys(attributes);
}

/** What the account has, in the other server's words, that cannot be kept here. */
function findObstacle(column: ReadColumn, namesakes: readonly ReadColumn[]): string | undefined {
  const [user, host] = [column("User"), column("Host")];
  if (!user || user.length > MAX_USER_LENGTH) return "User";
  if (host === null || host.length > MAX_HOST_LENGTH) return "Host";
  // MariaDB keeps a role apart from a user of its name.
  if (column("is_role") === "Y" && namesakes.length > 1) return "is_role";
  if (Number(column("max_user_connections")) < 0) return "max_user_connections";
  if (Number(column("max_statement_time")) > 0) return "max_statement_time";
  const isTooLong = (name: string): boolean => (column(name)?.length ?? 0) > MAX_REQUIREMENT_LENGTH;
  return ["ssl_cipher", "x509_issuer", "x509_subject"].find(isTooLong) ??
    attributesOf(column).find((name) => !ATTRIBUTE_KEYS.includes(name));
}

/** Loopback is `localhost` here, so the account would take that one's logins only to refuse them. */
function barsLocalhost(column: ReadColumn, namesakes: readonly ReadColumn[]): boolean {
  const hasLocal = column("User") === LOCAL_ROOT.user ||
    namesakes.some((other) => other("Host") === LOCAL_ROOT.host);
  return hasLocal && LOOPBACK.includes(column("Host") ?? "") &&
    usableCredentials(column)?.isEmpty !== false;
}

/** MariaDB's roles, as rows of the tables in which MySQL keeps them. */
function withMariaDbRoles(tables: ForeignTables): ForeignTables {
  const record = (fields: Fields): ReadColumn => (name) => fields[name] ?? null;
  const roles = tables("global_priv").map(asUserRow).filter((column) => column("is_role") === "Y");
  const withHost = (column: ReadColumn): ReadColumn => (name) => {
    const isOfRole = name === "Host" && column(name) === "" &&
      roles.some((role) => role("User") === column("User"));
    return isOfRole ? "%" : column(name);
  };
  const roleOf = (user: string | null): AccountName => ({ user: user ?? "", host: "%" });
  const edges = tables("roles_mapping").map(withHost).map((column) => ({
    ...readName(column),
    role: roleOf(column("Role")),
    isGrantable: column("Admin_option") === "Y",
  }));
  const users = tables("global_priv").map(asUserRow);
  const defaults = users.filter((column) => column("default_role"))
    .map((column) => ({ ...readName(column), role: roleOf(column("default_role")) }));
  const translated = new Map([
    [USER_TABLE.name, users],
    [ROLE_EDGES_TABLE.name, edges.map(ROLE_EDGES_TABLE.write).map(record)],
    [DEFAULT_ROLES_TABLE.name, defaults.map(DEFAULT_ROLES_TABLE.write).map(record)],
  ]);
  return (name) => [...translated.get(name) ?? [], ...tables(name).map(withHost)];
}

function carryUserRows(tables: ForeignTables, ours: Grants, notices: SqlError[]): Account[] {
  const rows = tables(USER_TABLE.name).filter((column) =>
    !INTERNAL_USER.test(column("User") ?? "")
  );
  const taken = new Set(PARTS.flatMap((part) => ours[part].map(({ user }) => user)));
  const accounts: Account[] = [];
  for (const namesakes of Map.groupBy(rows, (column) => column("User")).values()) {
    const cause = namesakes.map((column) => findObstacle(column, namesakes)).find(Boolean);
    for (const column of namesakes) {
      const { user, host } = readName(column);
      const account = formatAccount({ user, host });
      if (cause !== undefined) notices.push(ER_LEFT_OUT({ name: account, cause }));
      else if (taken.has(user)) notices.push(ER_ACCOUNT_NAME_TAKEN({ account }));
      else if (barsLocalhost(column, namesakes)) {
        notices.push(ER_LEFT_OUT({ name: account, cause: `Host ${host}` }));
      } else {
        // Even without a login it holds its rights, and is the definer of its views and routines.
        const credentials = usableCredentials(column);
        if (credentials === undefined) notices.push(ER_ACCOUNT_NEEDS_PASSWORD({ account }));
        const isSha2 = credentials?.isEmpty
          ? column("plugin") === CACHING_SHA2_PASSWORD
          : credentials?.saltedHash !== undefined;
        accounts.push({
          ...readStrictly(USER_TABLE, column),
          plugin: isSha2 ? CACHING_SHA2_PASSWORD : NATIVE_PASSWORD,
          credentials: credentials ?? Credentials.unknowable(),
        });
      }
    }
  }
  if (rows.length > 0) notices.push(ER_ACCOUNTS_CARRIED({ count: accounts.length }));
  return accounts;
}

/** The account that a row ties its owner to. */
function otherAccountIn(row: AccountName): AccountName | undefined {
  const { role, proxied } = row as Partial<DefaultRole & ProxyGrant>;
  return role ?? proxied;
}

/** Returns the rows to add to `ours`, and what there is to say. */
export function carryAccounts(
  foreign: ForeignTables,
  ours: Grants,
): { added: Grants; notices: SqlError[] } {
  const tables = withMariaDbRoles(foreign);
  const notices: SqlError[] = [];
  const accounts = carryUserRows(tables, ours, notices);
  const carried = new Set(accounts.map(accountKey));
  const added = buildGrants((table) => {
    if (table.name === USER_TABLE.name || table.name === HOST_TABLE.name) return [];
    const rows = tables(table.name).map((column) => readStrictly(table, column))
      .filter((row) => carried.has(accountKey(row)));
    // A tie to an account that stayed behind would lead to ours of that name.
    const { kept = [], lost = [] } = Object.groupBy(rows, (row) => {
      const other = otherAccountIn(row);
      return other === undefined || carried.has(accountKey(other)) ? "kept" : "lost";
    });
    for (const account of sortedNames(lost).map(formatAccount)) {
      notices.push(ER_ACCOUNT_LOST_RIGHTS({ account, tables: table.name }));
    }
    return kept;
  });
  return { added: { ...added, accounts }, notices };
}
