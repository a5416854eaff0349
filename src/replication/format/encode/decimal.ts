/** MySQL's binary DECIMAL: groups of nine digits on either side of the point, which sort as bytes. */
import type { ByteBuffer } from "../../../base/byte_buffer.ts";
import { absoluteExact } from "../../../values/exact.ts";
import type { Exact } from "../../../values/types.ts";
import { writeBigEndian } from "./fields.ts";

const GROUP_DIGITS = 9;
/** By the number of digits in a group. */
const GROUP_WIDTHS = [0, 1, 1, 2, 2, 3, 3, 4, 4, 4];

export function writeDecimal(
  out: ByteBuffer,
  value: Exact,
  precision: number,
  scale: number,
): void {
  const digits = String(absoluteExact(value)).padStart(precision, "0");
  const start = out.length;
  // Only the two outermost groups can be short.
  let end = (precision - scale) % GROUP_DIGITS || GROUP_DIGITS;
  for (let at = 0; at < precision; at = end, end += GROUP_DIGITS) {
    const group = digits.slice(at, end);
    writeBigEndian(out, Number(group), GROUP_WIDTHS[group.length]);
  }
  if (value < 0) out.invertFrom(start);
  out.bytes[start] ^= 0x80;
}
