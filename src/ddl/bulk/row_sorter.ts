/** Sorts whole rows, in bounded memory. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import type { Execution } from "../../execution/execution.ts";
import { createSorter } from "../../table/index_loader.ts";
import type { EntrySorter } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";

export class RowSorter {
  private readonly sorter: EntrySorter;
  private readonly encoded = new ByteBuffer();

  constructor(execution: Execution, private readonly shape: TableShape) {
    this.sorter = createSorter(execution);
  }

  add(key: ByteBuffer, row: readonly Value[]): void {
    this.shape.layout.encode(row, this.encoded);
    this.sorter.add(key, this.encoded);
  }

  /** Rows with equal keys come in the order in which they were added. */
  *drain(visit: (row: Value[], key: ByteBuffer) => Task | void): Task {
    const { sorter, shape: { layout } } = this;
    yield* sorter.sort();
    while (sorter.next()) {
      const work = visit(layout.decode(sorter.value.bytes, sorter.value.view, 0), sorter.key);
      if (work !== undefined) yield* work;
      if (isDue()) yield;
    }
  }

  discard(): void {
    this.sorter.discard();
  }
}
