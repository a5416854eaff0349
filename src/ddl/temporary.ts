/** Changing a connection's temporary tables, which needs no locks. */
import type { QualifiedName } from "../authorization/object_names.ts";
import type { TableDefinition } from "../catalog/definitions.ts";
import { Table } from "../catalog/table.ts";
import { ER_CANT_REOPEN_TABLE } from "../errors/schema.ts";
import type { Session } from "../session/session.ts";
import type { TableBuilder } from "../transaction/mod.ts";

/** Finds a table that is about to be replaced or dropped. */
export function findTemporary(
  session: Session,
  { database, name }: QualifiedName,
): Table | undefined {
  const table = session.temporaryTables.find(database, name);
  // A stored function must not pull a table from under the statement that called it.
  if (table !== undefined && session.tablesInUse.includes(table)) {
    throw ER_CANT_REOPEN_TABLE({ table: name });
  }
  return table;
}

export function installTemporary(
  session: Session,
  { database, name }: QualifiedName,
  definition: TableDefinition,
  builder: TableBuilder,
  replaced?: Table,
): void {
  const store = session.instance.store.installTemporary(builder);
  if (replaced !== undefined) dropTemporary(session, replaced);
  session.temporaryTables.add(new Table(database, name, definition, store, true));
}

export function dropTemporary(session: Session, table: Table): void {
  session.temporaryTables.remove(table);
  table.store.discard();
}
