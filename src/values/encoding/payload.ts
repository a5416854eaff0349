/** Reads the fields of one packet, or of one event of a log. Reading past its end is error 1835. */
import { ER_MALFORMED_PACKET } from "../../errors/protocol.ts";
import { toExact } from "../exact.ts";
import { type Charset, readByteString, readText } from "../text/mod.ts";
import type { Exact } from "../types.ts";

/** A window on the connection's buffer: it is valid until the next packet is read. */
export class Payload {
  bytes: Uint8Array = new Uint8Array(0);
  position = 0;
  end = 0;
  private view: DataView = new DataView(this.bytes.buffer);

  static of(bytes: Uint8Array): Payload {
    return new Payload().point(bytes, 0, bytes.length);
  }

  point(bytes: Uint8Array, start: number, end: number): this {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    this.position = start;
    this.end = end;
    return this;
  }

  get remaining(): number {
    return this.end - this.position;
  }

  /** Passes over `count` bytes, and returns where they start. */
  skip(count: number): number {
    const start = this.position;
    if (count > this.end - start) throw ER_MALFORMED_PACKET();
    this.position = start + count;
    return start;
  }

  uint8(): number {
    return this.bytes[this.skip(1)];
  }

  uint16(): number {
    return this.view.getUint16(this.skip(2), true);
  }

  uint32(): number {
    return this.view.getUint32(this.skip(4), true);
  }

  /** An unsigned integer of up to six bytes. */
  uint(size: number): number {
    const at = this.skip(size);
    let value = 0;
    for (let index = size - 1; index >= 0; index--) value = value * 256 + this.bytes[at + index];
    return value;
  }

  bigEndian(size: number): number {
    const at = this.skip(size);
    let value = 0;
    for (let index = 0; index < size; index++) value = value * 256 + this.bytes[at + index];
    return value;
  }

  /** The next bytes, where they lie. */
  window(count: number): Uint8Array {
    const start = this.skip(count);
    return this.bytes.subarray(start, start + count);
  }

  int64(unsigned: boolean): Exact {
    const at = this.skip(8);
    const { view } = this;
    const high = unsigned ? view.getUint32(at + 4, true) : view.getInt32(at + 4, true);
    if (Math.abs(high) < 2 ** 20) return high * 2 ** 32 + view.getUint32(at, true);
    return toExact(unsigned ? view.getBigUint64(at, true) : view.getBigInt64(at, true));
  }

  float32(): number {
    return this.view.getFloat32(this.skip(4), true);
  }

  float64(): number {
    return this.view.getFloat64(this.skip(8), true);
  }

  /** A length-encoded integer. */
  length(): number {
    const first = this.uint8();
    if (first < 0xfb) return first;
    if (first === 0xfc) return this.uint16();
    if (first === 0xfd) return this.uint16() + this.uint8() * 0x1_0000;
    if (first === 0xfe) return Number(this.int64(true));
    throw ER_MALFORMED_PACKET();
  }

  /** A copy, which outlives the packet. */
  take(count: number): Uint8Array {
    const start = this.skip(count);
    return new Uint8Array(this.bytes.subarray(start, start + count));
  }

  byteString(count: number): string {
    const start = this.skip(count);
    return readByteString(this.bytes, start, start + count);
  }

  /** Under `binary`, names are UTF-8 and other bytes survive the trip through it. */
  text(count: number, charset: Charset): string {
    if (!charset.isUnicode && charset.name !== "binary") {
      return charset.decode(this.byteString(count));
    }
    const start = this.skip(count);
    return readText(this.bytes, start, start + count);
  }

  /** Text up to a zero byte, or to the end of the packet if there is none. */
  terminatedText(charset: Charset): string {
    const zero = this.bytes.subarray(this.position, this.end).indexOf(0);
    const text = this.text(zero < 0 ? this.remaining : zero, charset);
    if (zero >= 0) this.position++;
    return text;
  }
}
