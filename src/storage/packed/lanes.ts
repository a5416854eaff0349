/**
 * Lanes: one 32-bit number for each entry of a leaf, kept in as few bits as they need. All
 * arithmetic wraps at 32 bits. Part of the file format (see docs/storage.md).
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { PAGE_SIZE } from "../page.ts";

// How a lane is derived from its frames.
const PLAIN = 0;
const DELTA = 1;
const DICTIONARY = 2;
const RELATIVE = 3;

/** What a number that does not fit its frame costs, roughly. */
const EXCEPTION_BITS = 48;
/** A lane is compared with this many of the first lanes, which hold the key, and of the last. */
const RELATIVES_TRIED = 4;
const SAMPLE_SIZE = 8;
/** Numbers are read and written a word at a time, up to this far past their end. */
export const SLACK = 8;

/** Numbers as their distances from `base`, in `width` bits each. */
interface Frame {
  readonly values: Int32Array;
  readonly base: number;
  readonly width: number;
  readonly bits: number;
}

interface Plan {
  readonly kind: number;
  readonly argument?: number;
  readonly frames: readonly Frame[];
}

function widthOf(distance: number): number {
  return 32 - Math.clz32(distance);
}

function frameAt(values: Int32Array, base: number): Frame {
  const counts = new Int32Array(33);
  for (let index = 0; index < values.length; index++) counts[widthOf(values[index] - base | 0)]++;
  let best = 32;
  let fewestBits = Infinity;
  for (let width = 0, exceptions = values.length; width <= 32; width++) {
    exceptions -= counts[width];
    const bits = width * values.length + exceptions * EXCEPTION_BITS;
    if (bits >= fewestBits) continue;
    best = width;
    fewestBits = bits;
  }
  return { values, base, width: best, bits: fewestBits };
}

/** The lowest number may be an outlier, as the zero that stands in for NULL is. */
function bestFrame(values: Int32Array): Frame {
  let lowest = values[0] ?? 0;
  let second = lowest;
  for (let index = 1; index < values.length; index++) {
    const value = values[index];
    if (value < lowest) {
      second = lowest;
      lowest = value;
    } else if (value > lowest && (value < second || second === lowest)) second = value;
  }
  let best = frameAt(values, lowest);
  if (best.width < 2) return best;
  for (const base of second < 0 ? [second, 0] : [second]) {
    const frame = frameAt(values, base);
    if (frame.bits < best.bits) best = frame;
  }
  return best;
}

function differences(values: Int32Array, others: Int32Array): Int32Array {
  const result = new Int32Array(values.length);
  for (let index = 0; index < values.length; index++) result[index] = values[index] - others[index];
  return result;
}

function bitsOf({ frames }: Plan): number {
  return frames.reduce((sum: number, frame: Frame) => sum + frame.bits + EXCEPTION_BITS / 2, 0);
}

/** Gives up as soon as there are too many different values to gain anything. */
function dictionaryPlan(values: Int32Array, width: number): Plan | undefined {
  const limit = Math.min(values.length / 4, 2 ** (width - 2));
  const places = new Map<number, number>();
  const indexes = new Int32Array(values.length);
  for (let index = 0; index < values.length; index++) {
    let place = places.get(values[index]);
    if (place === undefined) places.set(values[index], place = places.size);
    if (places.size > limit) return undefined;
    indexes[index] = place;
  }
  const frames = [bestFrame(Int32Array.from(places.keys())), frameAt(indexes, 0)];
  return { kind: DICTIONARY, argument: places.size, frames };
}

/** The bits that the first few differences between two lanes need. */
function sampledWidth(values: Int32Array, others: Int32Array): number {
  const first = values[0] - others[0];
  let spread = 0;
  for (let index = 1; index < Math.min(SAMPLE_SIZE, values.length); index++) {
    spread = Math.max(spread, Math.abs(values[index] - others[index] - first | 0));
  }
  return widthOf(spread);
}

export class LaneWriter {
  readonly output = new ByteBuffer(4096);
  private readonly lanes: Int32Array[] = [];

  /** Seven bits a byte, lowest first. */
  number(value: number): void {
    let rest = value >>> 0;
    for (; rest >= 0x80; rest >>>= 7) this.output.appendByte(rest | 0x80);
    this.output.appendByte(rest);
  }

  private signedNumber(value: number): void {
    this.number(value << 1 ^ value >> 31);
  }

  lane(values: Int32Array): void {
    if (values.length === 0) return;
    const { kind, argument, frames } = this.choosePlan(values);
    this.number(kind);
    if (argument !== undefined) this.signedNumber(argument);
    for (const frame of frames) this.frame(frame);
    this.lanes.push(values);
  }

  private choosePlan(values: Int32Array): Plan {
    let best: Plan = { kind: PLAIN, frames: [bestFrame(values)] };
    const consider = (plan: Plan | undefined): void => {
      if (plan !== undefined && bitsOf(plan) < bitsOf(best)) best = plan;
    };
    if (best.frames[0].bits === 0) return best;
    const steps = bestFrame(differences(values.subarray(1), values));
    consider({ kind: DELTA, argument: values[0], frames: [steps] });
    for (const [index, other] of this.lanes.entries()) {
      const isTried = index < RELATIVES_TRIED || index >= this.lanes.length - RELATIVES_TRIED;
      if (!isTried || other.length !== values.length) continue;
      if (sampledWidth(values, other) >= best.frames[0].width - 1) continue;
      const frames = [bestFrame(differences(values, other))];
      consider({ kind: RELATIVE, argument: index, frames });
    }
    consider(dictionaryPlan(values, Math.ceil(bitsOf(best) / values.length)));
    return best;
  }

  private frame({ values, base, width }: Frame): void {
    const { output } = this;
    this.signedNumber(base);
    this.number(width);
    const size = Math.ceil(values.length * width / 8);
    output.reserve(size + SLACK);
    const { bytes, view, length: start } = output;
    bytes.fill(0, start, start + size + SLACK);
    const exceptions: number[] = [];
    for (let index = 0, bit = 0; index < values.length; index++, bit += width) {
      const distance = values[index] - base | 0;
      if (widthOf(distance) > width) {
        exceptions.push(index);
        continue;
      }
      const at = start + (bit >> 3);
      const shift = bit & 7;
      view.setInt32(at, bytes[at] | distance << shift, true);
      if (shift + width > 32) bytes[at + 4] = distance >>> 32 - shift;
    }
    output.length += size;
    this.number(exceptions.length);
    for (const [order, index] of exceptions.entries()) {
      this.number(index - (exceptions[order - 1] ?? 0));
      this.signedNumber(values[index]);
    }
  }
}

/** Typed arrays are slow to make, so the lanes of a leaf are cut from one that is kept. */
let room = new Int32Array(0);

/** Its lanes are valid until the next reader is made. `SLACK` bytes must follow the input. */
export class LaneReader {
  private readonly lanes: Int32Array[] = [];
  private usedRoom = 0;

  constructor(private readonly view: DataView, public at: number) {}

  number(): number {
    let value = 0;
    for (let shift = 0;; shift += 7) {
      const byte = this.view.getUint8(this.at++);
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  }

  private signedNumber(): number {
    const value = this.number();
    return value >>> 1 ^ -(value & 1);
  }

  allocate(count: number): Int32Array {
    if (count < 0 || count > PAGE_SIZE) {
      throw new RangeError(`Cannot have ${count} entries in a leaf`);
    }
    if (this.usedRoom + count > room.length) {
      room = new Int32Array(2 * (room.length + count));
      this.usedRoom = 0;
    }
    return room.subarray(this.usedRoom, this.usedRoom += count);
  }

  lane(count: number): Int32Array {
    const values = this.allocate(count);
    if (count === 0) return values;
    const kind = this.number();
    const argument = kind === PLAIN ? 0 : this.signedNumber();
    const dictionary = kind === DICTIONARY ? this.frame(this.allocate(argument)) : values;
    this.frame(kind === DELTA ? values.subarray(1) : values);
    if (kind === DELTA) {
      values[0] = argument;
      for (let index = 1; index < count; index++) values[index] += values[index - 1];
    } else if (kind === DICTIONARY) {
      for (let index = 0; index < count; index++) values[index] = dictionary[values[index]];
    } else if (kind === RELATIVE) {
      const others = this.lanes[argument];
      for (let index = 0; index < count; index++) values[index] += others[index];
    }
    this.lanes.push(values);
    return values;
  }

  private frame(values: Int32Array): Int32Array {
    const base = this.signedNumber();
    const width = this.number();
    const { view, at: start } = this;
    const mask = width === 32 ? -1 : (1 << width) - 1 | 0;
    if (width === 0) values.fill(base);
    else {
      for (let index = 0, bit = 0; index < values.length; index++, bit += width) {
        const at = start + (bit >> 3);
        const shift = bit & 7;
        let word = view.getInt32(at, true) >>> shift;
        if (shift + width > 32) word |= view.getUint8(at + 4) << 32 - shift;
        values[index] = base + (word & mask);
      }
    }
    this.at += Math.ceil(values.length * width / 8);
    for (let left = this.number(), index = 0; left > 0; left--) {
      index += this.number();
      values[index] = this.signedNumber();
    }
    return values;
  }
}
