/**
 * Collations that are told as departures from another. Like all weights, they are part of the file
 * format.
 *
 * @module
 */
import LATE_TABLES from "../tables/late_tables.cts";
import { UNLISTED, unpack } from "./frozen_weights.ts";
import { EXPANDS, weightsOf, type WeightTable } from "./weights.ts";

/**
 * The base's weights from `first` up to the next shift move by `distance`, and may get another
 * weight in front. This is how a language puts its own script first, or its capitals.
 */
export type Shift = readonly [first: number, distance: number, lead?: number];

export interface TailoredLevel {
  readonly shifts: readonly Shift[];
  /** The characters that the shifts do not get right, as a list of frozen weights. */
  readonly list: string;
}

export interface Tailoring {
  readonly levels: readonly TailoredLevel[];
  /** The runs of characters that weigh as one, with spaces between them. */
  readonly contractions: string;
}

/** A tailoring weighs its contractions under the lone surrogates from here, which no text has. */
export const FIRST_CONTRACTION_CODE = 0xdd00;

export function getTailoring(name: string): Tailoring {
  return (LATE_TABLES.tailorings() as Record<string, Tailoring>)[name];
}

const NO_SHIFT: Shift = [0, 0];

function shiftFor(shifts: readonly Shift[], weight: number): Shift {
  let low = 0;
  let high = shifts.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (shifts[middle][0] <= weight) low = middle + 1;
    else high = middle;
  }
  return low === 0 ? NO_SHIFT : shifts[low - 1];
}

export function tailor(base: WeightTable, { shifts, list }: TailoredLevel): WeightTable {
  const listed = unpack(list);

  function weightOf(codePoint: number): number {
    const own = listed.weightOf(codePoint);
    if (own !== UNLISTED) return own;
    const weight = codePoint < 0x80 ? base.ascii[codePoint] : base.weightOf(codePoint);
    if (weight < 0) return weight;
    const shift = shiftFor(shifts, weight);
    return shift.length > 2 ? EXPANDS : weight + shift[1];
  }

  function shifted(weight: number): number[] {
    const [, distance, lead] = shiftFor(shifts, weight);
    return lead === undefined ? [weight + distance] : [lead, weight + distance];
  }

  function expansionOf(codePoint: number): readonly number[] {
    const own = listed.expansions.get(codePoint);
    if (own !== undefined) return own;
    const weights = weightsOf(base, codePoint);
    return shifts.length === 0 ? weights : weights.flatMap(shifted);
  }

  return {
    ascii: new Int32Array(0x80).map((_: number, code: number) => weightOf(code)),
    largest: Math.max(base.largest, 0xffff),
    weightOf,
    expansionOf,
  };
}
