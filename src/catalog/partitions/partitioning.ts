/**
 * What follows from a table's PARTITION BY.
 *
 * Rows lie in leaves: the subpartitions or, without those, the partitions. All share the table's
 * trees, in which each key begins with its leaf's id. So a leaf is one range of every tree.
 *
 * @module
 */
import { ER_FIELD_NOT_FOUND_PART_ERROR, ER_UNKNOWN_PARTITION } from "../../errors/partitions.ts";
import { getCollation } from "../../values/text/mod.ts";
import type { Exact, Value } from "../../values/types.ts";
import type { TableDefinition } from "../definitions.ts";
import type {
  LeafDefinition,
  PartitionDefinition,
  PartitioningDefinition,
  SchemeDefinition,
} from "./definition.ts";
import { Level } from "./level.ts";

export interface Leaf extends LeafDefinition {
  readonly partition: PartitionDefinition;
  /** Its keys, as strings of bytes, are `[low, high)`. */
  readonly low: string;
  readonly high: string;
}

/** The value for a row of the expression of the level at this depth. */
export type PartitionFunction = (row: readonly Value[], depth: number) => Exact | null;

/** The same for two names of partitions if they differ only in case or accents. */
export function partitionKeyOf(name: string): string {
  return getCollation("utf8mb3_general_ci").fold(name);
}

export function keyPrefixOf(id: number): string {
  return String.fromCharCode(id >> 8, id & 0xff);
}

/** KEY () means the primary key or, without one, the first unique key that cannot hold NULL. */
function defaultColumns({ indexes, columns }: TableDefinition): number[] {
  const key = indexes.find(({ kind, parts }) =>
    kind === "primary" ||
    (kind === "unique" &&
      parts.every(({ column, prefixLength }) => !columns[column].type.nullable && !prefixLength))
  );
  if (key === undefined) throw ER_FIELD_NOT_FOUND_PART_ERROR();
  return key.parts.map((part) => part.column);
}

/** The positions of the columns that a level reads. KEY takes them in the table's order. */
export function columnsOfScheme(
  table: TableDefinition,
  { method, columns }: SchemeDefinition,
): number[] {
  const positions = columns.map((name) =>
    table.columns.findIndex((column) => isSameName(column.name, name))
  );
  if (positions.includes(-1)) throw ER_FIELD_NOT_FOUND_PART_ERROR();
  if (method !== "KEY") return positions;
  return (columns.length > 0 ? positions : defaultColumns(table)).sort((left, right) =>
    left - right
  );
}

function isSameName(left: string, right: string): boolean {
  return left.toLowerCase() === right.toLowerCase();
}

export class Partitioning {
  /** Of the partitions, and then of their subpartitions if there are any. */
  readonly levels: readonly Level[];
  /** Partition by partition. */
  readonly leaves: readonly Leaf[];
  readonly leavesPerPartition: number;
  /** The columns that decide where a row goes. */
  readonly columns: readonly number[];
  private readonly leavesByName = new Map<string, readonly Leaf[]>();

  constructor(readonly definition: PartitioningDefinition, table: TableDefinition) {
    const { scheme, subscheme, partitions } = definition;
    this.leavesPerPartition = partitions[0].leaves.length;
    const values = partitions.map((partition) => partition.values);
    const top = new Level(
      scheme,
      columnsOfScheme(table, scheme),
      table.columns,
      partitions.length,
      values,
    );
    this.levels = subscheme === undefined ? [top] : [
      top,
      new Level(
        subscheme,
        columnsOfScheme(table, subscheme),
        table.columns,
        this.leavesPerPartition,
      ),
    ];
    this.columns = [...new Set(this.levels.flatMap((level) => level.columns))];
    this.leaves = partitions.flatMap((partition) => {
      const leaves = partition.leaves.map((leaf) => (
        { ...leaf, partition, low: keyPrefixOf(leaf.id), high: keyPrefixOf(leaf.id + 1) }
      ));
      for (const leaf of leaves) this.leavesByName.set(partitionKeyOf(leaf.name), [leaf]);
      this.leavesByName.set(partitionKeyOf(partition.name), leaves);
      return leaves;
    });
  }

  /** Those of a partition or a subpartition. */
  findLeaves(name: string): readonly Leaf[] | undefined {
    return this.leavesByName.get(partitionKeyOf(name));
  }

  /** `table` is for the error. */
  leavesNamed(names: readonly string[], table: string): ReadonlySet<Leaf> {
    return new Set(names.flatMap((name) => {
      const leaves = this.findLeaves(name);
      if (leaves === undefined) throw ER_UNKNOWN_PARTITION({ name, table });
      return leaves;
    }));
  }
}
