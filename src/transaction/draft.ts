/**
 * A table's next state, made beside the one that readers see. Work on it may pause or fail, and
 * nobody sees any of it until it is published. The table is held still meanwhile.
 *
 * @module
 */
import type { Freeze } from "../storage/page_space.ts";
import { Tree } from "../storage/tree/tree.ts";
import type { TableStore } from "./table_store.ts";

/** A state of a table that a checkpoint can save. */
export interface TableState {
  readonly table: TableStore;
  readonly trees: readonly Tree[];
  readonly definition: Uint8Array;
}

export class Draft implements TableState {
  readonly trees: Tree[] = [];
  definition: Uint8Array;
  private readonly published: Freeze;

  constructor(readonly table: TableStore) {
    table.versions.prune();
    this.published = table.file.space.freeze();
    this.definition = table.definition;
    for (const tree of table.file.trees) this.tree(tree.id).restore(tree);
  }

  tree(id: number): Tree {
    const { trees } = this;
    while (trees.length <= id) trees.push(new Tree(this.table.file.space, trees.length));
    return trees[id];
  }

  publish(sequence: number): void {
    const { file, versions } = this.table;
    versions.supersede(sequence, this.published);
    for (const tree of this.trees) file.tree(tree.id).restore(tree);
    file.definition = this.definition;
  }

  abandon(): void {
    const { space } = this.table.file;
    space.revertTo(this.published);
    space.thaw(this.published);
  }
}
