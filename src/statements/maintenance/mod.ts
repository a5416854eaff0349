/**
 * CHECK, REPAIR, OPTIMIZE, ANALYZE and CHECKSUM TABLE. The work on files, in files/, is shared with
 * the tools of the same names.
 *
 * @module
 */
import type { StatementHandlers } from "../context.ts";
import { checksumTables } from "./checksum_table.ts";
import { maintainTables } from "./maintain_tables.ts";

export const MAINTENANCE_STATEMENTS: StatementHandlers = {
  maintainTables: {
    commits: true,
    run: (context, statement) =>
      (statement.operation === "checksum" ? checksumTables : maintainTables)(context, statement),
  },
};
