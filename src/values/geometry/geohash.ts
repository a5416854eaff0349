/** Geohashes: each bit halves the longitudes or the latitudes in turn, and five make a letter. */
import { type Position, roundCoordinate } from "./shape.ts";

const LETTERS = "0123456789bcdefghjkmnpqrstuvwxyz";
const BITS_PER_LETTER = 5;
const MAX_DECIMALS = 15;

type Range = [low: number, high: number];

function wholeGlobe(): Range[] {
  return [[-180, 180], [-90, 90]];
}

function middleOf([low, high]: Range): number {
  return (low + high) / 2;
}

/** It ends early once it names the position exactly. */
export function encodeGeohash(position: Position, maxLength: number): string {
  const ranges = wholeGlobe();
  let hash = "";
  do {
    let letter = 0;
    for (let bit = 0; bit < BITS_PER_LETTER; bit++) {
      const axis = (hash.length + bit) % 2;
      const middle = middleOf(ranges[axis]);
      const isUpper = position[axis] >= middle;
      ranges[axis][isUpper ? 0 : 1] = middle;
      letter = 2 * letter + Number(isUpper);
    }
    hash += LETTERS[letter];
  } while (
    hash.length < maxLength && ranges.some((range, axis) => middleOf(range) !== position[axis])
  );
  return hash;
}

/** The middle, with the fewest decimals that keep it in the range. */
function roundedMiddleOf(range: Range): number {
  const [low, high] = range;
  let decimals = 0;
  for (let error = high - low; error <= 0.1 && decimals <= MAX_DECIMALS; error *= 10) decimals++;
  for (; decimals <= MAX_DECIMALS; decimals++) {
    const rounded = roundCoordinate(middleOf(range), decimals);
    if (low <= rounded && rounded <= high) return rounded;
  }
  return middleOf(range);
}

export function decodeGeohash(hash: string): Position | undefined {
  const ranges = wholeGlobe();
  for (let index = 0; index < hash.length; index++) {
    const letter = LETTERS.indexOf(hash[index].toLowerCase());
    if (letter < 0) return undefined;
    for (let bit = 0; bit < BITS_PER_LETTER; bit++) {
      const range = ranges[(index + bit) % 2];
      range[letter >> BITS_PER_LETTER - 1 - bit & 1 ? 0 : 1] = middleOf(range);
    }
  }
  return hash === "" ? undefined : [roundedMiddleOf(ranges[0]), roundedMiddleOf(ranges[1])];
}
