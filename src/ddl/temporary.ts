/** Changing a connection's temporary tables, which needs no locks. */
import type { QualifiedName } from "../authorization/object_names.ts";
import type { TableDefinition } from "../catalog/definitions.ts";
import { Table } from "../catalog/table.ts";
import { ER_CANT_REOPEN_TABLE } from "../errors/schema.ts";
import type { Execution } from "../execution/execution.ts";
import type { TableBuilder } from "../transaction/mod.ts";

/** Finds a table that is about to be replaced or dropped. */
export function findTemporary(
  execution: Execution,
  { database, name }: QualifiedName,
): Table | undefined {
  const table = execution.temporaryTables.find(database, name);
  if (table !== undefined) execution.transaction.checkTemporaryUse();
  // A stored function must not pull a table from under the statement that called it.
  if (table !== undefined && execution.isUsedAround(table)) {
    throw ER_CANT_REOPEN_TABLE({ table: name });
  }
  return table;
}

export function installTemporary(
  execution: Execution,
  { database, name }: QualifiedName,
  definition: TableDefinition,
  builder: TableBuilder,
  replaced?: Table,
): void {
  const store = execution.instance.store.installTemporary(builder);
  if (replaced !== undefined) dropTemporary(execution, replaced);
  execution.temporaryTables.add(new Table(database, name, definition, store, true));
}

export function dropTemporary(execution: Execution, table: Table): void {
  execution.temporaryTables.remove(table);
  table.store.discard();
}
