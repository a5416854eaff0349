/** Reads one file of the log event by event, in the memory of one event or a small buffer. */
import { crc32 } from "node:zlib";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { viewOf } from "../../storage/bytes.ts";
import type { DiskFile } from "../../storage/disk/disk.ts";
import { CHECKSUM_SIZE, END_AT, HEADER_SIZE, LENGTH_AT } from "../format/constants.ts";

const WINDOW_SIZE = 64 * 1024;

export class EventScanner {
  private window = new ByteBuffer(0);
  private windowAt = 0;

  /** `offset` is that of the next event. */
  constructor(private readonly file: DiskFile, public offset: number) {}

  /**
   * The next event before `end`, valid until the one after. Undefined if no intact one starts at
   * the offset.
   */
  next(end: number): Uint8Array | undefined {
    const header = this.read(HEADER_SIZE, end);
    if (header === undefined) return undefined;
    const view = viewOf(header);
    const length = view.getUint32(LENGTH_AT, true);
    const isPlausible = length >= HEADER_SIZE + CHECKSUM_SIZE &&
      view.getUint32(END_AT, true) === (this.offset + length) >>> 0;
    const event = isPlausible ? this.read(length, end) : undefined;
    if (event === undefined) return undefined;
    const checksum = viewOf(event).getUint32(length - CHECKSUM_SIZE, true);
    if (crc32(event.subarray(0, -CHECKSUM_SIZE)) !== checksum) return undefined;
    this.offset += length;
    return event;
  }

  close(): void {
    this.file.close();
  }

  /** What lies behind `end` may yet change, and so is never read ahead. */
  private read(count: number, end: number): Uint8Array | undefined {
    const { offset } = this;
    if (offset + count > end) return undefined;
    if (offset < this.windowAt || offset + count > this.windowAt + this.window.length) {
      const capacity = Math.max(count, WINDOW_SIZE);
      if (this.window.bytes.length !== capacity) this.window = new ByteBuffer(capacity);
      const room = this.window.bytes.subarray(0, Math.min(capacity, end - offset));
      this.windowAt = offset;
      this.window.length = this.file.read(room, offset);
      if (this.window.length < count) return undefined;
    }
    return this.window.bytes.subarray(offset - this.windowAt, offset - this.windowAt + count);
  }
}
