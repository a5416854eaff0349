/** Who may create, change and drop databases and the objects in them. */
import type { AccountName } from "../catalog/definitions.ts";
import type { Session } from "../session/session.ts";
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
  MaintainTables,
  ObjectName,
  SchemaStatement,
  TableElement,
  TableStatement,
} from "../sql/mod.ts";
import {
  isTemporary,
  requireDefiner,
  requireOnRoutine,
  requireOnStored,
  requireOnTable,
  requireWritable,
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
  | DropTrigger;

/** A foreign key reveals its parent's rows, and can keep them from being changed. */
function requireParent(session: Session, child: ObjectName, element: TableElement): void {
  if (element.kind !== "foreignKeyDefinition") return;
  const { database = session.databaseOf(child), name } = element.references.table;
  const isItself = database === session.databaseOf(child) && name === child.name;
  if (!isItself) requireOnStored(session, { database, name }, "REFERENCES");
}

function createTable(session: Session, statement: CreateTable): void {
  const { table } = statement;
  if (statement.like !== undefined) requireOnTable(session, statement.like, "SELECT");
  if (statement.temporary) {
    return session.rights.require("CREATE TEMPORARY TABLES", session.databaseOf(table));
  }
  requireOnStored(session, table, "CREATE");
  if (statement.orReplace) requireOnStored(session, table, "DROP");
  if (statement.query !== undefined) requireOnStored(session, table, "INSERT");
  for (const element of statement.elements) requireParent(session, table, element);
  requireWritable(session);
}

function alterTable(session: Session, { table, actions, indexStatement }: AlterTable): void {
  if (isTemporary(session, table)) return;
  requireOnStored(session, table, indexStatement ? "INDEX" : "ALTER");
  for (const action of actions) {
    if (action.kind === "addConstraint") requireParent(session, table, action.constraint);
    if (action.kind === "renameTo") requireRename(session, table, action.table);
  }
  requireWritable(session);
}

function requireRename(session: Session, from: ObjectName, to: ObjectName): void {
  requireOnStored(session, from, "ALTER", "DROP");
  requireOnStored(session, to, "CREATE", "INSERT");
}

function maintainTables(session: Session, { operation, tables }: MaintainTables): void {
  const onlyReads = operation === "check" || operation === "checksum";
  for (const table of tables) {
    requireOnTable(session, table, "SELECT");
    if (!onlyReads) requireOnTable(session, table, "INSERT");
  }
  if (!onlyReads && operation !== "analyze") requireWritable(session);
}

function* definersIn({ instance: { catalog } }: Session, database: string): Iterable<AccountName> {
  for (const routine of catalog.listRoutines(database)) yield routine.definer;
  for (const name of catalog.listViews(database)) yield catalog.findView(database, name)!.definer;
  for (const name of catalog.listTables(database)) {
    const triggers = catalog.findReadableTable(database, name)?.definition.triggers ?? [];
    for (const trigger of triggers) yield trigger.definer;
  }
}

function createDatabase(session: Session, { name, orReplace, like }: CreateDatabase): void {
  const { rights } = session;
  rights.require("CREATE", name);
  if (orReplace) rights.require("DROP", name);
  if (like !== undefined) {
    rights.require("SELECT", like);
    rights.require("INSERT", name);
    // The copies keep their definers.
    if (!rights.has("SUPER")) {
      for (const definer of definersIn(session, like)) requireDefiner(session, definer);
    }
  }
  requireWritable(session);
}

function createView(session: Session, { view, mode, definer }: CreateView): void {
  requireOnStored(session, view, "CREATE VIEW");
  if (mode !== "create") requireOnStored(session, view, "DROP");
  requireDefiner(session, definer);
  if (mode === "alter") {
    const { catalog } = session.instance;
    requireDefiner(session, catalog.findView(session.databaseOf(view), view.name)?.definer);
  }
  requireWritable(session);
}

function alterRoutine(session: Session, { type, name, characteristics }: AlterRoutine): void {
  requireOnRoutine(session, type, name, "ALTER ROUTINE");
  const { catalog } = session.instance;
  const routine = catalog.findRoutine(session.databaseOf(name), ROUTINE_KINDS[type], name.name);
  if (characteristics.security === "definer" && routine?.security === "INVOKER") {
    requireDefiner(session, routine.definer);
  }
  requireWritable(session);
}

/** The name of the table that has the trigger. */
export function findTriggerTable(
  { instance: { catalog } }: Session,
  database: string,
  trigger: string,
): string | undefined {
  return catalog.tableWithTrigger(database, trigger)?.name;
}

function requireOnTrigger(session: Session, trigger: ObjectName): void {
  const database = session.databaseOf(trigger);
  if (session.rights.has("TRIGGER", database)) return;
  const table = findTriggerTable(session, database, trigger.name);
  if (table === undefined) session.rights.requireVisible(database);
  else session.rights.require("TRIGGER", database, table);
}

export const DEFINITION_RULES: Rules<Definition> = {
  createTable,
  alterTable,
  dropTable(session, { tables, temporary }): void {
    const stored = temporary ? [] : tables.filter((table) => !isTemporary(session, table));
    for (const table of stored) requireOnStored(session, table, "DROP");
    if (stored.length > 0) requireWritable(session);
  },
  renameTable(session, { renames }): void {
    // One rename may uncover a stored table for the next, so temporary ones get no exception.
    for (const { from, to } of renames) requireRename(session, from, to);
    requireWritable(session);
  },
  truncateTable(session, { table }): void {
    if (isTemporary(session, table)) return;
    requireOnStored(session, table, "DROP");
    requireWritable(session);
  },
  maintainTables,

  createDatabase,
  alterDatabase(session, { name }): void {
    session.rights.require("ALTER", session.databaseOf({ database: name }));
    requireWritable(session);
  },
  dropDatabase(session, { name }): void {
    session.rights.require("DROP", name);
    requireWritable(session);
  },
  createView,
  dropView(session, { views }): void {
    for (const view of views) requireOnStored(session, view, "DROP");
    requireWritable(session);
  },

  createRoutine(session, { type, name, orReplace, definer }): void {
    session.rights.require("CREATE ROUTINE", session.databaseOf(name));
    const { catalog } = session.instance;
    if (
      orReplace && catalog.findRoutine(session.databaseOf(name), ROUTINE_KINDS[type], name.name)
    ) {
      requireOnRoutine(session, type, name, "ALTER ROUTINE");
    }
    requireDefiner(session, definer);
    requireWritable(session);
  },
  alterRoutine,
  dropRoutine(session, { type, name }): void {
    const { catalog } = session.instance;
    const database = session.databaseOf(name);
    // Scripts drop their routines, if they exist, before they create them.
    const isVacant = session.rights.has("CREATE ROUTINE", database) &&
      catalog.findRoutine(database, ROUTINE_KINDS[type], name.name) === undefined;
    if (!isVacant) requireOnRoutine(session, type, name, "ALTER ROUTINE");
    requireWritable(session);
  },
  createTrigger(session, { name, table, orReplace, definer }): void {
    // A table without a database is in the trigger's.
    const database = table.database ?? session.databaseOf(name);
    requireOnStored(session, { database, name: table.name }, "TRIGGER");
    if (orReplace) requireOnTrigger(session, { database, name: name.name });
    requireDefiner(session, definer);
    requireWritable(session);
  },
  dropTrigger(session, { name }): void {
    requireOnTrigger(session, name);
    requireWritable(session);
  },
};
