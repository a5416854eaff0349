/**
 * Records that are written once and read back in order. They lie in blocks of whole records, each
 * behind its 32-bit length. Blocks stay in memory up to a budget and go to a work file after that.
 *
 * @module
 */
import { crc32 } from "node:zlib";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import { isDue, spend } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { UNEXPECTED_END_OF_FILE, WRONG_CHECKSUM } from "../../errors/phrases.ts";
import { ER_ERROR_ON_READ } from "../../errors/storage.ts";
import { WorkFile, type WorkFolder } from "../disk/work_folder.ts";

export const BLOCK_SIZE = 64 * 1024;

/** A block in memory, or its place in the file. */
type Block = ByteBuffer | {
  readonly position: number;
  readonly length: number;
  readonly checksum: number;
};

export class SpillFile {
  private readonly file: WorkFile;
  private fileSize = 0;
  private blocks: Block[] = [];
  /** The block being filled, which comes after all in `blocks`. */
  private tail = new ByteBuffer();

  constructor(folder: WorkFolder, private memoryBudget = 0) {
    this.file = new WorkFile(folder);
  }

  append(record: ByteBuffer): void {
    this.appendBytes(record.view, 0, record.length);
  }

  appendBytes(source: DataView, start: number, length: number): void {
    if (this.tail.length + 4 + length > BLOCK_SIZE) this.endBlock();
    const { tail } = this;
    tail.reserve(4 + length);
    tail.view.setUint32(tail.length, length, true);
    copyBytes(source, start, length, tail.view, tail.length + 4);
    tail.length += 4 + length;
  }

  /** Returns the number of the block in which the next record will be the first. */
  endBlock(): number {
    const { tail } = this;
    if (tail.length === 0) return this.blocks.length;
    if (tail.bytes.length <= this.memoryBudget) {
      spend(tail.length);
      this.memoryBudget -= tail.bytes.length;
      this.tail = new ByteBuffer(BLOCK_SIZE);
      return this.blocks.push(tail);
    }
    this.writeBlock(tail);
    tail.length = 0;
    return this.blocks.length;
  }

  /** For a writer that fills blocks itself, instead of appending. Returns the block's number. */
  writeBlock(records: ByteBuffer): number {
    return this.blocks.push(this.store(records)) - 1;
  }

  private store(records: ByteBuffer): Block {
    const [content, position] = [records.content(), this.fileSize];
    spend(content.length);
    this.file.write(content, position);
    this.fileSize += content.length;
    return { position, length: content.length, checksum: crc32(content) };
  }

  /** Writes out the blocks that are in memory, and gives their buffers up for other uses. */
  *moveToDisk(): Task<ByteBuffer[]> {
    const freed: ByteBuffer[] = [];
    for (const [number, block] of this.blocks.entries()) {
      if (!(block instanceof ByteBuffer)) continue;
      this.blocks[number] = this.store(block);
      freed.push(block);
      if (isDue()) yield;
    }
    return freed;
  }

  /** Reads all records, or those of some blocks. */
  reader(firstBlock = 0, endBlock = Infinity, spare?: ByteBuffer): SpillReader {
    return new SpillReader(this, numbersBetween(firstBlock, endBlock), spare);
  }

  /** A block's content, which is put into `spare` unless it can be read where it lies. */
  readBlock(number: number, spare: ByteBuffer): ByteBuffer | undefined {
    if (number > this.blocks.length) return undefined;
    if (number === this.blocks.length) {
      spare.assign(this.tail);
      return spare;
    }
    const block = this.blocks[number];
    if (block instanceof ByteBuffer) return block;
    spare.length = 0;
    spare.reserve(block.length);
    spare.length = block.length;
    if (this.file.read(spare.content(), block.position) < block.length) {
      throw ER_ERROR_ON_READ({ path: this.file.path, reason: UNEXPECTED_END_OF_FILE });
    }
    if (crc32(spare.content()) !== block.checksum) {
      throw ER_ERROR_ON_READ({ path: this.file.path, reason: WRONG_CHECKSUM });
    }
    return spare;
  }

  discard(): void {
    this.blocks = [];
    this.tail = new ByteBuffer();
    this.fileSize = 0;
    this.file.discard();
  }
}

function* numbersBetween(first: number, end: number): Generator<number> {
  for (let number = first; number < end; number++) yield number;
}

export class SpillReader {
  readonly record = new ByteBuffer();
  /** After `advance`, the record lies in `block` from `start` to `end`. */
  block: ByteBuffer;
  start = 0;
  end = 0;

  /** Blocks are read into `spare`. */
  constructor(
    private readonly file: SpillFile,
    private readonly blockNumbers: Iterator<number>,
    private readonly spare = new ByteBuffer(0),
  ) {
    spare.length = 0;
    this.block = spare;
  }

  /** Moves to the next record and copies it into `record`. */
  next(): boolean {
    if (!this.advance()) return false;
    const { record } = this;
    record.length = 0;
    record.reserve(this.end - this.start);
    record.length = this.end - this.start;
    copyBytes(this.block.view, this.start, record.length, record.view, 0);
    return true;
  }

  /** Moves to the next record without copying it. */
  advance(): boolean {
    while (this.end === this.block.length) if (!this.readNextBlock()) return false;
    this.start = this.end + 4;
    this.end = this.start + this.block.view.getInt32(this.end, true);
    return true;
  }

  private readNextBlock(): boolean {
    const { done, value: number } = this.blockNumbers.next();
    const block = done ? undefined : this.file.readBlock(number, this.spare);
    if (block === undefined) return false;
    spend(block.length);
    this.block = block;
    this.end = 0;
    return true;
  }
}
