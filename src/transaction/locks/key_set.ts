/**
 * The keys that one transaction has locked in one table.
 *
 * A key is known by a 62-bit hash, so a lock costs eight bytes and no allocation. Two keys with one
 * hash would share a lock, which can cause a needless wait but never a missed one.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";

export const UNLOCKED = 0;
export const SHARED = 1;
export const EXCLUSIVE = 2;
const MODE_BITS = 3;
const INITIAL_SLOTS = 32;

export class KeyHash {
  first = 0;
  /** Its two lowest bits are clear. */
  second = 0;

  compute(tree: number, key: ByteBuffer): this {
    const { length, view, bytes } = key;
    let first = Math.imul(length << 8 | tree, 0x9e3779b1);
    let second = ~first;
    for (let at = 0; at < length; at += 4) {
      let word = 0;
      if (at + 4 <= length) word = view.getInt32(at);
      else for (let index = at; index < length; index++) word = word << 8 | bytes[index];
      first = Math.imul(first ^ word, 0x85ebca6b);
      first ^= first >>> 15;
      second = Math.imul(second + word | 0, 0xc2b2ae35) + first | 0;
      second ^= second >>> 13;
    }
    first = Math.imul(first, 0x27d4eb2f);
    this.first = first ^ first >>> 16;
    this.second = Math.imul(second, 0x165667b1) & ~MODE_BITS;
    return this;
  }
}

export class KeySet {
  size = 0;
  /** Open addressing; a slot is the hash's two words, with the mode in the second. */
  private slots = new Int32Array(2 * INITIAL_SLOTS);

  private slotOf(first: number, second: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let at = first << 1 & mask;
    while (
      slots[at + 1] !== 0 && (slots[at] !== first || (slots[at + 1] & ~MODE_BITS) !== second)
    ) {
      at = at + 2 & mask;
    }
    return at;
  }

  modeOf(hash: KeyHash): number {
    return this.slots[this.slotOf(hash.first, hash.second) + 1] & MODE_BITS;
  }

  /** Adds the key, or raises its mode. */
  add({ first, second }: KeyHash, mode: number): void {
    const at = this.slotOf(first, second);
    const held = this.slots[at + 1] & MODE_BITS;
    if (held >= mode) return;
    this.slots[at] = first;
    this.slots[at + 1] = second | mode;
    if (held === UNLOCKED && 4 * ++this.size > this.slots.length) this.grow();
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(4 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      const at = this.slotOf(old[from], old[from + 1] & ~MODE_BITS);
      this.slots[at] = old[from];
      this.slots[at + 1] = old[from + 1];
    }
  }

  clear(): void {
    if (this.slots.length > 2 * INITIAL_SLOTS) this.slots = new Int32Array(2 * INITIAL_SLOTS);
    else this.slots.fill(0);
    this.size = 0;
  }
}
