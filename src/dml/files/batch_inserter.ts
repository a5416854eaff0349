/**
 * The quick way to load a table of which nothing is read, checked or triggered row by row.
 *
 * It takes the locks and makes the writes that `RowChanger` would, in the same transaction. But
 * index entries are sorted and written at the end, so that they fill pages instead of landing all
 * over them, and strings that no key needs go from the file to the row as bytes.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE, writeRowNumber } from "../../catalog/table_shape.ts";
import { duplicateEntry } from "../../catalog/violations.ts";
import type { Execution } from "../../execution/execution.ts";
import type { PlanRun } from "../../query/runtime/plan_run.ts";
import { AutoIncrement } from "../../table/auto_increment.ts";
import { createSorter } from "../../table/index_loader.ts";
import type { PartialRow } from "../../table/row_rules.ts";
import type { RowChanger } from "../../table/row_writer.ts";
import type { Cursor, EntrySorter, Transaction } from "../../transaction/mod.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import type { Exact, Value } from "../../values/types.ts";
import type { FieldSplicer } from "./field_splicer.ts";
import type { LoadPlan } from "./load_plan.ts";

export function canBatch({ target }: LoadPlan, { writer, rules }: RowChanger): boolean {
  const { definition, columns, secondaryIndexes } = writer.table;
  // The manual's AUTO_INCREMENT reads the largest value from its index.
  const readsIndex = writer.table.autoIncrementColumn >= 0 &&
    (writer.run.execution.sqlMode & SqlMode.MYSQL321) !== 0;
  return !readsIndex && target.assign === undefined && target.checkViews === undefined &&
    writer.foreignKeys === undefined && !rules.hasExpressions && definition.triggers.length === 0 &&
    !columns.some((column) => column.default?.kind === "expression") &&
    !secondaryIndexes.some((index) => index.isUnique);
}

export class BatchInserter {
  inserted = 0;
  readonly deleted = 0;
  firstGenerated: Exact | undefined;
  private readonly execution: Execution;
  private readonly table: Table;
  private readonly transaction: Transaction;
  private readonly rows: Cursor;
  private readonly autoIncrement: AutoIncrement | undefined;
  /** By tree. */
  private readonly sorters: EntrySorter[] = [];
  private readonly rowKey = new ByteBuffer();
  private readonly encoded = new ByteBuffer();
  private readonly addEntry = (tree: number, key: ByteBuffer, value: ByteBuffer): void =>
    this.sorters[tree].add(key, value);

  constructor(
    run: PlanRun,
    private readonly changer: RowChanger,
    private readonly splicer: FieldSplicer,
    private readonly ignore: boolean,
  ) {
    const { writer, writer: { table } } = changer;
    this.execution = run.execution;
    this.table = table;
    this.transaction = run.execution.transaction.open();
    this.rows = writer.cursor(ROW_TREE);
    if (table.autoIncrementColumn >= 0) {
      this.autoIncrement = new AutoIncrement(writer, table.autoIncrementColumn);
    }
    for (const { tree } of table.secondaryIndexes) {
      this.sorters[tree] = run.own(createSorter(run.execution, table.secondaryIndexes.length));
    }
  }

  /** Returns a task only if there is something to wait for. */
  insert(given: PartialRow): Task | undefined {
    if (given.includes(undefined)) return this.insertWithDefaults(given);
    const { rowKey, table: { primaryKey, store } } = this;
    const row = given as Value[];
    const isGenerated = this.autoIncrement?.assign(row, 1) ?? false;
    this.changer.rules.rejectNulls(this.execution, row, false);
    if (primaryKey === undefined) writeRowNumber(rowKey, store.takeRowNumber());
    else {
      primaryKey.writeKey(rowKey, row);
      if (!this.transaction.lockKey(store, ROW_TREE, rowKey, "exclusive")) {
        return this.writeOnceLocked(row, isGenerated);
      }
    }
    this.write(row, isGenerated);
    return undefined;
  }

  private *insertWithDefaults(row: PartialRow): Task {
    yield* this.changer.rules.fillDefaults(this.execution, row);
    yield* this.insert(row) ?? [];
  }

  private *writeOnceLocked(row: readonly Value[], isGenerated: boolean): Task {
    yield* this.transaction.waitForKey(this.table.store, ROW_TREE, this.rowKey, "exclusive");
    this.write(row, isGenerated);
  }

  private write(row: readonly Value[], isGenerated: boolean): void {
    const { table, rowKey, encoded, autoIncrement, execution } = this;
    if (table.primaryKey !== undefined && this.rows.find(rowKey)) {
      const error = duplicateEntry(table.name, table.primaryKey, row, execution);
      if (!this.ignore) throw error;
      if (isGenerated) autoIncrement!.takeBack(row);
      return execution.note(error, "Warning");
    }
    this.changer.writer.catchUp(rowKey);
    this.splicer.encode(row, encoded);
    this.transaction.put(table.store, ROW_TREE, rowKey, encoded, true);
    for (const index of table.secondaryIndexes) index.forEachEntry(row, rowKey, this.addEntry);
    this.inserted++;
    autoIncrement?.note(row);
    if (isGenerated) this.firstGenerated ??= row[table.autoIncrementColumn] as Exact;
  }

  *finish(): Task {
    const { transaction, table: { store, secondaryIndexes } } = this;
    for (const { tree } of secondaryIndexes) {
      const sorter = this.sorters[tree];
      yield* sorter.sort();
      while (sorter.next()) {
        transaction.put(store, tree, sorter.key, sorter.value, true);
        if (isDue()) yield;
      }
    }
  }
}
