/**
 * Enforces foreign keys for one table's writer.
 *
 * A child locks its parent's row in shared mode, and a parent's row is locked exclusively before it
 * changes. So when a parent looks for its children, all of them are committed or its own.
 *
 * @module
 */
import type { ByteBuffer } from "../base/byte_buffer.ts";
import type { Task } from "../base/task.ts";
import type { ForeignKeyDefinition } from "../catalog/definitions.ts";
import { type Index, ROW_TREE } from "../catalog/table_shape.ts";
import { describeForeignKey, duplicateEntry } from "../catalog/violations.ts";
import {
  ER_FK_DEPTH_EXCEEDED,
  ER_NO_REFERENCED_ROW_2,
  ER_ROW_IS_REFERENCED_2,
} from "../errors/changes.ts";
import { SearchPart } from "../query/plan/key_ranges.ts";
import { SqlMode } from "../values/sql_mode.ts";
import { characterLength, readByteString } from "../values/text/mod.ts";
import type { Value } from "../values/types.ts";
import { RowRules } from "./row_rules.ts";
import { differsIn, TableWriter } from "./stored_table.ts";

const MAX_CASCADE_DEPTH = 15;

/** One end of a foreign key. */
interface End {
  readonly writer: TableWriter;
  readonly columns: readonly number[];
  readonly index: Index;
  readonly parts: readonly SearchPart[];
}

export class ForeignKeys {
  private readonly parents = new Map<ForeignKeyDefinition, End | undefined>();
  private readonly children = new Map<ForeignKeyDefinition, End | undefined>();
  private readonly key: ByteBuffer;

  /** Undefined where there is nothing to enforce. */
  static of(writer: TableWriter): ForeignKeys | undefined {
    const { table, run: { execution } } = writer;
    const isEnforced = execution.settings.foreignKeyChecks &&
      !(execution.sqlMode & SqlMode.MYSQL321);
    if (!isEnforced || table.isTemporary) return undefined;
    const referrers = execution.instance.catalog.referencesTo(table);
    const hasAny = referrers.length > 0 || table.definition.foreignKeys.length > 0;
    return hasAny ? new ForeignKeys(writer) : undefined;
  }

  private constructor(private readonly writer: TableWriter) {
    this.key = writer.run.buffer();
  }

  /** Throws unless every key of the row that is new, or differs from `oldRow`'s, has a parent. */
  *checkParents(row: readonly Value[], oldRow: readonly Value[] | undefined): Task {
    const { table } = this.writer;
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
      const isOwnParent = parent?.writer.table === table &&
        parent.columns.every((column, at) => row[column] === values[at]);
      if (isOwnParent || (parent !== undefined && (yield* this.lockParent(parent, values)))) {
        continue;
      }
      throw ER_NO_REFERENCED_ROW_2({ constraint: describeForeignKey(table, foreignKey) });
    }
  }

  /** Does to the children what their keys ask for, after their parent changed to `row` or went. */
  *followInChildren(oldRow: readonly Value[], row: readonly Value[] | undefined): Task {
    const { table, run, depth } = this.writer;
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
      const refuse = (): Error =>
        ER_ROW_IS_REFERENCED_2({ constraint: describeForeignKey(child, foreignKey) });
      for (const rowKey of yield* this.lockChildren(end, oldValues, changesChildren)) {
        if (!changesChildren) throw refuse();
        if (depth >= MAX_CASCADE_DEPTH) throw ER_FK_DEPTH_EXCEEDED({ limit: MAX_CASCADE_DEPTH });
        const childRow = end.writer.fetch(rowKey);
        if (childRow === undefined) continue;
        if (row === undefined && action === "CASCADE") yield* end.writer.remove(rowKey, childRow);
        else if (fits(end, newValues)) yield* this.updateChild(end, rowKey, childRow, newValues);
        else throw refuse();
        if (run.execution.isDue()) yield;
      }
    }
  }

  private *updateChild(
    { writer, columns }: End,
    rowKey: string,
    oldRow: Value[],
    values: readonly Value[],
  ): Task {
    const { table, run: { execution } } = writer;
    const row = oldRow.slice();
    columns.forEach((column, at) => row[column] = values[at]);
    yield* RowRules.of(execution, table).finish(execution, row, true);
    const conflict = yield* writer.update(rowKey, oldRow, row);
    if (conflict !== undefined) throw duplicateEntry(table.name, conflict.index, row, execution);
  }

  private *open(
    database: string,
    name: string,
    names: readonly string[],
    mode: "read" | "write",
  ): Task<End | undefined> {
    const { run, depth } = this.writer;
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
      return { writer: new TableWriter(run, table, depth + 1), columns, index, parts };
    }
  }

  private writePrefix({ parts }: End, values: readonly Value[]): boolean {
    this.key.length = 0;
    return parts.every((part, at) => part.writeEqual(this.key, values[at]));
  }

  private *lockParent(parent: End, values: readonly Value[]): Task<boolean> {
    const { writer, index } = parent;
    if (!this.writePrefix(parent, values)) return false;
    if (index.isUnique && index.parts.length === values.length) {
      // Locking the key itself also waits for a parent that is still being inserted.
      yield* writer.lock(index.tree, readByteString(this.key.bytes, 0, this.key.length), "shared");
      return writer.findRowKey(index, this.key) !== undefined;
    }
    while (true) {
      const rowKey = writer.findRowKey(index, this.key);
      if (rowKey === undefined) return false;
      if (!(yield* writer.lock(ROW_TREE, rowKey, "shared"))) return true;
    }
  }

  /** The keys of the child rows that have these values: all of them, or else just one. */
  private *lockChildren(child: End, values: readonly Value[], wantsAll: boolean): Task<string[]> {
    const { writer, index } = child;
    while (this.writePrefix(child, values)) {
      const rowKeys = writer.findRowKeys(index, this.key, wantsAll ? Infinity : 1);
      let hasWaited = false;
      for (const rowKey of rowKeys) {
        if (yield* writer.lock(ROW_TREE, rowKey, wantsAll ? "exclusive" : "shared")) {
          hasWaited = true;
        }
      }
      if (!hasWaited) return rowKeys;
    }
    return [];
  }
}

/** Whether the child's columns, which may be shorter or NOT NULL, can hold the values. */
function fits({ writer, columns }: End, values: readonly Value[]): boolean {
  return values.every((value, at) => {
    const { type } = writer.table.columns[columns[at]];
    if (value === null) return type.nullable;
    return typeof value !== "string" || characterLength(value) <= type.length;
  });
}
