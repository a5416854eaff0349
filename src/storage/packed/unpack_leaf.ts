/** Makes an ordinary leaf of what pack_leaf.ts wrote, so that cursors read it like any other. */
import zlib from "node:zlib";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import { viewOf } from "../bytes.ts";
import type { Page } from "../page.ts";
import { insertEntry, OVERFLOWS, PLAIN, setPrefix } from "../tree/node.ts";
import { MAX_KEY_LENGTH } from "../tree/tree.ts";
import {
  BY_COLUMN,
  type EntryFormat,
  headLengthOf,
  OVERFLOWING,
  setNumber,
  type Strings,
  totalOf,
} from "./entry_format.ts";
import { LaneReader } from "./lanes.ts";

const key = new ByteBuffer(MAX_KEY_LENGTH);

interface KeyColumns {
  readonly starts: readonly Int32Array[];
  readonly ends: readonly Int32Array[];
  readonly shared: Int32Array;
  readonly rests: Strings;
}

class LeafUnpacker {
  private readonly lanes: LaneReader;
  private readonly text: DataView;
  private textAt = 0;

  constructor(block: ByteBuffer, start: number, private readonly format: EntryFormat) {
    const deflated = block.bytes.subarray(start + block.view.getUint32(start, true), block.length);
    this.text = viewOf(deflated.length > 0 ? zlib.inflateRawSync(deflated) : deflated);
    this.lanes = new LaneReader(block.view, start + 4);
  }

  private strings(count: number): Strings {
    const { lanes } = this;
    const distinct = lanes.number();
    const lengths = lanes.lane(distinct || count);
    const starts = lanes.allocate(lengths.length);
    let at = this.textAt;
    for (let index = 0; index < lengths.length; at += lengths[index++]) starts[index] = at;
    this.textAt = at;
    if (distinct === 0) return { starts, lengths };
    const indexes = lanes.lane(count);
    const all = { starts: lanes.allocate(count), lengths: lanes.allocate(count) };
    for (let index = 0; index < count; index++) {
      all.starts[index] = starts[indexes[index]];
      all.lengths[index] = lengths[indexes[index]];
    }
    return all;
  }

  /** Turns `key` from the one before into that of entry `index`. */
  private advanceKey({ starts, ends, shared, rests }: KeyColumns, index: number): void {
    const { keyStart, keyEnd } = this.format;
    const { view } = key;
    let at = 0;
    for (let lane = 0; lane < keyStart.length; at += keyStart[lane++]) {
      setNumber(view, at, keyStart[lane], starts[lane][index]);
    }
    at += shared[index];
    copyBytes(this.text, rests.starts[index], rests.lengths[index], view, at);
    at += rests.lengths[index];
    for (let lane = 0; lane < keyEnd.length; at += keyEnd[lane++]) {
      setNumber(view, at, keyEnd[lane], ends[lane][index]);
    }
    key.length = at;
  }

  fill(leaf: Page): void {
    const { lanes, format, text } = this;
    const count = lanes.number();
    const prefixLength = lanes.number();
    const keys: KeyColumns = {
      starts: format.keyStart.map(() => lanes.lane(count)),
      ends: format.keyEnd.map(() => lanes.lane(count)),
      shared: lanes.lane(count),
      rests: this.strings(count),
    };
    const forms = lanes.lane(count);
    let rowCount = 0;
    for (let index = 0; index < count; index++) if (forms[index] === BY_COLUMN) rowCount++;
    const whole = this.strings(count - rowCount);
    const strings = Array.from({ length: format.strings }, () => this.strings(rowCount));

    // Each row's length, and then its place in the page.
    const rows = lanes.allocate(rowCount).fill(headLengthOf(format));
    for (const { lengths } of strings) {
      for (let row = 0; row < rowCount; row++) rows[row] += lengths[row];
    }
    for (let index = 0, row = 0; index < count; index++) {
      this.advanceKey(keys, index);
      if (index === 0) setPrefix(leaf, key, prefixLength);
      if (forms[index] === BY_COLUMN) {
        rows[row] = insertEntry(leaf, index, key, rows[row], PLAIN);
        row++;
      } else {
        const length = whole.lengths[index - row];
        const flags = forms[index] === OVERFLOWING ? OVERFLOWS : PLAIN;
        const at = insertEntry(leaf, index, key, length, flags);
        copyBytes(text, whole.starts[index - row], length, leaf.view, at);
      }
    }
    this.fillStrings(leaf.view, rows, strings);
    this.fillNumbers(leaf.view, rows);
  }

  private fillStrings(view: DataView, rows: Int32Array, strings: readonly Strings[]): void {
    const { text, format } = this;
    const ends = this.lanes.allocate(rows.length).fill(headLengthOf(format));
    let offset = totalOf(format.numbers);
    for (const { starts, lengths } of strings) {
      for (let row = 0; row < rows.length; row++) {
        copyBytes(text, starts[row], lengths[row], view, rows[row] + ends[row]);
        setNumber(view, rows[row] + offset, format.offsetWidth, ends[row] += lengths[row]);
      }
      offset += format.offsetWidth;
    }
  }

  private fillNumbers(view: DataView, rows: Int32Array): void {
    let offset = 0;
    for (const width of this.format.numbers) {
      const values = this.lanes.lane(rows.length);
      for (let row = 0; row < rows.length; row++) {
        setNumber(view, rows[row] + offset, width, values[row]);
      }
      offset += width;
    }
  }
}

/** Fills an empty leaf from the bytes of `block` that begin at `start`. */
export function unpackLeaf(
  block: ByteBuffer,
  start: number,
  format: EntryFormat,
  leaf: Page,
): void {
  new LeafUnpacker(block, start, format).fill(leaf);
}
