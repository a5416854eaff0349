/** Weights as MySQL's WEIGHT_STRING() shows them, which is not how our keys hold them. */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { byteStringOf } from "../utf8.ts";
import { FIRST_LONG_WEIGHT } from "../weights/code_order.ts";
import { LARGEST_UCA_WEIGHT, splitImplicit } from "../weights/weight_rules.ts";
import { END, WeightCursor } from "../weights/weights.ts";
import type { Collation } from "./collations.ts";

/** How many bytes a weight is shown in. `code_order.ts` says how those of multi-byte sets are held. */
function sizeOf(weight: number, { charset, name, isBinary }: Collation): number {
  if (charset.isUnicode) return isBinary && charset.maxBytes === 4 ? 3 : 2;
  if (name === "gb18030_unicode_520_ci") return 2;
  if (weight >= FIRST_LONG_WEIGHT) return 4;
  const isOddByte = name.includes("_japanese_") && (weight & 0xff) === 0;
  return weight <= 0xff || isOddByte ? 1 : 2;
}

/** Undefined if there are more than `limit` bytes. */
export function weightString(
  text: string,
  collation: Collation,
  limit: number,
): string | undefined {
  const { charset, name } = collation;
  const isCodeOrder = collation.isBinary && (!charset.isUnicode || name.endsWith("_0900_bin"));
  if (isCodeOrder) return charset.encode(text);
  const weighed = collation.respell?.(text) ?? text;
  const buffer = new ByteBuffer();
  function write(weight: number): void {
    const size = sizeOf(weight, collation);
    if (size === 1 && weight > 0xff) weight >>= 8;
    if (size === 4) weight = 0xff000000 + weight - FIRST_LONG_WEIGHT;
    for (let byte = size - 1; byte >= 0; byte--) buffer.appendByte(weight >> (8 * byte));
  }

  for (const [level, table] of collation.levels.entries()) {
    const cursor = new WeightCursor(table);
    cursor.start(weighed, 0);
    let weight = cursor.next();
    // Only kana have a fourth level.
    if (level > 0 && name.includes("_0900_") && (level < 3 || weight !== END)) write(0);
    for (; weight !== END; weight = cursor.next()) {
      if (table.largest === LARGEST_UCA_WEIGHT) splitImplicit(weight).forEach(write);
      else write(weight);
      if (buffer.length > limit) return undefined;
    }
  }
  return byteStringOf(buffer.content());
}
