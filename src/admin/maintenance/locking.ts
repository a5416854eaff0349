/** The locks of the statements that only read a table. */
import { isSameObject, type QualifiedName } from "../../authorization/object_names.ts";
import type { Task } from "../../base/task.ts";
import type { Table } from "../../catalog/table.ts";
import { SchemaLocks } from "../../ddl/locking.ts";
import { ER_TABLE_NOT_LOCKED } from "../../errors/session.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type { TableLockMode } from "../../transaction/mod.ts";

const QUERY_INTERRUPTED = "70100";

/** Whether an error concerns one table, so that the statement goes on with the next. */
export function isTableError(error: unknown): error is SqlError {
  return error instanceof SqlError && error.sqlState !== QUERY_INTERRUPTED;
}

/** `use` is given `undefined` if there is no table that can be opened. */
export function* whileLocked<Result>(
  execution: Execution,
  name: QualifiedName,
  mode: TableLockMode,
  use: (table: Table | undefined) => Task<Result>,
): Task<Result> {
  const temporary = execution.temporaryTables.find(name.database, name.name);
  if (temporary !== undefined) return yield* use(temporary);
  const { lockedTables } = execution.transaction;
  if (lockedTables?.every((entry) => !isSameObject(entry, name))) {
    throw ER_TABLE_NOT_LOCKED({ table: name.name });
  }
  const locks = new SchemaLocks(execution);
  try {
    return yield* use(yield* locks.lockTable(name, mode));
  } finally {
    locks.release();
  }
}
