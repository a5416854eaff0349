/**
 * Holds a new foreign key against what writers, who do not know of it yet, have done to the table
 * and to its parent. Only the keys of rows that went or came can have lost their parent.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import type { ForeignKeyDefinition } from "../../catalog/definitions.ts";
import { createSorter } from "../../table/index_loader.ts";
import type { Cursor, EntrySorter, Moment } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import { ReferenceEnds, writeReference } from "../bulk/reference_check.ts";
import { columnReader, hasPrefix } from "../bulk/scan.ts";
import type { Alteration } from "./alteration.ts";

export class ReferenceWatch {
  private readonly ends: ReferenceEnds;
  /** Values in doubt: each as a key of the parent's index, and then of the child's. */
  private suspects: EntrySorter | undefined;
  private readonly parentKey = new ByteBuffer();
  private readonly childKey = new ByteBuffer();

  constructor(private readonly alteration: Alteration, foreignKey: ForeignKeyDefinition) {
    const { draft, target, shape } = alteration;
    this.ends = new ReferenceEnds(draft.execution, target, shape, foreignKey);
  }

  /** For a row of the altered table. */
  note(row: readonly Value[]): void {
    const { ends } = this;
    this.suspect(row, ends.childColumns);
    if (ends.parent === undefined) this.suspect(row, ends.parentColumns);
  }

  private suspect(row: readonly Value[], columns: readonly number[]): void {
    const { parentKey, childKey, ends, alteration: { draft, newForeignKeys } } = this;
    if (!writeReference(parentKey, ends.parentIndex, row, columns)) return;
    writeReference(childKey, ends.childIndex, row, columns);
    this.suspects ??= createSorter(draft.execution, newForeignKeys.length);
    this.suspects.add(parentKey, childKey);
  }

  /** `openAltered` reads the altered table as it is `now`. */
  *verify(earlier: Moment, now: Moment, openAltered: (tree: number) => Cursor): Task {
    const { ends, ends: { parent, parentColumns, parentIndex, childIndex } } = this;
    if (parent !== undefined) {
      const read = columnReader(this.alteration.draft.execution, parent, parentColumns);
      const suspect = (row: Cursor): void => this.suspect(read(row), parentColumns);
      yield* earlier.forEachRowNotAt(now, parent.store, suspect);
    }
    const { suspects } = this;
    if (suspects === undefined) return;
    const parents = parent === undefined
      ? openAltered(parentIndex.tree)
      : now.cursor(parent.store, parentIndex.tree);
    const children = openAltered(childIndex.tree);
    try {
      yield* suspects.sort();
      while (suspects.next()) {
        const isOrphan = !hasPrefix(parents, suspects.key) && hasPrefix(children, suspects.value);
        if (isOrphan) throw ends.violation();
        if (isDue()) yield;
      }
    } finally {
      parents.close();
      children.close();
      this.discard();
    }
  }

  discard(): void {
    this.suspects?.discard();
    this.suspects = undefined;
  }
}
