/** LOCK TABLES, UNLOCK TABLES, FLUSH TABLES, and the lock for a backup. */
import type { Rights } from "../access/mod.ts";
import type { Task } from "../base/task.ts";
import type { Table } from "../catalog/table.ts";
import { noSuchTable } from "../ddl/locking.ts";
import { ER_NONUNIQ_TABLE } from "../errors/queries.ts";
import { ER_LOCK_OR_ACTIVE_TRANSACTION } from "../errors/session.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import type { LockedTable } from "../session/transaction_control.ts";
import {
  type BackupLock,
  type FlushTables,
  type LockTables,
  type NamedTable,
  parseQuery,
  type TableLockRequest,
} from "../sql/mod.ts";

function* namedTablesIn(node: unknown): Iterable<NamedTable> {
  if (typeof node !== "object" || node === null) return;
  if ("kind" in node && node.kind === "table") yield node as NamedTable;
  else for (const child of Object.values(node)) yield* namedTablesIn(child);
}

/** The stored tables that a name stands for: itself, or those of a view that `rights` may lock. */
function* tablesBehind(
  execution: Execution,
  rights: Rights,
  database: string,
  name: string,
  visited = new Set<unknown>(),
): Iterable<Table> {
  const { access, catalog } = execution.instance;
  if (!rights.has("LOCK TABLES", database) || !rights.hasOnColumn("SELECT", database, name)) return;
  const table = catalog.findTable(database, name);
  if (table !== undefined) return yield table;
  const view = catalog.findView(database, name);
  if (view === undefined || visited.has(view)) return;
  visited.add(view);
  const inner = view.security === "DEFINER" ? access.rightsOfDefiner(view.definer) : rights;
  for (const { table } of namedTablesIn(parseQuery(view.sql, 0))) {
    yield* tablesBehind(execution, inner, table.database ?? database, table.name, visited);
  }
}

/** Each table once, with whether it is for writing, in the order in which everyone locks them. */
function tablesToLock(execution: Execution, entries: readonly LockedTable[]): [Table, boolean][] {
  const { catalog } = execution.instance;
  const writes = new Map<Table, boolean>();
  for (const { database, name, write } of entries) {
    if (execution.temporaryTables.find(database, name) !== undefined) continue;
    const exists = catalog.findTable(database, name) ?? catalog.findView(database, name) ??
      execution.layers.findSystemTable(database, name);
    if (exists === undefined) throw noSuchTable(catalog, { database, name });
    for (const table of tablesBehind(execution, execution.rights, database, name)) {
      if (write) execution.transaction.checkUse(table, undefined, true);
      writes.set(table, write || (writes.get(table) ?? false));
    }
  }
  return [...writes].sort(([left], [right]) => left.store.path < right.store.path ? -1 : 1);
}

function toEntries(execution: Execution, requests: readonly TableLockRequest[]): LockedTable[] {
  const aliases = new Set<string>();
  return requests.map(({ table, alias = table.name, mode }) => {
    const database = execution.databaseOf(table);
    const key = `${database}\0${alias}`;
    if (aliases.has(key)) throw ER_NONUNIQ_TABLE({ table: alias });
    aliases.add(key);
    return { database, name: table.name, alias, write: mode === "write" };
  });
}

function* holdTables(execution: Execution, requests: readonly TableLockRequest[]): Task {
  const { transaction, instance: { catalog } } = execution;
  const entries = toEntries(execution, requests);
  try {
    let tables: [Table, boolean][];
    // A table that was dropped or replaced during the wait is closed.
    do {
      transaction.unlockTables();
      for (const { database, name } of entries) {
        if (!catalog.hasView(database, name)) continue;
        yield* transaction.locks.holdTable(catalog.lockOf(database, "VIEW", name), "read");
      }
      tables = tablesToLock(execution, entries);
      for (const [{ store }, write] of tables) {
        yield* transaction.locks.holdTable(store, write ? "exclusive" : "noWrite");
      }
    } while (tables.some(([{ store }]) => store.isClosed));
  } catch (error) {
    transaction.unlockTables();
    throw error;
  }
  transaction.lockedTables = entries;
}

export function* lockTables(execution: Execution, { locks }: LockTables): Task<Outcome> {
  yield* holdTables(execution, locks);
  return DONE;
}

export function* unlockTables(execution: Execution): Task<Outcome> {
  const { transaction } = execution;
  if (transaction.lockedTables !== undefined) {
    yield* execution.commit();
    transaction.unlockTables();
  }
  transaction.locks.releaseGlobalReadLock();
  return DONE;
}

export function* flushTables(execution: Execution, statement: FlushTables): Task<Outcome> {
  const { transaction } = execution;
  if (statement.readLock) {
    if (transaction.lockedTables !== undefined) throw ER_LOCK_OR_ACTIVE_TRANSACTION();
    if (statement.tables.length === 0) yield* transaction.locks.holdGlobalReadLock();
    else yield* holdTables(execution, statement.tables.map((table) => ({ table, mode: "read" })));
  }
  yield* execution.instance.catalog.flush();
  return DONE;
}

export function* backupLock(
  { transaction: { locks } }: Execution,
  { action }: BackupLock,
): Task<Outcome> {
  const { backupLock } = locks.manager;
  if (action === "lock") yield* backupLock.acquire(locks, locks.tableLockWaitSeconds);
  else backupLock.release(locks);
  return DONE;
}
