/** Finds what a table's conditions say of the columns by which it is partitioned. */
import type { Partitioning } from "../../../catalog/partitions/partitioning.ts";
import type { Source } from "../../plan/block.ts";
import { type Bound, isSame } from "../../plan/bound.ts";
import { KeyRanges, SearchPart } from "../../plan/key_ranges.ts";
import type { Confinement } from "../../plan/operators.ts";
import { type FoundRanges, keyConditionsOf, rangesOf } from "../key_conditions.ts";

const MAX_FURTHER_LIMITS = 4;

/** The columns of each level are searched as those of an index would be. */
export function confinementsOf(
  { levels }: Partitioning,
  source: Source,
  conditions: readonly Bound[],
): Confinement[] {
  // The conditions are tested all the same, and a subquery is not worth running twice.
  const usable = conditions.filter((condition) => !condition.hasSubquery);
  return levels.flatMap(({ columns, parts }, depth) => {
    const searched = parts.map((part, at) => new SearchPart(columns[at], part));
    const search = (some: readonly Bound[]): FoundRanges[] =>
      rangesOf(searched, keyConditionsOf(some, source));
    const found = search(usable);
    // A range takes only the first limit at each end, and a later one may be closer.
    const limits = usable.filter(({ op }) => op === "compare").flatMap((condition) =>
      search([condition])
    );
    const taken = found.flatMap(({ values }) => values);
    const further = limits.filter(({ values: [value] }) =>
      !taken.some((other) => isSame(other, value))
    );
    return [...found, ...further.slice(0, MAX_FURTHER_LIMITS)].map(({ shapes, values }) => (
      { depth, ranges: new KeyRanges(searched, shapes), values }
    ));
  });
}
