/**
 * What can be learned of a tree from its shape: estimates for the planner, and its list of pages.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { NO_PAGE, type Page } from "../page.ts";
import { chainsOf, readChain } from "./chain.ts";
import { childAt, childIndexFor, lowerBound, readKey } from "./node.ts";
import { sharedLength } from "./repack.ts";
import type { Tree } from "./tree.ts";

/** Up to this many children of a node are counted one by one; more are sampled. */
const COUNTED_CHILDREN = 4;
const WEIGHED_CHILDREN = 8;
const SAMPLED_LEAVES = 24;

/** The entries in `[low, high)`, where an empty buffer is no bound. Exact over a few leaves. */
export function estimateRange(tree: Tree, low: ByteBuffer, high: ByteBuffer): number {
  if (tree.root === NO_PAGE) return 0;
  if (low.length === 0 && high.length === 0) return tree.entries;
  tree.space.cache.makeRoom();
  const estimate = countBelow(
    tree,
    tree.space.read(tree.root),
    low.length > 0 ? low : undefined,
    high.length > 0 ? high : undefined,
  );
  return Math.min(tree.entries, Math.round(estimate));
}

function countBelow(tree: Tree, page: Page, low?: ByteBuffer, high?: ByteBuffer): number {
  const indexFor = page.level === 0 ? lowerBound : childIndexFor;
  const first = low === undefined ? 0 : indexFor(page, low);
  const last = high === undefined ? page.count : indexFor(page, high);
  if (page.level === 0 || last < first) return Math.max(0, last - first);
  const child = (index: number): Page => tree.space.read(childAt(page, index));
  if (first === last) return countBelow(tree, child(first), low, high);

  const between = last - first - 1;
  const samples = Math.min(between, COUNTED_CHILDREN);
  let sampled = 0;
  for (let sample = 0; sample < samples; sample++) {
    sampled += guessSize(tree, child(first + 1 + Math.floor((sample + 0.5) * between / samples)));
  }
  const ends = countBelow(tree, child(first), low) + countBelow(tree, child(last), undefined, high);
  return ends + (samples === 0 ? 0 : sampled * between / samples);
}

function guessSize(tree: Tree, page: Page): number {
  if (page.level === 0) return page.count;
  if (page.level === 1) return (page.count + 1) * tree.entries / (tree.pages - tree.overflowPages);
  return (page.count + 1) * guessSize(tree, tree.space.read(childAt(page, page.count >> 1)));
}

/** The leaf that lies a fraction of the way through the entries, and how far into it that is. */
function placeAt(tree: Tree, fraction: number): { leaf: Page; within: number } {
  let page = tree.space.read(tree.root);
  while (page.level > 0) {
    const position = page.level > 1 && page.count < WEIGHED_CHILDREN
      ? weighedPosition(tree, page, fraction)
      : fraction * (page.count + 1);
    fraction = position % 1;
    page = tree.space.read(childAt(page, Math.floor(position)));
  }
  return { leaf: page, within: fraction };
}

/** Among few children one may be far smaller than the rest, as after the root has split. */
function weighedPosition(tree: Tree, page: Page, fraction: number): number {
  const sizes = Array.from(
    { length: page.count + 1 },
    (_, index) => guessSize(tree, tree.space.read(childAt(page, index))),
  );
  let rest = fraction * sizes.reduce((sum, size) => sum + size, 0);
  for (const [index, size] of sizes.entries()) {
    if (rest < size) return index + rest / size;
    rest -= size;
  }
  return page.count;
}

/** Replaces the buffer's content by the key that lies a fraction of the way through a tree with entries. */
export function readKeyAt(tree: Tree, fraction: number, key: ByteBuffer): void {
  tree.space.cache.makeRoom();
  const { leaf, within } = placeAt(tree, fraction);
  key.length = 0;
  if (leaf.count > 0) readKey(leaf, Math.floor(within * leaf.count), key);
}

/** The number of distinct key prefixes, from how often neighbours differ in a sample of leaves. */
export function estimateDistinct(tree: Tree, prefixLength: (key: ByteBuffer) => number): number {
  if (tree.root === NO_PAGE) return 0;
  let key = new ByteBuffer();
  let previous = new ByteBuffer();
  let seen = 0;
  let pairs = 0;
  let differingPairs = 0;
  let entries = 0;
  let previousLeaf = NO_PAGE;
  for (let sample = 0; sample < SAMPLED_LEAVES; sample++) {
    tree.space.cache.makeRoom();
    const { leaf } = placeAt(tree, (sample + 0.5) / SAMPLED_LEAVES);
    if (leaf.number === previousLeaf) continue;
    previousLeaf = leaf.number;
    for (let index = 0; index < leaf.count; index++) {
      readKey(leaf, index, key);
      key.length = prefixLength(key);
      const differs = entries++ === 0 || key.length !== previous.length ||
        sharedLength(key, previous) < key.length;
      if (differs) seen++;
      if (index > 0) pairs++;
      if (index > 0 && differs) differingPairs++;
      [key, previous] = [previous, key];
    }
  }
  if (entries === tree.entries) return seen;
  if (pairs === 0) return tree.entries;
  // With few values, most changes fall between the samples, and a lone one within proves little.
  if (differingPairs < 3) return seen;
  return Math.max(seen, Math.round(tree.entries * differingPairs / pairs));
}

/** Every page of a tree that does not change meanwhile. Reads leaves only if values overflow. */
export function* listPages(tree: Tree): Task<number[]> {
  const { space } = tree;
  const pages: number[] = [];
  const unread = tree.root === NO_PAGE ? [] : [tree.root];
  for (let number = unread.pop(); number !== undefined; number = unread.pop()) {
    space.cache.makeRoom();
    const page = space.read(number);
    pages.push(page.number);
    if (page.level > 0) {
      const list = page.level === 1 && tree.overflowPages === 0 ? pages : unread;
      for (let index = 0; index <= page.count; index++) list.push(childAt(page, index));
    } else {
      for (const first of chainsOf(page)) {
        for (const number of readChain(space, first)) pages.push(number);
      }
    }
    yield;
  }
  return pages;
}
