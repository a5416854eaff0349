/** Weights as MySQL's WEIGHT_STRING() shows them, which is not how our keys hold them. */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { byteStringOf } from "../utf8.ts";
import { LARGEST_UCA_WEIGHT, splitImplicit } from "../weights/weight_rules.ts";
import { END, WeightCursor } from "../weights/weights.ts";
import type { Collation } from "./collations.ts";

/** Undefined if there are more than `limit` bytes. */
export function weightString(
  text: string,
  collation: Collation,
  limit: number,
): string | undefined {
  const { charset, name } = collation;
  if (name === "binary" || name.endsWith("_0900_bin")) return charset.encode(text);
  const bytesPerWeight = !charset.isUnicode
    ? 1
    : collation.isBinary && charset.maxBytes === 4
    ? 3
    : 2;
  const buffer = new ByteBuffer();
  function write(weight: number): void {
    for (let byte = bytesPerWeight - 1; byte >= 0; byte--) buffer.appendByte(weight >> (8 * byte));
  }

  for (const [level, table] of collation.levels.entries()) {
    if (level > 0 && name.includes("_0900_")) write(0);
    const cursor = new WeightCursor(table);
    cursor.start(text, 0);
    for (let weight = cursor.next(); weight !== END; weight = cursor.next()) {
      if (table.largest === LARGEST_UCA_WEIGHT) splitImplicit(weight).forEach(write);
      else write(weight);
      if (buffer.length > limit) return undefined;
    }
  }
  return byteStringOf(buffer.content());
}
