/** Text in the order of its bytes, for the sets that are not Unicode. Part of the file format. */
import { codeAt } from "../../../base/code_at.ts";
import type { Charset } from "../charsets/charset.ts";
import { FIRST_LONG_SLOT, slotOfCode } from "../charsets/code_table.ts";
import { FOREIGN_RULE, LARGEST_CODE_POINT } from "./weight_rules.ts";
import { EXPANDS, type WeightTable } from "./weights.ts";

/** The bytes 0xff, a, b, c of gb18030_chinese_ci are held as this plus the number a, b, c. */
export const FIRST_LONG_WEIGHT = FIRST_LONG_SLOT;
/** In a multi-byte set, what it does not hold weighs its code point more than this. */
const FIRST_FOREIGN_WEIGHT = FIRST_LONG_WEIGHT + 0x1000000;

/** Two bytes make a weight. A last odd byte is the high one, so that weights sort as bytes do. */
export function weightsOfBytes(bytes: string): number[] {
  if (bytes.length === 1 && bytes < "\x80") return [codeAt(bytes, 0)];
  const weights: number[] = [];
  for (let index = 0; index < bytes.length; index += 2) {
    const low = index + 1 < bytes.length ? codeAt(bytes, index + 1) : 0;
    weights.push(codeAt(bytes, index) << 8 | low);
  }
  return weights;
}

/** With `longCodesLast`, GB18030's codes of four bytes come after all that have two. */
export function codeOrder(charset: Charset, longCodesLast = false): WeightTable {
  const isSingleByte = charset.maxBytes === 1;
  const foreign = isSingleByte ? FOREIGN_RULE : (code: number) => FIRST_FOREIGN_WEIGHT + code;

  function weightsOf(codePoint: number): number[] {
    const bytes = charset.encode(String.fromCodePoint(codePoint));
    if (bytes === "?" && codePoint !== 0x3f) return [foreign(codePoint)];
    if (isSingleByte) return [codeAt(bytes, 0)];
    return longCodesLast && bytes.length === 4 ? [slotOfCode(bytes, 0, 4)] : weightsOfBytes(bytes);
  }

  function weigh(codePoint: number): number {
    const weights = weightsOf(codePoint);
    return weights.length === 1 ? weights[0] : EXPANDS;
  }

  /** By character of the basic plane, with 0 for one not yet met. */
  let known: Int32Array | undefined;
  return {
    ascii: new Int32Array(0x80).map((_: number, code: number) => weigh(code)),
    largest: foreign(LARGEST_CODE_POINT),
    weightOf(codePoint: number): number {
      if (codePoint > 0xffff) return weigh(codePoint);
      known ??= new Int32Array(0x10000);
      return known[codePoint] ||= weigh(codePoint);
    },
    expansionOf: weightsOf,
  };
}
