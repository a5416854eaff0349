/** Finds the leaf in which a row belongs, for those who write rows and those who look for them. */
import { assertExists } from "@std/assert";
import { type Level, NOWHERE, type Point } from "../../catalog/partitions/level.ts";
import type {
  Leaf,
  PartitionFunction,
  Partitioning,
} from "../../catalog/partitions/partitioning.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import {
  ER_NO_PARTITION_FOR_GIVEN_VALUE,
  ER_ROW_DOES_NOT_MATCH_GIVEN_PARTITION_SET,
} from "../../errors/partitions.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Exact, Value } from "../../values/types.ts";

export class Router {
  readonly partitioning: Partitioning;
  readonly needsAutoIncrement: boolean;
  private compute: PartitionFunction | undefined;

  /** `named` are the leaves of a PARTITION clause. */
  constructor(
    private readonly execution: Execution,
    private readonly shape: TableShape,
    private readonly named?: ReadonlySet<Leaf>,
  ) {
    assertExists(shape.partitioning, "Only a partitioned table has a router");
    this.partitioning = shape.partitioning;
    this.needsAutoIncrement = this.partitioning.columns.includes(shape.autoIncrementColumn);
  }

  /** Writes the id of its leaf into a finished row. */
  place(row: Value[]): void {
    const leaf = this.leafOf(row);
    if (leaf === undefined) throw this.refusal(row);
    if (this.named?.has(leaf) === false) throw ER_ROW_DOES_NOT_MATCH_GIVEN_PARTITION_SET();
    row[this.shape.partitionColumn] = leaf.id;
  }

  leafOf(row: readonly Value[]): Leaf | undefined {
    const { levels, leaves, leavesPerPartition } = this.partitioning;
    const partition = this.locate(levels[0], row);
    if (partition === NOWHERE) return undefined;
    return leaves[
      partition * leavesPerPartition + (levels.length > 1 ? this.locate(levels[1], row) : 0)
    ];
  }

  /** For a row that has no leaf. */
  refusal(row: readonly Value[]): SqlError {
    const [level] = this.partitioning.levels;
    const value = level.comparesColumns
      ? "from column_list"
      : String(this.pointOf(level, row) ?? "NULL");
    return ER_NO_PARTITION_FOR_GIVEN_VALUE({ value });
  }

  locate(level: Level, row: readonly Value[]): number {
    return level.locate(this.pointOf(level, row));
  }

  /** The row needs only the level's columns. */
  pointOf(level: Level, row: readonly Value[]): Point | null {
    if (level.scheme.expression === undefined) return level.pointOfColumns(row);
    if (level.outerFunction === "") return row[level.columns[0]] as Exact | null;
    this.compute ??= this.execution.layers.partitionFunction(this.execution, this.shape);
    return this.compute(row, this.partitioning.levels.indexOf(level));
  }
}
