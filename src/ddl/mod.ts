/** The statements that define databases, tables and views. */
import type { StatementHandlers } from "../execution/handler.ts";
import type { CreateTable, DropTable } from "../sql/mod.ts";
import { alterTable } from "./alter_table.ts";
import { createTable } from "./create_table.ts";
import { alterDatabase, createDatabase, dropDatabase } from "./databases.ts";
import { dropTable, truncateTable } from "./drop_table.ts";
import { renameTable } from "./rename_table.ts";
import { createView, dropView } from "./views.ts";

export { rebuildTable } from "./alter_table.ts";
export { authorshipOf } from "./authorship.ts";
export { BulkLoader, type LoadOptions } from "./bulk/bulk_loader.ts";
export { lockForChange, type SchemaLocks, withSchemaLocks } from "./locking.ts";
export { checkName, checkNameLength, getDatabase, qualify } from "../authorization/object_names.ts";

function isLasting(statement: CreateTable | DropTable): boolean {
  return !statement.temporary;
}

export const SCHEMA_STATEMENTS: StatementHandlers = {
  createDatabase: { commits: true, run: createDatabase },
  alterDatabase: { commits: true, run: alterDatabase },
  dropDatabase: { commits: true, run: dropDatabase },
  createTable: { commits: isLasting, run: createTable },
  alterTable: { commits: true, run: alterTable },
  dropTable: { commits: isLasting, run: dropTable },
  truncateTable: { commits: true, run: truncateTable },
  renameTable: { commits: true, run: renameTable },
  createView: { commits: true, run: createView },
  dropView: { commits: true, run: dropView },
};
