/** Records that are taken back newest first. All but the last block of them lie in a work file. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { UNEXPECTED_END_OF_FILE } from "../../errors/phrases.ts";
import { ER_ERROR_ON_READ } from "../../errors/storage.ts";
import { WorkFile, type WorkFolder } from "../disk/work_folder.ts";

const BLOCK_SIZE = 256 * 1024;

export class SpillStack {
  private readonly file: WorkFile;
  /** The newest records. No record lies in two blocks. */
  private readonly top = new ByteBuffer(1024);
  private topStart = 0;
  private readonly blockStarts: number[] = [];

  constructor(folder: WorkFolder) {
    this.file = new WorkFile(folder);
  }

  /** In bytes. */
  get size(): number {
    return this.topStart + this.top.length;
  }

  /** The buffer to append one record to. */
  forPushing(): ByteBuffer {
    const { top } = this;
    if (top.length < BLOCK_SIZE) return top;
    this.file.write(top.content(), this.topStart);
    this.blockStarts.push(this.topStart);
    this.topStart += top.length;
    top.length = 0;
    return top;
  }

  /** The buffer that ends with the newest record. Shortening it takes the record off. */
  forPopping(): ByteBuffer {
    const { top } = this;
    if (top.length > 0) return top;
    const end = this.topStart;
    this.topStart = this.blockStarts.pop() ?? 0;
    top.reserve(end - this.topStart);
    top.length = end - this.topStart;
    if (this.file.read(top.content(), this.topStart) < top.length) {
      throw ER_ERROR_ON_READ({ path: this.file.path, reason: UNEXPECTED_END_OF_FILE });
    }
    return top;
  }

  /** Goes back to an earlier size, and reads nothing. */
  cutTo(size: number): void {
    if (size < this.topStart) {
      this.blockStarts.length = this.blockStarts.findLastIndex((start) => start < size) + 1;
      this.topStart = size;
    }
    this.top.length = size - this.topStart;
  }

  discard(): void {
    this.cutTo(0);
    this.file.discard();
  }
}
