/** A 64-bit sum of the hashes of some entries, which is the same in whatever order they come. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";

const LOW_MULTIPLIER = 0x85ebca6b | 0;
const HIGH_MULTIPLIER = 0x27d4eb2f;

function mix(hash: number, word: number, multiplier: number): number {
  const product = Math.imul(hash ^ word, multiplier);
  return product ^ product >>> 15;
}

export class EntryDigest {
  count = 0;
  /** The sum, and then the hash of the current entry, in two halves each. */
  private readonly words = new Int32Array(4);

  add(key: ByteBuffer, value: DataView, valueAt: number, valueLength: number): void {
    const { words } = this;
    words[2] = words[3] = key.length << 16 ^ valueLength;
    this.absorb(key.view, 0, key.length);
    this.absorb(value, valueAt, valueAt + valueLength);
    words[0] += mix(words[2], words[3], HIGH_MULTIPLIER);
    words[1] += mix(words[3], 0, LOW_MULTIPLIER);
    this.count++;
  }

  private absorb(view: DataView, start: number, end: number): void {
    const { words } = this;
    let low = words[2];
    let high = words[3];
    let at = start;
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true);
      low = mix(low, word, LOW_MULTIPLIER);
      high = mix(high, word, HIGH_MULTIPLIER);
    }
    let rest = 0;
    for (; at < end; at++) rest = rest << 8 | view.getUint8(at);
    words[2] = mix(low, rest, LOW_MULTIPLIER);
    words[3] = mix(high, rest, HIGH_MULTIPLIER);
  }

  equals({ count, words }: EntryDigest): boolean {
    return count === this.count && words[0] === this.words[0] && words[1] === this.words[1];
  }
}
