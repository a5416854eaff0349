/** Reads a Default Unicode Collation Element Table (`allkeys.txt`) into weights by level. */
import {
  FIRST_IMPLICIT_LEAD,
  joinImplicit,
  LARGEST_UCA_WEIGHT,
} from "../../src/values/text/weights/weight_rules.ts";
import type { Weights } from "./freeze.ts";

export type Levels = [letters: Weights, accents: Weights, cases: Weights];

/** The servers cut off what one character, U+FDFA, has beyond this. */
const MOST_WEIGHTS = 8;

/** Contractions are left out, and variable elements such as punctuation keep their weights. */
export function readAllKeys(path: string, keeps: (codePoint: number) => boolean): Levels {
  const levels: Levels = [new Map(), new Map(), new Map()];
  for (
    const [, digits, elements] of Deno.readTextFileSync(path).matchAll(/^([0-9A-F]+) +; (\S+)/gm)
  ) {
    const code = parseInt(digits, 16);
    if (!keeps(code)) continue;
    const rows = [...elements.matchAll(/\[[.*](\w+)\.(\w+)\.(\w+)/g)];
    for (const [level, weights] of levels.entries()) {
      const own = rows.map((row: RegExpMatchArray) => parseInt(row[level + 1], 16)).filter(Boolean)
        .slice(0, MOST_WEIGHTS);
      weights.set(code, level === 0 ? joinPairs(own) : own);
    }
  }
  return levels;
}

export function joinPairs(primaries: number[]): number[] {
  const joined: number[] = [];
  for (let index = 0; index < primaries.length; index++) {
    const weight = primaries[index];
    if (weight === 0xfffd) joined.push(LARGEST_UCA_WEIGHT);
    else {joined.push(
        weight < FIRST_IMPLICIT_LEAD ? weight : joinImplicit(weight, primaries[++index]),
      );}
  }
  return joined;
}

/** A Hangul syllable weighs what its letters do. */
export function addHangul(levels: Levels): Levels {
  for (let code = 0xac00; code <= 0xd7a3; code++) {
    const letters = [...String.fromCharCode(code).normalize("NFD")];
    for (const weights of levels) {
      weights.set(code, letters.flatMap((letter: string) => weights.get(letter.charCodeAt(0))!));
    }
  }
  return levels;
}
