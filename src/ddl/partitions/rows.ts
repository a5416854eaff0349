/** Reads the rows of some leaves, and gathers rows that are to be grafted into a table. */
import type { Task } from "../../base/task.ts";
import type { Leaf } from "../../catalog/partitions/partitioning.ts";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE, type TableShape } from "../../catalog/table_shape.ts";
import { ER_ROW_IN_WRONG_PARTITION } from "../../errors/partitions.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { Router } from "../../query/partitions/router.ts";
import { newKeySpan, spanOf } from "../../query/plan/key_ranges.ts";
import type { Value } from "../../values/types.ts";
import { BulkLoader } from "../bulk/bulk_loader.ts";
import { columnReader, openCursor, scanRows } from "../bulk/scan.ts";

/** Without `leaves`, the whole table. Each row comes in the same array. */
export function* forEachRow(
  execution: Execution,
  table: Table,
  leaves: readonly Leaf[] | undefined,
  visit: (row: Value[]) => void,
): Task {
  const read = columnReader(execution, table);
  for (const span of leaves?.map(spanOf) ?? [newKeySpan()]) {
    yield* scanRows(
      execution,
      openCursor(execution, table, ROW_TREE),
      (cursor) => visit(read(cursor)),
      span,
    );
  }
}

/** For rows that will join those which the table keeps. Nobody else writes to it meanwhile. */
export function loaderFor(execution: Execution, table: Table, shape: TableShape): BulkLoader {
  const { store } = table;
  const loader = new BulkLoader(execution, table, shape, {
    nextAutoIncrement: store.nextAutoIncrement,
  });
  loader.builder.nextRowNumber = store.takeRowNumber();
  return loader;
}

/** EXCHANGE PARTITION WITHOUT VALIDATION can leave such rows. */
export function* findMisplacedRow(
  execution: Execution,
  table: Table,
  leaves: readonly Leaf[],
): Task<SqlError | undefined> {
  const router = new Router(execution, table);
  for (const leaf of leaves) {
    let isSound = true;
    yield* forEachRow(execution, table, [leaf], (row) => {
      isSound &&= router.leafOf(row) === leaf;
    });
    if (!isSound) return ER_ROW_IN_WRONG_PARTITION({ name: leaf.name });
  }
  return undefined;
}
