/** Keys and values that are sorted in memory, in one buffer. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { CUT_KEY_LENGTH, isCut, type KeyCompleter, tieWhenCut } from "./cut_keys.ts";
import { radixSort } from "./radix_sort.ts";

const MAX_SPARE_BATCHES = 8;
const MAX_SPARE_SIZE = 256 << 10;
/** Making the buffers costs more than sorting a few dozen entries, so batches are used again. */
const spareBatches: EntryBatch[] = [];

/** An entry where it lies: from `start`, its key's length in 32 bits, the key and the value. */
export interface EntryPlace {
  readonly block: ByteBuffer;
  readonly start: number;
  readonly end: number;
}

export function valueStartOf({ block, start }: EntryPlace): number {
  return start + 4 + block.view.getInt32(start, true);
}

export class EntryBatch implements EntryPlace {
  /** The entries, each behind its length. */
  readonly block = new ByteBuffer(1024);
  start = 0;
  end = 0;
  private starts = new Int32Array(64);
  private count = 0;
  private position = 0;
  private hasLongKeys = false;

  static take(): EntryBatch {
    return spareBatches.pop() ?? new EntryBatch();
  }

  /** Its taker may not use it afterwards. */
  giveBack(): void {
    this.clear();
    const isWorthKeeping = this.block.bytes.length <= MAX_SPARE_SIZE;
    if (isWorthKeeping && spareBatches.length < MAX_SPARE_BATCHES) spareBatches.push(this);
  }

  clear(): void {
    this.block.length = this.count = this.position = 0;
    this.hasLongKeys = false;
  }

  add(key: ByteBuffer, value: ByteBuffer): void {
    const block = this.startEntry();
    block.copy(key.view, 0, key.length);
    this.endKey();
    block.copy(value.view, 0, value.length);
    this.endEntry();
  }

  /** Adds an entry without a copy: append its key to the buffer, and after `endKey` its value. */
  startEntry(): ByteBuffer {
    if (this.count === this.starts.length) {
      const grown = new Int32Array(4 * this.count);
      grown.set(this.starts);
      this.starts = grown;
    }
    const { block } = this;
    block.reserve(8);
    this.starts[this.count++] = this.start = block.length + 4;
    block.length += 8;
    return block;
  }

  endKey(): void {
    const { block, start } = this;
    const length = block.length - start - 4;
    block.view.setInt32(start, length, true);
    if (length >= CUT_KEY_LENGTH) this.hasLongKeys = true;
  }

  endEntry(): void {
    const { block, start } = this;
    block.view.setInt32(start - 4, block.length - start, true);
  }

  sort(): void {
    radixSort(this.block, this.starts, this.count);
  }

  /** After `sort`, puts cut keys in their places. Returns the share of keys that tie when cut. */
  breakTies(completeKey: KeyCompleter): number {
    if (!this.hasLongKeys) return 0;
    const { starts, count, block: { view } } = this;
    let tied = 0;
    for (let first = 0, end = 1; first < count; first = end++) {
      while (end < count && tieWhenCut(view, starts[first], view, starts[end])) end++;
      if (end - first === 1) continue;
      tied += end - first;
      // A cut key is the shortest of those that it ties with.
      if (isCut(view, starts[first])) {
        this.sortByWholeKeys(starts.subarray(first, end), completeKey);
      }
    }
    return tied / count;
  }

  private sortByWholeKeys(starts: Int32Array, completeKey: KeyCompleter): void {
    const { block } = this;
    const whole = EntryBatch.take();
    // In the order of their coming, which keeps the sort stable.
    for (const start of starts.sort()) {
      const entry = whole.startEntry();
      const end = start + block.view.getInt32(start - 4, true);
      completeKey(entry, block, valueStartOf({ block, start, end }), end);
      whole.endKey();
      entry.reserve(4);
      entry.view.setInt32(entry.length, start, true);
      entry.length += 4;
      whole.endEntry();
    }
    whole.sort();
    for (let position = 0; whole.nextEntry(); position++) {
      starts[position] = whole.block.view.getInt32(whole.end - 4, true);
    }
    whole.giveBack();
  }

  /** After `sort`, gives the entries in order. */
  nextEntry(): EntryPlace | undefined {
    if (this.position === this.count) return undefined;
    this.start = this.starts[this.position++];
    this.end = this.start + this.block.view.getInt32(this.start - 4, true);
    return this;
  }
}
