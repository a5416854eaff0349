/** Copies the rows into a new file, which then takes the table's place. */
import { assert } from "@std/assert";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { tablePath } from "../../catalog/file_names.ts";
import type { Redefinition } from "../../catalog/redefinitions.ts";
import { ROW_TREE, writeRowNumber } from "../../catalog/table_shape.ts";
import { describeForeignKey } from "../../catalog/violations.ts";
import { ER_ROW_IS_REFERENCED_2 } from "../../errors/changes.ts";
import { rowNumberOf } from "../../table/files/stored_rows.ts";
import type { Cursor, FileChange, Moment } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import { BulkLoader } from "../bulk/bulk_loader.ts";
import { fetchRow } from "../bulk/scan.ts";
import type { SchemaLocks } from "../locking.ts";
import type { Alteration } from "./alteration.ts";
import { copyRows, rowConverter } from "./copy_rows.ts";
import { IndexEditor } from "./index_editor.ts";
import type { Rework, RowObserver } from "./rework.ts";

type Converter = (old: Cursor) => Task | void;

export class Rebuild implements Rework {
  readonly loader: BulkLoader;
  private readonly editor: IndexEditor;
  private readonly rowKey = new ByteBuffer();
  private readonly encoded = new ByteBuffer();
  private adder: Converter | undefined;
  private remover: Converter | undefined;

  constructor(private readonly alteration: Alteration, private readonly observe: RowObserver) {
    const { draft, target, shape, statement } = alteration;
    this.loader = new BulkLoader(draft.execution, target, shape, {
      onDuplicate: statement.ignore ? "ignore" : "error",
      inKeyOrder: alteration.keepsRowKeys,
      foreignKeys: alteration.newForeignKeys,
      nextAutoIncrement: alteration.nextAutoIncrement,
    });
    this.editor = new IndexEditor(alteration, this.loader.builder, shape.secondaryIndexes);
  }

  build(moment: Moment): Task {
    return copyRows(this.alteration, this.loader, moment);
  }

  /** Makes the new row of an old one, and hands it to `take` with its key in `rowKey`. */
  private converter(take: (row: readonly Value[]) => void): Converter {
    const { alteration, alteration: { shape }, loader: { run, counter }, rowKey } = this;
    const add = (row: readonly Value[]): void => {
      if (shape.primaryKey !== undefined) shape.primaryKey.writeKey(rowKey, row);
      else writeRowNumber(rowKey, rowNumberOf(rowKey), shape.leafIdOf(row));
      take(row);
    };
    return rowConverter(alteration, run, { shape, counter, admits: () => true, add });
  }

  remove(old: Cursor): Task | void {
    this.rowKey.assign(old.readKey());
    if (this.alteration.keepsRowKeys) return this.takeOut();
    return (this.remover ??= this.converter(() => this.takeOut()))(old);
  }

  /** The row is read back, since a default may come out otherwise a second time. */
  private takeOut(): void {
    const { rowKey, loader, loader: { builder, shape } } = this;
    const row = fetchRow(shape, builder.cursor(ROW_TREE), rowKey);
    this.editor.remove(row, rowKey);
    builder.remove(ROW_TREE, rowKey);
    loader.records--;
    this.observe(row);
  }

  add(old: Cursor): Task | void {
    this.rowKey.assign(old.readKey());
    return (this.adder ??= this.converter((row) => this.putIn(row)))(old);
  }

  private putIn(row: readonly Value[]): void {
    const { rowKey, encoded, editor, loader, loader: { builder, shape } } = this;
    if (shape.primaryKey !== undefined) editor.refuseDuplicate(shape.primaryKey, row);
    shape.layout.encode(row, encoded);
    builder.append(ROW_TREE, rowKey, encoded);
    editor.add(row, rowKey);
    loader.records++;
    this.observe(row);
  }

  cursor(tree: number): Cursor {
    return this.loader.builder.cursor(tree);
  }

  stage(): Task {
    return this.loader.builder.stage();
  }

  /** Writers may have used up numbers that no row has. */
  settleCounters(): void {
    const { alteration: { table, nextAutoIncrement }, loader: { builder } } = this;
    if (nextAutoIncrement > builder.nextAutoIncrement) {
      builder.nextAutoIncrement = nextAutoIncrement;
    }
    builder.nextRowNumber = Math.max(builder.nextRowNumber, table.store.takeRowNumber());
  }

  install(locks: SchemaLocks, redefinitions: readonly Redefinition[]): Task {
    const { alteration: { table, target }, loader: { builder, duplicates } } = this;
    assert(!table.isTemporary, "A temporary table is no file of the catalog");
    if (duplicates > 0) this.refuseToLoseParents();
    this.settleCounters();
    const path = tablePath(target.database, target.name);
    const files: FileChange[] = [{ kind: "install", builder, path }];
    if (path !== table.store.path) files.push({ kind: "remove", path: table.store.path });
    return locks.change({ files, redefinitions });
  }

  /** IGNORE must not take rows that others may refer to. */
  private refuseToLoseParents(): void {
    const { table, draft: { execution } } = this.alteration;
    if (!execution.settings.foreignKeyChecks) return;
    const [reference] = execution.instance.catalog.foreignKeysTo(table.database, table.name);
    if (reference === undefined) return;
    const constraint = describeForeignKey(reference.child, reference.foreignKey);
    throw ER_ROW_IS_REFERENCED_2({ constraint });
  }

  discard(): void {
    this.loader.discard();
  }
}
