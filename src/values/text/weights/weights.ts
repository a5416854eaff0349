/**
 * What a collation is made of: for each level of comparison, a table from characters to weights.
 * Two texts compare as their sequences of weights do.
 *
 * A character's weights never depend on its neighbours. The languages in which they do
 * spell the text anew first.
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
  /** The weights of ASCII, at hand without unpacking anything. */
  readonly ascii: Int32Array;
  /** No weight is larger. It decides the form of keys, so it is part of the file format. */
  readonly largest: number;
  weightOf(codePoint: number): number;
  expansionOf(codePoint: number): readonly number[];
}

const NO_WEIGHTS: readonly number[] = [];

export function weightsOf(table: WeightTable, codePoint: number): readonly number[] {
  const weight = codePoint < 0x80 ? table.ascii[codePoint] : table.weightOf(codePoint);
  if (weight === EXPANDS) return table.expansionOf(codePoint);
  return weight === IGNORED ? NO_WEIGHTS : [weight];
}

/** A table in which no character has a weight. */
export function emptyTable(): WeightTable {
  return {
    ascii: new Int32Array(0x80).fill(IGNORED),
    largest: 0,
    weightOf: (): number => IGNORED,
    expansionOf: (): readonly number[] => NO_WEIGHTS,
  };
}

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
