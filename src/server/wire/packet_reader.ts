/** Cuts the bytes that a client sends into payloads. It does no I/O itself. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { ER_NET_PACKET_TOO_LARGE, ER_NET_PACKETS_OUT_OF_ORDER } from "../../errors/protocol.ts";
import { HEADER_SIZE, MAX_PACKET_LENGTH } from "./constants.ts";
import { Payload } from "../../values/encoding/payload.ts";

const USUAL_CAPACITY = 16 << 10;
/** A buffer that has grown beyond this is given up as soon as it is empty. */
const LARGEST_KEPT = 2 << 20;

export class PacketReader {
  readonly payload = new Payload();
  /** The number that the next packet must carry. */
  sequence = 0;
  /** Under compression, clients number only the outer packets reliably. */
  checksSequence = true;
  private bytes = new Uint8Array(USUAL_CAPACITY);
  private start = 0;
  private end = 0;
  /** The size of the packet at `start`, as far as it is known. */
  private needed = HEADER_SIZE;
  /** The parts so far of a payload that is longer than one packet. */
  private joined: ByteBuffer | undefined;

  /** `limit` is the length of the longest payload allowed. */
  constructor(public limit: number) {}

  /** Whether bytes have come that no payload has used yet. */
  get hasUnread(): boolean {
    return this.end > this.start || this.joined !== undefined;
  }

  /** Points `payload` at the next whole one. Returns false if more bytes must come first. */
  next(): boolean {
    const { bytes } = this;
    while (this.end - this.start >= HEADER_SIZE) {
      const { start } = this;
      const length = bytes[start] | (bytes[start + 1] << 8) | (bytes[start + 2] << 16);
      const sequence = bytes[start + 3];
      const isOutOfOrder = sequence !== this.sequence && this.checksSequence;
      if (isOutOfOrder || length + (this.joined?.length ?? 0) > this.limit) {
        this.sequence = (sequence + 1) & 0xff;
        throw isOutOfOrder ? ER_NET_PACKETS_OUT_OF_ORDER() : ER_NET_PACKET_TOO_LARGE();
      }
      const end = start + HEADER_SIZE + length;
      if (end > this.end) {
        this.needed = HEADER_SIZE + length;
        return false;
      }
      this.start = end;
      this.needed = HEADER_SIZE;
      this.sequence = (sequence + 1) & 0xff;
      if (this.accept(start + HEADER_SIZE, end)) return true;
    }
    return false;
  }

  /** Returns whether the packet completes a payload. */
  private accept(start: number, end: number): boolean {
    const isLast = end - start < MAX_PACKET_LENGTH;
    if (isLast && this.joined === undefined) {
      this.payload.point(this.bytes, start, end);
      return true;
    }
    const joined = this.joined ??= new ByteBuffer(2 * MAX_PACKET_LENGTH);
    joined.append(this.bytes, start, end);
    if (!isLast) return false;
    this.payload.point(joined.bytes, 0, joined.length);
    this.joined = undefined;
    return true;
  }

  /** Where the next read goes. Ends the life of `payload`. */
  space(): Uint8Array {
    const unread = this.end - this.start;
    if (unread === 0) {
      if (this.bytes.length > LARGEST_KEPT) this.shrink();
      this.start = this.end = 0;
      return this.bytes;
    }
    const needed = Math.max(this.needed, unread + 1);
    if (needed > this.bytes.length) {
      const grown = new Uint8Array(Math.max(needed, Math.min(2 * this.bytes.length, LARGEST_KEPT)));
      grown.set(this.bytes.subarray(this.start, this.end));
      this.bytes = grown;
    } else if (this.start > 0) {
      this.bytes.copyWithin(0, this.start, this.end);
    }
    this.start = 0;
    this.end = unread;
    return this.bytes.subarray(unread);
  }

  private shrink(): void {
    this.bytes = new Uint8Array(USUAL_CAPACITY);
    this.payload.point(this.bytes, 0, 0);
  }

  /** Takes note of bytes that were read into `space()`. */
  received(count: number): void {
    this.end += count;
  }

  /** Hands over the bytes that came early, when TLS or compression takes over the stream. */
  takeUnread(): Uint8Array {
    const unread = this.bytes.slice(this.start, this.end);
    this.start = this.end;
    return unread;
  }
}
