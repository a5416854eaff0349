/**
 * The rows of the grant tables, and their form as text by column name.
 *
 * Users may edit the tables as they like, so a missing column or an odd value must only ever mean
 * fewer rights.
 *
 * @module
 */
import { assert } from "@std/assert";
import type { AccountName } from "../catalog/definitions.ts";
import { CACHING_SHA2_PASSWORD, Credentials, NATIVE_PASSWORD, type Plugin } from "./credentials.ts";
import {
  ALL_AT,
  BIT_OF,
  impliedBy,
  type Level,
  type Privilege,
  type PrivilegeSet,
  privilegesIn,
  traitsOf,
} from "./privileges.ts";

export type RoutineKind = "FUNCTION" | "PROCEDURE";

export interface GrantRow extends AccountName {
  readonly privileges: PrivilegeSet;
}

export interface Account extends GrantRow {
  readonly credentials: Credentials;
  /** The method to switch a client to. The credentials always support it. */
  readonly plugin: Plugin;
  readonly tls: "none" | "ssl" | "x509";
  readonly isLocked: boolean;
  /** 0 is no limit. */
  readonly maxConnections: number;
}

/** A row of `db`, or, with an empty user, of `host`. */
export interface DatabaseGrant extends GrantRow {
  /** A pattern. */
  readonly database: string;
}

export interface ObjectGrant extends GrantRow {
  readonly database: string;
  readonly name: string;
  readonly kind: "TABLE" | RoutineKind;
  readonly grantor: string;
}

/** A row's value in a column, or null if it is NULL or there is no such column. */
export type ReadColumn = (column: string) => string | null;
export type Fields = Readonly<Record<string, string>>;

/** How one table's rows are read and written. */
export interface GrantTable<Row> {
  readonly name: string;
  /** The columns of the primary key. */
  readonly key: readonly string[];
  read(column: ReadColumn): Row;
  write(row: Row): Fields;
}

/** The columns that hold Y or N, each with its privilege. */
type FlagColumns = readonly { readonly name: string; readonly bit: PrivilegeSet }[];

function flagColumns(level: Level): FlagColumns {
  return privilegesIn(ALL_AT[level])
    .map((privilege) => ({ name: traitsOf(privilege).column, bit: BIT_OF[privilege] }));
}

const GLOBAL_FLAGS = flagColumns("global");
const DATABASE_FLAGS = flagColumns("database");

function readFlags(column: ReadColumn, flags: FlagColumns): PrivilegeSet {
  let granted = 0;
  let unset = 0;
  for (const { name, bit } of flags) {
    const flag = column(name);
    if (flag === null) unset |= bit;
    else if (flag === "Y" || flag === "y") granted |= bit;
  }
  return granted | (unset & impliedBy(granted));
}

function writeFlags(privileges: PrivilegeSet, flags: FlagColumns): Fields {
  return Object.fromEntries(flags.map(({ name, bit }) => [name, privileges & bit ? "Y" : "N"]));
}

function memberOf(privilege: Privilege): string {
  const { member } = traitsOf(privilege);
  assert(member !== undefined, `${privilege} cannot be granted on an object`);
  return member;
}

function readMembers(list: string | null, level: Level): PrivilegeSet {
  const members = (list ?? "").toLowerCase().split(",");
  return privilegesIn(ALL_AT[level])
    .filter((privilege) => members.includes(memberOf(privilege).toLowerCase()))
    .reduce((set, privilege) => set | BIT_OF[privilege], 0);
}

export function membersOf(privileges: PrivilegeSet): string[] {
  return privilegesIn(privileges).map(memberOf);
}

/** An empty name matches everything, so a missing one must not pass for empty. */
const NO_NAME = "\0";

function readName(column: ReadColumn): AccountName {
  return { host: column("Host") ?? NO_NAME, user: column("User") ?? NO_NAME };
}

const SSL_TYPES = { none: "", ssl: "ANY", x509: "X509" } as const;

export const USER_TABLE: GrantTable<Account> = {
  name: "user",
  key: ["Host", "User"],
  read(column): Account {
    const credentials = new Credentials(
      column("Password") ?? NO_NAME,
      column("Password_sha2") ?? "",
    );
    const prefersSha2 = credentials.supports(CACHING_SHA2_PASSWORD) &&
      (column("plugin") === CACHING_SHA2_PASSWORD || !credentials.supports(NATIVE_PASSWORD));
    const sslType = column("ssl_type") ?? "";
    return {
      ...readName(column),
      privileges: readFlags(column, GLOBAL_FLAGS),
      credentials,
      plugin: prefersSha2 ? CACHING_SHA2_PASSWORD : NATIVE_PASSWORD,
      tls: sslType === SSL_TYPES.none ? "none" : sslType === SSL_TYPES.ssl ? "ssl" : "x509",
      isLocked: column("account_locked") === "Y",
      maxConnections: Number(column("max_user_connections")) || 0,
    };
  },
  write: (account): Fields => ({
    Host: account.host,
    User: account.user,
    Password: account.credentials.nativeHash,
    ...writeFlags(account.privileges, GLOBAL_FLAGS),
    ssl_type: SSL_TYPES[account.tls],
    max_user_connections: String(account.maxConnections),
    plugin: account.plugin,
    Password_sha2: account.credentials.allHashes,
    account_locked: account.isLocked ? "Y" : "N",
  }),
};

export const DB_TABLE: GrantTable<DatabaseGrant> = {
  name: "db",
  key: ["Host", "Db", "User"],
  read: (column): DatabaseGrant => ({
    ...readName(column),
    database: column("Db") ?? NO_NAME,
    privileges: readFlags(column, DATABASE_FLAGS),
  }),
  write: (grant): Fields => ({
    Host: grant.host,
    Db: grant.database,
    User: grant.user,
    ...writeFlags(grant.privileges, DATABASE_FLAGS),
  }),
};

export const HOST_TABLE: GrantTable<DatabaseGrant> = {
  name: "host",
  key: ["Host", "Db"],
  read: (column): DatabaseGrant => ({ ...DB_TABLE.read(column), user: "" }),
  write: (grant): Fields => ({
    Host: grant.host,
    Db: grant.database,
    ...writeFlags(grant.privileges, DATABASE_FLAGS),
  }),
};

export const TABLES_PRIV_TABLE: GrantTable<ObjectGrant> = {
  name: "tables_priv",
  key: ["Host", "Db", "User", "Table_name"],
  read: (column): ObjectGrant => ({
    ...readName(column),
    database: column("Db") ?? NO_NAME,
    name: column("Table_name") ?? NO_NAME,
    kind: "TABLE",
    grantor: column("Grantor") ?? "",
    privileges: readMembers(column("Table_priv"), "table"),
  }),
  write: (grant): Fields => ({
    Host: grant.host,
    Db: grant.database,
    User: grant.user,
    Table_name: grant.name,
    Grantor: grant.grantor,
    Table_priv: membersOf(grant.privileges).join(","),
  }),
};

export const PROCS_PRIV_TABLE: GrantTable<ObjectGrant> = {
  name: "procs_priv",
  key: ["Host", "Db", "User", "Routine_name", "Routine_type"],
  read: (column): ObjectGrant => ({
    ...readName(column),
    database: column("Db") ?? NO_NAME,
    name: column("Routine_name") ?? NO_NAME,
    kind: column("Routine_type") === "FUNCTION" ? "FUNCTION" : "PROCEDURE",
    grantor: column("Grantor") ?? "",
    privileges: readMembers(column("Proc_priv"), "routine"),
  }),
  write: (grant): Fields => ({
    Host: grant.host,
    Db: grant.database,
    User: grant.user,
    Routine_name: grant.name,
    Routine_type: grant.kind,
    Grantor: grant.grantor,
    Proc_priv: membersOf(grant.privileges).join(","),
  }),
};

export function isSameAccount(left: AccountName, right: AccountName): boolean {
  return left.user === right.user && left.host.toLowerCase() === right.host.toLowerCase();
}

/** The names of tables depend on case, and those of routines do not. */
export function isGrantOn(
  grant: ObjectGrant,
  kind: ObjectGrant["kind"],
  database: string,
  name: string,
): boolean {
  if (grant.kind !== kind || grant.database !== database) return false;
  return kind === "TABLE" ? grant.name === name : grant.name.toLowerCase() === name.toLowerCase();
}
