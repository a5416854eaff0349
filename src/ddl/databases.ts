/** CREATE, ALTER and DROP DATABASE. */
import { checkName, getDatabase, refuseInformationSchema } from "../authorization/object_names.ts";
import type { Task } from "../base/task.ts";
import { resolveCollation } from "../catalog/data_types.ts";
import { encodeName, isCatalogFile } from "../catalog/file_names.ts";
import {
  ER_DB_CREATE_EXISTS,
  ER_DB_DROP_EXISTS,
  ER_DB_DROP_RMDIR,
  ER_NO_SUCH_DB,
  ER_NO_SYSTEM_SCHEMA_ACCESS,
} from "../errors/schema.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { Execution } from "../execution/execution.ts";
import { affected, DONE, type Outcome } from "../execution/results.ts";
import type { AlterDatabase, CreateDatabase, DropDatabase } from "../sql/mod.ts";
import { refuseOrphans } from "./drop_table.ts";
import { type SchemaLocks, withSchemaLocks } from "./locking.ts";

/** It holds the grant tables, without which nobody could log in again. */
const SYSTEM_DATABASE = "mysql";

/** IF EXISTS and IF NOT EXISTS turn an error into a note. */
export function excuse(execution: Execution, isExcused: boolean, error: SqlError): Outcome {
  if (!isExcused) throw error;
  execution.note(error);
  return DONE;
}

function withDatabaseName(
  execution: Execution,
  name: string,
  change: (locks: SchemaLocks) => Task<Outcome>,
): Task<Outcome> {
  checkName("database", name);
  refuseInformationSchema(execution, name);
  return withSchemaLocks(execution, function* (locks: SchemaLocks): Task<Outcome> {
    yield* locks.lockDatabaseName(name);
    return yield* change(locks);
  });
}

export function createDatabase(
  execution: Execution,
  statement: CreateDatabase,
): Task<Outcome> {
  const { name, like } = statement;
  return withDatabaseName(execution, name, function* (locks: SchemaLocks): Task<Outcome> {
    if (like !== undefined) refuseInformationSchema(execution, like);
    const original = like === undefined ? undefined : getDatabase(execution, like);
    const fallback = original?.collation ?? execution.settings.collationServer;
    const collation = resolveCollation(statement, fallback, execution.settings);
    if (statement.orReplace && like !== name && locks.catalog.findDatabase(name) !== undefined) {
      yield* removeDatabase(locks, name);
    }
    if (execution.instance.store.disk.exists(encodeName(name))) {
      return excuse(execution, statement.ifNotExists, ER_DB_CREATE_EXISTS({ database: name }));
    }
    yield* locks.catalog.saveDatabase({ name, collation }, like);
    return affected(1);
  });
}

export function alterDatabase(
  execution: Execution,
  statement: AlterDatabase,
): Task<Outcome> {
  const name = execution.databaseOf({ database: statement.name });
  return withDatabaseName(execution, name, function* (locks: SchemaLocks): Task<Outcome> {
    const current = locks.catalog.findDatabase(name);
    if (current === undefined) throw ER_NO_SUCH_DB({ database: name });
    const namesNone = statement.charset === undefined && statement.collation === undefined;
    const isReadOnly = statement.isReadOnly ?? current.isReadOnly;
    if (isReadOnly && name === SYSTEM_DATABASE) {
      throw ER_NO_SYSTEM_SCHEMA_ACCESS({ database: name });
    }
    if (isReadOnly && !(namesNone && statement.isReadOnly)) {
      locks.catalog.requireWritableDatabase(name);
    }
    // Those who have written there finish first.
    for (const table of isReadOnly ? locks.catalog.listTables(name) : []) {
      yield* locks.lockTable({ database: name, name: table }, "noWrite");
    }
    const fallback = namesNone ? current.collation : execution.settings.collationServer;
    yield* locks.catalog.saveDatabase({
      name,
      collation: resolveCollation(statement, fallback, execution.settings),
      isReadOnly: isReadOnly || undefined,
    });
    return affected(1);
  });
}

export function dropDatabase(
  execution: Execution,
  { name, ifExists }: DropDatabase,
): Task<Outcome> {
  return withDatabaseName(execution, name, function* (locks: SchemaLocks): Task<Outcome> {
    if (!locks.catalog.listDatabases().includes(name)) {
      return excuse(execution, ifExists, ER_DB_DROP_EXISTS({ database: name }));
    }
    const count = yield* removeDatabase(locks, name);
    if (execution.session.database === name) execution.session.database = null;
    return affected(count);
  });
}

/** Returns how many tables and views it held. */
function* removeDatabase(locks: SchemaLocks, database: string): Task<number> {
  const { catalog, execution } = locks;
  if (database === SYSTEM_DATABASE) throw ER_NO_SYSTEM_SCHEMA_ACCESS({ database });
  catalog.requireWritableDatabase(database);
  const file = execution.instance.store.disk.list(encodeName(database)).find(isStranger);
  if (file !== undefined) throw ER_DB_DROP_RMDIR({ database, file });

  // Tables may be created while it waits for others.
  while (true) {
    const names = catalog.listTables(database);
    const tables = names.map((name) => ({ database, name }));
    yield* locks.lockNames(tables);
    for (const [kind, name] of catalog.listViewsAndRoutines(database)) {
      yield* locks.lockObject(kind, { database, name });
    }
    for (const table of tables) {
      yield* locks.lockTable(table, "exclusive");
      yield;
    }
    refuseOrphans(execution, tables, (child) => child.database === database);
    const count = tables.length + catalog.listViews(database).length;
    if (yield* catalog.dropDatabase(database, new Set(names))) return count;
  }
}

/** A file that the user put there is not ours to delete. */
function isStranger(fileName: string): boolean {
  return !fileName.startsWith(".") && !isCatalogFile(fileName);
}
