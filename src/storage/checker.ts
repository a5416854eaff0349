/**
 * Checks the structure of a table file as it lies on disk: checksums, the order of keys, the counts
 * in the header, and that every page is either free or reached exactly once.
 *
 * @module
 */
import { isError } from "../errors/sql_error.ts";
import { ER_CRASHED_ON_USAGE } from "../errors/storage.ts";
import { ByteBuffer } from "../values/byte_buffer.ts";
import type { Task } from "../values/task.ts";
import type { Disk } from "./disk/disk.ts";
import {
  FIRST_PAGE,
  HEAP_START,
  LINK,
  NO_PAGE,
  NODE_PAGE,
  OVERFLOW_PAGE,
  type Page,
  PAGE_SIZE,
  PREFIX_LENGTH,
} from "./page.ts";
import { PageCache } from "./page_cache.ts";
import { TableFile } from "./table_file.ts";
import {
  CHAIN_PAGE_CAPACITY,
  firstOverflowPage,
  OVERFLOW_REFERENCE_SIZE,
  overflowingLength,
} from "./tree/chain.ts";
import {
  childAt,
  entrySize,
  flagsOf,
  gapSize,
  locatorAt,
  OVERFLOWS,
  readKey,
  storedLength,
  suffixLength,
  TOMBSTONE,
  usedSize,
  valueOffset,
} from "./tree/node.ts";
import type { Tree } from "./tree/tree.ts";

const CACHE_BYTES = 1024 * 1024;

export type FindingKind =
  /** The file cannot be opened: both headers, or both copies of the catalog, are damaged. */
  | "unreadable"
  /** One header or one copy of the catalog is damaged or behind. A crash can leave a header so. */
  | "staleCopy"
  | "badChecksum"
  /** An intact page of the wrong kind, tree, level or generation. */
  | "wrongPage"
  | "badLayout"
  | "outOfOrder"
  | "wrongCount"
  | "reachedTwice"
  | "freeButReached"
  | "leaked";

export interface Finding {
  readonly kind: FindingKind;
  readonly page: number;
  readonly tree?: number;
}

// What is known of each page.
const UNSEEN = 0;
const FREE = 1;
const REACHED = 2;

function hasSoundLayout(page: Page): boolean {
  if (page.count < (page.level === 0 ? 1 : 0) || gapSize(page) < 0) return false;
  const heapEnd = PAGE_SIZE - page.words[PREFIX_LENGTH];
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

class FileChecker {
  readonly findings: Finding[] = [];
  private readonly states: Uint8Array;
  private tree: Tree;
  private entries = 0;
  private pages = 0;
  private overflowPages = 0;

  constructor(private readonly file: TableFile) {
    this.states = new Uint8Array(file.space.pageCount);
    this.tree = file.tree(0);
  }

  *run(): Task<void> {
    const { file, states, findings } = this;
    file.space.forEachUnusedPage((number: number) => states[number] = FREE);
    for (const number of file.catalogPages) states[number] = REACHED;
    for (const tree of file.trees) yield* this.checkTree(tree);
    // The pages under a damaged one are lost, not leaked.
    if (findings.length === 0) {
      for (let page = FIRST_PAGE; page < states.length; page++) {
        if (states[page] === UNSEEN) findings.push({ kind: "leaked", page });
      }
    }
    if (file.staleCopy !== undefined) findings.push({ kind: "staleCopy", page: file.staleCopy });
    for (const page of file.header!.catalogChains) {
      if (page !== NO_PAGE && !file.catalogPages.includes(page)) {
        findings.push({ kind: "staleCopy", page });
      }
    }
  }

  private report(kind: FindingKind, page: number): undefined {
    this.findings.push({ kind, page, tree: this.tree.id });
  }

  private *checkTree(tree: Tree): Task<void> {
    const earlierFindings = this.findings.length;
    this.tree = tree;
    this.entries = this.pages = this.overflowPages = 0;
    if (tree.root !== NO_PAGE) yield* this.checkNode(tree.root, undefined, undefined, undefined);
    const countsAgree = this.entries === tree.entries && this.pages === tree.pages &&
      this.overflowPages === tree.overflowPages;
    if (!countsAgree && this.findings.length === earlierFindings) this.report("wrongCount", 0);
  }

  private reach(number: number, kind: number): Page | undefined {
    const { space, header } = this.file;
    if (this.states[number] === REACHED) return this.report("reachedTwice", number);
    if (this.states[number] === FREE) this.report("freeButReached", number);
    this.states[number] = REACHED;
    this.pages++;
    try {
      space.cache.makeRoom();
      const page = space.read(number);
      const belongs = page.kind === kind && page.tree === this.tree.id &&
        page.generation <= header!.generation;
      return belongs ? page : this.report("wrongPage", number);
    } catch (error) {
      if (!isError(error, ER_CRASHED_ON_USAGE)) throw error;
      return this.report("badChecksum", number);
    }
  }

  /** The node's keys must lie in `[low, high)`. */
  private *checkNode(
    number: number,
    level?: number,
    low?: ByteBuffer,
    high?: ByteBuffer,
  ): Task<void> {
    const page = this.reach(number, NODE_PAGE);
    if (page === undefined) return;
    if (level !== undefined && page.level !== level) return this.report("wrongPage", number);
    if (!hasSoundLayout(page)) return this.report("badLayout", number);
    if (!isInOrder(page, low, high)) this.report("outOfOrder", number);
    page.pins++;
    try {
      if (page.level === 0) return this.checkValues(page);
      for (let index = 0; index <= page.count; index++) {
        const next = index < page.count ? keyAt(page, index) : high;
        yield* this.checkNode(childAt(page, index), page.level - 1, low, next);
        low = next;
        yield;
      }
    } finally {
      page.unpin();
    }
  }

  private checkValues(leaf: Page): void {
    this.entries += leaf.count;
    for (let index = 0; index < leaf.count; index++) {
      const locator = locatorAt(leaf, index);
      if (flagsOf(locator) !== OVERFLOWS) continue;
      const inlineLength = storedLength(locator) - OVERFLOW_REFERENCE_SIZE;
      this.checkChain(
        firstOverflowPage(leaf, locator),
        overflowingLength(leaf, locator) - inlineLength,
      );
    }
  }

  private checkChain(first: number, length: number): void {
    for (let number = first; number !== NO_PAGE;) {
      const page = this.reach(number, OVERFLOW_PAGE);
      if (page === undefined) return;
      this.overflowPages++;
      const expected = Math.min(length, CHAIN_PAGE_CAPACITY);
      if (PAGE_SIZE - page.words[HEAP_START] !== expected) return this.report("badLayout", number);
      length -= expected;
      number = page.words[LINK];
    }
    if (length !== 0) this.report("badLayout", first);
  }
}

function keyAt(page: Page, index: number): ByteBuffer {
  const key = new ByteBuffer();
  readKey(page, index, key);
  return key;
}

function isInOrder(page: Page, low?: ByteBuffer, high?: ByteBuffer): boolean {
  if (page.count === 0) return true;
  let previous = keyAt(page, 0);
  let key = new ByteBuffer();
  if (low !== undefined && previous.compare(low) < 0) return false;
  for (let index = 1; index < page.count; index++) {
    readKey(page, index, key);
    if (previous.compare(key) >= 0) return false;
    const spare = previous;
    previous = key;
    key = spare;
  }
  return high === undefined || previous.compare(high) < 0;
}

/** Checks the file's last checkpoint, so none may be written meanwhile. Changes nothing. */
export function* checkTableFile(disk: Disk, path: string): Task<Finding[]> {
  let file: TableFile;
  try {
    file = TableFile.open(new PageCache(CACHE_BYTES), disk.open(path), path);
  } catch (error) {
    if (!isError(error, ER_CRASHED_ON_USAGE)) throw error;
    return [{ kind: "unreadable", page: Number(error.details.page) }];
  }
  try {
    const checker = new FileChecker(file);
    yield* checker.run();
    return checker.findings;
  } finally {
    file.close();
  }
}
