/** Ranges of keys in which a scan found nothing but tombstones and the entries that they hide. */
import { ByteBuffer } from "../../base/byte_buffer.ts";

/** Beyond this many, all are forgotten and found anew. */
const MAX_GAPS = 1024;

/** The keys in `[low, high)`. */
export interface Gap {
  readonly low: ByteBuffer;
  readonly high: ByteBuffer;
}

function copyOf(key: ByteBuffer): ByteBuffer {
  return ByteBuffer.from(key.content());
}

function successorOf(key: ByteBuffer): ByteBuffer {
  const successor = new ByteBuffer(key.length + 1);
  successor.assign(key);
  successor.appendByte(0);
  return successor;
}

export class Gaps {
  /** In order, and without overlap. */
  private readonly gaps: Gap[] = [];

  /** The place of the first gap that ends after the key. */
  private indexFor(key: ByteBuffer): number {
    let low = 0;
    let high = this.gaps.length;
    while (low < high) {
      const middle = low + high >> 1;
      if (this.gaps[middle].high.compare(key) <= 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  around(key: ByteBuffer): Gap | undefined {
    const gap = this.gaps.at(this.indexFor(key));
    return gap !== undefined && gap.low.compare(key) <= 0 ? gap : undefined;
  }

  /** Adds the keys from `first` to `last`, both included. */
  add(first: ByteBuffer, last: ByteBuffer): void {
    // As the bound of a seek, the empty key would mean that there is none.
    if (first.length === 0) return;
    if (this.gaps.length >= MAX_GAPS) this.clear();
    const start = this.indexFor(first);
    const lastGap = this.around(last);
    const end = this.indexFor(last) + (lastGap === undefined ? 0 : 1);
    const low = this.around(first)?.low ?? copyOf(first);
    this.gaps.splice(start, end - start, { low, high: lastGap?.high ?? successorOf(last) });
  }

  /** Takes out a key that may now have an entry. */
  splitAt(key: ByteBuffer): void {
    const gap = this.around(key);
    if (gap === undefined) return;
    if (this.gaps.length >= MAX_GAPS) return this.clear();
    const parts = [{ low: gap.low, high: copyOf(key) }, { low: successorOf(key), high: gap.high }];
    this.gaps.splice(
      this.indexFor(key),
      1,
      ...parts.filter(({ low, high }) => low.compare(high) < 0),
    );
  }

  clear(): void {
    this.gaps.length = 0;
  }
}
