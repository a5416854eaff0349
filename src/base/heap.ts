/**
 * The last guard of V8's heap, which ends the process when it is full. Budgets bound what each
 * statement keeps; this stops what they cannot see: the sum over all connections, and the working
 * set of one function.
 *
 * @module
 */
import { ER_OUT_OF_SORTMEMORY } from "../errors/queries.ts";
import { builtIn } from "../host/built_ins.ts";

const BYTES_BETWEEN_LOOKS = 16 << 20;
/** Shares of the heap: with garbage, and once that is collected. */
const [MOST_USED, MOST_LIVE] = [0.65, 0.5];
/** About what a node of a tree, or an entry of a list of them, takes. */
const BYTES_PER_OBJECT = 64;
let bytesSinceLook = 0;

/** Notes that about so much was allocated, and fails the statement if the heap is nearly full. */
export function noteAllocation(bytes: number): void {
  bytesSinceLook += bytes;
  if (bytesSinceLook < BYTES_BETWEEN_LOOKS) return;
  bytesSinceLook = 0;
  if (usedShare() < MOST_USED) return;
  // What an earlier statement left behind must not fail this one.
  collectGarbage();
  if (usedShare() > MOST_LIVE) throw ER_OUT_OF_SORTMEMORY();
}

/** For each round of a loop that turns a value into many small objects. */
export function noteObject(): void {
  noteAllocation(BYTES_PER_OBJECT);
}

function usedShare(): number {
  const heap = builtIn("v8").getHeapStatistics();
  return heap.used_heap_size / heap.heap_size_limit;
}

/** V8 offers this only in contexts that are made after the flag is set. */
function collectGarbage(): void {
  builtIn("v8").setFlagsFromString("--expose-gc");
  builtIn("vm").runInNewContext("globalThis.gc?.()");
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
