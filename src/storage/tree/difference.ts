/**
 * What differs between two frozen states of one tree. A page that both reach holds the same in
 * both, with all below it, so the cost is that of the leaves that were written in between.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import { NO_PAGE } from "../page.ts";
import { OVERFLOW_REFERENCE_SIZE } from "./chain.ts";
import { Cursor, UNBOUNDED } from "./cursor.ts";
import { childAt } from "./node.ts";
import type { Tree } from "./tree.ts";

/** Counted, not timed, so that a simulation's seed replays. */
const ENTRIES_PER_PAUSE = 256;

/** Nodes of one level, in key order. */
interface Nodes {
  readonly level: number;
  readonly pages: readonly number[];
}

function rootNodes({ space }: Tree, root: number): Nodes {
  if (root === NO_PAGE) return { level: 0, pages: [] };
  return { level: space.read(root).level, pages: [root] };
}

function* childrenOf({ space }: Tree, { level, pages }: Nodes): Task<Nodes> {
  const children: number[] = [];
  for (const number of pages) {
    space.cache.makeRoom();
    const page = space.read(number);
    for (let index = 0; index <= page.count; index++) children.push(childAt(page, index));
    yield;
  }
  return { level: level - 1, pages: children };
}

function without({ level, pages }: Nodes, other: Nodes): Nodes {
  const shared = new Set(other.pages);
  return { level, pages: pages.filter((number: number) => !shared.has(number)) };
}

/** The leaves that only the first root reaches, and those that only the second does. */
function* unsharedLeaves(tree: Tree, root: number, otherRoot: number): Task<[Nodes, Nodes]> {
  let [own, other] = [rootNodes(tree, root), rootNodes(tree, otherRoot)];
  while (true) {
    [own, other] = [without(own, other), without(other, own)];
    const level = Math.max(own.level, other.level);
    if (level === 0) return [own, other];
    if (own.level === level) own = yield* childrenOf(tree, own);
    if (other.level === level) other = yield* childrenOf(tree, other);
  }
}

/** Steps through the entries of some leaves. */
class LeafRun {
  readonly cursor = new Cursor();
  private entered = 0;

  constructor(private readonly tree: Tree, private readonly leaves: readonly number[]) {}

  next(): boolean {
    const { cursor, leaves } = this;
    while (!cursor.next()) {
      cursor.close();
      if (this.entered === leaves.length) return false;
      cursor.open(this.tree, leaves[this.entered++]).seek(UNBOUNDED, UNBOUNDED, false);
    }
    return true;
  }
}

/** A frozen chain is not reused, so long values are the same if they name the same chain. */
function haveSameValue(left: Cursor, right: Cursor): boolean {
  const { valueLength, inlineLength } = left;
  if (valueLength !== right.valueLength || inlineLength !== right.inlineLength) return false;
  const length = inlineLength + (inlineLength < valueLength ? OVERFLOW_REFERENCE_SIZE : 0);
  for (let at = 0; at < length; at++) {
    if (left.bytes[left.valueAt + at] !== right.bytes[right.valueAt + at]) return false;
  }
  return true;
}

/** Visits and counts the entries under `root` that `otherRoot` lacks, or has with another value. */
export function* forEachUnsharedEntry(
  tree: Tree,
  root: number,
  otherRoot: number,
  visit: (entry: Cursor) => Task | void,
): Task<number> {
  const leaves = yield* unsharedLeaves(tree, root, otherRoot);
  const [own, other] = leaves.map(({ pages }: Nodes) => new LeafRun(tree, pages));
  let count = 0;
  let steps = 0;
  try {
    for (let hasOther = other.next(); own.next();) {
      const key = own.cursor.readKey();
      let order = -1;
      while (hasOther && (order = other.cursor.readKey().compare(key)) < 0) {
        hasOther = other.next();
        if (++steps % ENTRIES_PER_PAUSE === 0) yield;
      }
      const isShared = order === 0 && haveSameValue(own.cursor, other.cursor);
      if (order === 0) hasOther = other.next();
      if (!isShared) {
        count++;
        yield* visit(own.cursor) ?? [];
      }
      if (!isShared || ++steps % ENTRIES_PER_PAUSE === 0) yield;
    }
    return count;
  } finally {
    own.cursor.close();
    other.cursor.close();
  }
}
