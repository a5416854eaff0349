/** Reading the nodes of a file that cannot be trusted. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { isError } from "../../errors/sql_error.ts";
import { ER_CRASHED_ON_USAGE } from "../../errors/storage.ts";
import { HEAP_START, type Page, PAGE_SIZE, PREFIX_LENGTH } from "../page.ts";
import type { PageSpace } from "../page_space.ts";
import {
  entrySize,
  FIRST_HEAD,
  flagsOf,
  gapSize,
  locatorAt,
  readKey,
  storedLength,
  suffixLength,
  TOMBSTONE,
  usedSize,
  valueOffset,
} from "../tree/node.ts";

/** A whole value where it lies. It is valid only during the call that it is passed to. */
export class ValueSpan {
  bytes: Uint8Array = new Uint8Array(0);
  view: DataView = new DataView(this.bytes.buffer);
  at = 0;
  length = 0;

  point(holder: { bytes: Uint8Array; view: DataView }, at: number, length: number): this {
    this.bytes = holder.bytes;
    this.view = holder.view;
    this.at = at;
    this.length = length;
    return this;
  }
}

export type EntryVisitor = (key: ByteBuffer, value: ValueSpan) => void;

/** The keys from `low` up to `high`, where a missing one is no bound. */
export interface KeyRange {
  readonly low?: ByteBuffer;
  readonly high?: ByteBuffer;
}

/** Returns `undefined` for a damaged page. May evict. */
export function tryToRead(space: PageSpace, number: number): Page | undefined {
  try {
    space.cache.makeRoom();
    return space.read(number);
  } catch (error) {
    if (isError(error, ER_CRASHED_ON_USAGE)) return undefined;
    throw error;
  }
}

export function hasSoundLayout(page: Page): boolean {
  if (page.count < (page.level === 0 ? 1 : 0) || gapSize(page) < 0) return false;
  const heapEnd = PAGE_SIZE - page.words[PREFIX_LENGTH];
  if (heapEnd > PAGE_SIZE || heapEnd < page.words[HEAP_START]) return false;
  let size = page.words[PREFIX_LENGTH];
  for (let index = 0; index < page.count; index++) {
    const locator = locatorAt(page, index);
    const valueAt = valueOffset(locator);
    const isInHeap = valueAt - 2 >= page.words[HEAP_START] &&
      valueAt + storedLength(locator) <= heapEnd;
    if (!isInHeap || flagsOf(locator) === TOMBSTONE) return false;
    size += entrySize(suffixLength(page, locator), storedLength(locator));
  }
  return size === usedSize(page);
}

export function keyAt(page: Page, index: number): ByteBuffer {
  const key = new ByteBuffer();
  readKey(page, index, key);
  return key;
}

const neighbours = [new ByteBuffer(), new ByteBuffer()];

/** Whether the keys of a node with a sound layout ascend within the range. */
export function isInOrder(page: Page, { low, high }: KeyRange): boolean {
  const { count } = page;
  if (count === 0) return true;
  const [first, second] = neighbours;
  readKey(page, 0, first);
  if (low !== undefined && first.compare(low) < 0) return false;
  for (let index = 1; index < count; index++) {
    // Heads that ascend settle most pairs.
    if (headAt(page, index - 1) < headAt(page, index)) continue;
    readKey(page, index - 1, first);
    readKey(page, index, second);
    if (first.compare(second) >= 0) return false;
  }
  readKey(page, count - 1, first);
  return high === undefined || first.compare(high) < 0;
}

function headAt(page: Page, index: number): number {
  return page.words[FIRST_HEAD + 2 * index];
}

/** The keys that may lie under one child of an inner page, whose own keys lie in `range`. */
export function rangeOfChild(page: Page, index: number, range: KeyRange): KeyRange {
  return {
    low: index > 0 ? keyAt(page, index - 1) : range.low,
    high: index < page.count ? keyAt(page, index) : range.high,
  };
}
