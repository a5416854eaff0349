/** DROP TABLE and TRUNCATE TABLE. */
import { isSameObject, type QualifiedName, qualify } from "../authorization/object_names.ts";
import type { Task } from "../base/task.ts";
import { withOneRowVersion } from "../catalog/definitions.ts";
import { tablePath } from "../catalog/file_names.ts";
import type { Table } from "../catalog/table.ts";
import { nameForeignKey } from "../catalog/violations.ts";
import { ER_NONUNIQ_TABLE } from "../errors/queries.ts";
import { ER_BAD_TABLE_ERROR } from "../errors/schema.ts";
import { ER_FK_CANNOT_DROP_PARENT, ER_TRUNCATE_ILLEGAL_FK } from "../errors/schema_keys.ts";
import { ER_DROPPED_TEMPORARY_TABLE_IS_GONE, ER_NO_SUCH_TABLE } from "../errors/session.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import type { DropTable, ObjectName, TruncateTable } from "../sql/mod.ts";
import { childrenOf, lockForChange, type SchemaLocks, withSchemaLocks } from "./locking.ts";
import { dropTemporary, findTemporary, installTemporary } from "./temporary.ts";

export function qualifyEach(execution: Execution, written: readonly ObjectName[]): QualifiedName[] {
  const names = written.map((name) => qualify(execution, name));
  const seen = new Set<string>();
  for (const { database, name } of names) {
    const key = JSON.stringify([database, name]);
    if (seen.has(key)) throw ER_NONUNIQ_TABLE({ table: name });
    seen.add(key);
  }
  return names;
}

export function reportMissing(
  execution: Execution,
  missing: readonly QualifiedName[],
  ifExists: boolean,
): void {
  const names = missing.map(({ database, name }) => `${database}.${name}`);
  if (names.length > 0 && !ifExists) throw ER_BAD_TABLE_ERROR({ table: names.join(",") });
  for (const table of names) execution.note(ER_BAD_TABLE_ERROR({ table }));
}

/** Drops all of the tables or none. */
export function* dropTable(execution: Execution, statement: DropTable): Task<Outcome> {
  const names = qualifyEach(execution, statement.tables);
  const temporaries = names.flatMap((name) => findTemporary(execution, name) ?? []);
  const others = names.filter((name) => findTemporary(execution, name) === undefined);
  if (statement.temporary) reportMissing(execution, others, statement.ifExists);
  else if (others.length > 0) {
    yield* withSchemaLocks(execution, (locks) => dropStored(locks, others, statement.ifExists));
  }
  for (const table of temporaries) dropTemporary(execution, table);
  if (temporaries.length > 0) {
    execution.transaction.noteIrreversible(ER_DROPPED_TEMPORARY_TABLE_IS_GONE);
  }
  return DONE;
}

/** A damaged table can be dropped too. Nobody can be using it, so it needs no lock. */
function* dropStored(locks: SchemaLocks, names: readonly QualifiedName[], ifExists: boolean): Task {
  const { catalog, execution } = locks;
  const exists = ({ database, name }: QualifiedName): boolean => catalog.hasTable(database, name);
  yield* locks.lockNames(names);
  reportMissing(execution, names.filter((name) => !exists(name)), ifExists);
  const tables = names.filter(exists);
  if (tables.length === 0) return;
  for (const table of tables) yield* locks.lockTable(table, "exclusive");
  const isDropped = (name: QualifiedName): boolean =>
    tables.some((table) => isSameObject(table, name));
  refuseOrphans(execution, tables, isDropped);
  const paths = tables.map(({ database, name }) => tablePath(database, name));
  yield* locks.change({ files: paths.map((path) => ({ kind: "remove", path })) });

  const { transaction } = execution;
  const stillLocked = transaction.lockedTables?.filter((entry) => !isDropped(entry));
  transaction.lockedTables = stillLocked?.length ? stillLocked : undefined;
}

/** Refuses to drop a table that a remaining one refers to. */
export function refuseOrphans(
  execution: Execution,
  tables: readonly QualifiedName[],
  isDropped: (child: Table) => boolean,
): void {
  if (!execution.settings.foreignKeyChecks) return;
  for (const table of tables) {
    for (const { child, foreignKey } of childrenOf(execution.instance.catalog, table)) {
      if (isDropped(child)) continue;
      throw ER_FK_CANNOT_DROP_PARENT({
        table: table.name,
        name: foreignKey.name,
        child: child.name,
      });
    }
  }
}

/** Puts an empty file in the table's place, so AUTO_INCREMENT starts again and no trigger fires. */
export function* truncateTable(
  execution: Execution,
  statement: TruncateTable,
): Task<Outcome> {
  const { catalog } = execution.instance;
  const { database, name } = qualify(execution, statement.table);
  const temporary = findTemporary(execution, { database, name });
  if (temporary !== undefined) {
    const { definition } = temporary;
    installTemporary(execution, temporary, definition, catalog.buildTable(definition), temporary);
    return DONE;
  }
  const system = execution.layers.findSystemTable(database, name);
  if (system !== undefined && !catalog.hasTable(database, name)) {
    if (system.truncate === undefined) throw execution.rights.refusal("DROP", database, name);
    system.truncate(execution);
    return DONE;
  }
  if (catalog.hasView(database, name) || !catalog.findDatabase(database)) {
    throw ER_NO_SUCH_TABLE({ database, table: name });
  }
  yield* lockForChange(execution, statement.table, (table, locks) => {
    const [reference] = execution.settings.foreignKeyChecks ? childrenOf(catalog, table) : [];
    if (reference !== undefined) {
      const constraint = nameForeignKey(reference.child, reference.foreignKey);
      throw ER_TRUNCATE_ILLEGAL_FK({ constraint });
    }
    const builder = catalog.buildTable(withOneRowVersion(table.definition));
    return locks.change({ files: [{ kind: "install", builder, path: table.store.path }] });
  });
  return DONE;
}
