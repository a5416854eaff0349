/** What CHECK, REPAIR, OPTIMIZE and ANALYZE PARTITION ask beyond the same for a table. */
import type { Task } from "../../base/task.ts";
import type { QualifiedName } from "../../catalog/file_names.ts";
import { noSuchTable } from "../../ddl/locking.ts";
import { findMisplacedRow } from "../../ddl/partitions/rows.ts";
import {
  ER_DROP_PARTITION_NON_EXISTENT,
  ER_PARTITION_MGMT_ON_NONPARTITIONED,
} from "../../errors/partitions.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type { PartitionNames } from "../../sql/mod.ts";
import { whileLocked } from "./locking.ts";

/** Throws unless the partitions exist. With `readsRows`, tells of a row that lies in the wrong one. */
export function inspectPartitions(
  execution: Execution,
  name: QualifiedName,
  partitions: PartitionNames,
  readsRows: boolean,
): Task<SqlError | undefined> {
  const { catalog } = execution.instance;
  return whileLocked(execution, name, "read", function* (locked): Task<SqlError | undefined> {
    const table = locked ?? catalog.findTable(name.database, name.name);
    if (table === undefined) throw noSuchTable(catalog, name);
    const { partitioning } = table;
    if (partitioning === undefined) throw ER_PARTITION_MGMT_ON_NONPARTITIONED();
    const leaves = partitions === "all" ? partitioning.leaves : partitions.flatMap((each) => {
      const found = partitioning.findLeaves(each);
      if (found === undefined) {
        throw ER_DROP_PARTITION_NON_EXISTENT({ action: `${name.database}.${name.name}` });
      }
      return found;
    });
    return readsRows ? yield* findMisplacedRow(execution, table, leaves) : undefined;
  });
}
