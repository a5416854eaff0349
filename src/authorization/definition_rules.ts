/** Who may create, change and drop databases and the objects in them. */
import type { Execution } from "../execution/execution.ts";
import type {
  AlterRoutine,
  AlterTable,
  CreateDatabase,
  CreateRoutine,
  CreateTable,
  CreateTrigger,
  CreateView,
  DropRoutine,
  DropTrigger,
  EventStatement,
  MaintainTables,
  ObjectName,
  PartitionAction,
  SchemaStatement,
  TableElement,
  TableStatement,
} from "../sql/mod.ts";
import { listDefiners, unlessDamaged } from "./definers.ts";
import {
  isTemporary,
  requireDefiner,
  requireOnRoutine,
  requireOnStored,
  requireOnTable,
  requirePowerOver,
  ROUTINE_KINDS,
  type Rules,
} from "./requirements.ts";

type Definition =
  | TableStatement
  | SchemaStatement
  | CreateRoutine
  | AlterRoutine
  | DropRoutine
  | CreateTrigger
  | DropTrigger
  | EventStatement;

/** A foreign key reveals its parent's rows, and can keep them from being changed. */
function requireParent(execution: Execution, child: ObjectName, element: TableElement): void {
  if (element.kind !== "foreignKeyDefinition") return;
  const { database = execution.databaseOf(child), name } = element.references.table;
  const isItself = database === execution.databaseOf(child) && name === child.name;
  if (!isItself) requireOnStored(execution, { database, name }, "REFERENCES");
}

function createTable(execution: Execution, statement: CreateTable): void {
  const { table } = statement;
  if (statement.like !== undefined) requireOnTable(execution, statement.like, "SELECT");
  if (statement.temporary) {
    return execution.rights.require("CREATE TEMPORARY TABLES", execution.databaseOf(table));
  }
  requireOnStored(execution, table, "CREATE");
  if (statement.orReplace) requireOnStored(execution, table, "DROP");
  if (statement.query !== undefined) requireOnStored(execution, table, "INSERT");
  for (const element of statement.elements) requireParent(execution, table, element);
  execution.requireWritable();
}

function alterTable(execution: Execution, { table, actions, indexStatement }: AlterTable): void {
  if (isTemporary(execution, table)) return;
  const [first] = actions;
  if (first?.kind === "alterPartitions") requireForPartitions(execution, table, first.action);
  else requireOnStored(execution, table, indexStatement ? "INDEX" : "ALTER");
  for (const action of actions) {
    if (action.kind === "addConstraint") requireParent(execution, table, action.constraint);
    if (action.kind === "renameTo") requireRename(execution, table, action.table);
  }
  execution.requireWritable();
}

function requireForPartitions(
  execution: Execution,
  table: ObjectName,
  action: PartitionAction,
): void {
  if (action.verb === "exchange") {
    for (const each of [table, action.table]) {
      requireOnStored(execution, each, "ALTER", "INSERT", "CREATE", "DROP");
    }
  }
  if (action.verb !== "truncate") requireOnStored(execution, table, "ALTER");
  if (action.verb === "truncate" || action.verb === "drop") {
    requireOnStored(execution, table, "DROP");
  }
}

function requireRename(execution: Execution, from: ObjectName, to: ObjectName): void {
  requireOnStored(execution, from, "ALTER", "DROP");
  requireOnStored(execution, to, "CREATE", "INSERT");
}

function maintainTables(execution: Execution, { operation, tables }: MaintainTables): void {
  if (operation === "assign_to_keycache" || operation === "preload_keys") {
    return tables.forEach((table) => requireOnTable(execution, table, "INDEX"));
  }
  const onlyReads = operation === "check" || operation === "checksum";
  for (const table of tables) {
    requireOnTable(execution, table, "SELECT");
    if (!onlyReads) requireOnTable(execution, table, "INSERT");
  }
  if (!onlyReads && operation !== "analyze") execution.requireWritable();
}

function createDatabase(execution: Execution, { name, orReplace, like }: CreateDatabase): void {
  const { rights } = execution;
  rights.require("CREATE", name);
  if (orReplace) rights.require("DROP", name);
  if (like !== undefined) {
    rights.require("SELECT", like);
    rights.require("INSERT", name);
    // The copies keep their definers.
    for (const { definer } of listDefiners(execution, like)) requireDefiner(execution, definer);
  }
  execution.requireWritable();
}

function createView(execution: Execution, { view, mode, definer }: CreateView): void {
  requireOnStored(execution, view, "CREATE VIEW");
  if (mode !== "create") requireOnStored(execution, view, "DROP");
  requireDefiner(execution, definer);
  if (mode === "alter") {
    const { catalog } = execution.instance;
    requireDefiner(execution, catalog.findView(execution.databaseOf(view), view.name)?.definer);
  }
  execution.requireWritable();
}

function alterRoutine(execution: Execution, { type, name, characteristics }: AlterRoutine): void {
  requireOnRoutine(execution, type, name, "ALTER ROUTINE");
  const { catalog } = execution.instance;
  const routine = catalog.findRoutine(execution.databaseOf(name), ROUTINE_KINDS[type], name.name);
  if (characteristics.security === "definer" && routine?.security === "INVOKER") {
    requireDefiner(execution, routine.definer);
  }
  execution.requireWritable();
}

/** The name of the table that has the trigger. */
export function findTriggerTable(
  { instance: { catalog } }: Execution,
  database: string,
  trigger: string,
): string | undefined {
  return catalog.tableWithTrigger(database, trigger)?.name;
}

function requireOnTrigger(execution: Execution, trigger: ObjectName): void {
  const database = execution.databaseOf(trigger);
  if (execution.rights.has("TRIGGER", database)) return;
  const table = findTriggerTable(execution, database, trigger.name);
  if (table === undefined) execution.rights.requireVisible(database);
  else execution.rights.require("TRIGGER", database, table);
}

function changeEvent(execution: Execution, statement: EventStatement): void {
  const { rights } = execution;
  rights.require("EVENT", execution.databaseOf(statement.name));
  if (statement.kind === "alterEvent" && statement.newName !== undefined) {
    rights.require("EVENT", execution.databaseOf(statement.newName));
  }
  if (statement.kind !== "dropEvent") requireDefiner(execution, statement.definer);
  if (statement.kind !== "createEvent" || statement.orReplace) {
    const { catalog } = execution.instance;
    const old = unlessDamaged(() =>
      catalog.findEvent(execution.databaseOf(statement.name), statement.name.name)
    );
    if (old !== undefined) requirePowerOver(execution, old.definer);
  }
  execution.requireWritable();
}

export const DEFINITION_RULES: Rules<Definition> = {
  createTable,
  announceTable: (execution, { creation }) => createTable(execution, creation),
  alterTable,
  dropTable(execution, { tables, temporary }): void {
    const stored = temporary ? [] : tables.filter((table) => !isTemporary(execution, table));
    for (const table of stored) requireOnStored(execution, table, "DROP");
    if (stored.length > 0) execution.requireWritable();
  },
  renameTable(execution, { renames }): void {
    // One rename may uncover a stored table for the next, so temporary ones get no exception.
    for (const { from, to } of renames) requireRename(execution, from, to);
    execution.requireWritable();
  },
  truncateTable(execution, { table }): void {
    if (isTemporary(execution, table)) return;
    requireOnStored(execution, table, "DROP");
    execution.requireWritable();
  },
  maintainTables,

  createDatabase,
  alterDatabase(execution, { name }): void {
    execution.rights.require("ALTER", execution.databaseOf({ database: name }));
    execution.requireWritable();
  },
  dropDatabase(execution, { name }): void {
    execution.rights.require("DROP", name);
    execution.requireWritable();
  },
  createView,
  dropView(execution, { views }): void {
    for (const view of views) requireOnStored(execution, view, "DROP");
    execution.requireWritable();
  },

  createRoutine(execution, { type, name, orReplace, definer }): void {
    execution.rights.require("CREATE ROUTINE", execution.databaseOf(name));
    const { catalog } = execution.instance;
    if (
      orReplace && catalog.findRoutine(execution.databaseOf(name), ROUTINE_KINDS[type], name.name)
    ) {
      requireOnRoutine(execution, type, name, "ALTER ROUTINE");
    }
    requireDefiner(execution, definer);
    execution.requireWritable();
  },
  alterRoutine,
  dropRoutine(execution, { type, name }): void {
    const { catalog } = execution.instance;
    const database = execution.databaseOf(name);
    // Scripts drop their routines, if they exist, before they create them.
    const isVacant = execution.rights.has("CREATE ROUTINE", database) &&
      catalog.findRoutine(database, ROUTINE_KINDS[type], name.name) === undefined;
    if (!isVacant) requireOnRoutine(execution, type, name, "ALTER ROUTINE");
    execution.requireWritable();
  },
  createTrigger(execution, { name, table, orReplace, definer }): void {
    // A table without a database is in the trigger's.
    const database = table.database ?? execution.databaseOf(name);
    requireOnStored(execution, { database, name: table.name }, "TRIGGER");
    if (orReplace) requireOnTrigger(execution, { database, name: name.name });
    requireDefiner(execution, definer);
    execution.requireWritable();
  },
  dropTrigger(execution, { name }): void {
    requireOnTrigger(execution, name);
    execution.requireWritable();
  },
  createEvent: changeEvent,
  alterEvent: changeEvent,
  dropEvent: changeEvent,
};
