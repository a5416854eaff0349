/**
 * Reads what survives of one tree, in key order.
 *
 * Invariant: no entry comes from a page that the table had freed, unless the caller allows a guess.
 * Free pages are full of old rows, so the walk follows the live tree, looks for unlinked leaves only
 * under a lost inner page, and takes only those that the bitmap says are in use.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { ER_CANNOT_TELL_LIVE_ROWS } from "../../errors/maintenance.ts";
import {
  FIRST_PAGE,
  HEAP_START,
  LINK,
  NO_PAGE,
  NODE_PAGE,
  OVERFLOW_PAGE,
  type Page,
  PAGE_SIZE,
} from "../page.ts";
import { firstOverflowPage, OVERFLOW_REFERENCE_SIZE, overflowingLength } from "../tree/chain.ts";
import {
  childAt,
  flagsOf,
  locatorAt,
  OVERFLOWS,
  readKey,
  storedLength,
  valueOffset,
} from "../tree/node.ts";
import { EMPTY_TREE } from "../tree/tree.ts";
import type { Remains } from "./remains.ts";
import {
  hasSoundLayout,
  isInOrder,
  keyAt,
  type KeyRange,
  rangeOfChild,
  tryToRead,
  ValueSpan,
} from "./suspect_pages.ts";

const PAGES_PER_PAUSE = 32;

export interface SalvageSink {
  entry(key: ByteBuffer, value: ValueSpan): void;
  /** Entries may be missing between these two calls. */
  beginLoss(): void;
  endLoss(): void;
  onPage(): void;
}

interface LooseLeaf {
  readonly number: number;
  readonly generation: number;
  readonly first: ByteBuffer;
  readonly last: ByteBuffer;
}

/** The place of the first leaf that does not end before the key. */
function placeOf(leaves: readonly LooseLeaf[], key: ByteBuffer): number {
  let [low, high] = [0, leaves.length];
  while (low < high) {
    const middle = low + high >> 1;
    if (leaves[middle].last.compare(key) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** In key order. Live leaves never overlap; of others that do, the newest is kept. */
function withoutOverlaps(leaves: LooseLeaf[]): LooseLeaf[] {
  const kept: LooseLeaf[] = [];
  leaves.sort((a: LooseLeaf, b: LooseLeaf) =>
    b.generation - a.generation || a.first.compare(b.first)
  );
  for (const leaf of leaves) {
    const place = placeOf(kept, leaf.first);
    const isAlone = place === kept.length || kept[place].first.compare(leaf.last) > 0;
    if (isAlone) kept.splice(place, 0, leaf);
  }
  return kept;
}

export class Salvage {
  hasGuessed = false;
  private looseLeaves: LooseLeaf[] | undefined;
  private readonly key = new ByteBuffer();
  private readonly value = new ValueSpan();
  private readonly longValue = new ByteBuffer();

  constructor(
    private readonly remains: Remains,
    private readonly tree: number,
    private readonly sink: SalvageSink,
    private readonly mayGuess: boolean,
  ) {}

  *run(): Task<void> {
    const { header } = this.remains;
    if (header === undefined) return yield* this.takeLooseLeaves({});
    const { root, pages, overflowPages } = header.trees[this.tree] ?? EMPTY_TREE;
    if (root !== NO_PAGE) yield* this.walk(root, pages - overflowPages === 1 ? 0 : undefined, {});
  }

  private readLive(number: number, kind: number): Page | undefined {
    const { space, header, unusedPages } = this.remains;
    const page = unusedPages?.[number] ? undefined : tryToRead(space, number);
    if (page === undefined || page.kind !== kind || page.tree !== this.tree) return undefined;
    return page.generation <= (header?.generation ?? Infinity) ? page : undefined;
  }

  private readNode(number: number, level: number | undefined, range: KeyRange): Page | undefined {
    const page = this.readLive(number, NODE_PAGE);
    if (page === undefined || page.level !== (level ?? page.level)) return undefined;
    return hasSoundLayout(page) && isInOrder(page, range) ? page : undefined;
  }

  private *walk(number: number, level: number | undefined, range: KeyRange): Task<void> {
    this.sink.onPage();
    const page = this.readNode(number, level, range);
    if (page === undefined) {
      return level === 0 ? this.noteLoss() : yield* this.takeLooseLeaves(range);
    }
    page.pins++;
    try {
      if (page.level === 0) return this.takeEntries(page);
      for (let index = 0; index <= page.count; index++) {
        yield* this.walk(childAt(page, index), page.level - 1, rangeOfChild(page, index, range));
        yield;
      }
    } finally {
      page.unpin();
    }
  }

  private noteLoss(): void {
    this.sink.beginLoss();
    this.sink.endLoss();
  }

  private *takeLooseLeaves(range: KeyRange): Task<void> {
    if (this.remains.unusedPages === undefined) {
      if (!this.mayGuess) throw ER_CANNOT_TELL_LIVE_ROWS();
      this.hasGuessed = true;
    }
    const leaves = this.looseLeaves ??= yield* this.findLeaves();
    const { low, high } = range;
    this.sink.beginLoss();
    for (const leaf of leaves.slice(low === undefined ? 0 : placeOf(leaves, low))) {
      if (high !== undefined && leaf.first.compare(high) >= 0) break;
      yield* this.walk(leaf.number, 0, range);
      yield;
    }
    this.sink.endLoss();
  }

  private *findLeaves(): Task<LooseLeaf[]> {
    const leaves: LooseLeaf[] = [];
    for (let number = FIRST_PAGE; number < this.remains.space.pageCount; number++) {
      if (number % PAGES_PER_PAUSE === 0) yield;
      const page = this.readNode(number, 0, {});
      if (page === undefined) continue;
      const { generation, count } = page;
      leaves.push({ number, generation, first: keyAt(page, 0), last: keyAt(page, count - 1) });
    }
    return withoutOverlaps(leaves);
  }

  private takeEntries(leaf: Page): void {
    const { key, value, longValue, sink } = this;
    for (let index = 0; index < leaf.count; index++) {
      const locator = locatorAt(leaf, index);
      readKey(leaf, index, key);
      if (flagsOf(locator) !== OVERFLOWS) {
        sink.entry(key, value.point(leaf, valueOffset(locator), storedLength(locator)));
      } else if (this.readLongValue(leaf, locator)) {
        sink.entry(key, value.point(longValue, 0, longValue.length));
      } else this.noteLoss();
    }
  }

  private readLongValue(leaf: Page, locator: number): boolean {
    const { longValue } = this;
    const inlineLength = storedLength(locator) - OVERFLOW_REFERENCE_SIZE;
    if (inlineLength < 0) return false;
    const length = overflowingLength(leaf, locator);
    longValue.length = 0;
    longValue.append(leaf.bytes, valueOffset(locator), valueOffset(locator) + inlineLength);
    let number = firstOverflowPage(leaf, locator);
    while (number !== NO_PAGE && longValue.length < length) {
      this.sink.onPage();
      const page = this.readLive(number, OVERFLOW_PAGE);
      const start = page?.words[HEAP_START] ?? 0;
      if (page === undefined || start <= 0 || start >= PAGE_SIZE) return false;
      longValue.append(page.bytes, start, PAGE_SIZE);
      number = page.words[LINK];
    }
    return number === NO_PAGE && longValue.length === length;
  }
}
