/** The SHOW statements that list databases and what is in them. */
import type { Task } from "../../base/task.ts";
import type { DatabaseDefinition } from "../../catalog/definitions.ts";
import { tablePath } from "../../catalog/file_names.ts";
import type { Table } from "../../catalog/table.ts";
import { ER_UNKNOWN_TABLE } from "../../errors/queries.ts";
import { ER_BAD_DB_ERROR, ER_NO_SUCH_TABLE } from "../../errors/session.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Outcome } from "../../execution/results.ts";
import type { Show } from "../../sql/mod.ts";
import { likePrefix } from "../../values/text/mod.ts";
import { BIGINT } from "../../values/types.ts";
import { columnEntries, COLUMNS, type Structure } from "../information_schema/columns.ts";
import { EVENTS } from "../information_schema/events.ts";
import { indexEntries, STATISTICS } from "../information_schema/indexes.ts";
import { type Columns, type Listing, project, type Scan } from "../information_schema/listing.ts";
import {
  findDatabase,
  INFORMATION_SCHEMA,
  type Relation,
  relationsOf,
} from "../information_schema/objects.ts";
import { ROUTINES, TRIGGERS } from "../information_schema/programs.ts";
import { SCHEMATA, TABLE_TYPE, TABLES } from "../information_schema/tables.ts";
import { OBJECT_NAME } from "../information_schema/types.ts";
import { analyzeView } from "../information_schema/view_analysis.ts";
import { filterListing, sendListing } from "./send.ts";

export function getDatabase(execution: Execution, name: string): DatabaseDefinition {
  const database = findDatabase(execution, name);
  if (database === undefined) throw ER_BAD_DB_ERROR({ database: name });
  return database;
}

export function missingTable(execution: Execution, database: string, table: string): Error {
  return getDatabase(execution, database) === INFORMATION_SCHEMA
    ? ER_UNKNOWN_TABLE({ table: table.toUpperCase(), place: INFORMATION_SCHEMA.name })
    : ER_NO_SUCH_TABLE({ database, table });
}

function heading(title: string, { like }: Show): string {
  return like === undefined ? title : `${title} (${like})`;
}

/** Narrows a scan to the statement's database, and to one table if its LIKE has no wildcard. */
function scopeOf(execution: Execution, show: Show): Scan["wanted"] {
  const database = getDatabase(execution, execution.databaseOf(show)).name;
  const wanted = new Map([["TABLE_SCHEMA", database], ["EVENT_OBJECT_SCHEMA", database]]);
  if (show.like !== undefined && !/[%_]/.test(show.like.replace(/\\./gs, ""))) {
    const table = likePrefix(show.like, "\\");
    wanted.set("TABLE_NAME", table).set("EVENT_OBJECT_TABLE", table);
  }
  return wanted;
}

export function showDatabases(execution: Execution, show: Show): Task<Outcome> {
  const listing = project(SCHEMATA, { [heading("Database", show)]: "SCHEMA_NAME" });
  return sendListing(execution, listing, show);
}

/** Opens no table, so that it is quick and lists damaged ones too. */
export function showTables(execution: Execution, show: Show): Task<Outcome> {
  const wanted = scopeOf(execution, show);
  const columns: Columns<Relation> = {
    [heading(`Tables_in_${wanted.get("TABLE_SCHEMA")}`, show)]: [OBJECT_NAME, ({ name }) => name],
    ...show.full && { Table_type: [TABLE_TYPE, ({ type }) => type] },
  };
  // Dump and check programs go through all that is listed in `sys`, and would trip over its views.
  const isListed = ({ database, type }: Relation): boolean =>
    database !== "sys" || type !== "SYSTEM VIEW";
  return sendListing(execution, filterListing({ columns, entries: relationsOf }, isListed), {
    ...show,
    wanted,
  });
}

export function showTableStatus(execution: Execution, show: Show): Task<Outcome> {
  const listing = project(TABLES, {
    Name: "TABLE_NAME",
    Engine: "ENGINE",
    Version: "VERSION",
    Row_format: "ROW_FORMAT",
    Rows: "TABLE_ROWS",
    Avg_row_length: "AVG_ROW_LENGTH",
    Data_length: "DATA_LENGTH",
    Max_data_length: "MAX_DATA_LENGTH",
    Index_length: "INDEX_LENGTH",
    Data_free: "DATA_FREE",
    Auto_increment: "AUTO_INCREMENT",
    Create_time: "CREATE_TIME",
    Update_time: "UPDATE_TIME",
    Check_time: "CHECK_TIME",
    Collation: "TABLE_COLLATION",
    Checksum: "CHECKSUM",
    Create_options: "CREATE_OPTIONS",
    Comment: "TABLE_COMMENT",
  });
  return sendListing(execution, listing, { ...show, wanted: scopeOf(execution, show) });
}

/** The tables that connections hold by LOCK TABLES, and how many locks are on each. */
export function showOpenTables(execution: Execution, show: Show): Task<Outcome> {
  const { instance, rights } = execution;
  const locks = [...instance.sessions.values()]
    .flatMap(({ transaction }) => transaction.lockedTables ?? [])
    .filter(({ database, name }) =>
      (show.database ?? database) === database && instance.catalog.hasTable(database, name) &&
      rights.canSee(database, name)
    );
  const byTable = Map.groupBy(locks, ({ database, name }) => tablePath(database, name));
  const listing: Listing<typeof locks> = {
    entries: () => byTable.values(),
    columns: {
      Database: [OBJECT_NAME, ([{ database }]) => database],
      Table: [OBJECT_NAME, ([{ name }]) => name],
      In_use: [BIGINT, ({ length }) => length],
      Name_locked: [BIGINT, 0],
    },
  };
  return sendListing(execution, listing, { ...show, likeColumn: "Table" });
}

/** Unlike `information_schema`, this finds temporary tables. */
function findStructure(execution: Execution, show: Show): Structure & { table?: Table } {
  const [database, name] = [execution.databaseOf(show), show.table!];
  const table = execution.findTable(database, name);
  if (table !== undefined) return { ...table.definition, table };
  const view = analyzeView(execution, { database, name });
  if (view?.fault !== undefined) throw view.fault;
  const structure = view ?? execution.layers.findSystemTable(database, name);
  if (structure === undefined) throw missingTable(execution, database, name);
  return structure;
}

export function showColumns(execution: Execution, show: Show): Task<Outcome> {
  const table = { database: execution.databaseOf(show), name: show.table! };
  const entries = columnEntries(execution, table, findStructure(execution, show));
  const { columns } = project(COLUMNS, {
    Field: "COLUMN_NAME",
    Type: "COLUMN_TYPE",
    ...show.full && { Collation: "COLLATION_NAME" },
    Null: "IS_NULLABLE",
    Key: "COLUMN_KEY",
    Default: "COLUMN_DEFAULT",
    Extra: "EXTRA",
    ...show.full && { Privileges: "PRIVILEGES", Comment: "COLUMN_COMMENT" },
  });
  return sendListing(execution, { columns, entries: () => entries }, show);
}

export function showIndexes(execution: Execution, show: Show): Task<Outcome> {
  const { table } = findStructure(execution, show);
  const entries = table === undefined ? [] : indexEntries(table, execution);
  const { columns } = project(STATISTICS, {
    Table: "TABLE_NAME",
    Non_unique: "NON_UNIQUE",
    Key_name: "INDEX_NAME",
    Seq_in_index: "SEQ_IN_INDEX",
    Column_name: "COLUMN_NAME",
    Collation: "COLLATION",
    Cardinality: "CARDINALITY",
    Sub_part: "SUB_PART",
    Packed: "PACKED",
    Null: "NULLABLE",
    Index_type: "INDEX_TYPE",
    Comment: "COMMENT",
    Index_comment: "INDEX_COMMENT",
    Visible: "IS_VISIBLE",
    Expression: "EXPRESSION",
  });
  return sendListing(execution, { columns, entries: () => entries }, show);
}

/** The settings under which a program was defined. */
export const PROGRAM_SETTINGS = {
  "character_set_client": "CHARACTER_SET_CLIENT",
  "collation_connection": "COLLATION_CONNECTION",
  "Database Collation": "DATABASE_COLLATION",
};

export function showTriggers(execution: Execution, show: Show): Task<Outcome> {
  const listing = project(TRIGGERS, {
    Trigger: "TRIGGER_NAME",
    Event: "EVENT_MANIPULATION",
    Table: "EVENT_OBJECT_TABLE",
    Statement: "ACTION_STATEMENT",
    Timing: "ACTION_TIMING",
    Created: "CREATED",
    sql_mode: "SQL_MODE",
    Definer: "DEFINER",
    ...PROGRAM_SETTINGS,
  });
  const wanted = scopeOf(execution, show);
  return sendListing(execution, listing, { ...show, wanted, likeColumn: "Table" });
}

export function showRoutines(execution: Execution, show: Show): Task<Outcome> {
  const kind = show.subject === "functionStatus" ? "FUNCTION" : "PROCEDURE";
  const listing = project(filterListing(ROUTINES, (routine) => routine.kind === kind), {
    Db: "ROUTINE_SCHEMA",
    Name: "ROUTINE_NAME",
    Type: "ROUTINE_TYPE",
    Definer: "DEFINER",
    Modified: "LAST_ALTERED",
    Created: "CREATED",
    Security_type: "SECURITY_TYPE",
    Comment: "ROUTINE_COMMENT",
    ...PROGRAM_SETTINGS,
  });
  return sendListing(execution, listing, { ...show, likeColumn: "Name" });
}

export function showEvents(execution: Execution, show: Show): Task<Outcome> {
  const listing = project(EVENTS, {
    "Db": "EVENT_SCHEMA",
    "Name": "EVENT_NAME",
    "Definer": "DEFINER",
    "Time zone": "TIME_ZONE",
    "Type": "EVENT_TYPE",
    "Execute at": "EXECUTE_AT",
    "Interval value": "INTERVAL_VALUE",
    "Interval field": "INTERVAL_FIELD",
    "Starts": "STARTS",
    "Ends": "ENDS",
    "Status": "STATUS",
    "Originator": "ORIGINATOR",
    ...PROGRAM_SETTINGS,
  });
  const wanted = new Map([["EVENT_SCHEMA", execution.databaseOf(show)]]);
  return sendListing(execution, listing, { ...show, likeColumn: "Name", wanted });
}
