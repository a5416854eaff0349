/** Brings the grant tables of an earlier release up to date: more columns, and more tables. */
import { USER_TABLE } from "../../access/account_rows.ts";
import { PROCS_PRIV_TABLE, TABLES_PRIV_TABLE } from "../../access/grant_rows.ts";
import { defineGrantTables } from "../../access/grant_table_definitions.ts";
import { GRANT_TABLES, NO_GRANTS } from "../../access/grants.ts";
import { LOCAL_ROOT, SYSTEM_DATABASE } from "../../access/mod.ts";
import { includesAccount } from "../../access/roles.ts";
import type { Task } from "../../base/task.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import type { ColumnDefinition } from "../../catalog/definitions.ts";
import { tablePath } from "../../catalog/file_names.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Instance } from "../../session/session.ts";
import { buildTable, installGrantTables, ROOT_PROXY } from "./install.ts";
import { readWhole, setAside } from "./rescue.ts";

/** The tables that have gained columns, and those that are new. */
const WIDENED = [USER_TABLE, TABLES_PRIV_TABLE, PROCS_PRIV_TABLE].map(({ name }) => name);
const ADDED = (["columns", "dynamic", "roles", "defaultRoles", "proxies", "pastPasswords"] as const)
  .map((part) => GRANT_TABLES[part].name);

function isOutdated(catalog: Catalog): boolean {
  const table = catalog.findReadableTable(SYSTEM_DATABASE, USER_TABLE.name);
  if (table === undefined) return false;
  return table.findColumn("Password_sha2") >= 0 && table.findColumn("Dynamic_priv") < 0;
}

/**
 * In one step, also across a crash. A damaged `user`, or another server's, is left for a rescue.
 * A table that has the name of a new one came from some dump and meant nothing, so it is set aside.
 */
export function* upgradeGrantTables({ catalog, errorLog }: Instance): Task {
  if (!isOutdated(catalog)) return;
  const accounts = readWhole(catalog, USER_TABLE.name)?.map(USER_TABLE.read);
  if (accounts === undefined) return;
  const notices: SqlError[] = [];
  const files = ADDED.flatMap((name) => setAside(catalog, name, notices));
  const proxies = includesAccount(accounts, LOCAL_ROOT) ? [ROOT_PROXY] : [];
  files.push(...installGrantTables(catalog, { ...NO_GRANTS, proxies }, ADDED));
  for (const [name, definition] of defineGrantTables()) {
    const records = WIDENED.includes(name) ? readWhole(catalog, name) : undefined;
    if (records === undefined) continue;
    const isOwn = ({ name }: ColumnDefinition): boolean =>
      definition.columns.some((column) => column.name === name);
    // What its owner has added to it is not lost.
    if (!catalog.findTable(SYSTEM_DATABASE, name)?.columns.every(isOwn)) {
      files.push(...setAside(catalog, name, notices));
    }
    const builder = buildTable(catalog, definition, records);
    files.push({ kind: "install", builder, path: tablePath(SYSTEM_DATABASE, name) });
  }
  yield* catalog.change({ files });
  for (const notice of notices) errorLog.warning(notice);
}
