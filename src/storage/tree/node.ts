/**
 * One node of a B+tree: a slotted page of entries in key order.
 *
 * A key is stored in three parts: the prefix that all keys of the node share, once, at the end of
 * the page; the next four bytes, its head, in the slot; and the rest, its tail, in the cell. A
 * search thus compares integers that lie side by side, and looks at cells only on a tie.
 *
 *     slot:  head (32 bits), locator (offset of the value: 16 bits, its length: 14, flags: 2)
 *     cell:  tail, length of head and tail together (16 bits), value
 *
 * An inner node's values are page numbers: the child with the keys from that entry's key onwards.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import {
  COUNT,
  GARBAGE,
  HEAP_START,
  LINK,
  type Page,
  PAGE_HEADER_SIZE,
  PAGE_SIZE,
  PREFIX_LENGTH,
  SLOT_SIZE,
} from "../page.ts";

export const NODE_CAPACITY = PAGE_SIZE - PAGE_HEADER_SIZE;
export const HEAD_SIZE = 4;
/** The word that holds the head of entry 0. Its locator is the next word. */
export const FIRST_HEAD = PAGE_HEADER_SIZE / 4;
export const FIRST_LOCATOR = FIRST_HEAD + 1;

// Both flags make a locator negative, so that a scan tests for them with one comparison.
export const PLAIN = 0;
export const OVERFLOWS = 1 << 31;
/** Marks a removed key in a write set. */
export const TOMBSTONE = 3 << 30;
const FLAG_BITS = 3 << 30;
const SIGN_BIT = 1 << 31;
/** How far from its first guess a search expects a key, in entries. */
const NEARBY = 8;

export function locatorAt(page: Page, index: number): number {
  return page.words[FIRST_LOCATOR + 2 * index];
}

export function valueOffset(locator: number): number {
  return locator & 0xffff;
}

export function storedLength(locator: number): number {
  return locator >> 16 & 0x3fff;
}

export function flagsOf(locator: number): number {
  return locator & FLAG_BITS;
}

/** The length of an entry's key without the node's prefix. */
export function suffixLength(page: Page, locator: number): number {
  return page.view.getUint16(valueOffset(locator) - 2, true);
}

function tailLength(suffix: number): number {
  return suffix > HEAD_SIZE ? suffix - HEAD_SIZE : 0;
}

/** The bytes that an entry takes, with its slot. */
export function entrySize(suffix: number, valueLength: number): number {
  return SLOT_SIZE + tailLength(suffix) + 2 + valueLength;
}

/** Room that an insert can use as the node stands. */
export function gapSize(page: Page): number {
  return page.words[HEAP_START] - PAGE_HEADER_SIZE - page.words[COUNT] * SLOT_SIZE;
}

export function usedSize(page: Page): number {
  return NODE_CAPACITY - gapSize(page) - page.words[GARBAGE];
}

/** Four bytes of a key, padded with zeros, as a signed integer that orders as they do. */
function headOf(key: ByteBuffer, at: number): number {
  const available = key.length - at;
  if (available >= HEAD_SIZE) return key.view.getInt32(at) ^ SIGN_BIT;
  let head = SIGN_BIT;
  for (let index = 0; index < available; index++) head ^= key.bytes[at + index] << 24 - 8 * index;
  return head;
}

/** Zero if the key starts with the node's prefix, and otherwise the side on which it lies. */
export function comparePrefix(page: Page, key: ByteBuffer): number {
  const length = page.words[PREFIX_LENGTH];
  const start = PAGE_SIZE - length;
  const shared = length < key.length ? length : key.length;
  const { bytes } = page;
  const keyBytes = key.bytes;
  for (let index = 0; index < shared; index++) {
    const difference = keyBytes[index] - bytes[start + index];
    if (difference !== 0) return difference;
  }
  return shared - length;
}

/** Orders a key against an entry that has the same prefix and head. */
function compareTail(page: Page, index: number, key: ByteBuffer, prefixLength: number): number {
  const locator = locatorAt(page, index);
  const suffix = suffixLength(page, locator);
  const keySuffix = key.length - prefixLength;
  const shared = (suffix < keySuffix ? suffix : keySuffix) - HEAD_SIZE;
  const tailAt = valueOffset(locator) - 2 - suffix + HEAD_SIZE;
  const keyAt = prefixLength + HEAD_SIZE;
  const { bytes } = page;
  const keyBytes = key.bytes;
  for (let offset = 0; offset < shared; offset++) {
    const difference = keyBytes[keyAt + offset] - bytes[tailAt + offset];
    if (difference !== 0) return difference;
  }
  return keySuffix - suffix;
}

/** Returns the index of the key, or the complement (`~`) of the index where it would go. */
export function search(page: Page, key: ByteBuffer): number {
  const { words } = page;
  const count = words[COUNT];
  if (count === 0) return ~0;
  const prefixLength = words[PREFIX_LENGTH];
  if (prefixLength > 0) {
    const side = comparePrefix(page, key);
    if (side !== 0) return side < 0 ? ~0 : ~count;
  }
  const head = headOf(key, prefixLength);
  let low = 0;
  let high = count - 1;
  const firstHead = words[FIRST_HEAD];
  const lastHead = words[FIRST_HEAD + 2 * high];
  if (head > lastHead) return ~count;
  if (head < firstHead) return ~0;
  // The first probe assumes evenly spread keys, which finds a serial number at once.
  let probe = head === lastHead
    ? high
    : (head - firstHead) / (lastHead - firstHead) * high + 0.5 | 0;
  // It is seldom far off otherwise, and each step saved is a cache line not fetched.
  if (probe >= NEARBY && words[FIRST_HEAD + 2 * (probe - NEARBY)] < head) low = probe - NEARBY + 1;
  if (probe + NEARBY <= high && words[FIRST_HEAD + 2 * (probe + NEARBY)] > head) {
    high = probe + NEARBY - 1;
  }
  while (low <= high) {
    const probeHead = words[FIRST_HEAD + 2 * probe];
    if (head > probeHead) {
      low = probe + 1;
    } else if (head < probeHead) {
      high = probe - 1;
    } else {
      const order = compareTail(page, probe, key, prefixLength);
      if (order === 0) return probe;
      if (order > 0) low = probe + 1;
      else high = probe - 1;
    }
    probe = low + high >> 1;
  }
  return ~low;
}

/** The index of the first entry that is not below the key. */
export function lowerBound(page: Page, key: ByteBuffer): number {
  const found = search(page, key);
  return found < 0 ? ~found : found;
}

/** Which child of an inner node, from 0 to its count, covers the key. */
export function childIndexFor(page: Page, key: ByteBuffer): number {
  const found = search(page, key);
  return found < 0 ? ~found : found + 1;
}

export function childAt(page: Page, index: number): number {
  if (index === 0) return page.words[LINK];
  return page.view.getInt32(valueOffset(locatorAt(page, index - 1)), true);
}

export function setChildAt(page: Page, index: number, child: number): void {
  if (index === 0) page.words[LINK] = child;
  else page.view.setInt32(valueOffset(locatorAt(page, index - 1)), child, true);
}

/** Replaces the content of `into` by an entry's key. */
export function readKey(page: Page, index: number, into: ByteBuffer): void {
  const prefixLength = page.words[PREFIX_LENGTH];
  const locator = locatorAt(page, index);
  const suffix = suffixLength(page, locator);
  const tail = tailLength(suffix);
  into.length = 0;
  into.reserve(prefixLength + HEAD_SIZE + tail);
  const { view } = into;
  copyBytes(page.view, PAGE_SIZE - prefixLength, prefixLength, view, 0);
  view.setInt32(prefixLength, page.words[FIRST_HEAD + 2 * index] ^ SIGN_BIT);
  copyBytes(page.view, valueOffset(locator) - 2 - tail, tail, view, prefixLength + HEAD_SIZE);
  into.length = prefixLength + suffix;
}

function keyByte(page: Page, index: number, at: number): number {
  const prefixLength = page.words[PREFIX_LENGTH];
  if (at < prefixLength) return page.bytes[PAGE_SIZE - prefixLength + at];
  const inSuffix = at - prefixLength;
  if (inSuffix < HEAD_SIZE) {
    return (page.words[FIRST_HEAD + 2 * index] ^ SIGN_BIT) >> 24 - 8 * inSuffix & 0xff;
  }
  const locator = locatorAt(page, index);
  return page.bytes[valueOffset(locator) - 2 - suffixLength(page, locator) + inSuffix];
}

/** Whether two entries have the same key, where one node's prefix begins with the other's. */
export function haveSameKey(page: Page, index: number, other: Page, otherIndex: number): boolean {
  const prefixLength = page.words[PREFIX_LENGTH];
  const otherPrefixLength = other.words[PREFIX_LENGTH];
  const length = prefixLength + suffixLength(page, locatorAt(page, index));
  if (length !== otherPrefixLength + suffixLength(other, locatorAt(other, otherIndex))) {
    return false;
  }
  let at = Math.min(prefixLength, otherPrefixLength);
  if (prefixLength === otherPrefixLength) {
    if (page.words[FIRST_HEAD + 2 * index] !== other.words[FIRST_HEAD + 2 * otherIndex]) {
      return false;
    }
    at += HEAD_SIZE;
  }
  for (; at < length; at++) {
    if (keyByte(page, index, at) !== keyByte(other, otherIndex, at)) return false;
  }
  return true;
}

/** Gives an empty node the first `length` bytes of a key as its prefix. */
export function setPrefix(page: Page, key: ByteBuffer, length: number): void {
  page.words[PREFIX_LENGTH] = length;
  page.words[HEAP_START] = PAGE_SIZE - length;
  page.words[GARBAGE] = 0;
  copyBytes(key.view, 0, length, page.view, PAGE_SIZE - length);
}

/**
 * Adds an entry whose key has the node's prefix and which fits in the gap. Returns the offset at
 * which the caller writes the value.
 */
export function insertEntry(
  page: Page,
  index: number,
  key: ByteBuffer,
  valueLength: number,
  flags: number,
): number {
  const { words, view } = page;
  const count = words[COUNT];
  const prefixLength = words[PREFIX_LENGTH];
  const suffix = key.length - prefixLength;
  const tail = tailLength(suffix);
  const valueAt = words[HEAP_START] - valueLength;
  const cellAt = valueAt - 2 - tail;
  copyBytes(key.view, prefixLength + HEAD_SIZE, tail, view, cellAt);
  view.setUint16(valueAt - 2, suffix, true);
  const slot = FIRST_HEAD + 2 * index;
  if (index < count) words.copyWithin(slot + 2, slot, FIRST_HEAD + 2 * count);
  words[slot] = headOf(key, prefixLength);
  words[slot + 1] = valueAt | valueLength << 16 | flags;
  words[HEAP_START] = cellAt;
  words[COUNT] = count + 1;
  return valueAt;
}

/** Appends an entry of a node with the same prefix, as it is. */
export function appendEntryOf(source: Page, index: number, target: Page): void {
  const { words } = target;
  const locator = locatorAt(source, index);
  const keyPart = tailLength(suffixLength(source, locator)) + 2;
  const cellSize = keyPart + storedLength(locator);
  const cellAt = words[HEAP_START] - cellSize;
  copyBytes(source.view, valueOffset(locator) - keyPart, cellSize, target.view, cellAt);
  const slot = FIRST_HEAD + 2 * words[COUNT]++;
  words[slot] = source.words[FIRST_HEAD + 2 * index];
  words[slot + 1] = locator & ~0xffff | cellAt + keyPart;
  words[HEAP_START] = cellAt;
}

/** Leaves the cell where it is, so that a cursor on it can still read it. */
export function removeEntry(page: Page, index: number): void {
  const { words } = page;
  const locator = locatorAt(page, index);
  words[GARBAGE] += entrySize(suffixLength(page, locator), storedLength(locator)) - SLOT_SIZE;
  const slot = FIRST_HEAD + 2 * index;
  words.copyWithin(slot, slot + 2, FIRST_HEAD + 2 * words[COUNT]);
  words[COUNT]--;
}
