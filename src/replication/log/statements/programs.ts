/** Views, routines, triggers and events are logged with their definers spelled out. */
import { assertExists } from "@std/assert";
import { qualify } from "../../../authorization/object_names.ts";
import type {
  Authorship,
  EventDefinition,
  RoutineDefinition,
  TriggerDefinition,
  ViewDefinition,
} from "../../../catalog/definitions.ts";
import { decodeDefinition } from "../../../catalog/stored_json.ts";
import { authorshipOf } from "../../../ddl/authorship.ts";
import type { Execution } from "../../../execution/execution.ts";
import {
  createEventSql,
  createRoutineSql,
  createTriggerSql,
  EVENT_STATUSES,
  modeOf,
  scheduleSql,
} from "../../../introspection/show/object_sql.ts";
import { definerClause, quoteText } from "../../../introspection/show/quoting.ts";
import { words } from "../../../introspection/show/table_sql.ts";
import {
  type AlterEvent,
  type CreateEvent,
  type CreateRoutine,
  type CreateTrigger,
  type CreateView,
  quoteIdentifier,
} from "../../../sql/mod.ts";
import { quoteNameList, quoteQualified } from "../../../sql/printer/quoting.ts";
import type { FileChange } from "../../../transaction/mod.ts";
import { printing } from "./portable_table.ts";
import type { Script, SqlPart } from "./script.ts";

export function writtenDefinition<Definition>(changes: readonly FileChange[]): Definition {
  const change = changes.find((change) => change.kind === "write");
  assertExists(change, "The object is being written");
  return decodeDefinition<Definition>(change.bytes, change.path);
}

export function viewSql(database: string, name: string, view: ViewDefinition): SqlPart {
  const { algorithm, definer, security, columns, checkOption } = view;
  const sql = words(
    `CREATE OR REPLACE ALGORITHM=${algorithm} ${definerClause(definer)} SQL SECURITY ${security}`,
    `VIEW ${quoteIdentifier(name)} ${quoteNameList(columns)} AS ${view.sql}`,
    checkOption !== "NONE" && `WITH ${checkOption} CHECK OPTION`,
  );
  return { sql, database, sqlMode: 0 };
}

function programSql(sql: string, database: string, program: Authorship): SqlPart {
  return { sql, database, sqlMode: modeOf(program) };
}

export function routineSql(
  execution: Execution,
  database: string,
  routine: RoutineDefinition,
): SqlPart {
  return programSql(createRoutineSql(printing(execution), routine), database, routine);
}

export function triggerSql(
  execution: Execution,
  { database, name }: { readonly database: string; readonly name: string },
  trigger: TriggerDefinition,
): SqlPart {
  return programSql(createTriggerSql(printing(execution), name, trigger), database, trigger);
}

function dropping(kind: string, database: string, name: string): SqlPart {
  return { sql: `DROP ${kind} IF EXISTS ${quoteIdentifier(name)}`, database, sqlMode: 0 };
}

export function createViewScript(execution: Execution, { view }: CreateView): Script {
  return (changes) => {
    const { database, name } = qualify(execution, view);
    if (changes === undefined) return [];
    return [viewSql(database, view.spelling ?? name, writtenDefinition(changes))];
  };
}

export function createRoutineScript(
  execution: Execution,
  { name, orReplace }: CreateRoutine,
): Script {
  return (changes) => {
    if (changes === undefined) return [];
    const database = execution.databaseOf(name);
    const routine = writtenDefinition<RoutineDefinition>(changes);
    const creating = routineSql(execution, database, routine);
    return orReplace ? [dropping(routine.kind, database, routine.name), creating] : [creating];
  };
}

export function createTriggerScript(execution: Execution, statement: CreateTrigger): Script {
  return (changes) => {
    if (changes === undefined) return [];
    const { name: { name, database: own }, table, order, timing, event, bodyText } = statement;
    const database = execution.databaseOf({ database: own ?? table.database });
    const creating = triggerSql(execution, { database, name: table.name }, {
      ...authorshipOf(execution, statement.definer),
      name,
      timing: timing.toUpperCase() as TriggerDefinition["timing"],
      event: event.toUpperCase() as TriggerDefinition["event"],
      body: words(
        order && `${order.side.toUpperCase()} ${quoteIdentifier(order.trigger)}`,
        bodyText,
      ),
    });
    return statement.orReplace ? [dropping("TRIGGER", database, name), creating] : [creating];
  };
}

export function createEventScript(execution: Execution, { name, orReplace }: CreateEvent): Script {
  return (changes) => {
    if (changes === undefined) return [];
    const database = execution.databaseOf(name);
    const event = writtenDefinition<EventDefinition>(changes);
    const sql = createEventSql(printing(execution), event);
    const creating = { ...programSql(sql, database, event), needsZone: true };
    return orReplace ? [dropping("EVENT", database, event.name), creating] : [creating];
  };
}

/** A schedule is logged as it was worked out, since it may read variables. */
export function alterEventScript(execution: Execution, statement: AlterEvent): Script {
  return (changes) => {
    if (changes === undefined) return [];
    const { name, newName, schedule, status, bodyText } = statement;
    const event = writtenDefinition<EventDefinition>(changes);
    const sql = words(
      `ALTER ${definerClause(event.definer)} EVENT ${quoteIdentifier(name.name)}`,
      schedule && `ON SCHEDULE ${scheduleSql(event)}`,
      `ON COMPLETION ${event.isPreserved ? "PRESERVE" : "NOT PRESERVE"}`,
      newName && `RENAME TO ${quoteQualified(execution.databaseOf(newName), newName.name)}`,
      status && EVENT_STATUSES[event.status],
      `COMMENT ${quoteText(event.comment, modeOf(event))}`,
      bodyText && `DO ${bodyText}`,
    );
    return [{
      ...programSql(sql, execution.databaseOf(name), event),
      needsZone: schedule !== undefined,
    }];
  };
}
