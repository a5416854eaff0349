/** Appends the protocol's integers and strings to a packet. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { type Charset, utf8Length, writeText } from "../../values/text/mod.ts";
import type { Exact } from "../../values/types.ts";

const LONGEST_ONE_BYTE_LENGTH = 250;

/** Takes signed values too, as do the wider ones. */
export function writeInt16(buffer: ByteBuffer, value: number): void {
  buffer.reserve(2);
  buffer.view.setUint16(buffer.length, value, true);
  buffer.length += 2;
}

export function writeInt32(buffer: ByteBuffer, value: number): void {
  buffer.reserve(4);
  buffer.view.setUint32(buffer.length, value, true);
  buffer.length += 4;
}

export function writeInt64(buffer: ByteBuffer, value: Exact): void {
  buffer.reserve(8);
  const { view, length } = buffer;
  if (typeof value === "number") {
    view.setUint32(length, value, true);
    view.setUint32(length + 4, Math.floor(value / 2 ** 32), true);
  } else {
    view.setBigUint64(length, value, true);
  }
  buffer.length = length + 8;
}

/** A length-encoded integer. A negative one goes as its 64 bits. */
export function writeLength(buffer: ByteBuffer, value: Exact): void {
  if (typeof value === "bigint" || value < 0 || value > 0xff_ffff) {
    buffer.appendByte(0xfe);
    writeInt64(buffer, value);
  } else if (value <= LONGEST_ONE_BYTE_LENGTH) {
    buffer.appendByte(value);
  } else if (value <= 0xffff) {
    buffer.appendByte(0xfc);
    writeInt16(buffer, value);
  } else {
    writeInt32(buffer, 0xfd | (value << 8));
  }
}

/** A string of one character per byte, after its length. */
export function writeSizedBytes(buffer: ByteBuffer, bytes: string): void {
  writeLength(buffer, bytes.length);
  buffer.appendByteString(bytes);
}

export function writeSizedUtf8(buffer: ByteBuffer, text: string): void {
  if (text.length <= LONGEST_ONE_BYTE_LENGTH) {
    // Its length most likely fits one byte, so it is written before it is measured.
    const start = buffer.length;
    buffer.appendByte(0);
    writeText(buffer, text);
    const length = buffer.bytes[start] = buffer.length - start - 1;
    if (length <= LONGEST_ONE_BYTE_LENGTH) return;
    buffer.length = start;
  }
  writeLength(buffer, utf8Length(text));
  writeText(buffer, text);
}

export function writeSizedText(buffer: ByteBuffer, text: string, charset: Charset): void {
  writeSizedBytes(buffer, charset.encode(text));
}

export function writeTerminated(buffer: ByteBuffer, bytes: string): void {
  buffer.appendByteString(bytes);
  buffer.appendByte(0);
}
