/**
 * What a collation is made of: for each level of comparison, a table from characters to weights.
 * Two texts compare as their sequences of weights do.
 *
 * A character's weights never depend on its neighbours. The few languages with digraphs
 * replace them by stand-ins first.
 *
 * @module
 */
import { codePointAt } from "../../../base/code_at.ts";

/** In place of a weight: the character has none. */
export const IGNORED = -1;
/** In place of a weight: the character has several, which `expansionOf` gives. */
export const EXPANDS = -2;
/** What a cursor gives after the last weight. It is below every weight. */
export const END = -1;

export interface WeightTable {
  /** The weights of ASCII, at hand without unpacking anything. None of them expands. */
  readonly ascii: Int32Array;
  /** No weight is larger. It decides the form of keys, so it is part of the file format. */
  readonly largest: number;
  weightOf(codePoint: number): number;
  expansionOf(codePoint: number): readonly number[];
}

const NO_WEIGHTS: readonly number[] = [];

/** A table in which every character has one weight, and ASCII weighs its own codes. */
export function identityTable(
  largest: number,
  weightOf: (codePoint: number) => number,
): WeightTable {
  const ascii = new Int32Array(0x80).map((_: number, code: number) => code);
  return { ascii, largest, weightOf, expansionOf: (): readonly number[] => NO_WEIGHTS };
}

/** Walks the weights of a text. */
export class WeightCursor {
  private text = "";
  private index = 0;
  private expansion = NO_WEIGHTS;
  private expansionIndex = 0;

  constructor(private readonly table: WeightTable) {}

  start(text: string, index: number): void {
    this.text = text;
    this.index = index;
    this.expansion = NO_WEIGHTS;
  }

  next(): number {
    if (this.expansionIndex < this.expansion.length) return this.expansion[this.expansionIndex++];
    const { text, table } = this;
    while (this.index < text.length) {
      const code = codePointAt(text, this.index);
      this.index += code > 0xffff ? 2 : 1;
      const weight = code < 0x80 ? table.ascii[code] : table.weightOf(code);
      if (weight >= 0) return weight;
      if (weight === EXPANDS) {
        this.expansion = table.expansionOf(code);
        this.expansionIndex = 1;
        return this.expansion[0];
      }
    }
    return END;
  }
}
