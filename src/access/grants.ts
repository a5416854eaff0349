/** The whole content of the grant tables, sorted into the order in which rows are tried. */
import { ByteBuffer } from "../base/byte_buffer.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { AccountName } from "../catalog/definitions.ts";
import { readRow, type Table } from "../catalog/table.ts";
import { ROW_TREE } from "../catalog/table_shape.ts";
import { Cursor } from "../transaction/mod.ts";
import { formatter } from "../values/conversion/mod.ts";
import { type Account, USER_TABLE } from "./account_rows.ts";
import { dynamicImpliedBy } from "./dynamic_privileges.ts";
import {
  type ColumnGrant,
  COLUMNS_PRIV_TABLE,
  type DatabaseGrant,
  DB_TABLE,
  type GrantTable,
  HOST_TABLE,
  isSameAccount,
  type ObjectGrant,
  PROCS_PRIV_TABLE,
  type ReadColumn,
  rowsOfAccount,
  TABLES_PRIV_TABLE,
} from "./grant_rows.ts";
import {
  DEFAULT_ROLES_TABLE,
  type DefaultRole,
  type DynamicGrant,
  GLOBAL_GRANTS_TABLE,
  PASSWORD_HISTORY_TABLE,
  type PastPassword,
  PROXIES_PRIV_TABLE,
  type ProxyGrant,
  ROLE_EDGES_TABLE,
  type RoleGrant,
} from "./link_rows.ts";
import { compareRows } from "./matching.ts";
import { BIT_OF } from "./privileges.ts";

export const SYSTEM_DATABASE = "mysql";

/** Every row names the account that it belongs to. */
export interface Grants {
  readonly accounts: readonly Account[];
  readonly databases: readonly DatabaseGrant[];
  readonly hosts: readonly DatabaseGrant[];
  readonly tables: readonly ObjectGrant[];
  readonly routines: readonly ObjectGrant[];
  readonly columns: readonly ColumnGrant[];
  readonly dynamic: readonly DynamicGrant[];
  readonly roles: readonly RoleGrant[];
  readonly defaultRoles: readonly DefaultRole[];
  readonly proxies: readonly ProxyGrant[];
  readonly pastPasswords: readonly PastPassword[];
}

export type Part = keyof Grants;

export const GRANT_TABLES: { readonly [Each in Part]: GrantTable<Grants[Each][number]> } = {
  accounts: USER_TABLE,
  databases: DB_TABLE,
  hosts: HOST_TABLE,
  tables: TABLES_PRIV_TABLE,
  routines: PROCS_PRIV_TABLE,
  columns: COLUMNS_PRIV_TABLE,
  dynamic: GLOBAL_GRANTS_TABLE,
  roles: ROLE_EDGES_TABLE,
  defaultRoles: DEFAULT_ROLES_TABLE,
  proxies: PROXIES_PRIV_TABLE,
  pastPasswords: PASSWORD_HISTORY_TABLE,
};

export const PARTS = Object.keys(GRANT_TABLES) as readonly Part[];

/** Makes every part in the same way. */
export function buildGrants(
  rowsOf: <Row extends AccountName>(
    table: GrantTable<Row>,
    rowsIn: (grants: Grants) => readonly Row[],
  ) => readonly Row[],
): Grants {
  const parts = PARTS.map((part) => {
    const table: GrantTable<AccountName> = GRANT_TABLES[part];
    return [part, rowsOf(table, (grants) => grants[part])];
  });
  return Object.fromEntries(parts);
}

export const NO_GRANTS: Grants = buildGrants(() => []);

export function findAccount({ accounts }: Grants, name: AccountName): Account | undefined {
  return accounts.find((account) => isSameAccount(account, name));
}

/** With the dynamic privileges of the accounts that imply them. */
export function interpretGrants(recordsOf: (table: string) => readonly ReadColumn[]): Grants {
  const grants = buildGrants(({ name, read }) => recordsOf(name).map(read).sort(compareRows));
  const implied = grants.accounts.filter(({ impliesDynamic }) => impliesDynamic)
    .flatMap((account) => {
      const { user, host, privileges } = account;
      const listed = rowsOfAccount(grants.dynamic, account).map(({ privilege }) => privilege);
      const isGrantable = (privileges & BIT_OF["GRANT OPTION"]) !== 0;
      return dynamicImpliedBy(privileges).filter((privilege) => !listed.includes(privilege))
        .map((privilege) => ({ user, host, privilege, isGrantable }));
    });
  return { ...grants, dynamic: [...grants.dynamic, ...implied] };
}

export function readRecords(table: Table): ReadColumn[] {
  const formatters = table.columns.map((column) => formatter(column.type));
  const positions = new Map(table.columns.map((column, position) => [column.name, position]));
  const records: ReadColumn[] = [];
  // Nothing here pauses, so the newest committed rows need neither a snapshot nor a lock.
  const cursor = new Cursor().open(table.store.file.tree(ROW_TREE));
  try {
    for (cursor.seekPrefix(new ByteBuffer(0)); cursor.next();) {
      const values = readRow(table, cursor);
      records.push((name) => {
        const column = positions.get(name) ?? table.findColumn(name);
        const value = values[column] ?? null;
        return value === null ? null : formatters[column](value as never);
      });
    }
  } finally {
    cursor.close();
  }
  return records;
}

/** A table that is missing or passed over grants nothing. */
export function readGrants(catalog: Catalog, passedOver: readonly string[] = []): Grants {
  // A row that was inserted directly may name a database or table in any case.
  const folding = (column: ReadColumn): ReadColumn => (name) => {
    const text = column(name);
    return text && (name === "Db" || name === "Table_name") ? catalog.nameCase.fold(text) : text;
  };
  return interpretGrants((name) => {
    const table = passedOver.includes(name) ? undefined : catalog.findTable(SYSTEM_DATABASE, name);
    return table === undefined ? [] : readRecords(table).map(folding);
  });
}
