/**
 * One table as the row writer sees it, in a transaction: it puts rows there, keeping its indexes in
 * step and its keys unique.
 *
 * As in InnoDB, a change goes from the row through each index in turn, and may have to wait at any
 * of them. What it has written by then is locked, so it never goes back to check again.
 *
 * Invariant: the transaction's writes to an index are right over the newest state, to which they are
 * committed, and also over its snapshot, through which it reads them.
 *
 * @module
 */
import type { ByteBuffer } from "../base/byte_buffer.ts";
import type { Task } from "../base/task.ts";
import type { RowCompleter } from "../catalog/row_upgrader.ts";
import { readRow, type Table } from "../catalog/table.ts";
import { type Index, ROW_TREE, type TableShape, writeRowNumber } from "../catalog/table_shape.ts";
import { rulesFor } from "../query/plan/scan_rules.ts";
import { LockingScan } from "../query/runtime/locking_scan.ts";
import type { PlanRun } from "../query/runtime/plan_run.ts";
import {
  AFTER_ALL,
  type Cursor,
  Extent,
  type KeyLockMode,
  type KeyLocks,
  keyString,
  type TableStore,
  type Transaction,
  writeKey,
} from "../transaction/mod.ts";
import { advancePastPrefix } from "../values/encoding/key_part.ts";
import type { RowLayout } from "../values/encoding/row_layout.ts";
import type { Value } from "../values/types.ts";
import { IndexLoader } from "./index_loader.ts";
import { rowCompleter } from "./row_rules.ts";

/** A row that already has a unique key. */
export interface Conflict {
  readonly index: Index;
  readonly rowKey: string;
}

/** Runs before a row's entry enters an index, or with no index before the row itself is stored. */
export type BeforeEntry = (index: Index | undefined) => Task;

/** A row that the transaction has locked. */
export interface LockedRow {
  readonly key: string;
  readonly row: readonly Value[];
}

export function differsIn(
  columns: readonly number[],
  first: readonly Value[],
  second: readonly Value[],
): boolean {
  return columns.some((column) => first[column] !== second[column]);
}

function isUnique(index: Index): boolean {
  return index.isUnique;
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
  private readonly keyLocks: KeyLocks[] = [];
  private readonly duplicateScans: LockingScan[] = [];
  private snapshotRows: Cursor | undefined;
  private readonly rowKey: ByteBuffer;
  private readonly indexKey: ByteBuffer;
  private readonly rowBytes: ByteBuffer;
  private readonly addEntry = (tree: number, key: ByteBuffer, value: ByteBuffer): void =>
    this.transaction.put(this.table.store, tree, key, value, true);
  private readonly removeEntry = (tree: number, key: ByteBuffer): void =>
    this.transaction.remove(this.table.store, tree, key);

  /** `duplicateMode` is how a row that has a wanted key is locked. */
  constructor(
    readonly run: PlanRun,
    readonly table: Table,
    private readonly duplicateMode: KeyLockMode = "shared",
  ) {
    this.transaction = run.execution.transaction.open();
    this.transaction.owner.intend(table.store, "exclusive");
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
    if (!rows.find(writeKey(this.indexKey, rowKey))) return undefined;
    const row = readRow(this.table, rows);
    this.complete?.(row);
    return row;
  }

  /** Locks a row that an index has led to, and whose entry there is locked. */
  *lockRow(rowKey: string): Task {
    const locks = this.locksOn(ROW_TREE);
    if (locks.isFree(rowKey, "exclusive", false)) {
      locks.lockRecords(rowKey, rowKey, "exclusive", Extent.RECORD);
    } else yield* locks.waitForRecord(rowKey, "exclusive", Extent.RECORD);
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
    const append = (tree: number, key: ByteBuffer, value: ByteBuffer): Task | void => {
      const locks = this.locksOn(tree);
      if (locks.isAlone || locks.mayInsert(keyString(key))) return this.addEntry(tree, key, value);
      return this.addEntryAfterWait(tree, key, value);
    };
    if (this.sortedEntries !== undefined) yield* this.sortedEntries.writeTo({ append });
  }

  private *addEntryAfterWait(tree: number, key: ByteBuffer, value: ByteBuffer): Task {
    const locks = this.locksOn(tree);
    const entry = keyString(key);
    while (!locks.mayInsert(entry)) yield* locks.waitToInsert(entry);
    this.addEntry(tree, key, value);
  }

  /** Whether neither a row nor a lock is in a new row's way. It leaves the row's key in `rowKey`. */
  admits(row: readonly Value[]): boolean {
    const { rowKey } = this;
    this.writeRowKey(row);
    if (this.table.primaryKey !== undefined && this.cursor(ROW_TREE).find(rowKey)) return false;
    const locks = this.locksOn(ROW_TREE);
    if (!locks.isAlone) {
      const key = keyString(rowKey);
      if (locks.isWrittenByOthers(key) || !locks.mayInsert(key)) return false;
    }
    if (this.sortedEntries !== undefined) return true;
    for (const index of this.table.secondaryIndexes) {
      if (index.isMultiValued || (index.isUnique && this.mayRepeat(index, row))) return false;
      const entry = this.contestedEntry(index, row);
      if (entry !== undefined && !this.locksOn(index.tree).mayInsert(entry)) return false;
    }
    return true;
  }

  /** Follows `admits`, with no pause between. */
  add(row: readonly Value[]): void {
    const { table, rowKey } = this;
    this.putRow(row, true);
    if (this.sortedEntries !== undefined) return this.sortedEntries.add(row, rowKey);
    for (const index of table.secondaryIndexes) index.forEachEntry(row, rowKey, this.addEntry);
  }

  /**
   * Adds a row, or puts it in the place of `old`. If another row has one of its unique keys, this
   * gives that row, and with `undoesConflict` changes nothing. After any other failure the caller
   * must roll back what was written.
   */
  *store(
    row: readonly Value[],
    old: LockedRow | undefined,
    beforeEntry: BeforeEntry | undefined,
    undoesConflict: boolean,
  ): Task<Conflict | undefined> {
    const { table, transaction, rowKey } = this;
    const { primaryKey, secondaryIndexes } = table;
    const keepsKey = old !== undefined && table.leafIdOf(old.row) === table.leafIdOf(row) &&
      (primaryKey === undefined || !differsIn(primaryKey.columns, old.row, row));
    const indexes = keepsKey
      ? secondaryIndexes.filter(({ columns }) => differsIn(columns, old.row, row))
      : secondaryIndexes;
    const mayConflictLate = (old !== undefined && !keepsKey) || indexes.some(isUnique);
    const savepoint = undoesConflict && mayConflictLate ? transaction.savepoint() : undefined;
    try {
      let conflict: Conflict | undefined;
      if (old !== undefined && !keepsKey) this.removeRow(old.key);
      if (beforeEntry !== undefined) yield* beforeEntry(primaryKey);
      if (keepsKey) writeKey(rowKey, old.key);
      else conflict = yield* this.claimRowKey(row);
      if (conflict === undefined) {
        this.putRow(row, !keepsKey);
        if (this.sortedEntries !== undefined) this.sortedEntries.add(row, rowKey);
        else if (indexes.length > 0) {
          conflict = yield* this.storeEntries(indexes, row, old, beforeEntry);
        }
      }
      if (conflict !== undefined && savepoint !== undefined) transaction.rollbackTo(savepoint);
      return conflict;
    } finally {
      if (savepoint !== undefined) transaction.release(savepoint);
    }
  }

  *remove(old: LockedRow): Task {
    this.removeRow(old.key);
    for (const index of this.table.secondaryIndexes) yield* this.removeEntries(index, old);
  }

  private writeRowKey(row: readonly Value[]): void {
    const { primaryKey, store } = this.table;
    if (primaryKey !== undefined) primaryKey.writeKey(this.rowKey, row);
    else writeRowNumber(this.rowKey, store.takeRowNumber(), this.table.leafIdOf(row));
  }

  private putRow(row: readonly Value[], isNew: boolean): void {
    const { rowKey, rowBytes } = this;
    this.catchUp(rowKey);
    this.encoder.encode(row, rowBytes);
    this.transaction.put(this.table.store, ROW_TREE, rowKey, rowBytes, isNew);
  }

  private removeRow(key: string): void {
    this.catchUp(writeKey(this.rowKey, key));
    this.transaction.remove(this.table.store, ROW_TREE, this.rowKey);
  }

  /** Waits until the row may be put under its key, which it leaves in `rowKey`. */
  private *claimRowKey(row: readonly Value[]): Task<Conflict | undefined> {
    const { duplicateMode: mode, table: { primaryKey } } = this;
    const locks = this.locksOn(ROW_TREE);
    this.writeRowKey(row);
    const key = keyString(this.rowKey);
    while (true) {
      const isTaken = this.cursor(ROW_TREE).find(this.rowKey);
      if (isTaken && primaryKey !== undefined && locks.isFree(key, mode, false)) {
        locks.lockRecords(key, key, mode, Extent.RECORD);
        return { index: primaryKey, rowKey: key };
      }
      if (isTaken || (locks.isWrittenByOthers(key) && !locks.holds(key, mode))) {
        yield* locks.waitForRecord(key, mode, Extent.RECORD);
      } else if (locks.mayInsert(key)) return undefined;
      else yield* locks.waitToInsert(key);
    }
  }

  /** For the row that was just put. */
  private *storeEntries(
    indexes: readonly Index[],
    row: readonly Value[],
    old: LockedRow | undefined,
    beforeEntry: BeforeEntry | undefined,
  ): Task<Conflict | undefined> {
    const { rowKey } = this;
    const key = keyString(rowKey);
    for (const index of indexes) {
      if (old !== undefined) yield* this.removeEntries(index, old);
      writeKey(rowKey, key);
      if (beforeEntry !== undefined) yield* beforeEntry(index);
      const locks = this.locksOn(index.tree);
      for (const keyed of index.keyedRows(row)) {
        while (true) {
          if (index.isUnique && this.mayRepeat(index, keyed)) {
            const scan = this.duplicateScan(index).overPrefix(this.indexKey);
            if (scan.step() ?? (yield* scan.resume())) {
              if (old === undefined) this.keepFree(key, row, index);
              return { index, rowKey: scan.rowKey() };
            }
          }
          const entry = this.contestedEntry(index, keyed);
          if (entry === undefined || locks.mayInsert(entry)) break;
          yield* locks.waitToInsert(entry);
        }
        index.forEachEntryOfKey(keyed, rowKey, this.addEntry);
      }
    }
    return undefined;
  }

  /** An upsert changes the row that it met at `reached` only because its earlier keys were free. */
  private keepFree(key: string, row: readonly Value[], reached: Index): void {
    if (this.duplicateMode !== "exclusive" || !this.transaction.locksGaps) return;
    const { indexKey, table: { secondaryIndexes } } = this;
    this.locksOn(ROW_TREE).lockRecords(key, key, "exclusive", Extent.RECORD);
    for (const index of secondaryIndexes) {
      if (index === reached) return;
      if (!index.isUnique) continue;
      for (const keyed of index.keyedRows(row)) {
        if (index.hasNull(keyed)) continue;
        index.writeKey(indexKey, keyed);
        const value = keyString(indexKey);
        const end = advancePastPrefix(indexKey) ? keyString(indexKey) : AFTER_ALL;
        this.locksOn(index.tree).lockGap(value, end);
      }
    }
  }

  /** The row's lock does not keep others from locking its entries, if they need nothing else. */
  private *removeEntries(index: Index, { key, row }: LockedRow): Task {
    writeKey(this.rowKey, key);
    const locks = this.locksOn(index.tree);
    for (const keyed of index.keyedRows(row)) {
      const entry = this.contestedEntry(index, keyed);
      if (
        entry !== undefined && !locks.isFree(entry, "exclusive", false) && !locks.hasWritten(entry)
      ) {
        yield* locks.waitForRecord(entry, "exclusive", Extent.RECORD);
      }
      index.forEachEntryOfKey(keyed, this.rowKey, this.removeEntry);
    }
  }

  /** The entry of the row under `rowKey`, unless nobody else can have locked it. */
  private contestedEntry(index: Index, row: readonly Value[]): string | undefined {
    const isLockable = index.isOrdered || index.isMultiValued;
    if (!isLockable || !this.locksOn(index.tree).isContested) return undefined;
    const { indexKey, rowKey } = this;
    index.writeKey(indexKey, row);
    indexKey.append(rowKey.bytes, 0, rowKey.length);
    return keyString(indexKey);
  }

  /** Whether a record of a unique index has the row's value, which this leaves in `indexKey`. */
  private mayRepeat(index: Index, row: readonly Value[]): boolean {
    if (index.hasNull(row)) return false;
    const { indexKey } = this;
    index.writeKey(indexKey, row);
    const entries = this.cursor(index.tree);
    entries.seekPrefix(indexKey);
    if (entries.next()) return true;
    const locks = this.locksOn(index.tree);
    if (locks.isAlone) return false;
    const value = keyString(indexKey);
    return locks.firstOfOthers(value, AFTER_ALL, false)?.startsWith(value) ?? false;
  }

  private duplicateScan({ tree }: Index): LockingScan {
    return this.duplicateScans[tree] ??= new LockingScan(
      this.run,
      this.table,
      rulesFor(tree, "duplicate", { mode: this.duplicateMode, whenLocked: "wait" }),
    );
  }

  private locksOn(tree: number): KeyLocks {
    return this.keyLocks[tree] ??= this.transaction.keyLocks(this.table.store, tree);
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

  /** Sees the newest committed rows and this transaction's own. */
  cursor(tree: number): Cursor {
    return this.cursors[tree] ??= this.run.cursor(this.table, tree, "newest");
  }
}
