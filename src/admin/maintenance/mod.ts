/**
 * CHECK, REPAIR, OPTIMIZE, ANALYZE and CHECKSUM TABLE. The work on files, in files/, is shared with
 * the tools of the same names.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Outcome, ResultColumn } from "../../execution/results.ts";
import type { MaintainTables } from "../../sql/mod.ts";
import { CHECKSUM_COLUMNS, checksumTables } from "./checksum_table.ts";
import { maintainTables, MESSAGE_COLUMNS } from "./maintain_tables.ts";

export function maintain(execution: Execution, statement: MaintainTables): Task<Outcome> {
  return (statement.operation === "checksum" ? checksumTables : maintainTables)(
    execution,
    statement,
  );
}

export function describeMaintenance(
  _: Execution,
  { operation }: MaintainTables,
): readonly ResultColumn[] {
  return operation === "checksum" ? CHECKSUM_COLUMNS : MESSAGE_COLUMNS;
}
