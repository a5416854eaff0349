/**
 * Lays a node's entries out anew: to close the holes in it, to change its prefix, to split it, or
 * to merge it with its neighbour.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import { LINK, type Page, PREFIX_LENGTH, ROLE } from "../page.ts";
import type { PageSpace } from "../page_space.ts";
import {
  appendEntryOf,
  entrySize,
  flagsOf,
  HEAD_SIZE,
  insertEntry,
  locatorAt,
  NODE_CAPACITY,
  readKey,
  setPrefix,
  storedLength,
  suffixLength,
  usedSize,
  valueOffset,
} from "./node.ts";

const firstKey = new ByteBuffer();
const lastKey = new ByteBuffer();
const movedKey = new ByteBuffer();

export function sharedLength(first: ByteBuffer, second: ByteBuffer): number {
  const limit = Math.min(first.length, second.length);
  let length = 0;
  while (length < limit && first.bytes[length] === second.bytes[length]) length++;
  return length;
}

/** A head costs no space, so a prefix stops short of it and then suits more keys to come. */
export function prefixLengthFor(first: ByteBuffer, last: ByteBuffer): number {
  return Math.max(0, Math.min(sharedLength(first, last), first.length - HEAD_SIZE));
}

/** The size of a node's entries under another prefix. */
function sizeWithPrefix(page: Page, prefixLength: number): number {
  const growth = page.words[PREFIX_LENGTH] - prefixLength;
  if (growth === 0) return usedSize(page) - prefixLength;
  let size = 0;
  for (let index = 0; index < page.count; index++) {
    const locator = locatorAt(page, index);
    size += entrySize(suffixLength(page, locator) + growth, storedLength(locator));
  }
  return size;
}

function appendEntries(source: Page, start: number, end: number, target: Page): void {
  if (source.words[PREFIX_LENGTH] === target.words[PREFIX_LENGTH]) {
    for (let index = start; index < end; index++) appendEntryOf(source, index, target);
    return;
  }
  for (let index = start; index < end; index++) {
    const locator = locatorAt(source, index);
    const length = storedLength(locator);
    readKey(source, index, movedKey);
    const at = insertEntry(target, target.count, movedKey, length, flagsOf(locator));
    copyBytes(source.view, valueOffset(locator), length, target.view, at);
  }
}

/** An empty stand-in for a node, with a prefix taken from `firstKey`. */
function blankFor(space: PageSpace, page: Page, prefixLength: number): Page {
  const frame = space.cache.takeFrame();
  frame.format(page.words[ROLE]);
  frame.words[LINK] = page.words[LINK];
  setPrefix(frame, firstKey, prefixLength);
  return frame;
}

/**
 * Repacks a writable, non-empty node so that it can take a key at `index`. Returns the node's new
 * frame, or `undefined` if there is no room.
 */
export function repackFor(
  space: PageSpace,
  page: Page,
  index: number,
  key: ByteBuffer,
  valueLength: number,
): Page | undefined {
  if (index === 0) firstKey.assign(key);
  else readKey(page, 0, firstKey);
  if (index === page.count) lastKey.assign(key);
  else readKey(page, page.count - 1, lastKey);
  const keptLength = Math.min(sharedLength(firstKey, lastKey), page.words[PREFIX_LENGTH]);
  const prefixLength = Math.max(keptLength, prefixLengthFor(firstKey, lastKey));
  const needed = prefixLength + entrySize(key.length - prefixLength, valueLength);
  if (needed + sizeWithPrefix(page, prefixLength) > NODE_CAPACITY) return undefined;
  const frame = blankFor(space, page, prefixLength);
  appendEntries(page, 0, page.count, frame);
  space.replace(page, frame);
  return frame;
}

/** The index that divides a node of two or more entries into halves of about the same size. */
export function middleOf(page: Page): number {
  let remaining = (usedSize(page) - page.words[PREFIX_LENGTH]) / 2;
  let index = 0;
  for (; index < page.count - 1; index++) {
    const locator = locatorAt(page, index);
    const size = entrySize(suffixLength(page, locator), storedLength(locator));
    if (size / 2 > remaining) break;
    remaining -= size;
  }
  return Math.max(1, index);
}

/** Copies some of a node's entries into an empty one. They always fit: the prefix only grows. */
export function copyEntries(source: Page, start: number, end: number, target: Page): void {
  if (start >= end) return;
  readKey(source, start, firstKey);
  readKey(source, end - 1, lastKey);
  const prefixLength = Math.max(source.words[PREFIX_LENGTH], prefixLengthFor(firstKey, lastKey));
  setPrefix(target, firstKey, prefixLength);
  appendEntries(source, start, end, target);
}

/** Cuts a writable node down to its first `count` entries, and returns its new frame. */
export function truncate(space: PageSpace, page: Page, count: number): Page {
  if (count === page.count) return page;
  const frame = blankFor(space, page, 0);
  copyEntries(page, 0, count, frame);
  space.replace(page, frame);
  return frame;
}

/** A new leaf with the entries of two non-empty neighbours, if they leave it room to grow. */
export function mergeLeaves(space: PageSpace, left: Page, right: Page): Page | undefined {
  readKey(left, 0, firstKey);
  readKey(right, right.count - 1, lastKey);
  const prefixLength = prefixLengthFor(firstKey, lastKey);
  const size = sizeWithPrefix(left, prefixLength) + sizeWithPrefix(right, prefixLength);
  if (prefixLength + size > NODE_CAPACITY * 0.75) return undefined;
  const merged = space.allocate(left.words[ROLE]);
  setPrefix(merged, firstKey, prefixLength);
  appendEntries(left, 0, left.count, merged);
  appendEntries(right, 0, right.count, merged);
  return merged;
}
