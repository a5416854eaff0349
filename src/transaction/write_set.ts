/**
 * A transaction's uncommitted writes: for each tree it has changed, a private tree of new values
 * and tombstones. They share one page space, which moves to a work file as the cache fills, and a
 * savepoint is a freeze of that space.
 *
 * @module
 */
import { WorkFile, type WorkFolder } from "../storage/disk/work_folder.ts";
import type { PageCache } from "../storage/page_cache.ts";
import { type Freeze, PageSpace } from "../storage/page_space.ts";
import { EMPTY_TREE, Tree, type TreeState } from "../storage/tree/tree.ts";
import type { TableStore } from "./table_store.ts";

export interface TreeWrites {
  readonly table: TableStore;
  /** Has the id of the tree that it changes. */
  readonly tree: Tree;
  /** Entries added less entries removed. */
  growth: number;
}

export interface Savepoint {
  /** None if nothing had been written. */
  readonly freeze: Freeze | undefined;
  readonly trees: readonly TreeState[];
  readonly growths: readonly number[];
  readonly count: number;
  readonly bytes: number;
}

export const BEFORE_ANY_WRITE: Savepoint = {
  freeze: undefined,
  trees: [],
  growths: [],
  count: 0,
  bytes: 0,
};

export class WriteSet {
  readonly trees: TreeWrites[] = [];
  /** Calls of put and remove, and the bytes they were given. Rewriting a key counts again. */
  count = 0;
  bytes = 0;
  private readonly file: WorkFile;
  private readonly space: PageSpace;

  constructor(cache: PageCache, folder: WorkFolder) {
    this.file = new WorkFile(folder);
    this.space = new PageSpace(cache, this.file, "(transaction)");
  }

  find(table: TableStore, treeId: number): TreeWrites | undefined {
    const { trees } = this;
    for (let index = trees.length - 1; index >= 0; index--) {
      if (trees[index].table === table && trees[index].tree.id === treeId) return trees[index];
    }
    return undefined;
  }

  add(table: TableStore, treeId: number): TreeWrites {
    const writes = { table, tree: new Tree(this.space, treeId), growth: 0 };
    this.trees.push(writes);
    return writes;
  }

  savepoint(): Savepoint {
    if (this.count === 0) return BEFORE_ANY_WRITE;
    return {
      freeze: this.space.freeze(),
      trees: this.trees.map((writes: TreeWrites) => writes.tree.state()),
      growths: this.trees.map((writes: TreeWrites) => writes.growth),
      count: this.count,
      bytes: this.bytes,
    };
  }

  rollbackTo(savepoint: Savepoint): void {
    if (savepoint.freeze !== undefined) this.space.revertTo(savepoint.freeze);
    else this.discard();
    for (const [index, writes] of this.trees.entries()) {
      writes.tree.restore(savepoint.trees[index] ?? EMPTY_TREE);
      writes.growth = savepoint.growths[index] ?? 0;
    }
    this.count = savepoint.count;
    this.bytes = savepoint.bytes;
  }

  release(savepoint: Savepoint): void {
    if (savepoint.freeze !== undefined) this.space.thaw(savepoint.freeze);
  }

  discard(): void {
    this.space.clear();
    this.file.discard();
  }
}
