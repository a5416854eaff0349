/**
 * The ways to cut a text into the tokens of a FULLTEXT index. Like `words.ts`, they are part of the
 * file format.
 *
 * @module
 */
import { noteObject } from "../../base/heap.ts";
import { spend } from "../../base/pace.ts";
import type { Collation } from "../text/mod.ts";
import { eachWord, isIndexed, wordKey } from "./words.ts";

export interface TextParser {
  /** Every token of a text, indexed or not. */
  split(text: string): Iterable<string>;
  isIndexed(token: string): boolean;
}

/** Only ASCII has separators here: the punctuation of Chinese is part of its pairs. */
const RUN = /[\w\x80-\uffff]+/g;
/** A pair is left out if it is, or holds, one of InnoDB's stop words. */
const STOP_PAIR = /[ai]|be|by|de|en|of|on|or|to/i;

export function* pairsOf(run: string): Iterable<string> {
  let previous = "";
  for (const character of run) {
    if (previous !== "") yield previous + character;
    previous = character;
  }
}

export const WORDS: TextParser = { split: eachWord, isIndexed };

/** MySQL's `ngram` with its default size: each two characters that stand side by side. */
export const NGRAMS: TextParser = {
  *split(text: string): Iterable<string> {
    for (const [run] of text.matchAll(RUN)) yield* pairsOf(run);
  },
  isIndexed: (pair) => !STOP_PAIR.test(pair),
};

export function parserOf(index: { readonly parser?: "ngram" }): TextParser {
  return index.parser === "ngram" ? NGRAMS : WORDS;
}

/** How often each token occurs in a row's indexed columns, by its key. No key starts another. */
export function countTokens(
  texts: readonly (string | null)[],
  parser: TextParser,
  collation: Collation,
): Map<string, number> {
  const counts = new Map<string, number>();
  for (const text of texts) {
    if (text === null) continue;
    spend(text.length);
    for (const token of parser.split(text)) {
      if (!parser.isIndexed(token)) continue;
      noteObject();
      const key = wordKey(token, collation);
      counts.set(key, (counts.get(key) ?? 0) + 1);
    }
  }
  return counts;
}
