/** Makes anew the grant tables that are missing, damaged or another server's. */
import { USER_TABLE } from "../../access/account_rows.ts";
import type { ReadColumn } from "../../access/grant_rows.ts";
import { defineGrantTables, isOwnShape } from "../../access/grant_table_definitions.ts";
import { NO_GRANTS, readGrants, readRecords } from "../../access/grants.ts";
import {
  Credentials,
  formatAccount,
  isSameAccount,
  LOCAL_ROOT,
  SYSTEM_DATABASE,
} from "../../access/mod.ts";
import type { Task } from "../../base/task.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import type { TableDefinition } from "../../catalog/definitions.ts";
import { objectPath } from "../../catalog/file_names.ts";
import type { Table } from "../../catalog/table.ts";
import {
  ER_ACCOUNT_NEEDS_PASSWORD,
  ER_FOREIGN_GRANT_TABLE,
  ER_GRANT_TABLE_SET_ASIDE,
} from "../../errors/access.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Instance } from "../../session/session.ts";
import { isFaultOfObject } from "../../storage/disk/disk.ts";
import type { FileChange } from "../../transaction/mod.ts";
import { carryAccounts, FOREIGN_ACCOUNT_TABLES } from "./foreign/foreign_accounts.ts";
import { installGrantTables, rootAccount, type RootPassword, withRoot } from "./install.ts";

/** Undefined if it is missing, or damaged anywhere. */
export function readWhole(catalog: Catalog, name: string): ReadColumn[] | undefined {
  try {
    const table = catalog.findTable(SYSTEM_DATABASE, name);
    return table && readRecords(table);
  } catch (error) {
    if (isFaultOfObject(error)) return undefined;
    throw error;
  }
}

function hasColumnsOf(table: Table | undefined, { columns }: TableDefinition): boolean {
  return table !== undefined && columns.every(({ name }) => table.findColumn(name) >= 0);
}

/** The names of the grant tables that must be made anew. */
function listUnfit(catalog: Catalog): string[] {
  const definitions = [...defineGrantTables()];
  const find = (name: string): Table | undefined =>
    readWhole(catalog, name) && catalog.findTable(SYSTEM_DATABASE, name);
  const unfit = definitions.filter(([name, definition]) => !hasColumnsOf(find(name), definition))
    .map(([name]) => name);
  if (!unfit.includes(USER_TABLE.name)) return unfit;
  // Beside another server's accounts, a table that has all our columns and more is theirs too.
  const isOurs = (name: string): boolean => {
    const columns = find(name)?.columns ?? [];
    return isOwnShape(name, columns.map(({ name, type }) => ({ name, length: type.length })));
  };
  return definitions.map(([name]) => name).filter((name) => unfit.includes(name) || !isOurs(name));
}

/** Says why logins may fail, at a start that leaves the tables as they are. */
export function warnOfForeignTables({ catalog, errorLog }: Instance): void {
  for (const [name, definition] of defineGrantTables()) {
    if (!catalog.isNameTaken(SYSTEM_DATABASE, name)) continue;
    if (hasColumnsOf(catalog.findReadableTable(SYSTEM_DATABASE, name), definition)) continue;
    errorLog.warning(ER_FOREIGN_GRANT_TABLE({ name: `${SYSTEM_DATABASE}.${name}` }));
  }
}

export function setAside(catalog: Catalog, name: string, notices: SqlError[]): FileChange[] {
  if (!catalog.isNameTaken(SYSTEM_DATABASE, name)) return [];
  let aside = `${name}_set_aside`;
  for (let count = 2; catalog.isNameTaken(SYSTEM_DATABASE, aside); count++) {
    aside = `${name}_set_aside_${count}`;
  }
  notices.push(ER_GRANT_TABLE_SET_ASIDE({ name: `${SYSTEM_DATABASE}.${name}`, aside }));
  const extension = catalog.hasTable(SYSTEM_DATABASE, name) ? "tbl" : "view";
  const pathOf = (table: string): string => objectPath(SYSTEM_DATABASE, table, extension);
  return [{ kind: "rename", from: pathOf(name), to: pathOf(aside) }];
}

/** All at once, also across a crash. No account that it makes is without a password. */
export function* rescueGrantTables(
  { catalog, errorLog, variables }: Instance,
  rootPassword: RootPassword = "",
): Task {
  const unfit = listUnfit(catalog);
  if (unfit.length === 0) return;
  const hasAccounts = !unfit.includes(USER_TABLE.name);
  const strangers = hasAccounts ? unfit : [...unfit, ...FOREIGN_ACCOUNT_TABLES];
  const notices: SqlError[] = [];
  const moves = strangers.flatMap((name) => setAside(catalog, name, notices));
  const records = new Map(strangers.map((name) => [name, readWhole(catalog, name)]));

  let grants = NO_GRANTS;
  if (!hasAccounts) {
    const carried = carryAccounts((name) => records.get(name) ?? [], readGrants(catalog, unfit));
    grants = carried.added;
    notices.push(...carried.notices);
  }
  if (!hasAccounts && !grants.accounts.some((account) => isSameAccount(account, LOCAL_ROOT))) {
    const root = yield* rootAccount(variables, rootPassword);
    const { isEmpty } = root.credentials;
    const credentials = isEmpty ? Credentials.unknowable() : root.credentials;
    grants = withRoot(grants, { ...root, credentials });
    if (isEmpty) notices.push(ER_ACCOUNT_NEEDS_PASSWORD({ account: formatAccount(root) }));
  }
  const files = [...moves, ...installGrantTables(catalog, grants, unfit)];
  yield* catalog.change({ files });
  for (const notice of notices) errorLog.warning(notice);
}
