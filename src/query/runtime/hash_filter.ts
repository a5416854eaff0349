/** A Bloom filter of hashes. Each sets two bits of one word, and so costs one cache miss at most. */

const [FEWEST_BITS, MOST_BITS] = [6, 22];

export class HashFilter {
  private readonly words: Int32Array;
  private readonly mask: number;

  constructor(bytes: number) {
    const bits = Math.min(Math.max(Math.floor(Math.log2(bytes / 4)), FEWEST_BITS), MOST_BITS);
    this.words = new Int32Array(1 << bits);
    this.mask = this.words.length - 1;
  }

  get size(): number {
    return this.words.byteLength;
  }

  add(hash: number): void {
    this.words[hash & this.mask] |= bitsOf(hash);
  }

  mayHave(hash: number): boolean {
    const bits = bitsOf(hash);
    return (this.words[hash & this.mask] & bits) === bits;
  }
}

/** A shift counts only its lowest five bits. */
function bitsOf(hash: number): number {
  return 1 << (hash >>> 27) | 1 << (hash >>> MOST_BITS);
}
