/**
 * Enforces foreign keys for one table's writer.
 *
 * A child locks its parent's entry in shared mode, which the parent cannot give up meanwhile. So
 * while a parent goes through its children, no new one can come.
 *
 * @module
 */
import type { ByteBuffer } from "../base/byte_buffer.ts";
import { isDue } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { ForeignKeyDefinition } from "../catalog/definitions.ts";
import type { Table } from "../catalog/table.ts";
import type { Index } from "../catalog/table_shape.ts";
import { describeForeignKey } from "../catalog/violations.ts";
import {
  ER_FK_DEPTH_EXCEEDED,
  ER_NO_REFERENCED_ROW_2,
  ER_ROW_IS_REFERENCED_2,
} from "../errors/changes.ts";
import { SearchPart } from "../query/plan/key_ranges.ts";
import { rulesFor } from "../query/plan/scan_rules.ts";
import { LockingScan } from "../query/runtime/locking_scan.ts";
import { SqlMode } from "../values/sql_mode.ts";
import { characterLength } from "../values/text/mod.ts";
import type { Value } from "../values/types.ts";
import { type BeforeEntry, differsIn, StoredTable } from "./stored_table.ts";

const MAX_CASCADE_DEPTH = 15;

/** Changes a copy of a row. */
export type Assign = (row: Value[]) => Task | void;

/** The row writer of a child's table. */
interface Cascade {
  updateRow(rowKey: string, assign: Assign): Task;
  remove(rowKey: string): Task;
}

interface ChildChanges {
  readonly stored: StoredTable;
  readonly cascade: Cascade;
}

/** One end of a foreign key. */
interface End {
  readonly table: Table;
  readonly columns: readonly number[];
  readonly scan: LockingScan;
  readonly parts: readonly SearchPart[];
  changes?: ChildChanges;
}

/** A key by which the table is a child, and the index at which it is checked. */
interface OwnKey {
  readonly foreignKey: ForeignKeyDefinition;
  readonly columns: readonly number[];
  readonly index: Index | undefined;
}

export class ForeignKeys {
  private readonly parents = new Map<ForeignKeyDefinition, End | undefined>();
  private readonly children = new Map<ForeignKeyDefinition, End | undefined>();
  private readonly key: ByteBuffer;
  private readonly keys: readonly OwnKey[];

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
    const { table, run } = stored;
    this.key = run.buffer();
    this.keys = table.definition.foreignKeys.map((foreignKey) => {
      const columns = foreignKey.columns.map((name) => table.findColumn(name));
      return { foreignKey, columns, index: table.findIndexOn(columns) ?? table.primaryKey };
    });
  }

  /** Throws, as each index is reached, unless the keys there that differ from `oldRow`'s have parents. */
  parentChecks(
    row: readonly Value[],
    oldRow: readonly Value[] | undefined,
  ): BeforeEntry | undefined {
    if (this.keys.length === 0) return undefined;
    return (index) => this.checkParents(index, row, oldRow);
  }

  private *checkParents(
    reached: Index | undefined,
    row: readonly Value[],
    oldRow: readonly Value[] | undefined,
  ): Task {
    const { table } = this.stored;
    for (const { foreignKey, columns, index } of this.keys) {
      if (index !== reached) continue;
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
      const isOwnParent = parent?.table === table &&
        parent.columns.every((column, at) => row[column] === values[at]);
      if (isOwnParent) continue;
      const scan = parent && this.search(parent, values);
      if (scan !== undefined && (scan.step() ?? (yield* scan.resume()))) continue;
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
      const scan = this.search(end, oldValues);
      while (scan !== undefined && (scan.step() ?? (yield* scan.resume()))) {
        if (!changesChildren) throw refuse();
        if (depth >= MAX_CASCADE_DEPTH) throw ER_FK_DEPTH_EXCEEDED({ limit: MAX_CASCADE_DEPTH });
        const rowKey = scan.rowKey();
        const { stored, cascade } = end.changes ??= this.beginChanges(end.table);
        yield* stored.lockRow(rowKey);
        if (row === undefined && action === "CASCADE") yield* cascade.remove(rowKey);
        else if (fits(end, newValues)) yield* cascade.updateRow(rowKey, assign);
        else throw refuse();
        if (isDue()) yield;
      }
    }
  }

  private beginChanges(child: Table): ChildChanges {
    const stored = new StoredTable(this.stored.run, child);
    return { stored, cascade: this.writerOf(stored) };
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
      const rules = rulesFor(index.tree, "reference", { mode: "shared", whenLocked: "wait" });
      return { table, columns, parts, scan: new LockingScan(run, table, rules) };
    }
  }

  /** Starts on the rows that have these values. Gives nothing if none can. */
  private search({ parts, scan }: End, values: readonly Value[]): LockingScan | undefined {
    const { key } = this;
    key.length = 0;
    const isPossible = parts.every((part, at) => part.writeEqual(key, values[at]));
    return isPossible ? scan.overPrefix(key) : undefined;
  }
}

/** Whether the child's columns, which may be shorter or NOT NULL, can hold the values. */
function fits({ table, columns }: End, values: readonly Value[]): boolean {
  return values.every((value, at) => {
    const { type } = table.columns[columns[at]];
    if (value === null) return type.nullable;
    return typeof value !== "string" || characterLength(value) <= type.length;
  });
}
