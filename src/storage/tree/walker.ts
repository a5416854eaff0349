/**
 * Walks the leaves of one tree. It pins the leaf it stands on, and remembers the way there by page
 * numbers, so it may rest for as long as the tree's state stays frozen.
 *
 * @module
 */
import { assert } from "@std/assert";
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { NO_PAGE, type Page } from "../page.ts";
import type { PageSpace } from "../page_space.ts";
import { childAt, childIndexFor, lowerBound, search } from "./node.ts";
import type { Tree } from "./tree.ts";

/** In place of a root: every seek starts from the tree's newest one. */
export const NEWEST_ROOT = -1;

export class Walker {
  tree: Tree | undefined = undefined;
  private leaf: Page | undefined = undefined;
  /** The entries of the leaf that are still to come run from `index` up to, or down to, `end`. */
  index = 0;
  end = 0;
  /** The changes that the tree had had in the state that is read. */
  seenChanges = 0;
  private isLastLeaf = true;
  private root = NO_PAGE;
  private followsTree = false;
  private depth = 0;
  private readonly pathPages: number[] = [];
  private readonly pathIndexes: number[] = [];

  attach(tree: Tree, root: number, changes: number = tree.changes): void {
    this.tree = tree;
    this.followsTree = root === NEWEST_ROOT;
    this.root = this.followsTree ? tree.root : root;
    this.seenChanges = changes;
  }

  get space(): PageSpace {
    assert(this.tree !== undefined, "The walker is detached");
    return this.tree.space;
  }

  /** The leaf of the entries that are to come. */
  get currentLeaf(): Page {
    assert(this.leaf !== undefined, "The walker stands on no leaf");
    return this.leaf;
  }

  detach(): void {
    this.leaveLeaf();
    this.stop();
    this.tree = undefined;
    this.root = NO_PAGE;
    this.followsTree = false;
  }

  /** Ends the range. */
  stop(): void {
    this.index = this.end = 0;
    this.isLastLeaf = true;
  }

  leaveLeaf(): void {
    this.leaf?.unpin();
    this.leaf = undefined;
  }

  /** Returns whether the tree has any entries. */
  private refresh(): boolean {
    const { tree } = this;
    if (this.followsTree && tree !== undefined && this.seenChanges !== tree.changes) {
      this.leaveLeaf();
      this.root = tree.root;
      this.seenChanges = tree.changes;
    }
    return this.root !== NO_PAGE;
  }

  /** Goes down to the leaf that covers the key, or without one to the first or last leaf. */
  private descend(from: number, depth: number, key: ByteBuffer | undefined, toLast: boolean): Page {
    const { space } = this;
    this.leaveLeaf();
    space.cache.makeRoom();
    let page = space.read(from);
    while (page.level > 0) {
      const index = key !== undefined ? childIndexFor(page, key) : toLast ? page.count : 0;
      this.pathPages[depth] = page.number;
      this.pathIndexes[depth++] = index;
      page = space.read(childAt(page, index));
    }
    this.depth = depth;
    page.pins++;
    return this.leaf = page;
  }

  /** Stands on the leaf that covers the key, and returns what `search` says there. */
  private locate(key: ByteBuffer): number {
    const { leaf } = this;
    if (leaf !== undefined) {
      const found = search(leaf, key);
      if (found >= 0 || this.depth === 0 || (found !== ~0 && found !== ~leaf.count)) return found;
    }
    return search(this.descend(this.root, 0, key, false), key);
  }

  /** Returns the key's index in `leaf`, or a negative number. */
  find(key: ByteBuffer): number {
    return this.refresh() ? this.locate(key) : -1;
  }

  /** Starts on `[low, high)`, where an empty buffer is no bound. */
  seek(low: ByteBuffer, high: ByteBuffer, backward: boolean): void {
    if (!this.refresh()) return this.stop();
    const start = backward ? high : low;
    let index: number;
    if (start.length === 0) {
      const leaf = this.descend(this.root, 0, undefined, backward);
      index = backward ? leaf.count : 0;
    } else {
      const found = this.locate(start);
      index = found < 0 ? ~found : found;
    }
    this.enterLeaf(backward ? index - 1 : index, backward ? low : high, backward);
  }

  private enterLeaf(index: number, limit: ByteBuffer, backward: boolean): void {
    const leaf = this.currentLeaf;
    this.index = index;
    if (backward) {
      const bound = limit.length === 0 ? 0 : lowerBound(leaf, limit);
      this.end = Math.min(index, bound - 1);
      this.isLastLeaf = bound > 0;
    } else {
      const bound = limit.length === 0 ? leaf.count : lowerBound(leaf, limit);
      this.end = Math.max(index, bound);
      this.isLastLeaf = bound < leaf.count;
    }
  }

  /** Moves on to the next leaf if this one is used up. Returns whether an entry is to come. */
  hasEntry(limit: ByteBuffer, backward: boolean): boolean {
    while (this.index === this.end) {
      if (this.isLastLeaf || !this.moveToNeighbour(backward)) return false;
      this.enterLeaf(backward ? this.currentLeaf.count - 1 : 0, limit, backward);
    }
    return true;
  }

  private moveToNeighbour(backward: boolean): boolean {
    for (let depth = this.depth - 1; depth >= 0; depth--) {
      const page = this.space.read(this.pathPages[depth]);
      const index = this.pathIndexes[depth] + (backward ? -1 : 1);
      if (index < 0 || index > page.count) continue;
      this.pathIndexes[depth] = index;
      this.descend(childAt(page, index), depth + 1, undefined, backward);
      return true;
    }
    this.isLastLeaf = true;
    return false;
  }
}
