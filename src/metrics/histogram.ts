/** How durations are spread. There are eight buckets for each doubling, so each is 12.5% wide at most. */

const STEP_BITS = 3;
const STEPS = 1 << STEP_BITS;
/** Longer ones, of over an hour, share the last bucket. */
const MOST_MICROSECONDS = 2 ** 32 - 1;

function bucketOf(milliseconds: number): number {
  const microseconds = Math.min(milliseconds * 1000, MOST_MICROSECONDS) >>> 0;
  const shift = Math.max(31 - STEP_BITS - Math.clz32(microseconds), 0);
  return (shift << STEP_BITS) + (microseconds >>> shift);
}

/** In milliseconds. A bucket ends where the next starts. */
export function startOfBucket(bucket: number): number {
  const shift = Math.max((bucket >> STEP_BITS) - 1, 0);
  return (bucket - shift * STEPS) * 2 ** shift / 1000;
}

export class Histogram {
  /** As many as the longest duration needs. */
  readonly buckets: number[] = [];

  add(milliseconds: number): void {
    const { buckets } = this;
    const bucket = bucketOf(milliseconds);
    while (buckets.length <= bucket) buckets.push(0);
    buckets[bucket]++;
  }

  /** A duration that this share of all stayed under. */
  quantile(share: number): number {
    let wanted = share * this.buckets.reduce((sum, count) => sum + count, 0);
    return startOfBucket(this.buckets.findIndex((count) => (wanted -= count) <= 0) + 1);
  }
}
