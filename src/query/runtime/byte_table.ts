/**
 * Numbers distinct runs of bytes 0, 1, 2… in order of arrival. It lies in two buffers, so it costs
 * the garbage collector nothing and its size is known exactly.
 *
 *     slot:   hash, place of the entry plus one (zero marks the slot empty)
 *     entry:  hash, number, length, the bytes padded with zeros to whole words
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";

export const ABSENT = -1;

const SLOT_SIZE = 8;
const FIRST_SLOT_COUNT = 32;
const [NUMBER, LENGTH, CONTENT] = [4, 8, 12];
/** Unknown to clients, who could otherwise choose keys that all collide. */
const SEED = Math.random() * 2 ** 32 | 0;

const SHORTEST_IN_LANES = 48;

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ product >>> 15;
}

/** Four hashes side by side, as the processor need not then wait for each product. */
function hashInLanes(view: DataView, length: number, seed: number): number {
  let first = seed, second = seed, third = seed, fourth = seed;
  for (let at = 0; at < length; at += 16) {
    first = mix(first, view.getInt32(at, true));
    second = mix(second, view.getInt32(at + 4, true));
    third = mix(third, view.getInt32(at + 8, true));
    fourth = mix(fourth, view.getInt32(at + 12, true));
  }
  return mix(mix(mix(mix(seed, first), second), third), fourth);
}

/** Pads the buffer with zeros, beyond its length, to a whole word. */
export function hashBytes(key: ByteBuffer, seed: number): number {
  key.reserve(4);
  const { view, length } = key;
  view.setInt32(length, 0);
  let hash = seed ^ length;
  let at = 0;
  if (length >= SHORTEST_IN_LANES) {
    at = length & ~15;
    hash = hashInLanes(view, at, hash);
  }
  for (; at < length; at += 4) hash = mix(hash, view.getInt32(at, true));
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ hash >>> 13;
}

function wholeWords(length: number): number {
  return length + 3 & ~3;
}

export class ByteTable {
  count = 0;

  constructor(private readonly slots: ByteBuffer, private readonly entries: ByteBuffer) {
    this.clear();
  }

  get size(): number {
    return this.slots.length + this.entries.length;
  }

  clear(): void {
    this.count = this.entries.length = 0;
    this.layOutSlots(FIRST_SLOT_COUNT * SLOT_SIZE);
  }

  numberOf(key: ByteBuffer, adds: boolean): number {
    const hash = hashBytes(key, SEED);
    const { view, length } = this.slots;
    let slot = hash & (length - SLOT_SIZE);
    for (let place; (place = view.getInt32(slot + 4, true)) !== 0;) {
      if (view.getInt32(slot, true) === hash && this.holds(place - 1, key)) {
        return this.entries.view.getInt32(place - 1 + NUMBER, true);
      }
      slot = (slot + SLOT_SIZE) & (length - SLOT_SIZE);
    }
    return adds ? this.add(slot, hash, key) : ABSENT;
  }

  private holds(place: number, { view: keyView, length }: ByteBuffer): boolean {
    const { view } = this.entries;
    if (view.getInt32(place + LENGTH, true) !== length) return false;
    for (let at = 0; at < length; at += 4) {
      if (view.getInt32(place + CONTENT + at, true) !== keyView.getInt32(at, true)) return false;
    }
    return true;
  }

  private add(slot: number, hash: number, { view: keyView, length }: ByteBuffer): number {
    const { entries, slots } = this;
    entries.reserve(CONTENT + wholeWords(length));
    const { view, length: place } = entries;
    view.setInt32(place, hash, true);
    view.setInt32(place + NUMBER, this.count, true);
    view.setInt32(place + LENGTH, length, true);
    copyBytes(keyView, 0, wholeWords(length), view, place + CONTENT);
    entries.length = place + CONTENT + wholeWords(length);
    slots.view.setInt32(slot, hash, true);
    slots.view.setInt32(slot + 4, place + 1, true);
    if (++this.count * 2 * SLOT_SIZE > slots.length) {
      this.layOutSlots(slots.length * (this.count < 1 << 16 ? 4 : 2));
    }
    return this.count - 1;
  }

  private layOutSlots(length: number): void {
    const { slots, entries } = this;
    slots.length = 0;
    slots.reserve(length);
    slots.length = length;
    slots.bytes.fill(0, 0, length);
    const { view } = slots;
    for (let place = 0; place < entries.length;) {
      const hash = entries.view.getInt32(place, true);
      let slot = hash & (length - SLOT_SIZE);
      while (view.getInt32(slot + 4, true) !== 0) slot = (slot + SLOT_SIZE) & (length - SLOT_SIZE);
      view.setInt32(slot, hash, true);
      view.setInt32(slot + 4, place + 1, true);
      place += CONTENT + wholeWords(entries.view.getInt32(place + LENGTH, true));
    }
  }
}
