/**
 * Lets the parser pause in a long text, although its rules are plain recursive functions.
 *
 * Only lists make a statement long. A long one leaves a bookmark now and then: the items so far and
 * the parser's state after them. To pause, the parser throws `PAUSE`. Then it starts again from the
 * top, and each list on the way goes on from its bookmark.
 *
 * Invariant: reading an item changes nothing but the parser and the item's own list.
 *
 * @module
 */
import { performance } from "../../host/timers.ts";

/** Shortening it forgets the last items. */
export interface Items {
  length: number;
}

export interface Bookmark {
  readonly items: Items;
  readonly length: number;
  readonly isComplete: boolean;
  readonly parserState: object;
}

export const PAUSE = Symbol("pause");

const MAX_DEPTH = 1 << 16;

export class Bookmarks {
  private readonly byList = new Map<number, Bookmark>();
  private startedAt = performance.now();
  private sliceEnd: number | undefined;

  /** `spacing` is in characters. */
  constructor(readonly spacing = 2048, private readonly sliceMilliseconds = 2) {}

  startAgain(): void {
    this.startedAt = performance.now();
    this.sliceEnd = undefined;
  }

  /** A list is known by where it starts, and by how many lists it is inside. */
  find(start: number, depth: number): Bookmark | undefined {
    return this.byList.get(start * MAX_DEPTH + depth);
  }

  /** Throws `PAUSE` if it is time for one. */
  leave(start: number, depth: number, bookmark: Bookmark): void {
    this.byList.set(start * MAX_DEPTH + depth, bookmark);
    const now = performance.now();
    if (this.sliceMilliseconds === 0) throw PAUSE;
    // A slice lasts at least as long as it took to get here again, which keeps the whole linear.
    this.sliceEnd ??= now + Math.max(this.sliceMilliseconds, now - this.startedAt);
    if (now >= this.sliceEnd) throw PAUSE;
  }
}
