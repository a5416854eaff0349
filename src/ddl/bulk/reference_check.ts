/** Tests rows against a foreign key that they were not written under. */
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
import type { EntrySorter } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import { openCursor } from "./scan.ts";

/** Follows a key, and sorts the row that has it before those that want it. */
const OFFERED = 0;
const WANTED = 1;
const NOTHING = new ByteBuffer(0);

/**
 * The wanted keys are sorted, so each is looked up once and the parent is read in order. A table
 * that refers to itself cannot be read yet, so its own keys are sorted in among them.
 */
export class ReferenceCheck {
  /** The positions of the columns that `add` reads. */
  readonly columns: readonly number[];
  private readonly childColumns: readonly number[];
  private readonly ownParentColumns: readonly number[] | undefined;
  private readonly parent: Table | undefined;
  private readonly index: Index;
  private readonly sorter: EntrySorter;
  private readonly key = new ByteBuffer();

  /** The key has been validated, and the caller keeps writers out of its parent. */
  constructor(
    private readonly execution: Execution,
    private readonly child: QualifiedName,
    shape: TableShape,
    private readonly foreignKey: ForeignKeyDefinition,
  ) {
    const name = parentOf(child.database, foreignKey);
    const isOwn = isSameObject(name, child);
    this.parent = isOwn
      ? undefined
      : execution.instance.catalog.findTable(name.database, name.name);
    const parentShape = this.parent ?? shape;
    const parentColumns = foreignKey.parentColumns.map((name) => parentShape.findColumn(name));
    this.index = parentShape.findIndexOn(parentColumns)!;
    this.childColumns = foreignKey.columns.map((name) => shape.findColumn(name));
    this.ownParentColumns = isOwn ? parentColumns : undefined;
    this.columns = [...this.childColumns, ...this.ownParentColumns ?? []];
    this.sorter = createSorter(execution, shape.indexes.length);
  }

  add(row: readonly Value[]): void {
    this.addKey(row, this.childColumns, WANTED);
    if (this.ownParentColumns !== undefined) this.addKey(row, this.ownParentColumns, OFFERED);
  }

  private addKey(row: readonly Value[], columns: readonly number[], role: number): void {
    const { key, index: { parts } } = this;
    key.length = 0;
    for (let part = 0; part < columns.length; part++) {
      const value = row[columns[part]];
      if (value === null) return;
      parts[part].write(key, value);
    }
    key.appendByte(role);
    this.sorter.add(key, NOTHING);
  }

  *finish(): Task {
    const { sorter, parent } = this;
    const { key } = sorter;
    const present = new ByteBuffer();
    const cursor = parent && openCursor(this.execution, parent, this.index.tree);
    try {
      yield* sorter.sort();
      while (sorter.next()) {
        if (isDue()) yield;
        const role = key.bytes[--key.length];
        if (key.length === present.length && startsWith(key, present)) continue;
        cursor?.seekPrefix(key);
        if (role === WANTED && !cursor?.next()) throw this.violation();
        present.assign(key);
      }
    } finally {
      cursor?.close();
    }
  }

  private violation(): SqlError {
    return ER_NO_REFERENCED_ROW_2({ constraint: describeForeignKey(this.child, this.foreignKey) });
  }

  discard(): void {
    this.sorter.discard();
  }
}
