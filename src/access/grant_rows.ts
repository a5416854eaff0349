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
  /** What the rows of `columns_priv` give on a table, all together. */
  readonly onColumns: PrivilegeSet;
}

/** Counts only beside a row of `tables_priv`. */
export interface ColumnGrant extends GrantRow {
  readonly database: string;
  /** The table's. */
  readonly name: string;
  readonly column: string;
}

/** A row's value in a column, or null if it is NULL or there is no such column. */
export type ReadColumn = (column: string) => string | null;
export type Fields = Readonly<Record<string, string | null>>;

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

export const GLOBAL_FLAGS = flagColumns("global");
const DATABASE_FLAGS = flagColumns("database");

export function readFlags(column: ReadColumn, flags: FlagColumns): PrivilegeSet {
  let granted = 0;
  let unset = 0;
  for (const { name, bit } of flags) {
    const flag = column(name);
    if (flag === null) unset |= bit;
    else if (flag === "Y" || flag === "y") granted |= bit;
  }
  return granted | (unset & impliedBy(granted));
}

export function writeFlags(privileges: PrivilegeSet, flags: FlagColumns): Fields {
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

/** In MySQL's order, which for routines has `Grant` last. */
export function membersOf(privileges: PrivilegeSet): string[] {
  const last = (privileges & ~ALL_AT.routine) === 0 ? privileges & BIT_OF["GRANT OPTION"] : 0;
  return [...privilegesIn(privileges & ~last), ...privilegesIn(last)].map(memberOf);
}

/** An empty name matches everything, so a missing one must not pass for empty. */
export const NO_NAME = "\0";

export function readName(column: ReadColumn, user = "User", host = "Host"): AccountName {
  return { host: column(host) ?? NO_NAME, user: column(user) ?? NO_NAME };
}

export function yesOrNo(condition: boolean): string {
  return condition ? "Y" : "N";
}

/** A TIMESTAMP is read and written in UTC, and held as milliseconds since 1970. */
export function readTime(text: string | null): number | null {
  return text === null ? null : Date.parse(`${text}Z`) || null;
}

export function writeTime(milliseconds: number, scale: 0 | 3): string {
  return new Date(milliseconds).toISOString().replace("T", " ").slice(0, scale === 0 ? -5 : -1);
}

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
    onColumns: readMembers(column("Column_priv"), "column"),
  }),
  write: (grant): Fields => ({
    Host: grant.host,
    Db: grant.database,
    User: grant.user,
    Table_name: grant.name,
    Grantor: grant.grantor,
    Table_priv: membersOf(grant.privileges).join(","),
    Column_priv: membersOf(grant.onColumns).join(","),
    Timestamp: writeTime(Date.now(), 0),
  }),
};

export const COLUMNS_PRIV_TABLE: GrantTable<ColumnGrant> = {
  name: "columns_priv",
  key: ["Host", "User", "Db", "Table_name", "Column_name"],
  read: (column): ColumnGrant => ({
    ...readName(column),
    database: column("Db") ?? NO_NAME,
    name: column("Table_name") ?? NO_NAME,
    column: column("Column_name") ?? NO_NAME,
    privileges: readMembers(column("Column_priv"), "column"),
  }),
  write: (grant): Fields => ({
    Host: grant.host,
    Db: grant.database,
    User: grant.user,
    Table_name: grant.name,
    Column_name: grant.column,
    Timestamp: writeTime(Date.now(), 0),
    Column_priv: membersOf(grant.privileges).join(","),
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
    onColumns: 0,
  }),
  write: (grant): Fields => ({
    Host: grant.host,
    Db: grant.database,
    User: grant.user,
    Routine_name: grant.name,
    Routine_type: grant.kind,
    Grantor: grant.grantor,
    Proc_priv: membersOf(grant.privileges).join(","),
    Timestamp: writeTime(Date.now(), 0),
  }),
};

export function isSameAccount(left: AccountName, right: AccountName): boolean {
  return left.user === right.user && left.host.toLowerCase() === right.host.toLowerCase();
}

/** The same for names that are the same account's. */
export function accountKey({ user, host }: AccountName): string {
  return `${user}\0${host.toLowerCase()}`;
}

export function rowsOfAccount<Row extends AccountName>(
  rows: readonly Row[],
  name: AccountName,
): Row[] {
  return rows.filter((row) => isSameAccount(row, name));
}

/** Without `column`, on any column of the table. */
export function isGrantOnColumn(
  grant: ColumnGrant,
  database: string,
  table: string,
  column?: string,
): boolean {
  return grant.database === database && grant.name === table &&
    (column === undefined || grant.column.toLowerCase() === column.toLowerCase());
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
