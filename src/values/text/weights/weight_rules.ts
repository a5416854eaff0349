/**
 * The weights of the characters that a frozen table does not list. Like the tables, these rules are
 * part of the file format.
 *
 * @module
 */
import type { WeightRule } from "./frozen_weights.ts";

export const LARGEST_CODE_POINT = 0x10ffff;

/** The `general_ci` collations tell no two characters beyond the basic plane apart. */
export const GENERAL_RULE: WeightRule = (code: number): number => code > 0xffff ? 0xfffd : code;

/** A single-byte set weighs in bytes; what it does not hold comes after all that it does. */
export const FOREIGN_RULE: WeightRule = (code: number): number => 0x100 + code;

/**
 * The Unicode Collation Algorithm gives an unlisted character two 16-bit weights, a lead from
 * 0xfb00 up and a trail from 0x8000 up. We hold the pair as one number that sorts the same way.
 */
export const FIRST_IMPLICIT_LEAD = 0xfb00;

export function joinImplicit(lead: number, trail: number): number {
  return 0x10000 + (((lead - FIRST_IMPLICIT_LEAD) << 15) | (trail & 0x7fff));
}

/** Stands for the weight 0xfffd of the replacement character, which is above every lead. */
export const LARGEST_UCA_WEIGHT = joinImplicit(0xfbff, 0);

/** Japanese puts this before the plain weights of the scripts that it sorts after its own. */
const OTHER_SCRIPTS_LEAD = 0xfb86;

/** One of our weights as the algorithm writes it. */
export function splitImplicit(weight: number): number[] {
  if (weight === LARGEST_UCA_WEIGHT) return [0xfffd];
  if (weight < 0x10000) return [weight];
  const lead = FIRST_IMPLICIT_LEAD + ((weight - 0x10000) >> 15);
  return [lead, (lead === OTHER_SCRIPTS_LEAD ? 0 : 0x8000) | (weight & 0x7fff)];
}

/** A range of code points, and the lead of the one that its weights count from (0 if not given). */
type Ideographs = readonly [first: number, last: number, lead: number, origin?: number];

const TANGUT = 0xfb00;
const NUSHU = 0xfb01;
const KHITAN = 0xfb02;
const CORE = 0xfb40;
const EXTENSION = 0xfb80;
const UNASSIGNED = 0xfbc0;

function implicitRule(ranges: readonly Ideographs[]): WeightRule {
  return (code: number): number => {
    for (const range of ranges) {
      if (code < range[0] || code > range[1]) continue;
      const offset = code - (range[3] ?? 0);
      return joinImplicit(range[2] + (offset >> 15), offset);
    }
    return joinImplicit(UNASSIGNED + (code >> 15), code);
  };
}

export const UCA_520_RULE: WeightRule = implicitRule([[0x4e00, 0x9fa5, CORE], [
  0x3400,
  0x4db5,
  EXTENSION,
]]);

export const UCA_400_RULE: WeightRule = (code: number): number =>
  code > 0xffff ? LARGEST_UCA_WEIGHT : UCA_520_RULE(code);

export const UCA_900_RULE: WeightRule = implicitRule([
  [0x4e00, 0x9fd5, CORE],
  [0x3400, 0x4db5, EXTENSION],
  [0x20000, 0x2a6d6, EXTENSION],
  [0x2a700, 0x2b734, EXTENSION],
  [0x2b740, 0x2b81d, EXTENSION],
  [0x2b820, 0x2cea1, EXTENSION],
  [0x17000, 0x18aff, TANGUT, 0x17000],
]);

export const UCA_1400_RULE: WeightRule = implicitRule([
  [0x4e00, 0x9fff, CORE],
  [0x3400, 0x4dbf, EXTENSION],
  [0x20000, 0x2a6df, EXTENSION],
  [0x2a700, 0x2b738, EXTENSION],
  [0x2b740, 0x2b81d, EXTENSION],
  [0x2b820, 0x2cea1, EXTENSION],
  [0x2ceb0, 0x2ebe0, EXTENSION],
  [0x30000, 0x3134a, EXTENSION],
  [0x17000, 0x18aff, TANGUT, 0x17000],
  [0x18d00, 0x18d7f, TANGUT, 0x17000],
  [0x1b170, 0x1b2ff, NUSHU, 0x1b170],
  [0x18b00, 0x18cff, KHITAN, 0x18b00],
]);

export const NO_ACCENT_RULE: WeightRule = (): number => 0x20;
export const NO_CASE_RULE: WeightRule = (): number => 0x02;
