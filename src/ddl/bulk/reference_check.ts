/** Tests rows against a foreign key that they were not written under. */
import { assertExists } from "@std/assert";
import { isSameObject, type QualifiedName } from "../../authorization/object_names.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import type { ForeignKeyDefinition } from "../../catalog/definitions.ts";
import { parentOf } from "../../catalog/references.ts";
import type { Table } from "../../catalog/table.ts";
import type { Index, TableShape } from "../../catalog/table_shape.ts";
import { describeForeignKey } from "../../catalog/violations.ts";
import { ER_NO_REFERENCED_ROW_2 } from "../../errors/changes.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { createSorter, startsWith } from "../../table/index_loader.ts";
import type { EntrySorter, Moment } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import { hasPrefix, openCursor } from "./scan.ts";

/** Follows a key, and sorts the row that has it before those that want it. */
const OFFERED = 0;
const WANTED = 1;
const NOTHING = new ByteBuffer(0);

/** The two ends of a foreign key that has been validated. */
export class ReferenceEnds {
  /** Absent if the table refers to itself. */
  readonly parent: Table | undefined;
  readonly parentColumns: readonly number[];
  readonly parentIndex: Index;
  readonly childColumns: readonly number[];
  readonly childIndex: Index;

  constructor(
    { instance: { catalog } }: Execution,
    private readonly child: QualifiedName,
    shape: TableShape,
    private readonly foreignKey: ForeignKeyDefinition,
  ) {
    const name = parentOf(child.database, foreignKey);
    this.parent = isSameObject(name, child)
      ? undefined
      : catalog.findTable(name.database, name.name);
    [this.parentColumns, this.parentIndex] = endIn(this.parent ?? shape, foreignKey.parentColumns);
    [this.childColumns, this.childIndex] = endIn(shape, foreignKey.columns);
  }

  violation(): SqlError {
    return ER_NO_REFERENCED_ROW_2({ constraint: describeForeignKey(this.child, this.foreignKey) });
  }
}

function endIn(shape: TableShape, names: readonly string[]): [number[], Index] {
  const columns = names.map((name) => shape.findColumn(name));
  const index = shape.findIndexOn(columns);
  assertExists(index, "Each end of a foreign key has an index");
  return [columns, index];
}

/** Makes `key` the index's prefix for these columns of a row. Returns false if one is NULL. */
export function writeReference(
  key: ByteBuffer,
  { parts }: Index,
  row: readonly Value[],
  columns: readonly number[],
): boolean {
  key.length = 0;
  for (let part = 0; part < columns.length; part++) {
    const value = row[columns[part]];
    if (value === null) return false;
    parts[part].write(key, value);
  }
  return true;
}

/**
 * The wanted keys are sorted, so each is looked up once and the parent is read in order. A table
 * that refers to itself cannot be read yet, so its own keys are sorted in among them.
 */
export class ReferenceCheck {
  /** The positions of the columns that `add` reads. */
  readonly columns: readonly number[];
  private readonly ends: ReferenceEnds;
  private readonly sorter: EntrySorter;
  private readonly key = new ByteBuffer();

  constructor(
    private readonly execution: Execution,
    child: QualifiedName,
    shape: TableShape,
    foreignKey: ForeignKeyDefinition,
  ) {
    const ends = this.ends = new ReferenceEnds(execution, child, shape, foreignKey);
    this.columns = [...ends.childColumns, ...ends.parent === undefined ? ends.parentColumns : []];
    this.sorter = createSorter(execution, shape.indexes.length);
  }

  add(row: readonly Value[]): void {
    const { parent, childColumns, parentColumns } = this.ends;
    this.addKey(row, childColumns, WANTED);
    if (parent === undefined) this.addKey(row, parentColumns, OFFERED);
  }

  private addKey(row: readonly Value[], columns: readonly number[], role: number): void {
    const { key } = this;
    if (!writeReference(key, this.ends.parentIndex, row, columns)) return;
    key.appendByte(role);
    this.sorter.add(key, NOTHING);
  }

  /** The parent is read at `moment`. Without one, the caller keeps writers out of it. */
  *finish(moment?: Moment): Task {
    const { sorter, ends, ends: { parent, parentIndex: { tree } } } = this;
    const { key } = sorter;
    const present = new ByteBuffer();
    const parents = parent &&
      (moment?.cursor(parent.store, tree) ?? openCursor(this.execution, parent, tree));
    try {
      yield* sorter.sort();
      while (sorter.next()) {
        if (isDue()) yield;
        const role = key.bytes[--key.length];
        if (key.length === present.length && startsWith(key, present)) continue;
        if (role === WANTED && !(parents && hasPrefix(parents, key))) throw ends.violation();
        present.assign(key);
      }
    } finally {
      parents?.close();
    }
  }

  discard(): void {
    this.sorter.discard();
  }
}
