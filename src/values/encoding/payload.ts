/** Reads the fields of one packet, or of one event of a log. Reading past its end is error 1835. */
import { ER_MALFORMED_PACKET } from "../../errors/protocol.ts";
import { toExact } from "../exact.ts";
import { type Charset, readByteString, readText } from "../text/mod.ts";
import type { Exact } from "../types.ts";

const NO_BYTES = new Uint8Array(0);
/** Making a view of each packet would cost more than copying the few values that need one. */
const scratch = new DataView(new ArrayBuffer(8));

/** A window on the connection's buffer: it is valid until the next packet is read. */
export class Payload {
  bytes: Uint8Array = NO_BYTES;
  position = 0;
  end = 0;

  static of(bytes: Uint8Array): Payload {
    return new Payload().point(bytes, 0, bytes.length);
  }

  point(bytes: Uint8Array, start: number, end: number): this {
    this.bytes = bytes;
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
    const at = this.skip(2);
    return this.bytes[at] | this.bytes[at + 1] << 8;
  }

  uint32(): number {
    const { bytes } = this;
    const at = this.skip(4);
    return (bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16 | bytes[at + 3] << 24) >>> 0;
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
    const low = this.uint32();
    const high = unsigned ? this.uint32() : this.uint32() | 0;
    if (Math.abs(high) < 2 ** 20) return high * 2 ** 32 + low;
    return toExact(BigInt(high) << 32n | BigInt(low));
  }

  float32(): number {
    scratch.setUint32(0, this.uint32(), true);
    return scratch.getFloat32(0, true);
  }

  float64(): number {
    scratch.setUint32(0, this.uint32(), true);
    scratch.setUint32(4, this.uint32(), true);
    return scratch.getFloat64(0, true);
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

  /** The next bytes, as a payload of their own. */
  part(count: number): Payload {
    const start = this.skip(count);
    return new Payload().point(this.bytes, start, start + count);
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
