/**
 * The last guard of V8's heap, which ends the process when it is full. Budgets bound what each
 * statement keeps; this stops what they cannot see: the sum over all connections, and the working
 * set of one function.
 *
 * @module
 */
import process from "node:process";
import { ER_OUT_OF_SORTMEMORY } from "../errors/queries.ts";

const BYTES_BETWEEN_LOOKS = 16 << 20;
/** Shares of the heap. A failed statement leaves garbage, so until that is gone the bar rises. */
const [FIRST_BAR, BAR_STEP, LAST_BAR] = [0.6, 0.1, 0.9];
let bar = FIRST_BAR;
let bytesSinceLook = 0;

/** Notes that about so much was allocated, and fails the statement if the heap is nearly full. */
export function noteAllocation(bytes: number): void {
  bytesSinceLook += bytes;
  if (bytesSinceLook < BYTES_BETWEEN_LOOKS) return;
  bytesSinceLook = 0;
  const heap = process.getBuiltinModule("node:v8").getHeapStatistics();
  const used = heap.used_heap_size / heap.heap_size_limit;
  if (used < FIRST_BAR) bar = FIRST_BAR;
  if (used < bar) return;
  bar = Math.min(bar + BAR_STEP, LAST_BAR);
  throw ER_OUT_OF_SORTMEMORY();
}

/** V8 makes a piece of a string point into the whole, which then lives as long. This does not. */
export function ownCopy(piece: string): string {
  return ` ${piece}`.slice(1);
}

/** V8 has no longer string. */
export const LONGEST_STRING = 2 ** 29 - 24;

export function isStringTooLong(error: unknown): boolean {
  return error instanceof Error &&
    /^(Invalid string length|Cannot create a string longer)/.test(error.message);
}

/** Whether V8 refused to make a string, a collection or a buffer of the size asked for. */
export function isTooLarge(error: unknown): boolean {
  return isStringTooLong(error) || (error instanceof RangeError &&
    /maximum size exceeded|allocation failed|Invalid (typed )?array length/.test(error.message));
}
