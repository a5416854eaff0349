/** TRIGGERS, ROUTINES and PARAMETERS. */
import { isSameAccount, SYSTEM_DATABASE } from "../../access/mod.ts";
import { formatDataType } from "../../catalog/data_types.ts";
import type {
  Authorship,
  RoutineDefinition,
  RoutineParameter,
  TriggerDefinition,
} from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import type { Execution } from "../../execution/execution.ts";
import { datetimeType, nullable, type SqlType, UNSIGNED_BIGINT } from "../../values/types.ts";
import { type Column, type Columns, type Listing, type Scan, yesOrNo } from "./listing.ts";
import { databasesOf, findDatabase, partsOfTables, relationsOf, sortedByName } from "./objects.ts";
import { TYPE_FACTS } from "./type_facts.ts";
import {
  CATALOG,
  DATETIME,
  DEFINER,
  enumeration,
  LONGTEXT,
  MEDIUMTEXT,
  NAME,
  OBJECT_NAME,
  SQL_MODE,
  TEXT,
  UNSIGNED_INT,
  varchar,
  YES_NO,
} from "./types.ts";
import { definerOf } from "./views.ts";

export interface Program extends Authorship {
  readonly database: string;
  readonly name: string;
}

const DATABASE: Column<Program> = [OBJECT_NAME, ({ database }) => database];
const PROGRAM_NAME: Column<Program> = [NAME, ({ name }) => name];

export const AUTHORSHIP: Columns<Program> = {
  DEFINER: [DEFINER, definerOf],
  CHARACTER_SET_CLIENT: [NAME, ({ characterSetClient }) => characterSetClient],
  COLLATION_CONNECTION: [NAME, ({ collationConnection }) => collationConnection],
  DATABASE_COLLATION: [
    NAME,
    ({ database }, execution) => findDatabase(execution, database)?.collation ?? "",
  ],
};

export interface Trigger extends TriggerDefinition, Program {
  readonly table: string;
  /** Among those of the same event and timing, from 1. */
  readonly order: number;
}

const EVENT = enumeration("INSERT", "UPDATE", "DELETE");
const TIMING = enumeration("BEFORE", "AFTER");

export function triggersOf({ database, name: table, definition }: Table): Trigger[] {
  if (definition.triggers.length === 0) return [];
  return EVENT.members.flatMap((event) =>
    TIMING.members.flatMap((timing) =>
      definition.triggers.filter((trigger) => trigger.event === event && trigger.timing === timing)
        .map((trigger, at) => ({ ...trigger, database, table, order: at + 1 }))
    )
  );
}

function visibleTriggers(scan: Scan): Iterable<Trigger> {
  const { rights } = scan.execution;
  return partsOfTables(
    scan,
    (table) => rights.has("TRIGGER", table.database, table.name) ? triggersOf(table) : [],
  );
}

export const TRIGGERS: Listing<Trigger> = {
  relations: (scan) =>
    relationsOf(scan, {
      database: ["TRIGGER_SCHEMA", "EVENT_OBJECT_SCHEMA"],
      table: ["EVENT_OBJECT_TABLE"],
    }),
  entries: visibleTriggers,
  columns: {
    TRIGGER_CATALOG: CATALOG,
    TRIGGER_SCHEMA: DATABASE,
    TRIGGER_NAME: PROGRAM_NAME,
    EVENT_MANIPULATION: [EVENT, ({ event }) => event],
    EVENT_OBJECT_CATALOG: CATALOG,
    EVENT_OBJECT_SCHEMA: DATABASE,
    EVENT_OBJECT_TABLE: [OBJECT_NAME, ({ table }) => table],
    ACTION_ORDER: [UNSIGNED_INT, ({ order }) => order],
    ACTION_CONDITION: [LONGTEXT],
    ACTION_STATEMENT: [LONGTEXT, ({ body }) => body],
    ACTION_ORIENTATION: [varchar(3), "ROW"],
    ACTION_TIMING: [TIMING, ({ timing }) => timing],
    ACTION_REFERENCE_OLD_TABLE: [OBJECT_NAME],
    ACTION_REFERENCE_NEW_TABLE: [OBJECT_NAME],
    ACTION_REFERENCE_OLD_ROW: [varchar(3), "OLD"],
    ACTION_REFERENCE_NEW_ROW: [varchar(3), "NEW"],
    CREATED: [datetimeType(2), ({ createdAt }) => createdAt],
    SQL_MODE: [SQL_MODE, ({ sqlMode }) => sqlMode],
    ...AUTHORSHIP,
  },
};

export interface Routine extends RoutineDefinition, Program {
  /** What it returns. */
  readonly type?: SqlType;
}

/** Those who may only run or alter a routine see that it exists, but not its body. */
export function mayReadBody({ rights }: Execution, { definer }: Authorship): boolean {
  return isSameAccount(rights.account, definer) || rights.has("SELECT", SYSTEM_DATABASE) ||
    rights.allows("SHOW_ROUTINE");
}

function isVisible(execution: Execution, routine: Routine): boolean {
  const { rights } = execution;
  const { database, name, kind } = routine;
  return mayReadBody(execution, routine) || rights.has("CREATE ROUTINE", database) ||
    rights.has("EXECUTE", database, name, kind) ||
    rights.has("ALTER ROUTINE", database, name, kind);
}

function visibleRoutines(scan: Scan): Routine[] {
  const { execution } = scan;
  return databasesOf(scan, "ROUTINE_SCHEMA", "SPECIFIC_SCHEMA").flatMap(({ name: database }) =>
    sortedByName(execution.instance.catalog.listRoutines(database))
      .map((routine) => ({ ...routine, database, type: routine.returns }))
      .filter((routine) => isVisible(execution, routine))
  );
}

const ROUTINE_TYPE: Column<Routine> = [enumeration("FUNCTION", "PROCEDURE"), ({ kind }) => kind];
const DATA_ACCESS = enumeration("CONTAINS SQL", "NO SQL", "READS SQL DATA", "MODIFIES SQL DATA");
const DTD_IDENTIFIER: Column<Routine> = [
  nullable(MEDIUMTEXT),
  ({ type }) => type && formatDataType(type),
];

export const ROUTINES: Listing<Routine> = {
  entries: visibleRoutines,
  columns: {
    SPECIFIC_NAME: PROGRAM_NAME,
    ROUTINE_CATALOG: CATALOG,
    ROUTINE_SCHEMA: DATABASE,
    ROUTINE_NAME: PROGRAM_NAME,
    ROUTINE_TYPE,
    ...TYPE_FACTS,
    DTD_IDENTIFIER,
    ROUTINE_BODY: [varchar(8), "SQL"],
    ROUTINE_DEFINITION: [
      nullable(LONGTEXT),
      (routine, execution) => mayReadBody(execution, routine) ? routine.body : null,
    ],
    EXTERNAL_NAME: [NAME],
    EXTERNAL_LANGUAGE: [NAME, "SQL"],
    PARAMETER_STYLE: [varchar(3), "SQL"],
    IS_DETERMINISTIC: [YES_NO, ({ deterministic }) => yesOrNo(deterministic)],
    SQL_DATA_ACCESS: [DATA_ACCESS, ({ dataAccess }) => dataAccess],
    SQL_PATH: [NAME],
    SECURITY_TYPE: [enumeration("DEFAULT", "INVOKER", "DEFINER"), ({ security }) => security],
    CREATED: [DATETIME, ({ createdAt }) => createdAt],
    LAST_ALTERED: [DATETIME, ({ alteredAt }) => alteredAt],
    SQL_MODE: [SQL_MODE, ({ sqlMode }) => sqlMode],
    ROUTINE_COMMENT: [TEXT, ({ comment }) => comment],
    ...AUTHORSHIP,
  },
};

/** Position 0, with no parameter, is a function's result. */
type Parameter = Routine & { readonly position: number; readonly parameter?: RoutineParameter };

function parametersOf(routine: Routine): Parameter[] {
  const parameters = routine.parameters.map((parameter, at) => (
    { ...routine, position: at + 1, parameter, type: parameter.type }
  ));
  return routine.returns === undefined ? parameters : [{ ...routine, position: 0 }, ...parameters];
}

export const PARAMETERS: Listing<Parameter> = {
  entries: (scan) => visibleRoutines(scan).flatMap(parametersOf),
  columns: {
    SPECIFIC_CATALOG: CATALOG,
    SPECIFIC_SCHEMA: DATABASE,
    SPECIFIC_NAME: PROGRAM_NAME,
    ORDINAL_POSITION: [UNSIGNED_BIGINT, ({ position }) => position],
    PARAMETER_MODE: [nullable(varchar(5)), ({ parameter }) => parameter?.mode],
    PARAMETER_NAME: [nullable(NAME), ({ parameter }) => parameter?.name],
    ...TYPE_FACTS,
    DTD_IDENTIFIER,
    ROUTINE_TYPE,
  },
};
