/**
 * Unpacks the weight tables in `tables/`, which `utils/collation_tables` writes. Index keys are
 * made of these weights, so a table that has been released never changes.
 *
 * A table lists the characters whose weights its collation's rule does not give. The list is
 * deflated, and is a run of varints: for each character the distance from the one before, the
 * number of its weights, and each weight as a zigzag difference from the weight before.
 *
 * @module
 */
import { assertExists } from "@std/assert";
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { EXPANDS, IGNORED, type WeightTable } from "./weights.ts";

export interface FrozenWeights {
  /** 128 weights, with -1 for a character that is ignored. */
  readonly ascii: string;
  /** In base 64. */
  readonly list: string;
}

/** The weight of a character that is not listed. */
export type WeightRule = (codePoint: number) => number;

export const UNLISTED = -3;
const PAGE_BITS = 8;
const PAGE_SIZE = 1 << PAGE_BITS;

interface Listed {
  weightOf(codePoint: number): number;
  readonly expansions: Map<number, readonly number[]>;
}

export function thaw(
  frozen: FrozenWeights,
  largest: number,
  rule: WeightRule,
  base?: WeightTable,
): WeightTable {
  let listed: Listed | undefined;
  return {
    ascii: Int32Array.from(frozen.ascii.trim().split(/\s+/), Number),
    largest,
    weightOf(codePoint: number): number {
      listed ??= unpack(frozen.list);
      const weight = listed.weightOf(codePoint);
      return weight === UNLISTED ? rule(codePoint) : weight;
    },
    expansionOf(codePoint: number): readonly number[] {
      const expansion = listed?.expansions.get(codePoint) ?? base?.expansionOf(codePoint);
      assertExists(expansion, "Only a character whose weight says so has an expansion");
      return expansion;
    },
  };
}

/** A table that lists only where it departs from another. */
export function thawOver(base: WeightTable, frozen: FrozenWeights): WeightTable {
  return thaw(frozen, base.largest, base.weightOf, base);
}

export function readList(
  list: string,
  visit: (codePoint: number, weights: number[]) => void,
): void {
  const bytes = zlib.inflateRawSync(Buffer.from(list, "base64"));
  let position = 0;
  function readVarint(): number {
    let value = 0;
    for (let shift = 0;; shift += 7) {
      const byte = bytes[position++];
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  }

  let codePoint = 0;
  let weight = 0;
  while (position < bytes.length) {
    codePoint += readVarint();
    const weights: number[] = [];
    for (let count = readVarint(); count > 0; count--) {
      const zigzag = readVarint();
      weight += (zigzag >>> 1) ^ -(zigzag & 1);
      weights.push(weight);
    }
    visit(codePoint, weights);
  }
}

export function unpack(list: string): Listed {
  const pages = new Array<Int32Array | undefined>(0x110000 >> PAGE_BITS).fill(undefined);
  const expansions = new Map<number, readonly number[]>();
  readList(list, (codePoint: number, weights: number[]): void => {
    const page = pages[codePoint >> PAGE_BITS] ??= new Int32Array(PAGE_SIZE).fill(UNLISTED);
    page[codePoint % PAGE_SIZE] = weights.length > 1 ? EXPANDS : weights[0] ?? IGNORED;
    if (weights.length > 1) expansions.set(codePoint, weights);
  });
  return {
    weightOf: (codePoint: number): number =>
      pages[codePoint >> PAGE_BITS]?.[codePoint % PAGE_SIZE] ?? UNLISTED,
    expansions,
  };
}
