/**
 * Enforces foreign keys for one table's writer.
 *
 * A child locks its parent's row in shared mode, and a parent's row is locked exclusively before it
 * changes. So when a parent looks for its children, all of them are committed or its own.
 *
 * @module
 */
import type { ByteBuffer } from "../base/byte_buffer.ts";
import { isDue } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { ForeignKeyDefinition } from "../catalog/definitions.ts";
import { type Index, ROW_TREE } from "../catalog/table_shape.ts";
import { describeForeignKey } from "../catalog/violations.ts";
import {
  ER_FK_DEPTH_EXCEEDED,
  ER_NO_REFERENCED_ROW_2,
  ER_ROW_IS_REFERENCED_2,
} from "../errors/changes.ts";
import { SearchPart } from "../query/plan/key_ranges.ts";
import { RowBuffer } from "../query/runtime/row_buffer.ts";
import { SqlMode } from "../values/sql_mode.ts";
import { characterLength, readByteString } from "../values/text/mod.ts";
import type { Value } from "../values/types.ts";
import { differsIn, StoredTable } from "./stored_table.ts";

const MAX_CASCADE_DEPTH = 15;

/** Changes a copy of a row. */
export type Assign = (row: Value[]) => Task | void;

/** The row writer of a child's table. */
interface Cascade {
  updateRow(rowKey: string, assign: Assign): Task;
  remove(rowKey: string): Task;
}

/** One end of a foreign key. */
interface End {
  readonly stored: StoredTable;
  readonly columns: readonly number[];
  readonly index: Index;
  readonly parts: readonly SearchPart[];
  cascade?: Cascade;
}

export class ForeignKeys {
  private readonly parents = new Map<ForeignKeyDefinition, End | undefined>();
  private readonly children = new Map<ForeignKeyDefinition, End | undefined>();
  private readonly key: ByteBuffer;

  /** Undefined where there is nothing to enforce. `depth` counts the cascades that led here. */
  static of(
    stored: StoredTable,
    depth: number,
    writerOf: (child: StoredTable) => Cascade,
  ): ForeignKeys | undefined {
    const { table, run: { execution } } = stored;
    const isEnforced = execution.settings.foreignKeyChecks &&
      !(execution.sqlMode & SqlMode.MYSQL321);
    if (!isEnforced || table.isTemporary) return undefined;
    const referrers = execution.instance.catalog.referencesTo(table);
    const hasAny = referrers.length > 0 || table.definition.foreignKeys.length > 0;
    return hasAny ? new ForeignKeys(stored, depth, writerOf) : undefined;
  }

  private constructor(
    private readonly stored: StoredTable,
    private readonly depth: number,
    private readonly writerOf: (child: StoredTable) => Cascade,
  ) {
    this.key = stored.run.buffer();
  }

  /** Throws unless every key of the row that is new, or differs from `oldRow`'s, has a parent. */
  *checkParents(row: readonly Value[], oldRow: readonly Value[] | undefined): Task {
    const { table } = this.stored;
    for (const foreignKey of table.definition.foreignKeys) {
      const columns = foreignKey.columns.map((name) => table.findColumn(name));
      const values = columns.map((column) => row[column]);
      if (values.includes(null) || (oldRow !== undefined && !differsIn(columns, oldRow, row))) {
        continue;
      }
      if (!this.parents.has(foreignKey)) {
        const { parentDatabase = table.database, parentTable, parentColumns } = foreignKey;
        this.parents.set(
          foreignKey,
          yield* this.open(parentDatabase, parentTable, parentColumns, "read"),
        );
      }
      const parent = this.parents.get(foreignKey);
      const isOwnParent = parent?.stored.table === table &&
        parent.columns.every((column, at) => row[column] === values[at]);
      if (isOwnParent || (parent !== undefined && (yield* this.lockParent(parent, values)))) {
        continue;
      }
      throw ER_NO_REFERENCED_ROW_2({ constraint: describeForeignKey(table, foreignKey) });
    }
  }

  /** Does to the children what their keys ask for, after their parent changed to `row` or went. */
  *followInChildren(oldRow: readonly Value[], row: readonly Value[] | undefined): Task {
    const { depth, stored: { table, run } } = this;
    for (
      const { child, foreignKey } of run.execution.instance.catalog.referencesTo(table)
    ) {
      const columns = foreignKey.parentColumns.map((name) => table.findColumn(name));
      const oldValues = columns.map((column) => oldRow[column] ?? null);
      if (oldValues.includes(null) || (row !== undefined && !differsIn(columns, oldRow, row))) {
        continue;
      }
      const action = row === undefined ? foreignKey.onDelete : foreignKey.onUpdate;
      const changesChildren = action === "CASCADE" || action === "SET NULL";
      if (!this.children.has(foreignKey)) {
        const mode = foreignKey.onDelete === foreignKey.onUpdate && !changesChildren
          ? "read"
          : "write";
        this.children.set(
          foreignKey,
          yield* this.open(child.database, child.name, foreignKey.columns, mode),
        );
      }
      const end = this.children.get(foreignKey);
      if (end === undefined) continue;
      const newValues = columns.map((column) =>
        action === "CASCADE" && row !== undefined ? row[column] : null
      );
      const assign: Assign = (childRow) =>
        end.columns.forEach((column, at) => childRow[column] = newValues[at]);
      const refuse = (): Error =>
        ER_ROW_IS_REFERENCED_2({ constraint: describeForeignKey(child, foreignKey) });
      const rowKeys = yield* this.lockChildren(end, oldValues, changesChildren);
      for (const reader = rowKeys.read(); reader.next();) {
        const rowKey = reader.row[0] as string;
        if (!changesChildren) throw refuse();
        if (depth >= MAX_CASCADE_DEPTH) throw ER_FK_DEPTH_EXCEEDED({ limit: MAX_CASCADE_DEPTH });
        const cascade = end.cascade ??= this.writerOf(end.stored);
        if (row === undefined && action === "CASCADE") yield* cascade.remove(rowKey);
        else if (fits(end, newValues)) yield* cascade.updateRow(rowKey, assign);
        else throw refuse();
        if (run.execution.isDue()) yield;
      }
      rowKeys.discard();
    }
  }

  private *open(
    database: string,
    name: string,
    names: readonly string[],
    mode: "read" | "write",
  ): Task<End | undefined> {
    const { run } = this.stored;
    const transaction = run.execution.transaction.open();
    while (true) {
      const table = run.execution.instance.catalog.findTable(database, name);
      if (table === undefined) return undefined;
      if (!transaction.lockTable(table.store, mode)) {
        yield* transaction.waitForTable(table.store, mode);
        continue;
      }
      const columns = names.map((column) => table.findColumn(column));
      const index = table.findIndexOn(columns);
      if (index === undefined) return undefined;
      const parts = columns.map((column, at) => new SearchPart(column, index.parts[at]));
      return { stored: new StoredTable(run, table), columns, index, parts };
    }
  }

  private writePrefix({ parts }: End, values: readonly Value[]): boolean {
    this.key.length = 0;
    return parts.every((part, at) => part.writeEqual(this.key, values[at]));
  }

  private *lockParent(parent: End, values: readonly Value[]): Task<boolean> {
    const { stored, index } = parent;
    if (!this.writePrefix(parent, values)) return false;
    if (index.isUnique && index.parts.length === values.length) {
      // Locking the key itself also waits for a parent that is still being inserted.
      yield* stored.lock(index.tree, readByteString(this.key.bytes, 0, this.key.length), "shared");
      return stored.findRowKey(index, this.key) !== undefined;
    }
    while (true) {
      const rowKey = stored.findRowKey(index, this.key);
      if (rowKey === undefined) return false;
      if (!(yield* stored.lock(ROW_TREE, rowKey, "shared"))) return true;
    }
  }

  /** The keys of the child rows that have these values: all of them, or else just one. */
  private *lockChildren(child: End, values: readonly Value[], wantsAll: boolean): Task<RowBuffer> {
    const { stored, index } = child;
    // While others run, a child that is not locked yet may leave, but none can come. So after one
    // round that has locked them all, a pause changes nothing.
    for (let areLocked = false;; areLocked = wantsAll) {
      const rowKeys = new RowBuffer(stored.run);
      if (!this.writePrefix(child, values)) return rowKeys;
      let isCertain = true;
      for (const rowKey of stored.findRowKeys(index, this.key)) {
        rowKeys.add([rowKey]);
        if (!wantsAll) break;
        if (!isDue()) continue;
        isCertain &&= areLocked;
        yield;
      }
      for (const reader = rowKeys.read(); reader.next();) {
        const rowKey = reader.row[0] as string;
        if (yield* stored.lock(ROW_TREE, rowKey, wantsAll ? "exclusive" : "shared")) {
          isCertain = false;
        }
        if (!wantsAll || !isDue()) continue;
        isCertain &&= areLocked;
        yield;
      }
      if (isCertain) return rowKeys;
      rowKeys.discard();
    }
  }
}

/** Whether the child's columns, which may be shorter or NOT NULL, can hold the values. */
function fits({ stored, columns }: End, values: readonly Value[]): boolean {
  return values.every((value, at) => {
    const { type } = stored.table.columns[columns[at]];
    if (value === null) return type.nullable;
    return typeof value !== "string" || characterLength(value) <= type.length;
  });
}
