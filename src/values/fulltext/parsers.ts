/**
 * The ways to cut a text into the tokens of a FULLTEXT index. Like `words.ts`, they are part of the
 * file format.
 *
 * @module
 */
import { noteObject } from "../../base/heap.ts";
import { spend } from "../../base/pace.ts";
import { unitsAt } from "../text/characters.ts";
import type { Collation } from "../text/mod.ts";
import { eachWord, hasIndexedLength, isIndexed, wordKey } from "./words.ts";

export interface TextParser {
  /** Every token of a text, indexed or not. */
  split(text: string): Iterable<string>;
  isIndexed(token: string): boolean;
  /** Of the `ngram` parser: the characters in a token. */
  readonly tokenSize?: number;
}

/** What an index keeps of the settings under which it was made. */
export interface ParserSettings {
  readonly parser?: "ngram";
  /** Absent for the default. */
  readonly tokenSize?: number;
  readonly keepsStopWords?: boolean;
}

export const DEFAULT_TOKEN_SIZE = 2;

/** Only ASCII has separators here: the punctuation of Chinese is part of its tokens. */
const RUN = /[\w\x80-\uffff]+/g;
/** An n-gram is left out if it is, or holds, one of InnoDB's stop words. Those omitted hold others. */
const HOLDS_STOP_WORD = /[ai]|be|by|de|en|of|on|or|to|com|how|the|und|who|www|from|where/i;

/** Each `size` characters that stand side by side. */
export function* ngramsOf(run: string, size: number): Iterable<string> {
  let start = 0;
  let count = 0;
  for (let end = 0; end < run.length;) {
    end += unitsAt(run, end);
    if (++count < size) continue;
    yield run.slice(start, end);
    start += unitsAt(run, start);
  }
}

export function parserOf(settings: ParserSettings): TextParser {
  const { parser, tokenSize = DEFAULT_TOKEN_SIZE, keepsStopWords } = settings;
  if (parser === undefined) {
    return { split: eachWord, isIndexed: keepsStopWords ? hasIndexedLength : isIndexed };
  }
  return {
    tokenSize,
    *split(text: string): Iterable<string> {
      for (const [run] of text.matchAll(RUN)) yield* ngramsOf(run, tokenSize);
    },
    isIndexed: (token: string): boolean => keepsStopWords || !HOLDS_STOP_WORD.test(token),
  };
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
