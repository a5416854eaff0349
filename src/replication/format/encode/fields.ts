/** The numbers and strings that events are made of. */
import type { ByteBuffer } from "../../../base/byte_buffer.ts";
import { writeText } from "../../../values/text/mod.ts";
import type { Exact } from "../../../values/types.ts";

/** In two's complement, lowest byte first. */
export function writeNumber(out: ByteBuffer, value: Exact, width: number): void {
  out.reserve(8);
  const { view, length: at } = out;
  if (typeof value === "bigint") view.setBigUint64(at, value, true);
  else {
    view.setInt32(at, value | 0, true);
    if (width > 4) view.setInt32(at + 4, Math.floor(value / 2 ** 32) | 0, true);
  }
  out.length += width;
}

export function writeBigEndian(out: ByteBuffer, value: Exact, width: number): void {
  const start = out.length;
  writeNumber(out, value, width);
  const { bytes } = out;
  for (let low = start, high = out.length - 1; low < high; low++, high--) {
    const byte = bytes[low];
    bytes[low] = bytes[high];
    bytes[high] = byte;
  }
}

/** As the client protocol writes a length. */
export function writePacked(out: ByteBuffer, value: number): void {
  if (value < 0xfb) return out.appendByte(value);
  const width = value < 2 ** 16 ? 2 : value < 2 ** 24 ? 3 : 8;
  out.appendByte(width === 8 ? 0xfe : 0xfa + width);
  writeNumber(out, value, width);
}

export function writeBytes(out: ByteBuffer, bytes: Uint8Array): void {
  out.append(bytes, 0, bytes.length);
}

/** UTF-8 behind its length in one byte. */
export function writeName(out: ByteBuffer, name: string): void {
  const start = out.length;
  out.appendByte(0);
  writeText(out, name);
  out.bytes[start] = out.length - start - 1;
}
