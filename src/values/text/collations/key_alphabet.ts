/**
 * Turns weights into the bytes of an index key. This is part of the file format.
 *
 * The weights of a table are cut into ascending ranges, and each range takes the next lead byte.
 * The weight of an ASCII character is a range of its own, and so takes one byte. In a wider range
 * the lead is followed by the weight's offset in groups of seven bits, each with the top bit set.
 *
 * A key ends with a byte that occurs nowhere else in it. Without padding that is 0. Under PAD SPACE
 * a text compares as if spaces followed it for ever, so the end must sort where a space does. The
 * space then has three bytes, in this order: a space in a run that something smaller follows (a
 * tab, say), the end, and a space in a run that something larger follows. End spaces are left out.
 *
 * @module
 */
import type { ByteBuffer } from "../../../base/byte_buffer.ts";
import type { WeightTable } from "../weights/weights.ts";

const TRAIL_BITS = 7;

/** Above ASCII's last weight come so many ranges with one trail byte, then with two, then three. */
const UPPER_RANGES = [64, 4, Infinity];

export class KeyAlphabet {
  /** The byte of each ASCII character, the larger one for the space; -1 if it is ignored. */
  readonly ascii: Int16Array;
  readonly end: number;
  /** By lead byte, the first weight of its range and the number of bytes that follow it. */
  private readonly firstWeights: number[] = [];
  private readonly trailCounts: number[] = [];

  constructor(table: WeightTable, padsSpace: boolean) {
    const space = table.ascii[0x20];
    if (!padsSpace) this.addRange(-1, 0);
    let next = 0;
    for (const weight of new Set(table.ascii.toSorted())) {
      if (weight < 0) continue;
      if (weight > next) this.addRange(next, trailsFor(weight - next));
      const leads = padsSpace && weight === space ? 3 : 1;
      for (let count = 0; count < leads; count++) this.addRange(weight, 0);
      next = weight + 1;
    }
    for (const [tier, ranges] of UPPER_RANGES.entries()) {
      for (let count = 0; count < ranges && next <= table.largest; count++) {
        this.addRange(next, tier + 1);
        next += 1 << (TRAIL_BITS * (tier + 1));
      }
    }
    this.ascii = Int16Array.from(
      table.ascii,
      (weight: number) => weight < 0 ? -1 : this.leadOf(weight),
    );
    this.end = padsSpace ? this.ascii[0x20] - 1 : 0;
    if (this.firstWeights.length > 0x100 || this.end >= 0x80) {
      throw new Error("The weights do not fit the key format");
    }
  }

  private addRange(firstWeight: number, trailCount: number): void {
    this.firstWeights.push(firstWeight);
    this.trailCounts.push(trailCount);
  }

  /** The last range that starts at or below a weight. */
  private leadOf(weight: number): number {
    const { firstWeights } = this;
    let low = 0;
    let high = firstWeights.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (firstWeights[middle] <= weight) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  write(buffer: ByteBuffer, weight: number): void {
    const lead = this.leadOf(weight);
    const offset = weight - this.firstWeights[lead];
    buffer.appendByte(lead);
    for (let trail = this.trailCounts[lead] - 1; trail >= 0; trail--) {
      buffer.appendByte(0x80 | ((offset >> (TRAIL_BITS * trail)) & 0x7f));
    }
  }
}

function trailsFor(rangeSize: number): number {
  let trails = 0;
  while (1 << (TRAIL_BITS * trails) < rangeSize) trails++;
  return trails;
}
