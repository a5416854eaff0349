/**
 * An ordered set of closed intervals of keys, in which those that meet become one. A key is a string
 * with a character for each byte. Beyond a few hundred, the intervals move to a scratch tree, so
 * memory stays bounded however many there are.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { ScratchTree } from "../../storage/scratch/scratch_tree.ts";
import { type Cursor, UNBOUNDED } from "../../storage/tree/cursor.ts";
import { readByteString } from "../../values/text/mod.ts";

/** These sort before and after every key. */
export const BEFORE_ALL = "";
export const AFTER_ALL = "\u0100";

const MAX_LISTED = 512;

export function keyString(key: ByteBuffer): string {
  return readByteString(key.bytes, 0, key.length);
}

/** Either end of all keys becomes the empty buffer, which to a cursor is no bound. */
export function writeKey(buffer: ByteBuffer, key: string): ByteBuffer {
  buffer.length = 0;
  if (key !== AFTER_ALL) buffer.appendByteString(key);
  return buffer;
}

/** The least string that sorts after the key. */
export function justAfter(key: string): string {
  return key + "\0";
}

export interface Interval {
  readonly low: string;
  readonly high: string;
}

/** Intervals that do not meet. */
interface Shelf {
  readonly intervals: Iterable<Interval>;
  /** The last that starts at or before the key. */
  floor(key: string): Interval | undefined;
  put(interval: Interval): void;
  remove(interval: Interval): void;
}

class ListShelf implements Shelf {
  readonly intervals: Interval[] = [];

  private countUpTo(key: string): number {
    const { intervals } = this;
    let start = 0;
    for (let end = intervals.length; start < end;) {
      const middle = start + end >> 1;
      if (intervals[middle].low <= key) start = middle + 1;
      else end = middle;
    }
    return start;
  }

  floor(key: string): Interval | undefined {
    const count = this.countUpTo(key);
    return count === 0 ? undefined : this.intervals[count - 1];
  }

  put(interval: Interval): void {
    this.intervals.splice(this.countUpTo(interval.low), 0, interval);
  }

  remove({ low }: Interval): void {
    this.intervals.splice(this.countUpTo(low) - 1, 1);
  }
}

// An entry's key is the low end. Its value is a byte of these flags, and then the high end.
const IS_POINT = 1;
const STARTS_BEFORE_ALL = 2;
const ENDS_AFTER_ALL = 4;
const entryKey = new ByteBuffer();
const entryValue = new ByteBuffer();

class TreeShelf implements Shelf {
  private readonly cursor: Cursor;

  constructor(readonly tree: ScratchTree) {
    this.cursor = tree.cursor();
  }

  floor(key: string): Interval | undefined {
    const { cursor } = this;
    cursor.seek(UNBOUNDED, writeKey(entryKey, key === AFTER_ALL ? key : justAfter(key)), true);
    return cursor.next() ? this.intervalAt(cursor) : undefined;
  }

  get intervals(): Iterable<Interval> {
    return this.readAll();
  }

  private *readAll(): Generator<Interval> {
    const cursor = this.tree.cursor();
    try {
      for (cursor.seek(UNBOUNDED, UNBOUNDED, false); cursor.next();) yield this.intervalAt(cursor);
    } finally {
      cursor.close();
    }
  }

  private intervalAt(cursor: Cursor): Interval {
    cursor.readValue(entryValue);
    const flags = entryValue.bytes[0];
    const low = flags & STARTS_BEFORE_ALL ? BEFORE_ALL : keyString(cursor.readKey());
    if (flags & IS_POINT) return { low, high: low };
    if (flags & ENDS_AFTER_ALL) return { low, high: AFTER_ALL };
    return { low, high: readByteString(entryValue.bytes, 1, entryValue.length) };
  }

  put({ low, high }: Interval): void {
    const end = high === low ? IS_POINT : high === AFTER_ALL ? ENDS_AFTER_ALL : 0;
    entryValue.length = 0;
    entryValue.appendByte(end | (low === BEFORE_ALL ? STARTS_BEFORE_ALL : 0));
    if (end === 0) entryValue.appendByteString(high);
    this.tree.put(this.keyFor(low), entryValue);
  }

  remove({ low }: Interval): void {
    this.tree.remove(this.keyFor(low));
  }

  /** A tree has no empty key. An interval that starts before all holds the least one anyway. */
  private keyFor(low: string): ByteBuffer {
    return writeKey(entryKey, low === BEFORE_ALL ? justAfter(low) : low);
  }
}

export class IntervalSet {
  /** The newest interval lies apart, where a scan widens it row by row. At first it is empty. */
  private low = AFTER_ALL;
  private high = BEFORE_ALL;
  private shelf: ListShelf | TreeShelf | undefined = undefined;

  constructor(private readonly createTree: () => ScratchTree) {}

  /** They may meet. Nothing must be added meanwhile. */
  *all(): Generator<Interval> {
    yield* this.shelf?.intervals ?? [];
    if (this.low !== AFTER_ALL) yield { low: this.low, high: this.high };
  }

  /** Of the intervals that are not in a scratch tree. */
  get keyBytes(): number {
    const listed = this.shelf instanceof ListShelf ? this.shelf.intervals : [];
    const newest = this.low === AFTER_ALL ? 0 : this.low.length + this.high.length;
    return listed.reduce((bytes, { low, high }) => bytes + low.length + high.length, newest);
  }

  has(key: string): boolean {
    if (key >= this.low && key <= this.high) return true;
    const interval = this.shelf?.floor(key);
    return interval !== undefined && key <= interval.high;
  }

  /** Whether the key lies in an interval, and at neither of its ends. */
  surrounds(key: string): boolean {
    if (key > this.low && key < this.high) return true;
    const interval = this.shelf?.floor(key);
    return interval !== undefined && key > interval.low && key < interval.high;
  }

  add(low: string, high: string): void {
    if (low <= this.high && high >= this.low) {
      if (low < this.low) this.low = low;
      if (high > this.high) this.high = high;
      return;
    }
    this.makeRoom();
    this.low = low;
    this.high = high;
  }

  /** After this, the next `add` cannot fail. */
  makeRoom(): void {
    if (this.low === AFTER_ALL) return;
    this.shelve(this.low, this.high);
    this.low = AFTER_ALL;
    this.high = BEFORE_ALL;
  }

  /** Takes out a key that is an interval by itself. */
  removePoint(key: string): void {
    if (this.low === key && this.high === key) {
      this.low = AFTER_ALL;
      this.high = BEFORE_ALL;
      return;
    }
    const interval = this.shelf?.floor(key);
    if (interval?.low === key && interval.high === key) this.shelf?.remove(interval);
  }

  /** The newest interval takes in those that it meets, so none is lost if the shelf fails. */
  private shelve(low: string, high: string): void {
    const shelf = this.shelf ??= new ListShelf();
    let met: Interval | undefined;
    while ((met = shelf.floor(high)) !== undefined && met.high >= low) {
      if (met.low <= low && met.high >= high) return;
      if (met.low < low) this.low = low = met.low;
      if (met.high > high) this.high = high = met.high;
      shelf.remove(met);
    }
    shelf.put({ low, high });
    if (shelf instanceof ListShelf && shelf.intervals.length > MAX_LISTED) {
      const larger = new TreeShelf(this.createTree());
      for (const interval of shelf.intervals) larger.put(interval);
      this.shelf = larger;
    }
  }

  discard(): void {
    if (this.shelf instanceof TreeShelf) this.shelf.tree.discard();
  }
}
