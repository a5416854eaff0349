/** Numbers distinct pairs of 32-bit integers 0, 1, 2… in order of arrival. */
import { ABSENT } from "./byte_table.ts";
import { HashFilter } from "./hash_filter.ts";

/** A slot holds a pair and its number plus one, so that zero marks it empty. */
const SLOT = 3;
const RUN_BITS = 4;
/** Past a run, and odd, so that probing reaches every slot. */
const STRIDE = (1 << RUN_BITS) + 1;
/** A lone small number, as most categories are, is also found by its place in an array. */
const SMALL_NUMBERS = 1024;
const FEW_PAIRS = 8;
const NONE = new Int32Array(0);
const FILTER_BYTES_PER_PAIR = 2;

function hashOf(first: number, second: number): number {
  const hash = Math.imul(Math.imul(first, 0x85ebca6b) + second, 0x9e3779b1);
  return hash ^ hash >>> 15;
}

export class PairTable {
  private count = 0;
  private slots = new Int32Array(4 * SLOT);
  /** For the pairs that start with zero: by the second integer, the number plus one. */
  private direct = NONE;
  private mask = 3;
  private shift = 30;
  private filter: HashFilter | undefined;

  get size(): number {
    return this.slots.byteLength;
  }

  /** Ends the adding. From now on most pairs will be absent, which a small filter says sooner. */
  close(): void {
    const { slots } = this;
    const filter = this.filter = new HashFilter(FILTER_BYTES_PER_PAIR * this.count);
    for (let at = 0; at < slots.length; at += SLOT) {
      if (slots[at + 2] !== 0) filter.add(hashOf(slots[at], slots[at + 1]));
    }
  }

  numberOf(first: number, second: number, adds: boolean): number {
    const { slots, mask, direct } = this;
    const isSmall = first === 0 && second >= 0 && second < direct.length;
    if (isSmall && direct[second] !== 0) return direct[second] - 1;
    if (this.filter?.mayHave(hashOf(first, second)) === false) return ABSENT;
    let slot = this.homeOf(first, second);
    for (; slots[slot * SLOT + 2] !== 0; slot = (slot + STRIDE) & mask) {
      const at = slot * SLOT;
      if (slots[at + 1] !== second || slots[at] !== first) continue;
      if (isSmall) direct[second] = slots[at + 2];
      return slots[at + 2] - 1;
    }
    return adds ? this.add(slot * SLOT, first, second) : ABSENT;
  }

  /** Ids often come in order, so each run of them is kept side by side to spare cache misses. */
  private homeOf(first: number, second: number): number {
    const hash = Math.imul(Math.imul(first, 0x85ebca6b) + (second >> RUN_BITS), 0x9e3779b1);
    return ((hash >>> this.shift) + (second & (STRIDE - 2))) & this.mask;
  }

  private add(at: number, first: number, second: number): number {
    this.slots[at] = first;
    this.slots[at + 1] = second;
    this.slots[at + 2] = ++this.count;
    if (this.count === FEW_PAIRS) this.direct = new Int32Array(SMALL_NUMBERS);
    if (this.count * 2 > this.mask) this.grow();
    return this.count - 1;
  }

  private grow(): void {
    const old = this.slots;
    const bits = this.count < 1 << 18 ? 2 : 1;
    const slots = this.slots = new Int32Array(old.length << bits);
    const mask = this.mask = slots.length / SLOT - 1;
    this.shift -= bits;
    for (let at = 0; at < old.length; at += SLOT) {
      if (old[at + 2] === 0) continue;
      let slot = this.homeOf(old[at], old[at + 1]);
      while (slots[slot * SLOT + 2] !== 0) slot = (slot + STRIDE) & mask;
      for (let word = 0; word < SLOT; word++) slots[slot * SLOT + word] = old[at + word];
    }
  }
}
