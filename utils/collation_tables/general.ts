/** The `general_ci` order: a letter of Unicode 3.0 weighs as the capital of its unaccented form. */
import type { Weights } from "./freeze.ts";

/** Where MySQL departs from the rule. */
const EXCEPTIONS: ReadonlyMap<number, number> = new Map([[0xdf, 0x53], [0x3f2, 0x3a3], [
  0x419,
  0x419,
], [
  0x439,
  0x419,
]]);

export function generalWeights(inUnicode3: (codePoint: number) => boolean): Weights {
  const weights: Weights = new Map();
  for (let code = 0; code <= 0xffff; code++) {
    if (!inUnicode3(code)) continue;
    const character = String.fromCharCode(code);
    // A mere duplicate of another character, like the Ångström sign, keeps its accent.
    const isDuplicate = character.normalize("NFC") !== character;
    const decomposed = character.normalize("NFD");
    const isAccented = !isDuplicate && decomposed.length > 1 &&
      /[\p{Lu}\p{Ll}\p{Lt}]/u.test(character);
    const base = isAccented ? decomposed[0] : character;
    const capital = base.toUpperCase();
    const hasCapital = capital.length === 1 && inUnicode3(capital.charCodeAt(0));
    weights.set(code, [EXCEPTIONS.get(code) ?? (hasCapital ? capital : base).charCodeAt(0)]);
  }
  return weights;
}
