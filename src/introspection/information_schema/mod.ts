/**
 * The tables that describe the server and what it holds. Each is a `Listing`, whose rows are made
 * from the catalog when a query reads them, and which SHOW reads under other column names.
 *
 * @module
 */
import { isInformationSchema, isOpenToAll, virtualDatabase } from "../../access/mod.ts";
import type { Task } from "../../base/task.ts";
import type { Execution, SystemTable } from "../../execution/execution.ts";
import type { ObjectName } from "../../sql/mod.ts";
import { INNODB_TRX } from "../locks/transactions.ts";
import { performanceListings } from "../performance_schema/mod.ts";
import { INNODB_METRICS } from "../status/innodb_metrics.ts";
import { sysListings } from "../sys/mod.ts";
import * as absentFeatures from "./absent_features.ts";
import { PROCESSLIST, statusListing, variablesListing } from "./activity.ts";
import * as capabilities from "./capabilities.ts";
import { COLUMNS, ST_GEOMETRY_COLUMNS } from "./columns.ts";
import * as constraints from "./constraints.ts";
import { EVENTS } from "./events.ts";
import * as extensions from "./extensions.ts";
import { COLUMN_STATISTICS } from "./histograms.ts";
import { STATISTICS } from "./indexes.ts";
import { describeColumns, type Listing, type Listings, rowsOf, type Scan } from "./listing.ts";
import { INFORMATION_SCHEMA } from "./objects.ts";
import { PARTITIONS } from "./partitions.ts";
import * as privileges from "./privileges.ts";
import { PARAMETERS, ROUTINES, TRIGGERS } from "./programs.ts";
import * as roles from "./roles.ts";
import { ST_SPATIAL_REFERENCE_SYSTEMS, ST_UNITS_OF_MEASURE } from "./spatial.ts";
import { SCHEMATA, TABLES } from "./tables.ts";
import { comparedAs } from "./types.ts";
import { VIEW_ROUTINE_USAGE, VIEW_TABLE_USAGE, VIEWS } from "./views.ts";

type TablesByName = ReadonlyMap<string, SystemTable>;

function systemTablesOf(database: string, listings: Listings): TablesByName {
  const tables = Object.entries(listings).map(([name, listing]): SystemTable => ({
    name,
    columns: describeColumns(listing.columns),
    rows(execution, wanted): ReturnType<SystemTable["rows"]> {
      execution.transaction.branch?.requireActive();
      if (!isOpenToAll(database, name)) execution.rights.require("SELECT", database, name);
      return rowsOf(listing as Listing<never>, scanOf(execution, wanted));
    },
    truncate: listing.truncate,
  }));
  return new Map(tables.map((table) => [table.name.toLowerCase(), table]));
}

function informationListings(): Listings {
  return {
    SCHEMATA,
    TABLES,
    PARTITIONS,
    COLUMNS,
    ST_GEOMETRY_COLUMNS,
    ST_SPATIAL_REFERENCE_SYSTEMS,
    ST_UNITS_OF_MEASURE,
    STATISTICS,
    COLUMN_STATISTICS,
    VIEWS,
    VIEW_TABLE_USAGE,
    VIEW_ROUTINE_USAGE,
    TRIGGERS,
    ROUTINES,
    PARAMETERS,
    EVENTS,
    ...constraints,
    ...extensions,
    ...privileges,
    ...roles,
    ...capabilities,
    ...absentFeatures,
    INNODB_METRICS,
    INNODB_TRX,
    // MySQL 8 has these in `performance_schema`, and MariaDB here.
    GLOBAL_STATUS: statusListing("global"),
    GLOBAL_VARIABLES: variablesListing("global"),
    SESSION_STATUS: statusListing("session"),
    SESSION_VARIABLES: variablesListing("session"),
    PROCESSLIST,
  };
}

const LISTINGS = {
  information_schema: informationListings,
  performance_schema: performanceListings,
  sys: sysListings,
};
/** Each is made at its first use. */
const madeTables: Partial<Record<keyof typeof LISTINGS, TablesByName>> = {};

function systemTablesIn(name: string): TablesByName | undefined {
  const database = virtualDatabase(name);
  return database && (madeTables[database] ??= systemTablesOf(database, LISTINGS[database]()));
}

export function scanOf(execution: Execution, wanted: ReadonlyMap<string, string>): Scan {
  return { execution, wanted, systemTablesIn };
}

/** By names that nobody else can guess. */
const lentTables = new Map<string, SystemTable>();

/** Gives a table a name for as long as `work` runs, so that a query can read it. */
export function* withTable<Result>(
  table: SystemTable,
  work: (name: ObjectName) => Task<Result>,
): Task<Result> {
  const name = crypto.randomUUID();
  lentTables.set(name, table);
  try {
    return yield* work({ database: INFORMATION_SCHEMA.name, name });
  } finally {
    lentTables.delete(name);
  }
}

/** The case of neither name matters. */
export function findSystemTable(
  database: string,
  name: string,
  foldsNames = false,
): SystemTable | undefined {
  const table = findListing(database, name);
  if (table === undefined || !foldsNames) return table;
  const columns = table.columns.map(({ name, type }) => ({ name, type: comparedAs(type, true) }));
  return { ...table, columns };
}

function findListing(database: string, name: string): SystemTable | undefined {
  const lent = isInformationSchema(database) ? lentTables.get(name) : undefined;
  return lent ?? systemTablesIn(database)?.get(name.toLowerCase());
}
