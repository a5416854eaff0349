/** SHOW CREATE for each kind of object, and SHOW GRANTS. */
import { createUserSql, grantsOf } from "../../access/mod.ts";
import { resolveAccount } from "../../authorization/account_names.ts";
import { findTriggerTable } from "../../authorization/definition_rules.ts";
import type { Task } from "../../base/task.ts";
import type { Authorship, RoutineDefinition } from "../../catalog/definitions.ts";
import type { QualifiedName } from "../../catalog/file_names.ts";
import { ER_TRG_DOES_NOT_EXIST } from "../../errors/programs.ts";
import { ER_SP_DOES_NOT_EXIST } from "../../errors/queries.ts";
import { ER_WRONG_OBJECT } from "../../errors/schema.ts";
import type { StatementContext } from "../../execution/handler.ts";
import type { Outcome } from "../../execution/results.ts";
import type { ShowAccount, ShowCreate, ShowCreateDatabase } from "../../sql/mod.ts";
import { getCharset } from "../../values/text/mod.ts";
import { DEFAULT_COLLATION, makeType, nullable, type SqlType } from "../../values/types.ts";
import { project } from "../information_schema/listing.ts";
import { mayReadBody, ROUTINES, TRIGGERS, triggersOf } from "../information_schema/programs.ts";
import { NAME } from "../information_schema/types.ts";
import { analyzeView } from "../information_schema/view_analysis.ts";
import { getDatabase, missingTable, PROGRAM_SETTINGS } from "./object_lists.ts";
import {
  createDatabaseSql,
  createRoutineSql,
  createTriggerSql,
  createViewSql,
} from "./object_sql.ts";
import { sendListing, sendOneRow } from "./send.ts";
import { createSystemTableSql, createTableSql } from "./table_sql.ts";

/** A VARCHAR of any length, as in MySQL: some drivers give a TEXT to their callers as bytes. */
function sqlType(sql: string, collation = DEFAULT_COLLATION): SqlType {
  return makeType("varchar", { length: Math.max(sql.length, 1024), collation });
}

/** Dump programs fetch such text unconverted, and label it with its author's character set. */
function authoredType(sql: string, { characterSetClient }: Authorship): SqlType {
  if (characterSetClient === "binary") return sqlType(sql);
  return sqlType(sql, getCharset(characterSetClient).defaultCollation);
}

function showTable(context: StatementContext, object: QualifiedName): Task<Outcome> {
  const { session } = context;
  const table = session.findTable(object.database, object.name);
  const system = session.instance.findSystemTable(object.database, object.name);
  const sql = table
    ? createTableSql(session, table)
    : system && createSystemTableSql(session, system);
  if (sql === undefined) return showView(context, object);
  return sendOneRow(context, sql, {
    "Table": [NAME, (table ?? system)!.name],
    "Create Table": [sqlType(sql), sql],
  });
}

function showView(context: StatementContext, object: QualifiedName): Task<Outcome> {
  const { session } = context;
  const { database, name } = object;
  const view = analyzeView(session, object);
  if (view === undefined) {
    const exists = session.instance.catalog.hasTable(database, name) ||
      session.instance.findSystemTable(database, name) !== undefined;
    throw exists
      ? ER_WRONG_OBJECT({ database, name, type: "VIEW" })
      : missingTable(session, database, name);
  }
  if (view.fault !== undefined) session.note(view.fault, "Warning");
  const sql = createViewSql(session, view);
  return sendOneRow(context, view, {
    "View": [NAME, name],
    "Create View": [authoredType(sql, view.definition), sql],
    "character_set_client": [NAME, view.definition.characterSetClient],
    "collation_connection": [NAME, view.definition.collationConnection],
  });
}

function showTrigger(context: StatementContext, { database, name }: QualifiedName): Task<Outcome> {
  const { session } = context;
  const table = findTriggerTable(session, getDatabase(session, database).name, name);
  if (table === undefined) throw ER_TRG_DOES_NOT_EXIST();
  const trigger = triggersOf(session.instance.catalog.findTable(database, table)!)
    .find((other) => other.name.toLowerCase() === name.toLowerCase())!;
  const sql = createTriggerSql(session, table, trigger);
  return sendOneRow(context, trigger, {
    ...project(TRIGGERS, { Trigger: "TRIGGER_NAME", sql_mode: "SQL_MODE" }).columns,
    "SQL Original Statement": [authoredType(sql, trigger), sql],
    ...project(TRIGGERS, { ...PROGRAM_SETTINGS, Created: "CREATED" }).columns,
  });
}

function showRoutine(
  context: StatementContext,
  { database, name }: QualifiedName,
  kind: RoutineDefinition["kind"],
): Task<Outcome> {
  const { session } = context;
  const routine = session.instance.catalog.findRoutine(database, kind, name);
  if (routine === undefined) throw ER_SP_DOES_NOT_EXIST({ kind, name });
  const title = kind === "FUNCTION" ? "Function" : "Procedure";
  const sql = mayReadBody(session, routine) ? createRoutineSql(session, routine) : null;
  return sendOneRow(context, { ...routine, database }, {
    ...project(ROUTINES, { [title]: "ROUTINE_NAME", sql_mode: "SQL_MODE" }).columns,
    [`Create ${title}`]: [nullable(authoredType(sql ?? "", routine)), sql],
    ...project(ROUTINES, PROGRAM_SETTINGS).columns,
  });
}

export function showCreate(context: StatementContext, { type, name }: ShowCreate): Task<Outcome> {
  const object = { database: context.session.databaseOf(name), name: name.name };
  switch (type) {
    case "table":
      return showTable(context, object);
    case "view":
      return showView(context, object);
    case "trigger":
      return showTrigger(context, object);
    case "function":
      return showRoutine(context, object, "FUNCTION");
    case "procedure":
      return showRoutine(context, object, "PROCEDURE");
  }
}

export function showCreateDatabase(
  context: StatementContext,
  { name, ifNotExists }: ShowCreateDatabase,
): Task<Outcome> {
  const database = getDatabase(context.session, name);
  const sql = createDatabaseSql(context.session, database, ifNotExists);
  return sendOneRow(context, database, {
    "Database": [NAME, database.name],
    "Create Database": [sqlType(sql), sql],
  });
}

export function showAccount(context: StatementContext, statement: ShowAccount): Task<Outcome> {
  const { session } = context;
  const { access } = session.instance;
  const account = resolveAccount(session, statement.account);
  const [title, lines] = statement.kind === "showGrants"
    ? ["Grants", grantsOf(access, account)]
    : ["CREATE USER", [createUserSql(access, account)]];
  return sendListing<string>(context, {
    columns: { [`${title} for ${account.user}@${account.host}`]: [sqlType(""), (line) => line] },
    entries: () => lines,
  });
}
