/** The ranges of a spatial index that hold whatever may meet one geometry. */
import type { Index } from "../../catalog/table_shape.ts";
import { advancePastPrefix } from "../../values/encoding/key_part.ts";
import type { Box } from "../../values/geometry/box.ts";
import { cellsMeeting, TOP_LEVEL } from "../../values/geometry/cells.ts";
import { readByteString } from "../../values/text/mod.ts";
import type { Value } from "../../values/types.ts";
import { type Interval, KeyRanges, type KeySpan, mergeIntervals } from "./key_ranges.ts";

/** Its one value is the geometry. */
export class CellRanges extends KeyRanges {
  override readonly isSingle = false;

  constructor(readonly index: Index) {
    super([], [{ equalities: [], lower: "inclusive", upper: "inclusive" }]);
  }

  override intervals(span: KeySpan, [geometry]: readonly Value[]): Interval[] {
    if (geometry === null) return [];
    const box = this.index.gridBoxOf(geometry as string);
    const levels = Array.from({ length: TOP_LEVEL + 1 }, (_, level) => level);
    return levels.flatMap((level) => this.intervalsAt(span, box, level));
  }

  intervalsAt({ high }: KeySpan, box: Box, level: number): Interval[] {
    const intervals = cellsMeeting(box, level).map(([first, last]): Interval => {
      high.length = 0;
      high.appendByteString(last);
      advancePastPrefix(high);
      return { low: first, high: readByteString(high.bytes, 0, high.length) };
    });
    return mergeIntervals(intervals, true);
  }
}
