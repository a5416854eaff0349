/**
 * The end of the binary log's newest file. Bytes wait here from the moment when their commit has
 * its place until it is durable, and those of one group of commits then share one write.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { type DiskFile, isHostFailure } from "../../storage/disk/disk.ts";

const KEPT_CAPACITY = 1024 * 1024;

export class LogTail {
  /** The bytes that follow those in the file. */
  waiting = new ByteBuffer(4096);
  /** Where the durable commits end. Replicas may read so far. */
  released: number;
  private isFlushDue = false;
  /** Whether the last write failed, as on a full disk. The redo log has all that waits. */
  private isBehind = false;

  constructor(readonly file: DiskFile, private written: number) {
    this.released = written;
  }

  /** Where the next commit's bytes belong. */
  get end(): number {
    return this.written + this.waiting.length;
  }

  /** The write follows before any of the commits is answered. */
  release(end: number): void {
    this.released = end;
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    queueMicrotask(() => {
      this.isFlushDue = false;
      this.flushIfPossible();
    });
  }

  flush(): void {
    this.isBehind = true;
    this.writeOut(this.released - this.written);
    this.isBehind = false;
  }

  /** Returns how far the file holds durable commits. */
  flushIfPossible(): number {
    try {
      this.flush();
    } catch (error) {
      if (!isHostFailure(error)) throw error;
    }
    return Math.min(this.released, this.written);
  }

  /** Keeps a commit from adding to what the file has no room for. */
  requireRoom(): void {
    if (this.isBehind) this.flush();
  }

  /** Writes all that waits, for a commit that is not durable yet. */
  writeAhead(): void {
    this.writeOut(this.waiting.length);
  }

  /** Takes back what lies behind an offset. */
  cutTo(end: number): void {
    this.waiting.length = Math.max(0, end - this.written);
    this.written = Math.min(end, this.written);
  }

  private writeOut(count: number): void {
    if (count <= 0) return;
    const { waiting } = this;
    this.file.write(waiting.bytes.subarray(0, count), this.written);
    this.written += count;
    waiting.bytes.copyWithin(0, count, waiting.length);
    waiting.length -= count;
    if (waiting.bytes.length > KEPT_CAPACITY) this.waiting = ByteBuffer.from(waiting.content());
  }
}
