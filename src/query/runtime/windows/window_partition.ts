/** The rows of one partition of a window: in memory, or all in a file once they outgrow it. */
import type { Value } from "../../../values/types.ts";
import type { PagedRows } from "../spill/paged_rows.ts";

export class WindowPartition {
  length = 0;
  inMemory: Value[][] = [];
  paged: PagedRows | undefined;

  get(position: number): readonly Value[] {
    return this.paged === undefined ? this.inMemory[position] : this.paged.get(position);
  }
}
