/** Finds the duplicates among rows as they come, for IGNORE and REPLACE. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Index, TableShape } from "../../catalog/table_shape.ts";
import type { Cursor, ScratchTree, Store } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";

interface SeenKeys {
  readonly index: Index;
  readonly tree: ScratchTree;
  readonly cursor: Cursor;
}

const NOTHING = new ByteBuffer(0);

export class DuplicateFilter {
  private readonly seen: SeenKeys[];
  private readonly key = new ByteBuffer();

  constructor(store: Store, shape: TableShape) {
    this.seen = shape.indexes.filter((index) => index.isUnique).map((index) => {
      const tree = store.createScratchTree();
      return { index, tree, cursor: tree.cursor() };
    });
  }

  /** The first index in which a remembered row has the same key. */
  findConflict(row: readonly Value[]): Index | undefined {
    return this.seen.find(({ index, cursor }) =>
      index.keyedRows(row).some((keyed) => {
        index.writeKey(this.key, keyed);
        return cursor.find(this.key);
      })
    )?.index;
  }

  remember(row: readonly Value[]): void {
    for (const { index, tree } of this.seen) {
      for (const keyed of index.keyedRows(row)) {
        if (index.hasNull(keyed)) continue;
        index.writeKey(this.key, keyed);
        tree.put(this.key, NOTHING);
      }
    }
  }

  discard(): void {
    for (const { tree } of this.seen) tree.discard();
  }
}
