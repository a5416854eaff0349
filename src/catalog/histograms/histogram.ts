/** A histogram of a column's values: how it is made from their counts, and what it tells. */
import { comparatorOf } from "../../values/ordering.ts";
import type { Present, SqlType } from "../../values/types.ts";

export const MAX_BUCKETS = 1024;

export interface Bucket {
  readonly low: Present;
  readonly high: Present;
  /** The share of all rows that are in this bucket or an earlier one. */
  readonly cumulative: number;
  readonly distinct: number;
}

export interface Histogram {
  /** A singleton's buckets have one value each. */
  readonly kind: "singleton" | "equi-height";
  readonly buckets: readonly Bucket[];
  readonly nullShare: number;
  readonly samplingRate: number;
  readonly bucketLimit: number;
  readonly updatesItself: boolean;
}

export interface ValueCount {
  readonly value: Present;
  count: number;
}

/** MySQL stops its search for the least height there, and the buckets depend on it. */
const HEIGHT_SEARCH_STEPS = 10;

function bucketsNeeded(counts: readonly ValueCount[], height: number): number {
  let buckets = 1;
  let filled = 0;
  for (const { count } of counts) {
    if (filled > 0 && filled + count > height) [buckets, filled] = [buckets + 1, 0];
    filled += count;
  }
  return buckets;
}

/** About the fewest rows that a bucket must be able to take, for `limit` buckets to be enough. */
function heightFor(counts: readonly ValueCount[], total: number, limit: number): number {
  if (limit === 1) return total;
  let [tooLow, enough] = [0, Math.floor(2 * total / (limit - 1)) + 1];
  for (let step = 0; step < HEIGHT_SEARCH_STEPS && enough > tooLow + 1; step++) {
    const middle = Math.floor((tooLow + enough) / 2);
    if (bucketsNeeded(counts, middle) <= limit) enough = middle;
    else tooLow = middle;
  }
  return enough;
}

/** `counts` are in the order of their values. */
export function buildHistogram(
  counts: readonly ValueCount[],
  nulls: number,
  options: Pick<Histogram, "samplingRate" | "bucketLimit" | "updatesItself">,
): Histogram {
  const { bucketLimit, samplingRate } = options;
  const present = counts.reduce((sum, { count }) => sum + count, 0);
  const total = Math.max(present + nulls, 1);
  const isSingleton = counts.length <= bucketLimit;
  const height = isSingleton ? 0 : heightFor(counts, present, bucketLimit);
  const buckets: Bucket[] = [];
  let [start, filled, passed] = [0, 0, 0];
  for (const [at, { value, count }] of counts.entries()) {
    filled += count;
    const valuesLeft = counts.length - at - 1;
    const bucketsLeft = bucketLimit - buckets.length - 1;
    if (valuesLeft > bucketsLeft && filled + counts[at + 1].count <= height) continue;
    // A value that a sample has just once stands for others that it missed.
    const seenOnce = counts.slice(start, at + 1).filter((each) => each.count === 1).length;
    const missed = isSingleton ? 0 : Math.round(seenOnce * (Math.sqrt(1 / samplingRate) - 1));
    passed += filled;
    buckets.push({
      low: counts[start].value,
      high: value,
      cumulative: passed / total,
      distinct: at + 1 - start + missed,
    });
    [start, filled] = [at + 1, 0];
  }
  return {
    ...options,
    kind: isSingleton ? "singleton" : "equi-height",
    buckets,
    nullShare: nulls / total,
  };
}

/** The shares of all rows whose value is less than this one, and equal to it. */
export function sharesAt(
  { buckets }: Histogram,
  type: SqlType,
  value: Present,
): { less: number; equal: number } {
  const compare = comparatorOf(type);
  const at = buckets.findIndex(({ high }) => compare(value, high) <= 0);
  if (at < 0) return { less: buckets.at(-1)?.cumulative ?? 0, equal: 0 };
  const { low, high, cumulative, distinct } = buckets[at];
  const before = buckets[at - 1]?.cumulative ?? 0;
  if (compare(value, low) < 0) return { less: before, equal: 0 };
  const equal = (cumulative - before) / distinct;
  let place = compare(value, low) === 0 ? 0 : 0.5;
  if (place > 0 && typeof value !== "string") {
    place = (Number(value) - Number(low)) / (Number(high) - Number(low) || 1);
  }
  return { less: before + place * (cumulative - before - equal), equal };
}
