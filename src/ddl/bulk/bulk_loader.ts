/** Fills the file of a new table with rows, without log or locks, in bounded memory. */
import { assertExists } from "@std/assert";
import type { QualifiedName } from "../../authorization/object_names.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import type { ForeignKeyDefinition } from "../../catalog/definitions.ts";
import { ROW_TREE, type TableShape, writeRowNumber } from "../../catalog/table_shape.ts";
import { duplicateEntry } from "../../catalog/violations.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { PlanRun } from "../../query/runtime/plan_run.ts";
import { createSorter, type Duplicate, IndexLoader } from "../../table/index_loader.ts";
import type { Destination } from "../../table/row_writer.ts";
import type { RowEncoder } from "../../table/stored_table.ts";
import type { EntrySorter, FileBuilder, Moment } from "../../transaction/mod.ts";
import type { Exact, Value } from "../../values/types.ts";
import { DuplicateFilter } from "./duplicate_filter.ts";
import { ReferenceCheck } from "./reference_check.ts";
import { RowSorter } from "./row_sorter.ts";
import { fetchRow } from "./scan.ts";

export interface LoadOptions {
  /** "ignore" keeps the first of the rows that share a unique key, and "replace" the last. */
  readonly onDuplicate?: "error" | "ignore" | "replace";
  readonly warnsOfDuplicates?: boolean;
  /** Whether the rows come in the order of the primary key, and none twice. */
  readonly inKeyOrder?: boolean;
  /** The foreign keys to test the rows against. The caller has locked their parents. */
  readonly foreignKeys?: readonly ForeignKeyDefinition[];
  readonly nextAutoIncrement?: Exact;
}

const LAST_ROW_NUMBER = 2 ** 48 - 1;

/** Have a `RowWriter` add the rows, `finish`, and install `builder`. Whatever happens, `discard` it in the end. */
export class BulkLoader implements Destination {
  readonly run: PlanRun;
  readonly builder: FileBuilder;
  /** The rows that were added, and how many of them were left out. */
  records = 0;
  duplicates = 0;
  encoder: RowEncoder;
  private readonly indexes: IndexLoader;
  private readonly references: readonly ReferenceCheck[];
  /** Absent if the rows can be written as they come. */
  private readonly unsortedRows: EntrySorter | undefined;
  private readonly filter: DuplicateFilter | undefined;
  /** For REPLACE, the rows from last to first. */
  private readonly reversedRows: RowSorter | undefined;
  private readonly rowKey = new ByteBuffer();
  private readonly encoded = new ByteBuffer();

  constructor(
    private readonly execution: Execution,
    private readonly table: QualifiedName,
    readonly shape: TableShape,
    private readonly options: LoadOptions = {},
  ) {
    const { onDuplicate = "error", inKeyOrder, foreignKeys = [], nextAutoIncrement } = options;
    const { catalog, store } = execution.instance;
    this.references = foreignKeys.map((key) => new ReferenceCheck(execution, table, shape, key));
    this.run = new PlanRun(execution);
    this.encoder = shape.layout;
    this.builder = catalog.buildTable(shape.definition);
    this.builder.nextAutoIncrement = nextAutoIncrement ?? 1;
    this.indexes = new IndexLoader(execution, shape.secondaryIndexes);
    const replaces = onDuplicate === "replace";
    const isOrdered = !replaces && (inKeyOrder || shape.primaryKey === undefined) &&
      shape.partitionColumn < 0;
    this.unsortedRows = isOrdered ? undefined : createSorter(execution);
    this.filter = onDuplicate === "error" ? undefined : new DuplicateFilter(store, shape);
    this.reversedRows = replaces ? new RowSorter(execution, shape) : undefined;
  }

  get counter(): FileBuilder {
    return this.builder;
  }

  /** There is nothing to lock, and duplicates show when the rows are sorted. */
  admits(): boolean {
    return true;
  }

  /** The row must be as it is stored. */
  add(row: readonly Value[]): void {
    const { builder, filter } = this;
    this.records++;
    const rowNumber = builder.takeRowNumber();
    if (this.reversedRows !== undefined) {
      writeRowNumber(this.rowKey, LAST_ROW_NUMBER - rowNumber);
      return this.reversedRows.add(this.rowKey, row);
    }
    const conflict = filter?.findConflict(row);
    if (conflict !== undefined) {
      this.duplicates++;
      if (!this.options.warnsOfDuplicates) return;
      return this.execution.note(
        duplicateEntry(this.table.name, conflict, row, this.execution),
        "Warning",
      );
    }
    filter?.remember(row);
    this.write(row, rowNumber);
  }

  private write(row: readonly Value[], rowNumber: number): void {
    const { rowKey, encoded, shape } = this;
    if (shape.primaryKey === undefined) writeRowNumber(rowKey, rowNumber, shape.leafIdOf(row));
    else shape.primaryKey.writeKey(rowKey, row);
    this.encoder.encode(row, encoded);
    if (this.unsortedRows === undefined) this.builder.append(ROW_TREE, rowKey, encoded);
    else this.unsortedRows.add(rowKey, encoded);
    this.indexes.add(row, rowKey);
    for (const reference of this.references) reference.add(row);
  }

  /** Parents are read at `moment`, or else as they are now. */
  *finish(moment?: Moment): Task {
    if (this.reversedRows !== undefined && this.filter !== undefined) {
      yield* this.writeLastOfEach(this.reversedRows, this.filter);
    }
    if (this.unsortedRows !== undefined) yield* this.writeSorted(this.unsortedRows);
    const duplicate = yield* this.indexes.writeTo(this.builder);
    if (duplicate !== undefined) throw this.describe(duplicate);
    for (const reference of this.references) yield* reference.finish(moment);
    yield* this.builder.finish();
  }

  /** A row is replaced by any later one that shares a key, even if that is replaced in its turn. */
  private writeLastOfEach(rows: RowSorter, filter: DuplicateFilter): Task {
    let rowNumber = this.records;
    return rows.drain((row: Value[]): void => {
      if (filter.findConflict(row) === undefined) this.write(row, rowNumber);
      else this.duplicates++;
      filter.remember(row);
      rowNumber--;
    });
  }

  private *writeSorted(rows: EntrySorter): Task {
    const { key, value } = rows;
    const { layout, primaryKey } = this.shape;
    const previous = new ByteBuffer();
    yield* rows.sort();
    while (rows.next()) {
      if (key.compare(previous) === 0) {
        assertExists(primaryKey, "Row numbers do not repeat");
        const row = layout.decode(value.bytes, value.view, 0);
        throw duplicateEntry(this.table.name, primaryKey, row, this.execution);
      }
      previous.assign(key);
      this.builder.append(ROW_TREE, key, value);
      if (isDue()) yield;
    }
    rows.discard();
  }

  /** Text cannot be read back from a key, so the row is fetched. */
  private describe({ index, rowKey }: Duplicate): SqlError {
    const row = fetchRow(this.shape, this.builder.cursor(ROW_TREE), rowKey);
    return duplicateEntry(this.table.name, index, row, this.execution);
  }

  discard(): void {
    this.run.close();
    const parts = [this.indexes, this.unsortedRows, this.filter, this.reversedRows, this.builder];
    for (const part of [...parts, ...this.references]) part?.discard();
  }
}
