/** A database is logged with its collation spelled out, and a copy of one with all that it holds. */
import { assertExists } from "@std/assert";
import type { Catalog } from "../../../catalog/catalog.ts";
import type { DatabaseDefinition, ViewDefinition } from "../../../catalog/definitions.ts";
import { ROW_TREE } from "../../../catalog/table_shape.ts";
import { openCursor } from "../../../ddl/bulk/scan.ts";
import type { Execution } from "../../../execution/execution.ts";
import { words } from "../../../introspection/show/table_sql.ts";
import { type AlterDatabase, type CreateDatabase, quoteIdentifier } from "../../../sql/mod.ts";
import type { FileChange } from "../../../transaction/mod.ts";
import { collationClauses, PortableTable } from "./portable_table.ts";
import { routineSql, triggerSql, viewSql, writtenDefinition } from "./programs.ts";
import type { Part, Script, SqlPart } from "./script.ts";

function databaseSql(head: string, database: string, options?: string): SqlPart {
  const sql = words(head, quoteIdentifier(database), options);
  return { sql, database, isAboutDatabase: true, sqlMode: 0 };
}

function optionsIn(changes: readonly FileChange[]): string {
  return collationClauses(writtenDefinition<DatabaseDefinition>(changes).collation);
}

export function dropDatabaseSql(name: string, ifExists: boolean): SqlPart {
  return databaseSql(words("DROP DATABASE", ifExists && "IF EXISTS"), name);
}

export function alterDatabaseScript(execution: Execution, statement: AlterDatabase): Script {
  const { name, charset, collation, isReadOnly } = statement;
  return (changes) => {
    if (changes === undefined) return [];
    const options = words(
      ((charset ?? collation) !== undefined || isReadOnly === undefined) && optionsIn(changes),
      isReadOnly !== undefined && `READ ONLY = ${Number(isReadOnly)}`,
    );
    return [databaseSql("ALTER DATABASE", execution.databaseOf({ database: name }), options)];
  };
}

export function createDatabaseScript(execution: Execution, statement: CreateDatabase): Script {
  const { name, spelling = name, ifNotExists, like } = statement;
  const head = words("CREATE DATABASE", ifNotExists && "IF NOT EXISTS");
  return (changes) => {
    if (changes?.some(({ kind }) => kind === "removeFolder")) return [dropDatabaseSql(name, true)];
    if (changes === undefined) {
      const existing = execution.instance.catalog.findDatabase(name);
      return existing ? [databaseSql(head, spelling, collationClauses(existing.collation))] : [];
    }
    const content = like === undefined ? [] : contentOf(execution, like, name);
    return [databaseSql(head, spelling, optionsIn(changes)), ...content];
  };
}

/** No commit reaches the original's tables while they are copied. */
function* contentOf(execution: Execution, original: string, database: string): Iterable<Part> {
  const { catalog } = execution.instance;
  for (const routine of catalog.listRoutines(original)) {
    yield routineSql(execution, database, routine);
  }
  for (const name of catalog.listTables(original)) {
    const table = catalog.findTable(original, name);
    assertExists(table, "A table that is being copied stays");
    const { definition, store: { nextAutoIncrement } } = table;
    const target = { database, name: catalog.spellingOf(original, name) };
    yield new PortableTable(execution, target, definition).creating(nextAutoIncrement);
    yield { ...target, shape: table, open: () => openCursor(execution, table, ROW_TREE) };
    for (const trigger of definition.triggers) yield triggerSql(execution, target, trigger);
  }
  for (const [name, view] of viewsInOrder(catalog, original)) yield viewSql(database, name, view);
}

/** Each comes after those that it names. */
function viewsInOrder(catalog: Catalog, database: string): Map<string, ViewDefinition> {
  const ordered = new Map<string, ViewDefinition>();
  const unvisited = new Set(catalog.listViews(database));
  const visit = (name: string): void => {
    const view = unvisited.delete(name) ? catalog.findView(database, name) : undefined;
    if (view === undefined) return;
    for (const other of unvisited) if (view.sql.includes(quoteIdentifier(other))) visit(other);
    ordered.set(name, view);
  };
  for (const name of unvisited) visit(name);
  return ordered;
}
