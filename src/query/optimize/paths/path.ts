/** The ways to read one source, and what they cost. */
import type { Index } from "../../../catalog/table_shape.ts";
import type { Planning } from "../../bind/planning.ts";
import type { SortKey, Source } from "../../plan/block.ts";
import type { Bound } from "../../plan/bound.ts";
import type { Access } from "../steps.ts";

/** Costs, in units of reading one row in a scan. */
export const Cost = {
  /** Also what makes an index win on a table that is still tiny. */
  OPEN_SCAN: 25,
  SEEK: 12,
  FETCH: 12,
  /** In a small table an index is used if it rules out 70% of the rows, as the manual has it. */
  FETCH_IN_SMALL_TABLE: 2.3,
  /** A fetch counts for little beside the spatial predicate that each row of a scan would need. */
  ROW_OF_CELL: 1.5,
  OPEN_MERGE: 40,
  /** Of holding a row's key, and sorting it. */
  MERGED_KEY: 3,
  /** A seek whose keys have to be put together first. */
  LEAP: 25,
  HASH_INSERT: 8,
  HASH_PROBE: 2,
  OPEN_HASH: 100,
  /** Of making a derived table's rows anew. */
  LATERAL: 100,
} as const;
export const SMALL_TABLE = 10_000;

export interface Path<Kind extends Access = Access> {
  readonly access: Kind;
  /** The conditions that need no further test. */
  readonly settled: readonly Bound[];
  readonly rowsRead: number;
  /** Paid once, and for each outer row. */
  readonly setupCost: number;
  readonly cost: number;
  /** By a hint, or by `cost_based=off`. */
  readonly isForced?: boolean;
  readonly possibleIndexes: readonly Index[];
}

export interface PathRequest {
  readonly planning: Planning;
  readonly source: Source;
  /** Those that can be tested when the source is read. */
  readonly conditions: readonly Bound[];
  readonly usedColumns: readonly number[];
  /** The order that the rows must come in. */
  readonly order?: readonly SortKey[];
  /** Under LIMIT an index reaches the first matches at once, however many there are. */
  readonly prefersIndex?: boolean;
}

export function cheapestOf<Kind extends Path>(paths: readonly Kind[]): Kind | undefined {
  const beats = (path: Path, rival: Path): boolean =>
    !path.isForced === !rival.isForced ? path.cost < rival.cost : path.isForced === true;
  return paths.reduce<Kind | undefined>(
    (best, path) => !best || beats(path, best) ? path : best,
    undefined,
  );
}
