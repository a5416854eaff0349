/** Keys and values that are sorted in memory, in one buffer. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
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
  }

  add(key: ByteBuffer, value: ByteBuffer): void {
    if (this.count === this.starts.length) {
      const grown = new Int32Array(4 * this.count);
      grown.set(this.starts);
      this.starts = grown;
    }
    const { block } = this;
    const size = 8 + key.length + value.length;
    block.reserve(size);
    const { view, length: at } = block;
    view.setInt32(at, size - 4, true);
    view.setInt32(at + 4, key.length, true);
    copyBytes(key.view, 0, key.length, view, at + 8);
    copyBytes(value.view, 0, value.length, view, at + 8 + key.length);
    block.length = at + size;
    this.starts[this.count++] = at + 4;
  }

  sort(): void {
    radixSort(this.block, this.starts, this.count);
  }

  /** After `sort`, gives the entries in order. */
  nextEntry(): EntryPlace | undefined {
    if (this.position === this.count) return undefined;
    this.start = this.starts[this.position++];
    this.end = this.start + this.block.view.getInt32(this.start - 4, true);
    return this;
  }
}
