/**
 * Locks the rows that a query finds.
 *
 * The query reads one fixed state of the table, so a row may have changed by the time its lock is
 * granted. Then the run is marked stale and the statement starts again. It keeps its locks, so the
 * rows that it has met cannot change a second time.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import { ER_LOCK_NOWAIT } from "../../errors/queries.ts";
import type { Locking } from "../../sql/mod.ts";
import type { Cursor, KeyLockMode, Transaction } from "../../transaction/mod.ts";
import type { PlanRun } from "./plan_run.ts";

const [rowAsRead, rowNow] = [new ByteBuffer(256), new ByteBuffer(256)];

export class RowLocker {
  private readonly transaction: Transaction;
  private readonly mode: KeyLockMode;
  private readonly key: ByteBuffer;
  private readonly asRead: Cursor;
  private readonly newest: Cursor;

  /** Must be made before the query's own cursors on the table. */
  constructor(
    private readonly run: PlanRun,
    private readonly table: Table,
    private readonly locking: Omit<Locking, "tables">,
  ) {
    this.transaction = run.execution.transaction.open();
    this.mode = locking.mode === "update" ? "exclusive" : "shared";
    this.key = run.buffer();
    this.asRead = run.cursor(table, ROW_TREE, "current");
    this.newest = run.cursor(table, ROW_TREE, "newest");
  }

  /** Returns false if another transaction is in the way. */
  tryLock(rowKey: string): boolean {
    const { key, run } = this;
    key.length = 0;
    key.appendByteString(rowKey);
    if (!this.transaction.lockKey(this.table.store, ROW_TREE, key, this.mode)) return false;
    run.isStale ||= this.hasChanged();
    return true;
  }

  /** Follows a failed `tryLock`. Returns false if the row is to be skipped. */
  *wait(): Task<boolean> {
    if (this.locking.whenLocked === "skip") return false;
    if (this.locking.whenLocked === "nowait") throw ER_LOCK_NOWAIT();
    yield* this.transaction.waitForKey(this.table.store, ROW_TREE, this.key, this.mode);
    // Whoever was in the way may also have made other rows match.
    this.run.isStale = true;
    return true;
  }

  private hasChanged(): boolean {
    if (!this.asRead.find(this.key) || !this.newest.find(this.key)) return true;
    this.asRead.readValue(rowAsRead);
    this.newest.readValue(rowNow);
    return rowAsRead.compare(rowNow) !== 0;
  }
}
