/** SHOW and DESCRIBE. Who may run which is settled before, by `authorize`. */
import type { Execution } from "../../execution/execution.ts";
import type { Show, ShowSubject } from "../../sql/mod.ts";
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

export { showCreate, showCreateDatabase } from "./show_create.ts";
export { showWarnings } from "./warnings.ts";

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

export function show(execution: Execution, statement: Show): ReturnType<Lister> {
  if (statement.subject !== "processlist") execution.transaction.branch?.requireActive();
  return LISTERS[statement.subject](execution, statement);
}
export { showAccount } from "./accounts.ts";
