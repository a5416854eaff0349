/**
 * Reads a tree in key order, with a transaction's own writes laid over it.
 *
 * The cursor hands out runs: stretches of one leaf that nothing from the other tree interrupts.
 * Within a run, a step is an addition and one load, whatever the bounds and the direction.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import { Page, PAGE_SIZE } from "../page.ts";
import { OVERFLOW_REFERENCE_SIZE, overflowingLength, readChain } from "./chain.ts";
import {
  FIRST_LOCATOR,
  flagsOf,
  readKey,
  search,
  storedLength,
  TOMBSTONE,
  valueOffset,
} from "./node.ts";
import type { Overlay } from "./overlay.ts";
import { passTombstones } from "./tombstones.ts";
import type { Tree } from "./tree.ts";
import { NEWEST_ROOT, Walker } from "./walker.ts";

const NOWHERE = new Page(new ArrayBuffer(PAGE_SIZE), 0, []);
/** A slot is two words. */
const FORWARD = 2;
const BACKWARD = -2;
export const UNBOUNDED = new ByteBuffer(0);
/** The `valueLength` of a removed key, seen only when a write set is read by itself. */
export const REMOVED = -1;

export class Cursor {
  /** The first `inlineLength` bytes of the value lie at `bytes[valueAt]`, until the cursor moves. */
  bytes: Uint8Array = NOWHERE.bytes;
  view: DataView = NOWHERE.view;
  valueAt = 0;
  valueLength = 0;
  inlineLength = 0;

  private words: Int32Array = NOWHERE.words;
  /** The word with the current entry's locator, and the one at which the run is over. */
  private slot = 0;
  private runEnd = FORWARD;
  private step = FORWARD;
  private leaf = NOWHERE;
  private isInOverlay = false;

  private readonly base = new Walker();
  private readonly overlay = new Walker();
  private writes: Overlay | undefined = undefined;
  /** The bound that the range ends at. */
  private readonly limit = new ByteBuffer();
  private readonly key = new ByteBuffer();

  /** `onClose` lets the owner pool the cursor. */
  constructor(private readonly onClose?: () => void) {}

  /**
   * Reads the tree's frozen state under `root`, or by default its newest at each seek. For a state
   * that is no longer the newest, `changes` is what the tree counted then.
   */
  open(tree: Tree, root: number = NEWEST_ROOT, changes?: number): this {
    this.base.attach(tree, root, changes);
    return this;
  }

  /** From the next seek on, entries and tombstones of `writes` hide those of the tree. */
  setOverlay(writes: Overlay): void {
    this.writes = writes;
    this.overlay.attach(writes.tree, NEWEST_ROOT);
  }

  /** Starts on `[low, high)`, where an empty buffer is no bound. Call `next` for the first entry. */
  seek(low: ByteBuffer, high: ByteBuffer, backward: boolean): void {
    this.limit.assign(backward ? low : high);
    this.start(low, high, backward);
  }

  /** Starts on the keys that begin with `prefix`, forwards. */
  seekPrefix(prefix: ByteBuffer): void {
    const { limit } = this;
    limit.assign(prefix);
    while (limit.length > 0 && limit.bytes[limit.length - 1] === 0xff) limit.length--;
    if (limit.length > 0) limit.bytes[limit.length - 1]++;
    this.start(prefix, limit, false);
  }

  private start(low: ByteBuffer, high: ByteBuffer, backward: boolean): void {
    this.step = backward ? BACKWARD : FORWARD;
    this.runEnd = this.slot + this.step;
    this.base.seek(low, high, backward);
    if (this.overlay.tree !== undefined) this.overlay.seek(low, high, backward);
  }

  /** Stands on the entry with exactly this key, if there is one. No entries follow it. */
  find(key: ByteBuffer): boolean {
    let walker = this.overlay;
    let index = -1;
    if (walker.tree !== undefined) {
      walker.stop();
      index = walker.find(key);
    }
    this.base.stop();
    if (index < 0) {
      walker = this.base;
      index = walker.find(key);
    }
    if (index >= 0) this.slot = FIRST_LOCATOR + 2 * index;
    this.runEnd = this.slot + this.step;
    if (index < 0) return false;
    this.enter(walker);
    return this.load();
  }

  next(): boolean {
    const slot = this.slot + this.step;
    if (slot !== this.runEnd) {
      const locator = this.words[slot];
      if (locator >= 0) {
        this.slot = slot;
        this.valueAt = locator & 0xffff;
        this.valueLength = this.inlineLength = locator >> 16;
        return true;
      }
    }
    return this.nextSlowly();
  }

  private nextSlowly(): boolean {
    while (this.slot + this.step !== this.runEnd || this.startRun()) {
      this.slot += this.step;
      if (this.load()) return true;
      this.passTombstones();
    }
    return false;
  }

  /** Ends the run at its tombstone, and passes all that follow without a break. */
  private passTombstones(): void {
    const { base, overlay, writes } = this;
    const backward = this.step === BACKWARD;
    overlay.index = (this.slot - FIRST_LOCATOR >> 1) + (backward ? -1 : 1);
    this.runEnd = this.slot + this.step;
    // A scan that began before the last write may not have seen it, so its gaps are not the same.
    const isUpToDate = overlay.seenChanges === writes?.tree.changes;
    passTombstones(base, overlay, this.limit, backward, isUpToDate ? writes : undefined);
  }

  /** Exposes the value at `slot`. Returns false for a key that the overlay removed. */
  private load(): boolean {
    const locator = this.words[this.slot];
    this.valueAt = valueOffset(locator);
    this.valueLength = this.inlineLength = storedLength(locator);
    if (locator >= 0) return true;
    if (flagsOf(locator) === TOMBSTONE) {
      this.valueLength = REMOVED;
      return !this.isInOverlay;
    }
    this.inlineLength -= OVERFLOW_REFERENCE_SIZE;
    this.valueLength = overflowingLength(this.leaf, locator) | 0;
    return true;
  }

  private startRun(): boolean {
    const { base, overlay, limit } = this;
    const backward = this.step === BACKWARD;
    const baseHasEntry = base.hasEntry(limit, backward);
    if (!overlay.hasEntry(limit, backward)) return baseHasEntry && this.takeRun(base, base.end);
    if (!baseHasEntry) return this.takeRun(overlay, overlay.end);

    readKey(overlay.currentLeaf, overlay.index, this.key);
    const found = search(base.currentLeaf, this.key);
    const direction = backward ? -1 : 1;
    const meeting = found >= 0 ? found : backward ? ~found - 1 : ~found;
    if ((meeting - base.index) * direction > 0) return this.takeRun(base, meeting);
    if (found === base.index) base.index += direction;
    return this.takeRun(overlay, overlay.index + direction);
  }

  private takeRun(walker: Walker, end: number): true {
    this.enter(walker);
    this.slot = FIRST_LOCATOR + 2 * walker.index - this.step;
    this.runEnd = FIRST_LOCATOR + 2 * end;
    walker.index = end;
    return true;
  }

  private enter(walker: Walker): void {
    const leaf = walker.currentLeaf;
    this.isInOverlay = walker === this.overlay;
    if (leaf === this.leaf) return;
    this.leaf = leaf;
    this.words = leaf.words;
    this.bytes = leaf.bytes;
    this.view = leaf.view;
  }

  /** Replaces the content of `into` by the whole value. */
  readValue(into: ByteBuffer): void {
    into.length = 0;
    into.reserve(this.valueLength);
    copyBytes(this.view, this.valueAt, this.inlineLength, into.view, 0);
    into.length = this.inlineLength;
    if (this.inlineLength >= this.valueLength) return;
    const { space } = this.isInOverlay ? this.overlay : this.base;
    const first = this.view.getInt32(this.valueAt + this.inlineLength + 4, true);
    readChain(space, first, into);
    if (into.length !== this.valueLength) throw space.damageAt(first);
  }

  /** The key, in a buffer that the cursor reuses. */
  readKey(): ByteBuffer {
    readKey(this.leaf, this.slot - FIRST_LOCATOR >> 1, this.key);
    return this.key;
  }

  /** Does nothing if the cursor is closed. */
  close(): void {
    if (this.base.tree === undefined) return;
    this.base.detach();
    if (this.overlay.tree !== undefined) this.overlay.detach();
    this.writes = undefined;
    this.runEnd = this.slot + this.step;
    this.onClose?.();
  }
}
