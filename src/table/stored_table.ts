/**
 * One table as the row writer sees it, in a transaction: it puts rows there, keeping its indexes in step and its keys unique.
 *
 * Invariant: whoever adds or removes a primary or unique key holds the lock on that key. So once a
 * writer has the lock, the newest committed state tells it the truth.
 *
 * Invariant: the transaction's writes to an index are right over the newest state, to which they are
 * committed, and also over its snapshot, through which it reads them.
 *
 * @module
 */
import type { ByteBuffer } from "../base/byte_buffer.ts";
import type { Task } from "../base/task.ts";
import type { RowCompleter } from "../catalog/row_upgrader.ts";
import { readRow, readRowKey, type Table } from "../catalog/table.ts";
import { type Index, ROW_TREE, type TableShape, writeRowNumber } from "../catalog/table_shape.ts";
import type { PlanRun } from "../query/runtime/plan_run.ts";
import type { Cursor, KeyLockMode, TableStore, Transaction } from "../transaction/mod.ts";
import type { RowLayout } from "../values/encoding/row_layout.ts";
import { readByteString } from "../values/text/mod.ts";
import type { Value } from "../values/types.ts";
import { IndexLoader } from "./index_loader.ts";
import { rowCompleter } from "./row_rules.ts";

/** A row that already has a unique key. */
export interface Conflict {
  readonly index: Index;
  readonly rowKey: string;
}

function asString(key: ByteBuffer): string {
  return readByteString(key.bytes, 0, key.length);
}

function setKey(key: ByteBuffer, bytes: string): ByteBuffer {
  key.length = 0;
  key.appendByteString(bytes);
  return key;
}

export function differsIn(
  columns: readonly number[],
  first: readonly Value[],
  second: readonly Value[],
): boolean {
  return columns.some((column) => first[column] !== second[column]);
}

export type RowEncoder = Pick<RowLayout, "encode">;

export class StoredTable {
  readonly shape: TableShape;
  readonly counter: TableStore;
  private encoder: RowEncoder;
  private readonly complete: RowCompleter | undefined;
  /** Present during a batch. */
  private sortedEntries: IndexLoader | undefined;
  private readonly transaction: Transaction;
  private readonly cursors: Cursor[] = [];
  private snapshotRows: Cursor | undefined;
  private readonly rowKey: ByteBuffer;
  private readonly indexKey: ByteBuffer;
  private readonly rowBytes: ByteBuffer;
  private readonly addEntry = (tree: number, key: ByteBuffer, value: ByteBuffer): void =>
    this.transaction.put(this.table.store, tree, key, value, true);
  private readonly removeEntry = (tree: number, key: ByteBuffer): void =>
    this.transaction.remove(this.table.store, tree, key);

  constructor(readonly run: PlanRun, readonly table: Table) {
    this.transaction = run.execution.transaction.open();
    this.rowKey = run.buffer();
    this.indexKey = run.buffer();
    this.rowBytes = run.buffer();
    this.shape = table;
    this.counter = table.store;
    this.encoder = table.layout;
    if (table.unstoredColumns.length > 0) this.complete = rowCompleter(run.execution, table);
  }

  /** The newest version of a row, or undefined if it is gone. */
  fetch(rowKey: string): Value[] | undefined {
    const rows = this.cursor(ROW_TREE);
    if (!rows.find(setKey(this.indexKey, rowKey))) return undefined;
    const row = readRow(this.table, rows);
    this.complete?.(row);
    return row;
  }

  /** Returns whether it had to wait, in which case whatever was read before is out of date. */
  *lock(tree: number, key: string, mode: KeyLockMode): Task<boolean> {
    if (this.transaction.lockKey(this.table.store, tree, setKey(this.indexKey, key), mode)) {
      return false;
    }
    yield* this.transaction.waitForKey(this.table.store, tree, this.indexKey, mode);
    return true;
  }

  /** The keys of the rows whose entries in the index start with `prefix`. */
  *findRowKeys(index: Index, prefix: ByteBuffer): Iterable<string> {
    const entries = this.cursor(index.tree);
    for (entries.seekPrefix(prefix); entries.next();) yield this.rowKeyAt(index, entries);
  }

  findRowKey(index: Index, prefix: ByteBuffer): string | undefined {
    const entries = this.cursor(index.tree);
    entries.seekPrefix(prefix);
    return entries.next() ? this.rowKeyAt(index, entries) : undefined;
  }

  private rowKeyAt(index: Index, entries: Cursor): string {
    return asString(
      index.tree === ROW_TREE ? entries.readKey() : readRowKey(entries, this.rowBytes),
    );
  }

  /**
   * Until `endBatch`, the index entries of new rows are sorted rather than written, so that they
   * fill pages instead of landing all over them.
   */
  beginBatch(encoder: RowEncoder): void {
    const { run, table } = this;
    this.encoder = encoder;
    this.sortedEntries = run.own(new IndexLoader(run.execution, table.secondaryIndexes));
  }

  *endBatch(): Task {
    if (this.sortedEntries !== undefined) {
      yield* this.sortedEntries.writeTo({ append: this.addEntry });
    }
  }

  /** Locks a new row's keys. Gives the row that has one already, or a wait after which to ask again. */
  claim(row: readonly Value[]): Conflict | Task | undefined {
    const { table, transaction, rowKey } = this;
    const { primaryKey, store } = table;
    if (primaryKey !== undefined) {
      primaryKey.writeKey(rowKey, row);
      if (!transaction.lockKey(store, ROW_TREE, rowKey, "exclusive")) {
        return transaction.waitForKey(store, ROW_TREE, rowKey, "exclusive");
      }
      if (this.cursor(ROW_TREE).find(rowKey)) {
        return { index: primaryKey, rowKey: asString(rowKey) };
      }
    }
    for (const index of table.secondaryIndexes) {
      const obstacle = index.isUnique ? this.claimIn(index, row) : undefined;
      if (obstacle !== undefined) return obstacle;
    }
    return undefined;
  }

  /** Follows a `claim` that gave nothing, and so left the row's key in `rowKey`. */
  add(row: readonly Value[]): void {
    const { table, rowKey, rowBytes } = this;
    if (table.primaryKey === undefined) writeRowNumber(rowKey, table.store.takeRowNumber());
    this.catchUp(rowKey);
    this.encoder.encode(row, rowBytes);
    this.transaction.put(table.store, ROW_TREE, rowKey, rowBytes, true);
    if (this.sortedEntries !== undefined) return this.sortedEntries.add(row, rowKey);
    for (const index of table.secondaryIndexes) index.forEachEntry(row, rowKey, this.addEntry);
  }

  /** Locks the unique keys that a locked row gives up and takes. Gives the row that has one already. */
  *claimChanges(
    rowKey: string,
    oldRow: readonly Value[],
    row: readonly Value[],
  ): Task<Conflict | undefined> {
    const { primaryKey, indexes } = this.table;
    const moves = primaryKey !== undefined && differsIn(primaryKey.columns, oldRow, row);
    for (const index of indexes) {
      if (!index.isUnique || !(moves || differsIn(index.columns, oldRow, row))) continue;
      const conflict = yield* this.waitToClaimIn(index, row);
      if (conflict !== undefined && conflict.rowKey !== rowKey) return conflict;
      if (index !== primaryKey) yield* this.waitToClaimIn(index, oldRow);
    }
    return undefined;
  }

  /** Follows a `claimChanges` that gave nothing. */
  replace(oldKey: string, oldRow: readonly Value[], row: readonly Value[]): void {
    const { table, transaction, rowKey } = this;
    const { primaryKey, store } = table;
    let newKey = oldKey;
    if (primaryKey !== undefined && differsIn(primaryKey.columns, oldRow, row)) {
      primaryKey.writeKey(rowKey, row);
      newKey = asString(rowKey);
    }
    const moves = newKey !== oldKey;
    const changed = table.secondaryIndexes.filter((index) =>
      moves || differsIn(index.columns, oldRow, row)
    );
    if (moves) this.catchUp(setKey(rowKey, newKey));
    this.catchUp(setKey(rowKey, oldKey));
    for (const index of changed) index.forEachEntry(oldRow, rowKey, this.removeEntry);
    if (moves) transaction.remove(store, ROW_TREE, rowKey);
    table.layout.encode(row, this.rowBytes);
    transaction.put(store, ROW_TREE, setKey(rowKey, newKey), this.rowBytes, moves);
    for (const index of changed) index.forEachEntry(row, rowKey, this.addEntry);
  }

  /** The caller holds the row's lock. */
  *remove(key: string, row: readonly Value[]): Task {
    const { table, rowKey } = this;
    for (const index of table.secondaryIndexes) {
      if (index.isUnique) yield* this.waitToClaimIn(index, row);
    }
    this.catchUp(setKey(rowKey, key));
    this.transaction.remove(table.store, ROW_TREE, rowKey);
    for (const index of table.secondaryIndexes) index.forEachEntry(row, rowKey, this.removeEntry);
  }

  /**
   * Call just before writing under a locked row key. If others have changed that row since the
   * snapshot, this repeats what they did to the indexes, which changes nothing when it is committed.
   */
  private catchUp(rowKey: ByteBuffer): void {
    const { table } = this;
    if (table.secondaryIndexes.length === 0 || !this.transaction.readsPastOf(table.store)) return;
    const then = this.snapshotRows ??= this.run.cursor(table, ROW_TREE, "snapshot");
    const now = this.cursor(ROW_TREE);
    const wasThere = then.find(rowKey);
    const isThere = now.find(rowKey);
    // Most often the two states share the row's page, and nothing needs decoding.
    if (wasThere && isThere && then.bytes === now.bytes) return;
    const seen = wasThere ? readRow(table, then) : undefined;
    const newest = isThere ? readRow(table, now) : undefined;
    for (const index of table.secondaryIndexes) {
      if (seen && newest && !differsIn(index.columns, seen, newest)) continue;
      if (seen) index.forEachEntry(seen, rowKey, this.removeEntry);
      if (newest) index.forEachEntry(newest, rowKey, this.addEntry);
    }
  }

  /** As `claim`, for one unique index. */
  private claimIn(index: Index, row: readonly Value[]): Conflict | Task | undefined {
    if (index.hasNull(row)) return undefined;
    const { transaction, indexKey, table: { store } } = this;
    index.writeKey(indexKey, row);
    if (!transaction.lockKey(store, index.tree, indexKey, "exclusive")) {
      return transaction.waitForKey(store, index.tree, indexKey, "exclusive");
    }
    const rowKey = this.findRowKey(index, indexKey);
    return rowKey === undefined ? undefined : { index, rowKey };
  }

  private *waitToClaimIn(index: Index, row: readonly Value[]): Task<Conflict | undefined> {
    while (true) {
      const obstacle = this.claimIn(index, row);
      if (obstacle === undefined || "rowKey" in obstacle) return obstacle;
      yield* obstacle;
    }
  }

  /** Sees the newest committed rows and this transaction's own. */
  cursor(tree: number): Cursor {
    return this.cursors[tree] ??= this.run.cursor(this.table, tree, "newest");
  }
}
