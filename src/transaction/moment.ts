/** One committed state of all tables, held outside any transaction. Close it when done. */
import type { Task } from "../base/task.ts";
import { NO_PAGE } from "../storage/page.ts";
import { Cursor } from "../storage/tree/cursor.ts";
import { forEachUnsharedEntry } from "../storage/tree/difference.ts";
import type { Snapshot, Snapshots } from "./snapshots.ts";
import type { TableStore } from "./table_store.ts";

export class Moment {
  private readonly snapshot: Snapshot;
  private isClosed = false;

  constructor(private readonly snapshots: Snapshots) {
    this.snapshot = snapshots.take();
  }

  /** The table has been locked, in any mode, since before this moment. */
  cursor(table: TableStore, treeId: number): Cursor {
    return new Cursor().open(table.file.tree(treeId), this.rootOf(table, treeId));
  }

  /** Visits and counts the rows that the table has at this moment, and not just so at the other. */
  forEachRowNotAt(
    other: Moment,
    table: TableStore,
    visit: (row: Cursor) => Task | void,
  ): Task<number> {
    const tree = table.file.tree(0);
    return forEachUnsharedEntry(tree, this.rootOf(table, 0), other.rootOf(table, 0), visit);
  }

  private rootOf(table: TableStore, treeId: number): number {
    if (table.failure !== undefined) throw table.failure;
    const version = table.versions.at(this.snapshot);
    return version === undefined ? table.file.tree(treeId).root : version.roots[treeId] ?? NO_PAGE;
  }

  close(): void {
    if (!this.isClosed) this.snapshots.release(this.snapshot);
    this.isClosed = true;
  }
}
