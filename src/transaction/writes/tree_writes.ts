/** A transaction's writes to one tree of one table. */
import type { PageSpace } from "../../storage/page_space.ts";
import { Overlay } from "../../storage/tree/overlay.ts";
import { EMPTY_TREE, Tree, type TreeState } from "../../storage/tree/tree.ts";
import type { TreeLocks } from "../locks/key_locks.ts";
import type { TableStore } from "../table_store.ts";

export interface WritesState {
  readonly tree: TreeState;
  readonly growth: number;
}

const NO_WRITES: WritesState = { tree: EMPTY_TREE, growth: 0 };

export class TreeWrites extends Overlay {
  /** Entries added less entries removed. Only the count of rows is relied on. */
  growth = 0;

  /** `position` is its place in the write set. `locks` are those on the shared tree. */
  constructor(
    readonly table: TableStore,
    treeId: number,
    space: PageSpace,
    readonly position: number,
    readonly locks: TreeLocks,
  ) {
    super(table.file.tree(treeId), new Tree(space, treeId));
  }

  state(): WritesState {
    return { tree: this.tree.state(), growth: this.growth };
  }

  restore({ tree, growth }: WritesState = NO_WRITES): void {
    this.forgetGaps();
    this.tree.restore(tree);
    this.growth = growth;
  }
}
