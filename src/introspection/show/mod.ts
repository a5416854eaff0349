/** SHOW, DESCRIBE and EXPLAIN. Who may run which is settled before, by `authorize`. */
import type { StatementHandlers } from "../../execution/handler.ts";
import type { ShowSubject } from "../../sql/mod.ts";
import { explain } from "../explain/mod.ts";
import {
  showColumns,
  showDatabases,
  showEvents,
  showIndexes,
  showOpenTables,
  showRoutines,
  showTables,
  showTableStatus,
  showTriggers,
} from "./object_lists.ts";
import { type Lister, SERVER_LISTERS } from "./server_lists.ts";
import { showAccount, showCreate, showCreateDatabase } from "./show_create.ts";
import { showWarnings } from "./warnings.ts";

export {
  createDatabaseSql,
  createRoutineSql,
  createTriggerSql,
  createViewSql,
} from "./object_sql.ts";
export { createTableSql } from "./table_sql.ts";

const LISTERS: Readonly<Record<ShowSubject, Lister>> = {
  databases: showDatabases,
  tables: showTables,
  tableStatus: showTableStatus,
  openTables: showOpenTables,
  columns: showColumns,
  indexes: showIndexes,
  triggers: showTriggers,
  events: showEvents,
  procedureStatus: showRoutines,
  functionStatus: showRoutines,
  ...SERVER_LISTERS,
};

export const SHOW_STATEMENTS: StatementHandlers = {
  show: { run: (context, show) => LISTERS[show.subject](context, show) },
  showCreate: { run: showCreate },
  showCreateDatabase: { run: showCreateDatabase },
  showGrants: { run: showAccount },
  showCreateUser: { run: showAccount },
  showWarnings: { keepsDiagnostics: true, run: showWarnings },
  explain: { run: explain },
};
