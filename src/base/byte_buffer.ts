/**
 * A growable run of bytes that is filled, used and emptied again. Keys, rows and packets are all
 * built in one, so that hot paths allocate nothing.
 *
 * @module
 */
import { codeAt } from "./code_at.ts";
import { copyBytes } from "./copy_bytes.ts";

/** Below this length a plain loop beats the cost of making a view and calling native code. */
const SHORT_RUN = 48;

export class ByteBuffer {
  /** Holds the content in `[0, length)`. Replaced, like `view`, when the buffer grows. */
  bytes: Uint8Array;
  view: DataView;
  length = 0;

  constructor(capacity = 64) {
    this.bytes = new Uint8Array(capacity);
    this.view = new DataView(this.bytes.buffer);
  }

  static from(source: Uint8Array): ByteBuffer {
    const buffer = new ByteBuffer(source.length);
    buffer.append(source, 0, source.length);
    return buffer;
  }

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(this.length + count);
  }

  private grow(needed: number): void {
    const grown = new Uint8Array(Math.max(needed, this.bytes.length * 2));
    grown.set(this.bytes.subarray(0, this.length));
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }

  appendByte(byte: number): void {
    const { length } = this;
    if (length === this.bytes.length) this.grow(length + 1);
    this.bytes[length] = byte;
    this.length = length + 1;
  }

  append(source: Uint8Array, start: number, end: number): void {
    const count = end - start;
    this.reserve(count);
    const { bytes, length } = this;
    if (count < SHORT_RUN) {
      for (let index = 0; index < count; index++) bytes[length + index] = source[start + index];
    } else {
      bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, count), length);
    }
    this.length = length + count;
  }

  /** As `append`, and faster, where there is a view. */
  copy(source: DataView, start: number, end: number): void {
    this.reserve(end - start);
    copyBytes(source, start, end - start, this.view, this.length);
    this.length += end - start;
  }

  /** Appends a string whose every character is one byte. */
  appendByteString(text: string): void {
    const count = text.length;
    this.reserve(count);
    const { bytes, length } = this;
    // Deno's `Buffer.write` for Latin-1 is a slower loop than this, at any length.
    for (let index = 0; index < count; index++) bytes[length + index] = codeAt(text, index);
    this.length = length + count;
  }

  /** Turns every bit from `start` on, which reverses the order of keys. */
  invertFrom(start: number): void {
    for (let index = start; index < this.length; index++) this.bytes[index] ^= 0xff;
  }

  /** Replaces the content by that of `other`. */
  assign(other: ByteBuffer): void {
    this.length = 0;
    this.copy(other.view, 0, other.length);
  }

  /** Orders two buffers byte by byte; a prefix comes first. */
  compare(other: ByteBuffer): number {
    const shared = Math.min(this.length, other.length);
    for (let index = 0; index < shared; index++) {
      const difference = this.bytes[index] - other.bytes[index];
      if (difference !== 0) return difference;
    }
    return this.length - other.length;
  }

  /** The content, without a copy: valid until the next write. */
  content(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }
}
