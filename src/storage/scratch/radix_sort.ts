/**
 * Sorts entries that lie in one buffer by their keys, most significant byte first. Stable.
 *
 * An entry is its key's length (32 bits), the key, and whatever follows.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";

const INSERTION_SORT_LIMIT = 20;
/** One for each value of a byte, after one for keys that have ended. */
const BUCKETS = 257;

/** Orders the keys of two entries that agree in their first `depth` bytes. */
export function compareKeys(
  first: DataView,
  firstAt: number,
  second: DataView,
  secondAt: number,
  depth: number,
): number {
  const firstLength = first.getInt32(firstAt, true);
  const secondLength = second.getInt32(secondAt, true);
  const end = 4 + (firstLength < secondLength ? firstLength : secondLength);
  let at = 4 + depth;
  while (at + 4 <= end && first.getInt32(firstAt + at) === second.getInt32(secondAt + at)) at += 4;
  for (; at < end; at++) {
    const difference = first.getUint8(firstAt + at) - second.getUint8(secondAt + at);
    if (difference !== 0) return difference;
  }
  return firstLength - secondLength;
}

function insertionSort(
  view: DataView,
  order: Int32Array,
  start: number,
  end: number,
  depth: number,
): void {
  for (let next = start + 1; next < end; next++) {
    const entry = order[next];
    let at = next;
    for (; at > start && compareKeys(view, order[at - 1], view, entry, depth) > 0; at--) {
      order[at] = order[at - 1];
    }
    order[at] = entry;
  }
}

function isSorted(
  view: DataView,
  order: Int32Array,
  start: number,
  end: number,
  depth: number,
): boolean {
  for (let at = start + 1; at < end; at++) {
    if (compareKeys(view, order[at - 1], view, order[at], depth) > 0) return false;
  }
  return true;
}

/** Shared, as no sort pauses. `positions` is all zeros between passes. */
const positions = new Int32Array(BUCKETS);
let spare = { moved: new Int32Array(0), buckets: new Uint16Array(0) };

/** Rearranges the first `total` of `order`, which are the entries' offsets in `entries`. */
export function radixSort(entries: ByteBuffer, order: Int32Array, total: number): void {
  const { bytes, view } = entries;
  if (total <= INSERTION_SORT_LIMIT) return insertionSort(view, order, 0, total, 0);
  if (spare.moved.length < total) {
    spare = { moved: new Int32Array(order.length), buckets: new Uint16Array(order.length) };
  }
  const { moved, buckets } = spare;
  const groups = [0, total, 0];
  // A stack of the groups that are still to be sorted, three numbers each.
  for (let top = groups.length; top > 0;) {
    const depth = groups[--top];
    const end = groups[--top];
    const start = groups[--top];
    // Costs little when it fails, and spares equal keys a pass for each of their bytes.
    if (isSorted(view, order, start, end, depth)) continue;

    let lowest = BUCKETS;
    let highest = 0;
    for (let at = start; at < end; at++) {
      const entry = moved[at] = order[at];
      const bucket = depth < view.getInt32(entry, true) ? bytes[entry + 4 + depth] + 1 : 0;
      buckets[at] = bucket;
      positions[bucket]++;
      if (bucket < lowest) lowest = bucket;
      if (bucket > highest) highest = bucket;
    }
    for (let bucket = lowest, position = start; bucket <= highest; bucket++) {
      const count = positions[bucket];
      positions[bucket] = position;
      position += count;
    }
    if (lowest < highest) {
      for (let at = start; at < end; at++) order[positions[buckets[at]]++] = moved[at];
    } else {
      positions[lowest] = end;
    }
    for (let bucket = lowest, from = start; bucket <= highest; bucket++) {
      const to = positions[bucket];
      positions[bucket] = 0;
      if (bucket > 0 && to - from > INSERTION_SORT_LIMIT) {
        groups[top++] = from;
        groups[top++] = to;
        groups[top++] = depth + 1;
      } else if (bucket > 0 && to - from > 1) insertionSort(view, order, from, to, depth + 1);
      from = to;
    }
  }
}
