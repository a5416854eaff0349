/** Finds and locks the row that a before image stands for, by the best key that the image has. */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { isDue } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import { readRow, readRowKey, type Table } from "../../../catalog/table.ts";
import { type Index, ROW_TREE } from "../../../catalog/table_shape.ts";
import type { Cursor } from "../../../storage/mod.ts";
import { differsIn, type StoredTable } from "../../../table/stored_table.ts";
import { keyString, writeKey } from "../../../transaction/mod.ts";
import type { Value } from "../../../values/types.ts";

/** Where the last search of a table without a key ended. Logged rows mostly come in its order. */
const lastFound = new WeakMap<Table, string>();

export class RowFinder {
  private readonly table: Table;
  private readonly index: Index | undefined;
  private readonly compared: readonly number[];
  private readonly key: ByteBuffer;
  /** Without an index: the keys of the rows that one pass has found, by their values. */
  private readonly found = new Map<string, string[]>();

  /** `columns` are those that the images have. */
  constructor(private readonly stored: StoredTable, columns: readonly number[]) {
    const table = this.table = stored.table;
    const usable = table.indexes.filter((index) =>
      index.isOrdered &&
      [...index.columns, ...table.partitioning?.columns ?? []].every((column) =>
        columns.includes(column)
      )
    );
    const identifying = usable.find(({ isUnique, columns }) =>
      isUnique && columns.every((column) => !table.columns[column].type.nullable)
    );
    this.index = identifying ?? usable.find(({ isUnique }) => isUnique) ?? usable[0];
    this.compared = identifying
      ? []
      : columns.filter((column) => table.columns[column].generated === undefined);
    this.key = stored.run.buffer();
  }

  get usesIndex(): boolean {
    return this.index !== undefined;
  }

  /**
   * The key of the row like `images[at]`; those after it will be asked for next. A primary key is
   * given whether or not a row has it.
   */
  *find(images: readonly Value[][], at: number): Task<string | undefined> {
    const { stored, index, key } = this;
    const image = images[at];
    if (index !== undefined && index === this.table.primaryKey) {
      index.writeKey(key, image);
      const rowKey = keyString(key);
      yield* stored.lockRow(rowKey);
      return rowKey;
    }
    while (true) {
      const rowKey = index === undefined
        ? yield* this.searchRows(images, at)
        : yield* this.searchIndex(index, image);
      if (rowKey === undefined) return undefined;
      yield* stored.lockRow(rowKey);
      // It may have changed during a wait, or since the pass that found it.
      if (this.isLike(rowKey, image)) return rowKey;
    }
  }

  private isLike(rowKey: string, image: readonly Value[]): boolean {
    const row = this.stored.fetch(rowKey);
    return row !== undefined && !differsIn(this.compared, row, image);
  }

  private openCursor(tree: number): Cursor {
    return this.stored.run.execution.transaction.open().cursor(this.table.store, tree, "current");
  }

  private *searchIndex(index: Index, image: readonly Value[]): Task<string | undefined> {
    const entries = this.openCursor(index.tree);
    try {
      index.writeKey(this.key, image);
      for (entries.seekPrefix(this.key); entries.next();) {
        const rowKey = keyString(readRowKey(entries, this.key));
        if (this.isLike(rowKey, image)) return rowKey;
        if (isDue()) yield;
      }
      return undefined;
    } finally {
      entries.close();
    }
  }

  private *searchRows(images: readonly Value[][], at: number): Task<string | undefined> {
    const signature = this.signatureOf(images[at]);
    if (!this.found.get(signature)?.length) yield* this.passOverRows(images.slice(at));
    return this.found.get(signature)?.shift();
  }

  /** Looks for all the images at once, from where the last pass ended and round to there. */
  private *passOverRows(images: readonly Value[][]): Task {
    const { table, found } = this;
    const wanted = Map.groupBy(images, (image) => this.signatureOf(image));
    const edge = writeKey(new ByteBuffer(), lastFound.get(table) ?? "");
    const unbounded = new ByteBuffer(0);
    const ranges = edge.length === 0 ? [[edge, edge]] : [[edge, unbounded], [unbounded, edge]];
    found.clear();
    const rows = this.openCursor(ROW_TREE);
    try {
      for (const [low, high] of ranges) {
        for (rows.seek(low, high, false); wanted.size > 0 && rows.next();) {
          const signature = this.signatureOf(readRow(table, rows));
          const alike = wanted.get(signature);
          if (alike !== undefined) {
            const rowKey = keyString(rows.readKey());
            const rowKeys = found.get(signature) ?? [];
            found.set(signature, rowKeys);
            if (rowKeys.push(rowKey) === alike.length) wanted.delete(signature);
            lastFound.set(table, rowKey);
          }
          if (isDue()) yield;
        }
      }
    } finally {
      rows.close();
    }
  }

  private signatureOf(row: readonly Value[]): string {
    return this.compared.map((column) => {
      const value = row[column];
      return typeof value === "string" ? `${value.length}:${value}` : String(value);
    }).join();
  }
}
