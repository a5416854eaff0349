/**
 * Long runs of bytes in linked pages: the rest of a long value, or a table's manifest.
 *
 * A value that overflows keeps its beginning in the leaf, followed by its whole length and the
 * number of the chain's first page, 32 bits each.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import { spend } from "../../base/pace.ts";
import { HEAP_START, LINK, NO_PAGE, type Page, PAGE_HEADER_SIZE, PAGE_SIZE } from "../page.ts";
import type { PageSpace } from "../page_space.ts";
import { flagsOf, locatorAt, OVERFLOWS, storedLength, valueOffset } from "./node.ts";

export const CHAIN_PAGE_CAPACITY = PAGE_SIZE - PAGE_HEADER_SIZE;
export const OVERFLOW_REFERENCE_SIZE = 8;

function referenceAt(locator: number): number {
  return valueOffset(locator) + storedLength(locator) - OVERFLOW_REFERENCE_SIZE;
}

export function overflowingLength(leaf: Page, locator: number): number {
  return leaf.view.getUint32(referenceAt(locator), true);
}

export function firstOverflowPage(leaf: Page, locator: number): number {
  return leaf.view.getInt32(referenceAt(locator) + 4, true);
}

/** Returns the chain's pages in order. May evict, so the caller holds no unpinned page. */
export function writeChain(
  space: PageSpace,
  role: number,
  source: DataView,
  start: number,
  end: number,
): number[] {
  const pages: number[] = [];
  let previous: Page | undefined;
  for (let at = start; at < end; at += CHAIN_PAGE_CAPACITY) {
    const page = space.allocate(role);
    const count = Math.min(CHAIN_PAGE_CAPACITY, end - at);
    page.words[HEAP_START] = PAGE_SIZE - count;
    copyBytes(source, at, count, page.view, PAGE_SIZE - count);
    if (previous !== undefined) previous.words[LINK] = page.number;
    pages.push(page.number);
    previous = page;
    page.pins++;
    space.cache.makeRoom();
    page.unpin();
  }
  spend(end - start);
  return pages;
}

/** Returns a chain's pages, and appends their content to `into` if given. May evict. */
export function readChain(space: PageSpace, first: number, into?: ByteBuffer): number[] {
  const pages: number[] = [];
  for (let number = first; number !== NO_PAGE;) {
    if (pages.push(number) > space.pageCount) throw space.damageAt(number);
    space.cache.makeRoom();
    const page = space.read(number);
    into?.append(page.bytes, page.words[HEAP_START], PAGE_SIZE);
    number = page.words[LINK];
  }
  spend(pages.length * PAGE_SIZE);
  return pages;
}

/** The first page of each overflow chain that starts in a leaf. */
export function chainsOf(leaf: Page): number[] {
  const chains: number[] = [];
  for (let index = 0; index < leaf.count; index++) {
    const locator = locatorAt(leaf, index);
    if (flagsOf(locator) === OVERFLOWS) chains.push(firstOverflowPage(leaf, locator));
  }
  return chains;
}
