/**
 * Encodes a leaf by column: its numbers in lanes, and its strings in one deflated text.
 * unpack_leaf.ts reads them in the same order.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { type Page, PREFIX_LENGTH } from "../page.ts";
import { flagsOf, locatorAt, OVERFLOWS, readKey, storedLength, valueOffset } from "../tree/node.ts";
import {
  BY_COLUMN,
  type EntryFormat,
  getNumber,
  headLengthOf,
  OVERFLOWING,
  type Strings,
  totalOf,
  WHOLE,
  type Widths,
} from "./entry_format.ts";
import { LaneWriter } from "./lanes.ts";

function laneOf(count: number, valueAt: (index: number) => number): Int32Array {
  const values = new Int32Array(count);
  for (let index = 0; index < count; index++) values[index] = valueAt(index);
  return values;
}

/** The different strings, and which of them each is; `undefined` unless many repeat. */
function findRepeats(
  source: Uint8Array,
  { starts, lengths }: Strings,
): { distinct: Strings; indexes: Int32Array } | undefined {
  const text = Buffer.from(source.buffer, source.byteOffset, source.length).toString("latin1");
  const places = new Map<string, number>();
  const firsts: number[] = [];
  const indexes = new Int32Array(starts.length);
  for (let index = 0; index < starts.length; index++) {
    const string = text.slice(starts[index], starts[index] + lengths[index]);
    let place = places.get(string);
    if (place === undefined) places.set(string, place = firsts.push(index) - 1);
    if (2 * firsts.length > starts.length) return undefined;
    indexes[index] = place;
  }
  const ofFirsts = (values: Int32Array): Int32Array =>
    laneOf(firsts.length, (place: number) => values[firsts[place]]);
  return { distinct: { starts: ofFirsts(starts), lengths: ofFirsts(lengths) }, indexes };
}

class LeafPacker {
  readonly lanes = new LaneWriter();
  readonly text = new ByteBuffer(4096);

  constructor(private readonly leaf: Page, private readonly format: EntryFormat) {}

  private numbers(view: DataView, starts: Int32Array, widths: Widths): void {
    let offset = 0;
    for (const width of widths) {
      const values = new Int32Array(starts.length);
      for (let index = 0; index < starts.length; index++) {
        values[index] = getNumber(view, starts[index] + offset, width);
      }
      this.lanes.lane(values);
      offset += width;
    }
  }

  private strings(source: Uint8Array, strings: Strings): void {
    const hasBytes = strings.lengths.some((length: number) => length > 0);
    const repeats = hasBytes ? findRepeats(source, strings) : undefined;
    const { starts, lengths } = repeats?.distinct ?? strings;
    this.lanes.number(repeats === undefined ? 0 : starts.length);
    this.lanes.lane(lengths);
    if (repeats !== undefined) this.lanes.lane(repeats.indexes);
    for (let index = 0; index < starts.length; index++) {
      this.text.append(source, starts[index], starts[index] + lengths[index]);
    }
  }

  /** Returns false if a key is too short for the format. */
  keys(): boolean {
    const { leaf, leaf: { count }, format: { keyStart, keyEnd } } = this;
    const keys = new ByteBuffer(16 * count);
    const key = new ByteBuffer();
    const starts = new Int32Array(count + 1);
    for (let index = 0; index < count; index++) {
      readKey(leaf, index, key);
      keys.append(key.bytes, 0, key.length);
      starts[index + 1] = keys.length;
    }
    const [startLength, endLength] = [totalOf(keyStart), totalOf(keyEnd)];
    const middles = laneOf(count, (index: number) => starts[index] + startLength);
    const ends = laneOf(count, (index: number) => starts[index + 1] - endLength);
    if (ends.some((end: number, index: number) => end < middles[index])) return false;
    this.numbers(keys.view, starts.subarray(0, count), keyStart);
    this.numbers(keys.view, ends, keyEnd);

    // What a key's middle shares with the one before is not repeated.
    const { bytes } = keys;
    const shared = laneOf(count, (index: number) => {
      if (index === 0) return 0;
      const [before, own] = [middles[index - 1], middles[index]];
      const limit = Math.min(ends[index - 1] - before, ends[index] - own);
      let length = 0;
      while (length < limit && bytes[before + length] === bytes[own + length]) length++;
      return length;
    });
    const rests = laneOf(count, (index: number) => middles[index] + shared[index]);
    this.lanes.lane(shared);
    this.strings(keys.content(), {
      starts: rests,
      lengths: laneOf(count, (index: number) => ends[index] - rests[index]),
    });
    return true;
  }

  values(): void {
    const { leaf, format } = this;
    const headLength = headLengthOf(format);
    const offsetsAt = totalOf(format.numbers);
    const endOf = (valueAt: number, string: number): number => {
      if (string < 0) return headLength;
      const at = valueAt + offsetsAt + string * format.offsetWidth;
      return format.offsetWidth === 2 ? leaf.view.getUint16(at) : leaf.view.getUint32(at);
    };
    const formOf = (locator: number): number => {
      if (flagsOf(locator) === OVERFLOWS) return OVERFLOWING;
      if (storedLength(locator) < headLength) return WHOLE;
      const at = valueOffset(locator);
      for (let string = 0; string < format.strings; string++) {
        if (endOf(at, string) < endOf(at, string - 1)) return WHOLE;
      }
      return endOf(at, format.strings - 1) === storedLength(locator) ? BY_COLUMN : WHOLE;
    };

    const locators = laneOf(leaf.count, (index: number) => locatorAt(leaf, index));
    const forms = locators.map(formOf);
    const whole = locators.filter((_: number, index: number) => forms[index] !== BY_COLUMN);
    const rows = locators.filter((_: number, index: number) => forms[index] === BY_COLUMN)
      .map(valueOffset);
    this.lanes.lane(forms);
    this.strings(leaf.bytes, { starts: whole.map(valueOffset), lengths: whole.map(storedLength) });
    for (let string = 0; string < format.strings; string++) {
      this.strings(leaf.bytes, {
        starts: rows.map((at: number) => at + endOf(at, string - 1)),
        lengths: rows.map((at: number) => endOf(at, string) - endOf(at, string - 1)),
      });
    }
    this.numbers(leaf.view, rows, format.numbers);
  }
}

/** Returns `undefined` if the leaf's keys do not fit the format. */
export function packLeaf(leaf: Page, format: EntryFormat): Uint8Array | undefined {
  const packer = new LeafPacker(leaf, format);
  const { lanes, lanes: { output }, text } = packer;
  // Room for the offset of the text.
  output.length = 4;
  lanes.number(leaf.count);
  lanes.number(leaf.words[PREFIX_LENGTH]);
  if (!packer.keys()) return undefined;
  packer.values();
  output.view.setUint32(0, output.length, true);
  if (text.length > 0) {
    const deflated = zlib.deflateRawSync(text.content());
    output.append(deflated, 0, deflated.length);
  }
  return output.content();
}
