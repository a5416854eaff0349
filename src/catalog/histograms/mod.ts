/** The histograms that a table's definition keeps. */
import { parseDocument } from "../../values/json/parse.ts";
import type { IndexDefinition } from "../definitions.ts";
import type { TableShape } from "../table_shape.ts";
import { BadHistogram, readHistogram } from "./document.ts";
import type { Histogram } from "./histogram.ts";

export { dataTypeOf } from "./bucket_values.ts";
export { BadHistogram, printHistogram, readHistogram } from "./document.ts";
export {
  buildHistogram,
  type Histogram,
  MAX_BUCKETS,
  sharesAt,
  type ValueCount,
} from "./histogram.ts";

const known = new WeakMap<TableShape, ReadonlyMap<number, Histogram>>();

/** By the positions of their columns. */
export function histogramsOf(table: TableShape): ReadonlyMap<number, Histogram> {
  let histograms = known.get(table);
  if (histograms === undefined) known.set(table, histograms = new Map(readAll(table)));
  return histograms;
}

function* readAll(table: TableShape): Iterable<[number, Histogram]> {
  for (const { column, document } of table.definition.histograms ?? []) {
    const position = table.findColumn(column);
    try {
      yield [position, readHistogram(parseDocument(document), table.columns[position].type)];
    } catch (error) {
      // Values that were stored in a lenient mode may not read back. Plans do without, then.
      if (!(error instanceof BadHistogram)) throw error;
    }
  }
}

/** Such a column has no histogram, as each of its values is there once. */
export function isUniqueAlone(indexes: readonly IndexDefinition[], column: number): boolean {
  return indexes.some(({ kind, parts }) =>
    (kind === "primary" || kind === "unique") && parts.length === 1 && parts[0].column === column
  );
}
