/** PARTITIONS: a row for each leaf, and one without a name for a table that is not partitioned. */
import type { SchemeDefinition } from "../../catalog/partitions/definition.ts";
import type { Leaf, Partitioning } from "../../catalog/partitions/partitioning.ts";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import { spanOf } from "../../query/plan/key_ranges.ts";
import { quoteIdentifier } from "../../sql/mod.ts";
import { nullable } from "../../values/types.ts";
import { methodOf, valuesSql } from "../show/partition_sql.ts";
import type { Listing, Scan } from "./listing.ts";
import { relationsOf } from "./objects.ts";
import { FIGURE, NAMES, sizeColumns, statusesOf, type TableStatus, TIMES } from "./tables.ts";
import { NAME, TEXT, UNSIGNED_INT, varchar } from "./types.ts";

interface PartitionStatus extends TableStatus {
  readonly leaf?: Leaf;
  readonly scheme?: SchemeDefinition;
  readonly subscheme?: SchemeDefinition;
  /** Of the partition, and of the leaf within it, counted from 1. */
  readonly position?: number;
  readonly subposition?: number;
  /** The part of the table's rows that are here. */
  readonly share: number;
}

function* leavesOf(
  status: TableStatus,
  { store }: Table,
  { definition, leaves, leavesPerPartition }: Partitioning,
): Iterable<PartitionStatus> {
  const { scheme, subscheme } = definition;
  for (const [at, leaf] of leaves.entries()) {
    const { low, high } = spanOf(leaf);
    yield {
      ...status,
      leaf,
      scheme,
      subscheme,
      position: Math.floor(at / leavesPerPartition) + 1,
      subposition: subscheme && at % leavesPerPartition + 1,
      share: store.rowCount && store.estimateRange(ROW_TREE, low, high) / store.rowCount,
    };
  }
}

function expressionOf(scheme: SchemeDefinition | undefined): string | undefined {
  return scheme?.expression ?? (scheme?.columns.map(quoteIdentifier).join(",") || undefined);
}

export const PARTITIONS: Listing<PartitionStatus> = {
  relations: relationsOf,
  *entries(scan: Scan): Iterable<PartitionStatus> {
    for (const status of statusesOf(scan)) {
      const { table } = status;
      if (table?.partitioning !== undefined) yield* leavesOf(status, table, table.partitioning);
      else if (table !== undefined) yield { ...status, share: 1 };
    }
  },
  columns: {
    ...NAMES,
    PARTITION_NAME: [nullable(NAME), ({ leaf }) => leaf?.partition.name],
    SUBPARTITION_NAME: [nullable(NAME), ({ leaf, subscheme }) => subscheme && leaf?.name],
    PARTITION_ORDINAL_POSITION: [nullable(UNSIGNED_INT), ({ position }) => position],
    SUBPARTITION_ORDINAL_POSITION: [nullable(UNSIGNED_INT), ({ subposition }) => subposition],
    PARTITION_METHOD: [nullable(varchar(13)), ({ scheme }) => scheme && methodOf(scheme)],
    SUBPARTITION_METHOD: [
      nullable(varchar(13)),
      ({ subscheme }) => subscheme && methodOf(subscheme),
    ],
    PARTITION_EXPRESSION: [nullable(varchar(2048)), ({ scheme }) => expressionOf(scheme)],
    SUBPARTITION_EXPRESSION: [nullable(varchar(2048)), ({ subscheme }) => expressionOf(subscheme)],
    PARTITION_DESCRIPTION: [
      nullable(TEXT),
      ({ scheme, leaf }) => scheme && leaf && valuesSql(scheme, leaf.partition) || null,
    ],
    ...sizeColumns<PartitionStatus>(({ share }) => share),
    ...TIMES,
    CHECKSUM: [FIGURE],
    PARTITION_COMMENT: [TEXT, ({ leaf }) => leaf?.options.COMMENT ?? ""],
    NODEGROUP: [
      varchar(256),
      ({ leaf }) => leaf === undefined ? "" : leaf.options.NODEGROUP ?? "default",
    ],
    TABLESPACE_NAME: [varchar(268)],
  },
};
