/**
 * Changes a copy-on-write B+tree.
 *
 * Invariant: whatever a change has to read, it reads before it alters anything. So a damaged page
 * or a failed read leaves the tree as it was. No leaf is empty, and all leaves are equally deep.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import { ER_TOO_LONG_KEY } from "../../errors/general.ts";
import {
  GARBAGE,
  LINK,
  NO_PAGE,
  NODE_PAGE,
  OVERFLOW_PAGE,
  type Page,
  PREFIX_LENGTH,
  ROLE,
  roleOf,
} from "../page.ts";
import type { PageSpace } from "../page_space.ts";
import {
  CHAIN_PAGE_CAPACITY,
  chainsOf,
  firstOverflowPage,
  OVERFLOW_REFERENCE_SIZE,
  readChain,
  writeChain,
} from "./chain.ts";
import type { Gaps } from "./gaps.ts";
import {
  childAt,
  childIndexFor,
  comparePrefix,
  entrySize,
  FIRST_LOCATOR,
  flagsOf,
  gapSize,
  insertEntry,
  locatorAt,
  lowerBound,
  NODE_CAPACITY,
  OVERFLOWS,
  PLAIN,
  readKey,
  removeEntry,
  search,
  setChildAt,
  setPrefix,
  storedLength,
  TOMBSTONE,
  usedSize,
  valueOffset,
} from "./node.ts";
import {
  copyEntries,
  mergeLeaves,
  middleOf,
  prefixLengthFor,
  repackFor,
  sharedLength,
  truncate,
} from "./repack.ts";

export const MAX_KEY_LENGTH = 4096;
/** Key and value together. A third of a node, so that either half of a split has room for it. */
const MAX_INLINE_SIZE = 5400;
/** What stays in the leaf of a value that overflows, at least. */
const MIN_INLINE_HEAD = 512;
const CHILD_SIZE = 4;

// The way from the root to a leaf. Changes never pause, so all trees share it.
const pathPages: Page[] = [];
const pathIndexes: number[] = [];
const overflowCell = new ByteBuffer(MAX_INLINE_SIZE);
const keyBeforeSplit = new ByteBuffer();
const rangeKey = new ByteBuffer();
const rangeEnd = new ByteBuffer();

/** What a header or a savepoint remembers of a tree. */
export interface TreeState {
  root: number;
  entries: number;
  /** All its pages, the overflow pages among them. */
  pages: number;
  overflowPages: number;
}

export const EMPTY_TREE: TreeState = { root: NO_PAGE, entries: 0, pages: 0, overflowPages: 0 };

/** Adds an entry if the node has room as it stands. Returns the value's offset, or -1. */
function insertInGap(
  page: Page,
  index: number,
  key: ByteBuffer,
  length: number,
  flags: number,
): number {
  if (page.count === 0) setPrefix(page, key, prefixLengthFor(key, key));
  else if ((index === 0 || index === page.count) && comparePrefix(page, key) !== 0) return -1;
  if (entrySize(key.length - page.words[PREFIX_LENGTH], length) > gapSize(page)) return -1;
  return insertEntry(page, index, key, length, flags);
}

export class Tree implements TreeState {
  root = NO_PAGE;
  entries = 0;
  pages = 0;
  overflowPages = 0;
  /** Tells cursors that the leaf they stand on may be out of date. */
  changes = 0;
  /** If set, kept equal to the set of the tree's pages, which are then set apart. */
  ownPages: Set<number> | undefined = undefined;
  /** Where transactions have found nothing left under their tombstones. Kept true by each change. */
  overlaidGaps: Set<Gaps> | undefined = undefined;
  /** The leaf of the last change, which the next one often falls in too. */
  private recentLeaf = NO_PAGE;
  private recentLeafIsLast = false;
  private recentIndex = 0;

  constructor(readonly space: PageSpace, readonly id: number) {}

  state(): TreeState {
    const { root, entries, pages, overflowPages } = this;
    return { root, entries, pages, overflowPages };
  }

  restore(state: TreeState): void {
    this.root = state.root;
    this.entries = state.entries;
    this.pages = state.pages;
    this.overflowPages = state.overflowPages;
    this.recentLeaf = NO_PAGE;
    this.noteChange();
    if (this.overlaidGaps !== undefined) { for (const gaps of this.overlaidGaps) gaps.clear(); }
  }

  private noteChange(): void {
    this.changes = this.changes + 1 | 0;
  }

  /** Adds or replaces an entry. Its value is `length` bytes of `source`. */
  put(key: ByteBuffer, source: DataView, start: number, length: number): void {
    if (key.length > MAX_KEY_LENGTH) throw ER_TOO_LONG_KEY({ limit: MAX_KEY_LENGTH });
    if (this.overlaidGaps !== undefined) {
      for (const gaps of this.overlaidGaps) {
        gaps.splitAt(key);
      }
    }
    if (key.length + length <= MAX_INLINE_SIZE) this.store(key, source, start, length, PLAIN);
    else this.putOverflowing(key, source, start, length);
  }

  putTombstone(key: ByteBuffer): void {
    if (key.length > MAX_KEY_LENGTH) throw ER_TOO_LONG_KEY({ limit: MAX_KEY_LENGTH });
    this.store(key, key.view, 0, 0, TOMBSTONE);
  }

  private putOverflowing(key: ByteBuffer, source: DataView, start: number, length: number): void {
    // What would only begin another page stays in the leaf.
    const remainder = MIN_INLINE_HEAD + (length - MIN_INLINE_HEAD) % CHAIN_PAGE_CAPACITY;
    const fits = key.length + remainder + OVERFLOW_REFERENCE_SIZE <= MAX_INLINE_SIZE / 2;
    const head = fits ? remainder : MIN_INLINE_HEAD;
    const role = roleOf(OVERFLOW_PAGE, this.id, 0);
    const chain = writeChain(this.space, role, source, start + head, start + length);
    for (const number of chain) this.adopt(number);
    this.overflowPages += chain.length;
    copyBytes(source, start, head, overflowCell.view, 0);
    overflowCell.view.setUint32(head, length, true);
    overflowCell.view.setInt32(head + 4, chain[0], true);
    try {
      this.store(key, overflowCell.view, 0, head + OVERFLOW_REFERENCE_SIZE, OVERFLOWS);
    } catch (error) {
      this.dropChain(chain);
      throw error;
    }
  }

  private store(
    key: ByteBuffer,
    source: DataView,
    start: number,
    length: number,
    flags: number,
  ): void {
    this.noteChange();
    if (this.recentLeaf === NO_PAGE || !this.storeInRecentLeaf(key, source, start, length, flags)) {
      this.storeFromRoot(key, source, start, length, flags);
    }
  }

  /** The fast path of sorted and clustered writes: no descent, and no change but to one leaf. */
  private storeInRecentLeaf(
    key: ByteBuffer,
    source: DataView,
    start: number,
    length: number,
    flags: number,
  ): boolean {
    if (this.space.isFrozen(this.recentLeaf)) return false;
    const leaf = this.space.read(this.recentLeaf);
    const found = search(leaf, key);
    if (found >= 0) return overwrite(leaf, found, source, start, length, flags);
    const index = ~found;
    if (index === 0 || (index === leaf.count && !this.recentLeafIsLast)) return false;
    const at = insertInGap(leaf, index, key, length, flags);
    if (at < 0) return false;
    copyBytes(source, start, length, leaf.view, at);
    leaf.isDirty = true;
    this.recentIndex = index;
    this.entries++;
    return true;
  }

  private storeFromRoot(
    key: ByteBuffer,
    source: DataView,
    start: number,
    length: number,
    flags: number,
  ): void {
    if (this.root === NO_PAGE) this.root = this.allocateNode(0).number;
    const depth = this.descend(key);
    const found = search(pathPages[depth], key);
    const index = found < 0 ? ~found : found;
    if (found >= 0) this.dropOverflowOf(depth, index, key);
    this.makePathWritable(depth);
    const leaf = pathPages[depth];
    const followsRecent = leaf.number === this.recentLeaf && index === this.recentIndex + 1;
    this.recentLeaf = leaf.number;
    this.recentLeafIsLast = isOnRightEdge(depth);
    this.recentIndex = index;
    if (found < 0) {
      this.entries++;
    } else {
      if (overwrite(leaf, index, source, start, length, flags)) return;
      removeEntry(leaf, index);
    }
    const isAscending = this.recentLeafIsLast || followsRecent;
    this.insert(depth, index, key, source, start, length, flags, isAscending);
  }

  /** Fills the path down to the leaf that covers the key, and returns that leaf's depth. */
  private descend(key: ByteBuffer): number {
    let depth = 0;
    let page = this.space.read(this.root);
    while (page.level > 0) {
      const index = childIndexFor(page, key);
      pathPages[depth] = page;
      pathIndexes[depth++] = index;
      page = this.space.read(childAt(page, index));
    }
    pathPages[depth] = page;
    return depth;
  }

  /** Reads the pages that a change of this key would, to meet any damage beforehand. */
  visit(key: ByteBuffer): void {
    if (this.root !== NO_PAGE) this.descend(key);
  }

  private makePathWritable(leafDepth: number): void {
    for (let depth = 0; depth <= leafDepth; depth++) {
      const { number } = pathPages[depth];
      // The parents of a page that is not frozen need no change, and so stay clean.
      if (depth < leafDepth && !this.space.isFrozen(number)) continue;
      const page = pathPages[depth] = this.space.makeWritable(pathPages[depth]);
      if (page.number === number) continue;
      if (depth === 0) {
        this.root = page.number;
      } else {
        setChildAt(pathPages[depth - 1], pathIndexes[depth - 1], page.number);
        pathPages[depth - 1].isDirty = true;
      }
    }
  }

  /** Retires the chain of the entry at the path's end, if it has one. */
  private dropOverflowOf(depth: number, index: number, key: ByteBuffer): void {
    const locator = locatorAt(pathPages[depth], index);
    if (flagsOf(locator) !== OVERFLOWS) return;
    const chain = readChain(this.space, firstOverflowPage(pathPages[depth], locator));
    // Reading the chain may have evicted the path.
    this.descend(key);
    this.dropChain(chain);
  }

  private dropChain(chain: number[]): void {
    for (const number of chain) this.drop(number);
    this.overflowPages -= chain.length;
  }

  private adopt(number: number): void {
    this.pages++;
    if (this.ownPages === undefined) return;
    this.ownPages.add(number);
    this.space.setApart(number);
  }

  private drop(number: number): void {
    this.pages--;
    this.ownPages?.delete(number);
    this.space.retire(number);
  }

  private allocateNode(level: number): Page {
    const page = this.space.allocate(roleOf(NODE_PAGE, this.id, level));
    this.adopt(page.number);
    return page;
  }

  /** Adds an entry to a node of the writable path, splitting it if need be. */
  private insert(
    depth: number,
    index: number,
    key: ByteBuffer,
    source: DataView,
    start: number,
    length: number,
    flags: number,
    isAscending: boolean,
  ): void {
    const page = pathPages[depth];
    page.isDirty = true;
    if (this.place(page, index, key, source, start, length, flags)) return;
    this.recentLeaf = NO_PAGE;

    // A key that lacks the prefix would swell all others, so it gets a node to itself. So does the
    // next of ascending keys, which leaves full nodes behind.
    const goesAlone = comparePrefix(page, key) !== 0 || (isAscending && index === page.count);
    const cut = goesAlone ? index : middleOf(page);
    const goesLeft = goesAlone ? index === 0 : index <= cut;
    const right = this.allocateNode(page.level);
    const separator = new ByteBuffer();
    if (cut < page.count) readKey(page, cut, separator);
    else separator.assign(key);

    if (page.level === 0) {
      if (goesLeft && index === cut) keyBeforeSplit.assign(key);
      else readKey(page, cut - 1, keyBeforeSplit);
      separator.length = sharedLength(keyBeforeSplit, separator) + 1;
    }
    // An inner node hands its separator up, and that entry's child becomes the first on the right.
    const rightStart = page.level === 0 ? cut : cut + 1;
    const isHandedUp = rightStart > page.count;
    if (page.level > 0) {
      right.words[LINK] = isHandedUp ? source.getInt32(start, true) : childAt(page, rightStart);
    }
    copyEntries(page, rightStart, page.count, right);
    const left = truncate(this.space, page, cut);
    const rightNumber = right.number;
    const isPlaced = goesLeft
      ? this.place(left, index, key, source, start, length, flags)
      : isHandedUp || this.place(right, index - rightStart, key, source, start, length, flags);
    if (!isPlaced) throw new Error("Cannot fit an entry into half a node");
    this.addChild(depth, separator, rightNumber);
  }

  /** Adds an entry to a writable node if it can be made to fit. */
  private place(
    page: Page,
    index: number,
    key: ByteBuffer,
    source: DataView,
    start: number,
    length: number,
    flags: number,
  ): boolean {
    // An emptied node starts its heap afresh, which a cursor's leaf must not see.
    let target: Page | undefined = page.count === 0 && page.pins > 0 ? this.blank(page) : page;
    let at = insertInGap(target, index, key, length, flags);
    if (at < 0) {
      target = repackFor(this.space, target, index, key, length);
      if (target === undefined) return false;
      at = insertEntry(target, index, key, length, flags);
    }
    copyBytes(source, start, length, target.view, at);
    return true;
  }

  private blank(leaf: Page): Page {
    const frame = this.space.cache.takeFrame();
    frame.format(leaf.words[ROLE]);
    this.space.replace(leaf, frame);
    return frame;
  }

  /** Links the new right neighbour of the path's node at `depth` into its parent. */
  private addChild(depth: number, separator: ByteBuffer, child: number): void {
    const value = new ByteBuffer(CHILD_SIZE).view;
    value.setInt32(0, child, true);
    if (depth > 0) {
      const index = pathIndexes[depth - 1];
      this.insert(depth - 1, index, separator, value, 0, CHILD_SIZE, PLAIN, isOnRightEdge(depth));
      return;
    }
    const root = this.allocateNode(this.space.read(child).level + 1);
    root.words[LINK] = this.root;
    this.root = root.number;
    this.place(root, 0, separator, value, 0, CHILD_SIZE, PLAIN);
  }

  /** Returns whether the key was there. */
  remove(key: ByteBuffer): boolean {
    if (this.root === NO_PAGE) return false;
    const depth = this.descend(key);
    const index = search(pathPages[depth], key);
    if (index < 0) return false;
    this.dropOverflowOf(depth, index, key);
    this.noteChange();
    this.recentLeaf = NO_PAGE;
    this.makePathWritable(depth);
    const leaf = pathPages[depth];
    const wasSparse = isSparse(leaf);
    removeEntry(leaf, index);
    this.entries--;
    if (leaf.count === 0) this.removeNode(depth);
    else if (depth > 0 && isSparse(leaf) && (!wasSparse || leaf.count % 16 === 1)) {
      this.merge(depth);
    }
    return true;
  }

  /**
   * Removes some of the entries in `[low, high)`, where an empty buffer is no bound: a whole leaf
   * or, at the ends of the range, one entry. Returns whether there was any.
   */
  removeSome(low: ByteBuffer, high: ByteBuffer): boolean {
    if (this.root === NO_PAGE) return false;
    if (this.removeLeafAfter(low, high)) return true;
    const isInRange = this.findFirst(low, rangeKey) &&
      (high.length === 0 || rangeKey.compare(high) < 0);
    return isInRange && this.remove(rangeKey);
  }

  /** Removes the leaf after that of `low`, if it ends by `high`. It reads it only for its chains. */
  private removeLeafAfter(low: ByteBuffer, high: ByteBuffer): boolean {
    const depth = this.descend(low);
    if (!readEndOfPath(depth, rangeKey)) return false;
    const number = this.descendWithoutReading(rangeKey, depth);
    if (high.length > 0 && !(readEndOfPath(depth, rangeEnd) && rangeEnd.compare(high) <= 0)) {
      return false;
    }
    let count = this.space.tallyOf(number);
    if (count === 0) {
      const leaf = this.space.read(number);
      count = leaf.count;
      const chains = chainsOf(leaf).map((first) => readChain(this.space, first));
      // Reading the chains may have evicted the path.
      this.descendWithoutReading(rangeKey, depth);
      for (const chain of chains) this.dropChain(chain);
    }
    this.noteChange();
    this.recentLeaf = NO_PAGE;
    this.makePathWritable(depth - 1);
    this.entries -= count;
    this.removeNode(depth, number);
    return true;
  }

  /** Fills the path above the leaf that covers the key, and returns that leaf's number. */
  private descendWithoutReading(key: ByteBuffer, leafDepth: number): number {
    let number = this.root;
    for (let depth = 0; depth < leafDepth; depth++) {
      const page = pathPages[depth] = this.space.read(number);
      number = childAt(page, pathIndexes[depth] = childIndexFor(page, key));
    }
    return number;
  }

  /** Reads into `found` the first key that is not below `low`, if there is one. */
  private findFirst(low: ByteBuffer, found: ByteBuffer): boolean {
    let depth = this.descend(low);
    let index = lowerBound(pathPages[depth], low);
    if (index === pathPages[depth].count) {
      if (!readEndOfPath(depth, found)) return false;
      depth = this.descend(found);
      index = 0;
    }
    readKey(pathPages[depth], index, found);
    return true;
  }

  private removeNode(depth: number, number = pathPages[depth].number): void {
    this.drop(number);
    if (depth === 0) this.root = NO_PAGE;
    else if (pathPages[depth - 1].count === 0) this.removeNode(depth - 1);
    else this.unlinkChild(depth - 1, pathIndexes[depth - 1]);
  }

  /** Takes one of two or more children from a node of the writable path. */
  private unlinkChild(depth: number, index: number): void {
    const page = pathPages[depth];
    page.isDirty = true;
    if (index === 0) page.words[LINK] = childAt(page, 1);
    removeEntry(page, Math.max(0, index - 1));
    if (depth === 0 && page.count === 0) {
      this.root = page.words[LINK];
      this.drop(page.number);
    }
  }

  /** Joins the path's leaf with a neighbour, if the two are small enough. */
  private merge(depth: number): void {
    const parent = pathPages[depth - 1];
    if (parent.count === 0) return;
    const leftIndex = Math.max(0, pathIndexes[depth - 1] - 1);
    let left: Page;
    let right: Page;
    try {
      left = this.space.read(childAt(parent, leftIndex));
      right = this.space.read(childAt(parent, leftIndex + 1));
    } catch {
      // The key is removed, and merging only saves space.
      return;
    }
    const merged = mergeLeaves(this.space, left, right);
    if (merged === undefined) return;
    this.adopt(merged.number);
    this.drop(left.number);
    this.drop(right.number);
    setChildAt(parent, leftIndex, merged.number);
    this.unlinkChild(depth - 1, leftIndex + 1);
  }
}

function isSparse(leaf: Page): boolean {
  return usedSize(leaf) < NODE_CAPACITY / 4;
}

/** Whether the path's node at `depth` is the last of its level. */
function isOnRightEdge(depth: number): boolean {
  for (let above = 0; above < depth; above++) {
    if (pathIndexes[above] !== pathPages[above].count) return false;
  }
  return true;
}

/** Reads the key at which the path's node at `depth` ends, unless it is the last of its level. */
function readEndOfPath(depth: number, end: ByteBuffer): boolean {
  for (let above = depth - 1; above >= 0; above--) {
    if (pathIndexes[above] === pathPages[above].count) continue;
    readKey(pathPages[above], pathIndexes[above], end);
    return true;
  }
  return false;
}

/** Replaces a plain value by one that is no longer, unless a cursor may be reading it. */
function overwrite(
  leaf: Page,
  index: number,
  source: DataView,
  start: number,
  length: number,
  flags: number,
): boolean {
  const locator = locatorAt(leaf, index);
  if (locator < 0 || length > storedLength(locator) || leaf.pins > 0) return false;
  copyBytes(source, start, length, leaf.view, valueOffset(locator));
  leaf.words[GARBAGE] += storedLength(locator) - length;
  leaf.words[FIRST_LOCATOR + 2 * index] = valueOffset(locator) | length << 16 | flags;
  leaf.isDirty = true;
  return true;
}
