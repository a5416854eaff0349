/**
 * The events that were received and are not applied yet: in memory, and beyond a limit in work
 * files. It need not survive a crash, as the position that lasts is that of the applied commits.
 *
 * Invariant: a reader is given only whole groups, and each stays until it has been applied.
 *
 * @module
 */
import { assert } from "@std/assert";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { SpillFile } from "../../storage/mod.ts";
import type { Store } from "../../transaction/mod.ts";

const BLOCK_BYTES = 64 << 10;
const MEMORY_BYTES = 16 << 20;
const FILE_BYTES = 256 << 20;
const LENGTH_SIZE = 4;

interface WorkFile {
  readonly spill: SpillFile;
  written: number;
  blocks: number;
}

/** Events, each behind its length, from the offset `start` of the relay log on. */
interface Block {
  readonly start: number;
  length: number;
  content: ByteBuffer | { readonly file: WorkFile; readonly number: number };
}

export class RelayLog {
  /** Where the first group that is not applied starts, and where the last whole one ends. */
  applied = 0;
  whole = 0;
  private written = 0;
  private blocks: Block[] = [];
  /** The content of the last block, while it takes more. */
  private open: ByteBuffer | undefined;
  private inMemory = 0;
  private file: WorkFile | undefined;
  private loaded: { block: Block; content: ByteBuffer } | undefined;

  constructor(private readonly store: Store) {}

  get size(): number {
    return this.written - this.applied;
  }

  get hasGroup(): boolean {
    return this.whole > this.applied;
  }

  /** Takes a copy of an event that has no checksum. */
  append(event: Uint8Array, endsGroup: boolean): void {
    const size = LENGTH_SIZE + event.length;
    let { open } = this;
    if (open === undefined || open.length + size > open.bytes.length) {
      this.closeBlock();
      open = this.open = new ByteBuffer(Math.max(BLOCK_BYTES, size));
      this.inMemory += open.bytes.length;
      this.blocks.push({ start: this.written, length: 0, content: open });
    }
    open.view.setUint32(open.length, event.length, true);
    open.length += LENGTH_SIZE;
    open.append(event, 0, event.length);
    this.blocks[this.blocks.length - 1].length = open.length;
    this.written += size;
    if (endsGroup) this.whole = this.written;
  }

  /** The events of whole groups from `applied` on, each with the offset after it. */
  *read(): Generator<[event: Uint8Array, end: number]> {
    for (let at = this.applied, index = 0; at < this.whole;) {
      const block = this.blocks[index];
      if (at >= block.start + block.length) {
        index++;
        continue;
      }
      const { bytes, view } = this.contentOf(block);
      const start = at - block.start + LENGTH_SIZE;
      const length = view.getUint32(start - LENGTH_SIZE, true);
      at += LENGTH_SIZE + length;
      yield [bytes.subarray(start, start + length), at];
    }
  }

  /** Ends any reading. */
  advance(end: number): void {
    const { blocks } = this;
    this.applied = end;
    while (blocks.length > 1 && blocks[1].start <= end) this.free(blocks.shift());
  }

  dropUnfinishedGroup(): void {
    const { blocks, whole } = this;
    if (this.written === whole) return;
    while ((blocks.at(-1)?.start ?? -1) >= whole) this.free(blocks.pop());
    const last = blocks.at(-1);
    if (last !== undefined) last.length = whole - last.start;
    this.open = undefined;
    this.written = whole;
  }

  clear(): void {
    for (const block of this.blocks.splice(0)) this.free(block);
    this.open = this.loaded = undefined;
    this.applied = this.whole = this.written;
  }

  private closeBlock(): void {
    const { open } = this;
    if (open === undefined || this.inMemory <= MEMORY_BYTES) return;
    if (this.file === undefined || this.file.written >= FILE_BYTES) {
      this.file = { spill: this.store.createSpillFile(), written: 0, blocks: 0 };
    }
    const { file } = this;
    file.spill.append(open);
    const number = file.spill.endBlock() - 1;
    file.written += open.length;
    file.blocks++;
    this.inMemory -= open.bytes.length;
    this.blocks[this.blocks.length - 1].content = { file, number };
    this.open = undefined;
  }

  private contentOf(block: Block): ByteBuffer {
    if (block.content instanceof ByteBuffer) return block.content;
    if (this.loaded?.block !== block) {
      const { file, number } = block.content;
      const reader = file.spill.reader(number, number + 1);
      assert(reader.next(), "A block of the relay log is in its file");
      this.loaded = { block, content: reader.record };
    }
    return this.loaded.content;
  }

  private free(block: Block | undefined): void {
    assert(block !== undefined);
    const { content } = block;
    if (content instanceof ByteBuffer) this.inMemory -= content.bytes.length;
    else if (--content.file.blocks === 0) {
      content.file.spill.discard();
      if (this.file === content.file) this.file = undefined;
    }
  }
}
