/** CRC-32, as zlib computes it. */
import { builtIn } from "../host/built_ins.ts";

const POLYNOMIAL = 0xedb88320;
/** Loading zlib takes as long as summing this much without it, and a start sums less. */
const BYTES_WITHOUT_ZLIB = 1 << 20;

const REMAINDERS = Int32Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = remainder >>> 1 ^ (remainder & 1 ? POLYNOMIAL : 0);
  return remainder;
});

let bytesSummed = 0;
let native: typeof crc32 | undefined;

/** `start` is the sum of what came before. */
export function crc32(bytes: Uint8Array, start = 0): number {
  if (native !== undefined) return native(bytes, start);
  bytesSummed += bytes.length;
  if (bytesSummed < BYTES_WITHOUT_ZLIB) return crc32ByTable(bytes, start);
  native = builtIn("zlib").crc32;
  return native(bytes, start);
}

export function crc32ByTable(bytes: Uint8Array, start: number): number {
  let sum = ~start;
  for (let at = 0; at < bytes.length; at++) sum = REMAINDERS[(sum ^ bytes[at]) & 0xff] ^ sum >>> 8;
  return ~sum >>> 0;
}
