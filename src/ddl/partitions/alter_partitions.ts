/**
 * ALTER TABLE on partitions. Only the leaves that are named are worked on. Readers go on while rows
 * are placed anew, and the table is taken alone to cut the old ones out and graft those in.
 *
 * @module
 */
import { qualify } from "../../authorization/object_names.ts";
import type { Task } from "../../base/task.ts";
import { type TableDefinition, withOneRowVersion } from "../../catalog/definitions.ts";
import type { Leaf } from "../../catalog/partitions/partitioning.ts";
import { encodeDefinition } from "../../catalog/stored_json.ts";
import type { Table } from "../../catalog/table.ts";
import { TableShape } from "../../catalog/table_shape.ts";
import * as errors from "../../errors/partitions.ts";
import { ER_ALTER_OPERATION_NOT_SUPPORTED } from "../../errors/schema.ts";
import type { Execution } from "../../execution/execution.ts";
import { affected, DONE, type Outcome } from "../../execution/results.ts";
import { Router } from "../../query/partitions/router.ts";
import { spanOf } from "../../query/plan/key_ranges.ts";
import type { AlterTable, PartitionAction } from "../../sql/mod.ts";
import type { BulkLoader } from "../bulk/bulk_loader.ts";
import { describeCopy } from "../create_table.ts";
import { type SchemaLocks, withSchemaLocks } from "../locking.ts";
import { findTemporary } from "../temporary.ts";
import { type PartitionChange, planPartitionChange } from "./changes.ts";
import { exchangePartition } from "./exchange.ts";
import { forEachRow, loaderFor } from "./rows.ts";

export function alterPartitions(
  execution: Execution,
  statement: AlterTable,
  action: PartitionAction,
): Task<Outcome> {
  const name = qualify(execution, statement.table);
  if (findTemporary(execution, name) !== undefined) {
    throw errors.ER_PARTITION_MGMT_ON_NONPARTITIONED();
  }
  return withSchemaLocks(execution, function* (locks: SchemaLocks): Task<Outcome> {
    if (action.verb === "exchange") return yield* exchangePartition(locks, name, action);
    yield* locks.lockNames([name]);
    const table = yield* locks.lockWritableTable(name, "read");
    const { definition, partitioning } = table;
    if (partitioning === undefined) throw errors.ER_PARTITION_MGMT_ON_NONPARTITIONED();
    const change = planPartitionChange(
      { execution, name: table.name, definition },
      partitioning,
      action,
    );
    if (action.verb !== "truncate") refuseMethod(statement, change);
    yield* carryOut(locks, table, change, action.verb === "truncate");
    if (action.verb === "truncate") return DONE;
    const count = statement.algorithm === "copy"
      ? locks.catalog.findTable(name.database, name.name)?.store.rowCount ?? 0
      : 0;
    return affected(count, describeCopy(execution, count, 0));
  });
}

function refuseMethod({ algorithm, lock }: AlterTable, { movesRows }: PartitionChange): void {
  if (algorithm === "instant") {
    throw ER_ALTER_OPERATION_NOT_SUPPORTED({
      asked: "ALGORITHM=INSTANT",
      instead: "ALGORITHM=COPY/INPLACE",
    });
  }
  if (lock === "none" && movesRows) {
    throw ER_ALTER_OPERATION_NOT_SUPPORTED({ asked: "LOCK=NONE", instead: "LOCK=SHARED" });
  }
}

function* carryOut(
  locks: SchemaLocks,
  table: Table,
  { after, emptied, movesRows }: PartitionChange,
  isTruncation: boolean,
): Task {
  const { execution } = locks;
  const { database, name, store } = table;
  const changed: TableDefinition = { ...table.definition, partitioning: after };
  if (emptied.length === 0) {
    yield* locks.lockTable(table, "exclusive");
    return yield* locks.change({
      files: [],
      redefinitions: [{ database, name, definition: changed }],
    });
  }
  const isWhole = emptied.length === table.partitioning?.leaves.length;
  const definition = isWhole ? withOneRowVersion(changed) : changed;
  yield* locks.lockTable(table, movesRows ? "noWrite" : "exclusive");
  const loader = loaderFor(execution, table, new TableShape(definition, database));
  try {
    if (movesRows) yield* placeAnew(execution, table, emptied, loader);
    yield* loader.finish();
    yield* locks.lockTable(table, "exclusive");
    const { builder } = loader;
    if (!isWhole) {
      return yield* locks.graft([{
        table: store,
        cuts: emptied.map(spanOf),
        scion: builder,
        definition: encodeDefinition(definition),
        nextAutoIncrement: store.nextAutoIncrement,
      }]);
    }
    if (isTruncation) builder.nextAutoIncrement = 1;
    yield* locks.change({ files: [{ kind: "install", builder, path: store.path }] });
  } finally {
    loader.discard();
  }
}

/** As in MySQL, a row goes with its value when no list has that any more. We say so. */
function placeAnew(
  execution: Execution,
  table: Table,
  emptied: readonly Leaf[],
  loader: BulkLoader,
): Task {
  const { partitionColumn } = table;
  const router = new Router(execution, loader.shape);
  const former = new Router(execution, table);
  const untouched = new Set(former.partitioning.leaves.map(({ id }) => id));
  for (const { id } of emptied) untouched.delete(id);
  return forEachRow(execution, table, emptied, (row) => {
    const leaf = router.leafOf(row);
    if (leaf === undefined && former.leafOf(row)?.id === row[partitionColumn]) {
      return execution.note(router.refusal(row), "Warning");
    }
    if (leaf === undefined || untouched.has(leaf.id)) {
      const name = emptied.find(({ id }) => id === row[partitionColumn])?.name ?? "";
      throw errors.ER_ROW_IN_WRONG_PARTITION({ name });
    }
    row[partitionColumn] = leaf.id;
    loader.add(row);
  });
}
