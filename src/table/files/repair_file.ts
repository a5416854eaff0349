/**
 * Builds a sound table file from what survives of one: the rows are salvaged, the changes that
 * recovery set aside are applied, and the indexes are made anew. The original is only read.
 *
 * @module
 */
import { assert } from "@std/assert";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { ROW_TREE, type TableShape } from "../../catalog/table_shape.ts";
import {
  ER_CHANGES_LOST,
  ER_DEFINITION_LOST,
  ER_DUPLICATE_DROPPED,
  ER_ROW_COUNT_CHANGED,
  ER_ROWS_GUESSED,
  ER_ROWS_LOST,
  ER_ROWS_MALFORMED,
  ER_SPARE_HEADER_USED,
} from "../../errors/maintenance.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { WorkFile } from "../../storage/disk/work_folder.ts";
import {
  lookUp,
  type Remains,
  Salvage,
  SET_ASIDE_TREE,
  TableCopy,
  ValueSpan,
} from "../../storage/mending/mod.ts";
import { CHANGES_LOST, type TableHeader } from "../../storage/table_header.ts";
import { addExact } from "../../values/exact.ts";
import type { Exact, Value } from "../../values/types.ts";
import { buildIndexes, type Workshop } from "./build_indexes.ts";
import { finishCopy } from "./pack_file.ts";
import {
  rowNumberOf,
  RowReader,
  shapeOf,
  showKey,
  showKeyColumns,
  showRow,
} from "./stored_rows.ts";

export interface RepairOptions extends Workshop {
  /** The stored definition of a table like it, for when its own is lost. */
  readonly likeDefinition?: Uint8Array;
  readonly mayGuess?: boolean;
  readonly unpacks?: boolean;
}

/** `run` it, move the file that it returns into place, and `discard` it whatever happens. */
export class Repair {
  /** What was lost or is in doubt. */
  readonly warnings: SqlError[] = [];
  readonly copy: TableCopy;
  private readonly shape: TableShape;
  private readonly reader: RowReader;
  private malformedRows = 0;

  constructor(private readonly remains: Remains, private readonly options: RepairOptions) {
    const definition = remains.definition ?? options.likeDefinition;
    if (definition === undefined) throw ER_DEFINITION_LOST();
    this.shape = shapeOf(definition, remains.space.name);
    this.reader = new RowReader(this.shape);
    const { file } = this.copy = new TableCopy(options.work, definition);
    file.nextAutoIncrement = remains.header?.nextAutoIncrement ?? 1;
    file.nextRowNumber = remains.header?.nextRowNumber ?? 1;
  }

  get rowCount(): number {
    return this.copy.file.tree(ROW_TREE).entries;
  }

  *run(): Task<WorkFile> {
    const { copy, shape, options, warnings, remains: { header, space, isHeaderTheSpare } } = this;
    if (isHeaderTheSpare) warnings.push(ER_SPARE_HEADER_USED());
    yield* this.salvageRows();
    const missingRows = (header?.trees[ROW_TREE]?.entries ?? this.rowCount) - this.rowCount;
    if (header !== undefined) yield* this.applyChangesSetAside(header);
    const before = this.rowCount + missingRows;
    if (this.malformedRows > 0) warnings.push(ER_ROWS_MALFORMED({ count: this.malformedRows }));
    yield* buildIndexes(copy, shape, options, (index, key) => {
      const row = showRow(shape, key, this.rowAt(key));
      warnings.push(ER_DUPLICATE_DROPPED({ key: index.name, row }));
    });
    const after = this.rowCount;
    if (before !== after) warnings.push(ER_ROW_COUNT_CHANGED({ before, after }));
    const file = yield* finishCopy(copy, shape, !!space.source && !options.unpacks, options);
    copy.close();
    return file;
  }

  discard(): void {
    this.copy.discard();
  }

  private rowAt(key: ByteBuffer): Value[] {
    const value = lookUp(this.copy.file.tree(ROW_TREE), key);
    assert(value !== undefined, "The row was copied");
    return this.reader.readTrusted(new ValueSpan().point(value, 0, value.length));
  }

  /** Returns false for what is no row of this table. */
  private keep(key: ByteBuffer, value: ValueSpan): boolean {
    const { copy, copy: { file }, reader, shape: { primaryKey, autoIncrementColumn } } = this;
    if (!reader.read(key, value)) {
      this.malformedRows++;
      return false;
    }
    copy.put(ROW_TREE, key, value.view, value.at, value.length);
    if (primaryKey === undefined) {
      file.nextRowNumber = Math.max(file.nextRowNumber, rowNumberOf(key) + 1);
    }
    const serial = autoIncrementColumn < 0 ? null : reader.row[autoIncrementColumn] as Exact | null;
    const isWhole = serial !== null && (typeof serial === "bigint" || Number.isSafeInteger(serial));
    if (isWhole && serial >= file.nextAutoIncrement) file.nextAutoIncrement = addExact(serial, 1);
    return true;
  }

  /** A loss is told by the rows that survive on either side, as keys cannot be read back. */
  private *salvageRows(): Task {
    const { remains, shape, options, warnings } = this;
    const sign = shape.primaryKey?.parts[0].descending ? ">" : "<";
    const [start, end] = sign === "<" ? ["-∞", "+∞"] : ["+∞", "-∞"];
    const lastKey = new ByteBuffer();
    const losses: SqlError[] = [];
    let lossAfter: string | undefined;
    let openLosses = 0;
    const closeLoss = (before: string): void => {
      const range = [lossAfter, showKeyColumns(shape), before].join(` ${sign} `);
      losses.push(ER_ROWS_LOST({ range }));
      lossAfter = undefined;
    };
    const salvage = new Salvage(remains, ROW_TREE, {
      entry: (key, value) => {
        if (!this.keep(key, value)) return;
        lastKey.assign(key);
        if (lossAfter === undefined || openLosses > 0) return;
        closeLoss(showKey(shape, key, this.reader.row));
      },
      beginLoss: () => {
        openLosses++;
        lossAfter ??= lastKey.length === 0 ? start : showKey(shape, lastKey, this.rowAt(lastKey));
      },
      endLoss: () => openLosses--,
      onPage: options.onPage,
    }, options.mayGuess ?? false);
    yield* salvage.run();
    if (lossAfter !== undefined) closeLoss(end);

    // A borrowed definition that so many rows contradict is the wrong one.
    if (remains.definition === undefined && this.malformedRows > this.rowCount) {
      throw ER_ROWS_MALFORMED({ count: this.malformedRows });
    }
    if (salvage.hasGuessed) warnings.push(ER_ROWS_GUESSED());
    const expected = remains.header?.trees[ROW_TREE]?.entries;
    const isWhole = expected === undefined ? salvage.hasGuessed : expected === this.rowCount;
    if (!isWhole) { for (const loss of losses) warnings.push(loss); }
  }

  private *applyChangesSetAside(header: TableHeader): Task {
    const { remains, options: { onPage, mayGuess = false } } = this;
    let applied = 0;
    const entry = (key: ByteBuffer, value: ValueSpan): void => {
      applied++;
      if (value.length === 0) this.copy.remove(ROW_TREE, key);
      else this.keep(key, value.point(value, value.at, value.length - 1));
    };
    const sink = { entry, onPage, beginLoss: (): void => {}, endLoss: (): void => {} };
    yield* new Salvage(remains, SET_ASIDE_TREE, sink, mayGuess).run();
    const areAllApplied = applied === (header.trees[SET_ASIDE_TREE]?.entries ?? 0);
    if (header.crashMark === CHANGES_LOST || !areAllApplied) this.warnings.push(ER_CHANGES_LOST());
  }
}
