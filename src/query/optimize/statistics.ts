/** What the optimiser knows of a table's data. It is measured when first needed, never stored. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { readRow, type Table } from "../../catalog/table.ts";
import { type Index, ROW_TREE } from "../../catalog/table_shape.ts";
import type { Cursor, Store } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";

const SAMPLE_SIZE = 400;
const MAX_SAMPLED_ROW_LENGTH = 16_384;
const NO_LIMIT = new ByteBuffer(0);

class Statistics {
  readonly rowCount: number;
  private readonly prefixes = new Map<string, number>();
  private readonly columns = new Map<number, number>();
  private rows: Value[][] | undefined;

  constructor(private readonly table: Table, private readonly store: Store) {
    this.rowCount = table.store.rowCount;
  }

  /** How many different values the first `count` parts of an index have. */
  distinctPrefixes(index: Index, count: number): number {
    if (count >= index.parts.length + (index.isUnique ? 0 : 1)) return Math.max(this.rowCount, 1);
    const name = `${index.tree} ${count}`;
    let distinct = this.prefixes.get(name);
    if (distinct === undefined) {
      const parts = index.parts.slice(0, count);
      const lengthOf = (key: ByteBuffer): number =>
        parts.reduce((end, part) => part.end(key.bytes, end), index.partsStart);
      distinct = Math.max(this.table.store.estimateDistinct(index.tree, lengthOf), 1);
      this.prefixes.set(name, distinct);
    }
    return distinct;
  }

  distinctValues(column: number): number {
    const index = this.table.findIndexOn([column]);
    if (index !== undefined) return this.distinctPrefixes(index, 1);
    let distinct = this.columns.get(column);
    if (distinct === undefined) {
      distinct = extrapolateDistinct(this.sample().map((row) => row[column]), this.rowCount);
      this.columns.set(column, distinct);
    }
    return distinct;
  }

  /** Some rows from all over the table. */
  sample(): readonly Value[][] {
    if (this.rows !== undefined) return this.rows;
    const transaction = this.store.begin(this.store.createLockOwner(0), "read committed");
    const cursor = transaction.cursor(this.table.store, ROW_TREE, "newest");
    try {
      const rows: Value[][] = [];
      const take = (): void => {
        if (cursor.valueLength <= MAX_SAMPLED_ROW_LENGTH) rows.push(readRow(this.table, cursor));
      };
      if (this.rowCount <= SAMPLE_SIZE) {
        for (cursor.seek(NO_LIMIT, NO_LIMIT, false); cursor.next();) take();
      } else forEachSpreadRow(this.table, cursor, take);
      return this.rows = rows;
    } finally {
      cursor.close();
      transaction.rollback();
    }
  }
}

/** Rows are picked by their place in the tree, so it does not matter how their keys are spread. */
function forEachSpreadRow({ store }: Table, cursor: Cursor, visit: () => void): void {
  const key = new ByteBuffer();
  const previous = new ByteBuffer();
  for (let point = 0; point < SAMPLE_SIZE; point++) {
    // The jitter keeps the places from falling in step with a pattern in the data.
    const jitter = (point * point * Math.SQRT2) % 1;
    store.readKeyAt(ROW_TREE, (point + jitter) / SAMPLE_SIZE, key);
    // Where several places lead to one row, the rows after it are taken instead.
    cursor.seek(key.compare(previous) > 0 ? key : previous, NO_LIMIT, false);
    if (!cursor.next()) return;
    visit();
    previous.assign(cursor.readKey());
    previous.appendByte(0);
  }
}

/** The estimator of Haas and Stokes: values seen just once suggest more that were not seen. */
function extrapolateDistinct(sample: readonly Value[], total: number): number {
  const counts = new Map<Value, number>();
  for (const value of sample) counts.set(value, (counts.get(value) ?? 0) + 1);
  const once = [...counts.values()].filter((count) => count === 1).length;
  const size = sample.length;
  return size === 0 ? 1 : size * counts.size / (size - once + once * size / Math.max(total, size));
}

const known = new WeakMap<Table, Statistics>();
const TOLERATED_DRIFT = 0.2;

export function statisticsOf(table: Table, store: Store): Statistics {
  let statistics = known.get(table);
  const drift = Math.abs(table.store.rowCount - (statistics?.rowCount ?? Infinity));
  if (statistics === undefined || drift > statistics.rowCount * TOLERATED_DRIFT) {
    statistics = new Statistics(table, store);
    known.set(table, statistics);
  }
  return statistics;
}

/** ANALYZE TABLE: the next plan measures the table again. */
export function forgetStatistics(table: Table): void {
  known.delete(table);
}
