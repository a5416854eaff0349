/** Finds what a table's conditions say of the columns by which it is partitioned. */
import type { Partitioning } from "../../catalog/partitions/partitioning.ts";
import type { Source } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { KeyRanges, SearchPart } from "../plan/key_ranges.ts";
import type { Confinement } from "../plan/operators.ts";
import { keyConditionsOf, rangesOf } from "./key_conditions.ts";

/** The columns of each level are searched as those of an index would be. */
export function confinementsOf(
  { levels }: Partitioning,
  source: Source,
  conditions: readonly Bound[],
): Confinement[] {
  // The conditions are tested all the same, and a subquery is not worth running twice.
  const plain = keyConditionsOf(conditions.filter((condition) => !condition.hasSubquery), source);
  return levels.flatMap(({ columns, parts }, depth) => {
    const searched = parts.map((part, at) => new SearchPart(columns[at], part));
    return rangesOf(searched, plain).map(({ shapes, values }) => (
      { depth, ranges: new KeyRanges(searched, shapes), values }
    ));
  });
}
