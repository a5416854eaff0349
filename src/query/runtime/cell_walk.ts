/** Leads a cursor through a spatial index, past the levels that hold nothing. */
import type { Cursor } from "../../transaction/mod.ts";
import type { Box } from "../../values/geometry/box.ts";
import type { Value } from "../../values/types.ts";
import type { CellRanges } from "../plan/cell_ranges.ts";
import { type Interval, type KeySpan, writeInterval } from "../plan/key_ranges.ts";

export class CellWalk {
  private readonly box: Box | undefined;
  private nextLevel = 0;
  private remaining: Interval[] = [];

  constructor(
    private readonly cursor: Cursor,
    private readonly span: KeySpan,
    private readonly ranges: CellRanges,
    [geometry]: readonly Value[],
  ) {
    this.box = geometry === null ? undefined : ranges.index.gridBoxOf(geometry as string);
  }

  /** Moves to the first entry of the next range that has one. */
  advance(): boolean {
    const { box, cursor, span } = this;
    if (box === undefined) return false;
    while (true) {
      const interval = this.remaining.pop();
      if (interval !== undefined) {
        if (this.enter(interval)) return true;
        continue;
      }
      if (!this.enter({ low: String.fromCharCode(this.nextLevel), high: "" })) return false;
      const [level] = cursor.readKey().bytes;
      this.remaining = this.ranges.intervalsAt(span, box, level).reverse();
      this.nextLevel = level + 1;
    }
  }

  private enter(interval: Interval): boolean {
    const { cursor, span } = this;
    writeInterval(span, interval);
    cursor.seek(span.low, span.high, false);
    return cursor.next();
  }
}
