/** Keeps indexes that have been built, and that nobody else sees yet, in step with single rows. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Index } from "../../catalog/table_shape.ts";
import { duplicateEntry } from "../../catalog/violations.ts";
import type { TableBuilder } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import { hasPrefix } from "../bulk/scan.ts";
import type { Alteration } from "./alteration.ts";

export class IndexEditor {
  private readonly key = new ByteBuffer();

  constructor(
    private readonly alteration: Alteration,
    private readonly builder: TableBuilder,
    private readonly indexes: readonly Index[],
  ) {}

  add(row: readonly Value[], rowKey: ByteBuffer): void {
    for (const index of this.indexes) {
      if (index.isUnique) this.refuseDuplicate(index, row);
      index.forEachEntry(row, rowKey, (tree, key, value) => this.builder.append(tree, key, value));
    }
  }

  remove(row: readonly Value[], rowKey: ByteBuffer): void {
    for (const index of this.indexes) {
      index.forEachEntry(row, rowKey, (tree, key) => this.builder.remove(tree, key));
    }
  }

  refuseDuplicate(index: Index, row: readonly Value[]): void {
    const { target, draft } = this.alteration;
    const entries = this.builder.cursor(index.tree);
    try {
      for (const keyed of index.keyedRows(row)) {
        if (index.hasNull(keyed)) continue;
        index.writeKey(this.key, keyed);
        if (hasPrefix(entries, this.key)) {
          throw duplicateEntry(target.name, index, row, draft.execution);
        }
      }
    } finally {
      entries.close();
    }
  }
}
