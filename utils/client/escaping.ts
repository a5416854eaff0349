/** Copies values from a packet to the output as bytes, with no string in between. */
import type { ByteBuffer } from "../../src/base/byte_buffer.ts";
import type { Fields } from "../../src/client/fields.ts";

export const BACKSLASH = 0x5c;
const HEX_DIGITS = new TextEncoder().encode("0123456789ABCDEF");

/** For each byte, what follows the escape character in its place, or 0 if it stands for itself. */
export type Escapes = Uint8Array;

/** Takes byte strings: each pair is a byte and its letter. */
export function escapesOf(pairs: readonly string[]): Escapes {
  const escapes = new Uint8Array(256);
  for (const pair of pairs) escapes[pair.charCodeAt(0)] = pair.charCodeAt(1);
  return escapes;
}

export function appendEscaped(
  buffer: ByteBuffer,
  value: Fields,
  escapes: Escapes,
  escape: number,
): void {
  const { bytes: source, view: sourceView, end } = value;
  buffer.reserve(2 * (end - value.start));
  const { bytes, view } = buffer;
  let { length } = buffer;
  for (let index = value.start; index < end;) {
    if (index + 4 <= end) {
      // Most text has nothing to escape, and goes four bytes at a time.
      const word = sourceView.getInt32(index);
      const letters = escapes[word & 0xff] | escapes[word >> 8 & 0xff] |
        escapes[word >> 16 & 0xff] | escapes[word >>> 24];
      if (letters === 0) {
        view.setInt32(length, word);
        index += 4;
        length += 4;
        continue;
      }
    }
    const byte = source[index++];
    if (escapes[byte] !== 0) bytes[length++] = escape;
    bytes[length++] = escapes[byte] || byte;
  }
  buffer.length = length;
}

export function appendHex(buffer: ByteBuffer, { bytes: source, start, end }: Fields): void {
  buffer.appendByteString("0x");
  buffer.reserve(2 * (end - start));
  const { bytes } = buffer;
  let { length } = buffer;
  for (let index = start; index < end; index++) {
    bytes[length++] = HEX_DIGITS[source[index] >> 4];
    bytes[length++] = HEX_DIGITS[source[index] & 15];
  }
  buffer.length = length;
}
