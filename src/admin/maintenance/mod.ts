/**
 * CHECK, REPAIR, OPTIMIZE, ANALYZE and CHECKSUM TABLE. The work on files, in files/, is shared with
 * the tools of the same names.
 *
 * @module
 */
import type { StatementHandlers } from "../../execution/handler.ts";
import type { ResultColumn } from "../../execution/results.ts";
import type { MaintainTables } from "../../sql/mod.ts";
import { CHECKSUM_COLUMNS, checksumTables } from "./checksum_table.ts";
import { maintainTables, MESSAGE_COLUMNS } from "./maintain_tables.ts";

export const MAINTENANCE_STATEMENTS: StatementHandlers = {
  maintainTables: {
    commits: true,
    run: (context, statement) =>
      (statement.operation === "checksum" ? checksumTables : maintainTables)(context, statement),
  },
};

export function maintenanceColumns({ operation }: MaintainTables): readonly ResultColumn[] {
  return operation === "checksum" ? CHECKSUM_COLUMNS : MESSAGE_COLUMNS;
}
