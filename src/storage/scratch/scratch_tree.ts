/** A private ordered map that moves to a work file as the cache fills. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { WorkFile, type WorkFolder } from "../disk/work_folder.ts";
import type { PageCache } from "../page_cache.ts";
import { PageSpace } from "../page_space.ts";
import { Cursor } from "../tree/cursor.ts";
import { EMPTY_TREE, Tree } from "../tree/tree.ts";

export class ScratchTree {
  private readonly file: WorkFile;
  private readonly tree: Tree;
  private readonly cursors = new Set<Cursor>();

  constructor(cache: PageCache, folder: WorkFolder) {
    this.file = new WorkFile(folder);
    this.tree = new Tree(new PageSpace(cache, this.file, "(temporary)"), 0);
  }

  get size(): number {
    return this.tree.entries;
  }

  /** Adds or replaces an entry. */
  put(key: ByteBuffer, value: ByteBuffer): void {
    this.tree.space.cache.requireRoom();
    this.tree.put(key, value.view, 0, value.length);
  }

  remove(key: ByteBuffer): boolean {
    this.tree.space.cache.requireRoom();
    return this.tree.remove(key);
  }

  /** Each seek or find sees all that was put before it. */
  cursor(): Cursor {
    const cursor: Cursor = new Cursor(() => this.cursors.delete(cursor));
    this.cursors.add(cursor);
    return cursor.open(this.tree);
  }

  /** Closes its cursors too. */
  discard(): void {
    for (const cursor of this.cursors) cursor.close();
    this.tree.restore(EMPTY_TREE);
    this.tree.space.clear();
    this.file.discard();
  }
}
