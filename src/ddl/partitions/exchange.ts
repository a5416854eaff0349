/** EXCHANGE PARTITION: the rows of a leaf and those of another table change places, in one step. */
import { isSameObject, qualify } from "../../authorization/object_names.ts";
import type { Task } from "../../base/task.ts";
import type { QualifiedName } from "../../catalog/file_names.ts";
import { PARTITION_COLUMN } from "../../catalog/partitions/definition.ts";
import { partitionKeyOf } from "../../catalog/partitions/partitioning.ts";
import type { Table } from "../../catalog/table.ts";
import * as errors from "../../errors/partitions.ts";
import { ER_NONUNIQ_TABLE } from "../../errors/queries.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import { Router } from "../../query/partitions/router.ts";
import { type KeySpan, newKeySpan, spanOf } from "../../query/plan/key_ranges.ts";
import type { PartitionAction } from "../../sql/mod.ts";
import type { Graft } from "../../transaction/mod.ts";
import { isInteger } from "../../values/types.ts";
import type { BulkLoader } from "../bulk/bulk_loader.ts";
import { childrenOf, type SchemaLocks } from "../locking.ts";
import { findTemporary } from "../temporary.ts";
import { forEachRow, loaderFor } from "./rows.ts";

type Exchange = PartitionAction & { verb: "exchange" };

export function* exchangePartition(
  locks: SchemaLocks,
  name: QualifiedName,
  action: Exchange,
): Task<Outcome> {
  const { execution, catalog } = locks;
  const otherName = qualify(execution, action.table);
  if (isSameObject(name, otherName)) throw ER_NONUNIQ_TABLE({ table: name.name });
  if (findTemporary(execution, otherName)) {
    throw errors.ER_PARTITION_EXCHANGE_TEMP_TABLE({ table: otherName.name });
  }
  yield* locks.lockNames([name, otherName]);
  const table = yield* locks.lockWritableTable(name, "noWrite");
  const other = yield* locks.lockWritableTable(otherName, "noWrite");
  const { partitioning } = table;
  if (partitioning === undefined) throw errors.ER_PARTITION_MGMT_ON_NONPARTITIONED();
  if (other.partitioning !== undefined) {
    throw errors.ER_PARTITION_EXCHANGE_PART_TABLE({ table: other.name });
  }
  const refuseReferences = (): void => {
    if (other.definition.foreignKeys.length + childrenOf(catalog, other).length === 0) return;
    throw errors.ER_PARTITION_EXCHANGE_FOREIGN_KEY({ table: other.name });
  };
  refuseReferences();
  const [leaf] = partitioning.leavesNamed([action.name], table.name);
  if (partitionKeyOf(leaf.name) !== partitionKeyOf(action.name)) {
    throw errors.ER_PARTITION_INSTEAD_OF_SUBPARTITION();
  }
  requireAlike(table, other);

  const [inward, outward] = [
    loaderFor(execution, table, table),
    loaderFor(execution, other, other),
  ];
  try {
    const router = new Router(execution, table);
    yield* forEachRow(execution, other, undefined, (row) => {
      if (action.validates && router.leafOf(row) !== leaf) {
        throw errors.ER_ROW_DOES_NOT_MATCH_PARTITION();
      }
      inward.add([...row, leaf.id]);
    });
    yield* inward.finish();
    yield* forEachRow(execution, table, [leaf], (row) => outward.add(row.slice(0, -1)));
    yield* outward.finish();
    for (const each of [table, other]) yield* locks.lockTable(each, "exclusive");
    refuseReferences();
    const [counter, otherCounter] = [table.store.nextAutoIncrement, other.store.nextAutoIncrement];
    const graftOf = ({ store }: Table, cut: KeySpan, { builder }: BulkLoader): Graft => ({
      table: store,
      cuts: [cut],
      scion: builder,
      definition: store.definition.slice(),
      nextAutoIncrement: counter > otherCounter ? counter : otherCounter,
    });
    yield* locks.graft([
      graftOf(table, spanOf(leaf), inward),
      graftOf(other, newKeySpan(), outward),
    ]);
    return DONE;
  } finally {
    inward.discard();
    outward.discard();
  }
}

/** Defaults, comments and checks may differ. */
function structureOf({ columns, indexes }: Table): string {
  const own = columns.filter(({ name }) => name !== PARTITION_COLUMN);
  const keys = indexes.map(({ definition: { name, kind }, columns, parts }) =>
    JSON.stringify([
      name.toLowerCase(),
      kind,
      columns,
      parts.map((part) => [part.prefixLength, part.descending]),
    ])
  );
  const traits = own.map(({ name, type, generated, autoIncrement = false }) => [
    name.toLowerCase(),
    [
      type.name,
      isInteger(type) || type.length,
      type.scale,
      type.unsigned,
      type.nullable,
      type.collation,
      type.members,
    ],
    generated?.sql,
    autoIncrement,
  ]);
  return JSON.stringify([traits, keys.sort()]);
}

function requireAlike(table: Table, other: Table): void {
  if (other.definition.engine !== table.definition.engine) throw errors.ER_MIX_HANDLER_ERROR();
  if (structureOf(table) !== structureOf(other)) throw errors.ER_TABLES_DIFFERENT_METADATA();
  const formatOf = ({ definition }: Table): string =>
    new Map(definition.options).get("ROW_FORMAT")?.toUpperCase() ?? "DYNAMIC";
  if (formatOf(table) !== formatOf(other)) {
    throw errors.ER_PARTITION_EXCHANGE_DIFFERENT_OPTION({ option: "ROW_FORMAT" });
  }
}
