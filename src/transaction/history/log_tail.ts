/**
 * The end of the binary log's newest file. Bytes wait here from the moment when their commit has
 * its place until it is durable, and those of one group of commits then share one write.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { DiskFile } from "../../storage/disk/disk.ts";
import type { WriteGuard } from "../../storage/disk/write_guard.ts";

const KEPT_CAPACITY = 1024 * 1024;

export class LogTail {
  /** The bytes that follow those in the file. */
  waiting = new ByteBuffer(4096);
  /** Where the durable commits end. Replicas may read so far. */
  released: number;
  private isFlushDue = false;

  constructor(
    readonly file: DiskFile,
    private written: number,
    private readonly guard: WriteGuard,
  ) {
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
      try {
        if (this.guard.failure === undefined) this.flush();
      } catch {
        // The guard remembers it, and the next write reports it.
      }
    });
  }

  /** After a failure only recovery can complete the file, so the redo log must stay. */
  flush(): void {
    try {
      this.writeOut(this.released - this.written);
    } catch (error) {
      this.guard.stop(error);
      throw error;
    }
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
