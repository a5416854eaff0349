/** SHOW CREATE for each kind of object, and SHOW GRANTS. */
import { findTriggerTable } from "../../authorization/definition_rules.ts";
import type { Task } from "../../base/task.ts";
import type { Authorship, RoutineDefinition } from "../../catalog/definitions.ts";
import type { QualifiedName } from "../../catalog/file_names.ts";
import { ER_EVENT_DOES_NOT_EXIST } from "../../errors/events.ts";
import { ER_TRG_DOES_NOT_EXIST } from "../../errors/programs.ts";
import { ER_SP_DOES_NOT_EXIST } from "../../errors/queries.ts";
import { ER_WRONG_OBJECT } from "../../errors/schema.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Outcome } from "../../execution/results.ts";
import type { ShowCreate, ShowCreateDatabase } from "../../sql/mod.ts";
import { getCharset } from "../../values/text/mod.ts";
import { DEFAULT_COLLATION, makeType, nullable, type SqlType } from "../../values/types.ts";
import { EVENTS } from "../information_schema/events.ts";
import { project } from "../information_schema/listing.ts";
import { mayReadBody, ROUTINES, TRIGGERS, triggersOf } from "../information_schema/programs.ts";
import { NAME } from "../information_schema/types.ts";
import { analyzeView } from "../information_schema/view_analysis.ts";
import { getDatabase, missingTable, PROGRAM_SETTINGS } from "./object_lists.ts";
import {
  createDatabaseSql,
  createEventSql,
  createRoutineSql,
  createTriggerSql,
  createViewSql,
} from "./object_sql.ts";
import { sendOneRow } from "./send.ts";
import { createSystemTableSql, createTableSql } from "./table_sql.ts";

/** A VARCHAR of any length, as in MySQL: some drivers give a TEXT to their callers as bytes. */
export function sqlType(sql: string, collation = DEFAULT_COLLATION): SqlType {
  return makeType("varchar", { length: Math.max(sql.length, 1024), collation });
}

/** Dump programs fetch such text unconverted, and label it with its author's character set. */
function authoredType(sql: string, { characterSetClient }: Authorship): SqlType {
  if (characterSetClient === "binary") return sqlType(sql);
  return sqlType(sql, getCharset(characterSetClient).defaultCollation);
}

function showTable(execution: Execution, object: QualifiedName): Task<Outcome> {
  const table = execution.findTable(object.database, object.name);
  const system = execution.layers.findSystemTable(object.database, object.name);
  const sql = table
    ? createTableSql(execution, table)
    : system && createSystemTableSql(execution, system);
  if (sql === undefined) return showView(execution, object);
  return sendOneRow(execution, sql, {
    "Table": [NAME, table?.name ?? system?.name],
    "Create Table": [sqlType(sql), sql],
  });
}

function showView(execution: Execution, object: QualifiedName): Task<Outcome> {
  const { database, name } = object;
  const view = analyzeView(execution, object);
  if (view === undefined) {
    const exists = execution.instance.catalog.hasTable(database, name) ||
      execution.layers.findSystemTable(database, name) !== undefined;
    throw exists
      ? ER_WRONG_OBJECT({ database, name, type: "VIEW" })
      : missingTable(execution, database, name);
  }
  if (view.fault !== undefined) execution.note(view.fault, "Warning");
  const sql = createViewSql(execution, view);
  return sendOneRow(execution, view, {
    "View": [NAME, name],
    "Create View": [authoredType(sql, view.definition), sql],
    "character_set_client": [NAME, view.definition.characterSetClient],
    "collation_connection": [NAME, view.definition.collationConnection],
  });
}

function showTrigger(execution: Execution, { database, name }: QualifiedName): Task<Outcome> {
  const table = findTriggerTable(execution, getDatabase(execution, database).name, name);
  if (table === undefined) throw ER_TRG_DOES_NOT_EXIST();
  const owner = execution.instance.catalog.findTable(database, table);
  const trigger = owner && triggersOf(owner)
    .find((other) => other.name.toLowerCase() === name.toLowerCase());
  if (trigger === undefined) throw ER_TRG_DOES_NOT_EXIST();
  const shown = execution.instance.catalog.spellingOf(database, table);
  const sql = createTriggerSql(execution, shown, trigger);
  return sendOneRow(execution, trigger, {
    ...project(TRIGGERS, { Trigger: "TRIGGER_NAME", sql_mode: "SQL_MODE" }).columns,
    "SQL Original Statement": [authoredType(sql, trigger), sql],
    ...project(TRIGGERS, { ...PROGRAM_SETTINGS, Created: "CREATED" }).columns,
  });
}

function showRoutine(
  execution: Execution,
  { database, name }: QualifiedName,
  kind: RoutineDefinition["kind"],
): Task<Outcome> {
  const routine = execution.instance.catalog.findRoutine(database, kind, name);
  if (routine === undefined) throw ER_SP_DOES_NOT_EXIST({ kind, name });
  const title = kind === "FUNCTION" ? "Function" : "Procedure";
  const sql = mayReadBody(execution, routine) ? createRoutineSql(execution, routine) : null;
  return sendOneRow(execution, { ...routine, database }, {
    ...project(ROUTINES, { [title]: "ROUTINE_NAME", sql_mode: "SQL_MODE" }).columns,
    [`Create ${title}`]: [nullable(authoredType(sql ?? "", routine)), sql],
    ...project(ROUTINES, PROGRAM_SETTINGS).columns,
  });
}

function showEvent(execution: Execution, { database, name }: QualifiedName): Task<Outcome> {
  const event = execution.instance.catalog.findEvent(database, name);
  if (event === undefined) throw ER_EVENT_DOES_NOT_EXIST({ name });
  const sql = createEventSql(execution, event);
  return sendOneRow(execution, { ...event, database }, {
    ...project(EVENTS, { Event: "EVENT_NAME", sql_mode: "SQL_MODE", time_zone: "TIME_ZONE" })
      .columns,
    "Create Event": [authoredType(sql, event), sql],
    ...project(EVENTS, PROGRAM_SETTINGS).columns,
  });
}

export function showCreate(execution: Execution, { type, name }: ShowCreate): Task<Outcome> {
  execution.transaction.branch?.requireActive();
  const object = { database: execution.databaseOf(name), name: name.name };
  switch (type) {
    case "table":
      return showTable(execution, object);
    case "view":
      return showView(execution, object);
    case "trigger":
      return showTrigger(execution, object);
    case "event":
      return showEvent(execution, object);
    case "function":
      return showRoutine(execution, object, "FUNCTION");
    case "procedure":
      return showRoutine(execution, object, "PROCEDURE");
  }
}

export function showCreateDatabase(
  execution: Execution,
  { name, ifNotExists }: ShowCreateDatabase,
): Task<Outcome> {
  const database = getDatabase(execution, name);
  const sql = createDatabaseSql(execution, database, ifNotExists);
  return sendOneRow(execution, database, {
    "Database": [NAME, database.name],
    "Create Database": [sqlType(sql), sql],
  });
}
