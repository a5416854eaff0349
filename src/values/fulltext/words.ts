/**
 * Which words of a text a FULLTEXT index holds, by InnoDB's default rules.
 *
 * All of this is part of the file format: a row's entries are removed by splitting it again. So
 * the separators are listed here, and not taken from Unicode properties, which change.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { type Collation, readByteString } from "../text/mod.ts";

const MIN_WORD_LENGTH = 3;
const MAX_WORD_LENGTH = 84;

/** InnoDB's list, less those that are too short anyway. */
const STOP_WORD =
  /^(?:about|are|com|for|from|how|that|the|this|und|was|what|when|where|who|will|with|www)$/i;

const SEPARATORS = [
  // All of ASCII but letters, digits and the underscore; then the signs of Latin-1.
  "\\x00-\\x2f\\x3a-\\x40\\x5b-\\x5e\\x60\\x7b-\\x7f",
  "\\x80-\\xa9\\xab-\\xb1\\xb4\\xb6-\\xb8\\xbb\\xbf\\xd7\\xf7",
  // The punctuation of Greek, Armenian, Hebrew, Arabic and the scripts of Asia and Africa.
  "\\u037e\\u0387\\u055a-\\u055f\\u0589\\u058a\\u05be\\u05c0\\u05c3\\u05f3\\u05f4",
  "\\u060c\\u061b\\u061f\\u066a-\\u066d\\u06d4\\u0964\\u0965\\u0e3f\\u0e4f\\u0e5a\\u0e5b",
  "\\u0f04-\\u0f14\\u104a-\\u104f\\u10fb\\u1360-\\u1368\\u1680\\u17d4-\\u17d6\\u1800-\\u180a",
  // Spaces, punctuation, currencies and symbols, then those of Chinese and Japanese.
  "\\u2000-\\u206f\\u20a0-\\u214f\\u2190-\\u2bff\\u2e00-\\u2fff",
  "\\u3000-\\u3004\\u3008-\\u3020\\u3030\\u30a0\\u30fb\\u3200-\\u33ff",
  // Whatever is beyond the Basic Multilingual Plane or private, and the signs of other widths.
  "\\ud800-\\uf8ff\\ufe00-\\ufe6f\\ufeff-\\uff0f\\uff1a-\\uff20\\uff3b-\\uff40\\uff5b-\\uff65",
  "\\uffe0-\\uffff",
];

/** As a class of a regular expression. */
export const WORD_CHARACTER = `[^${SEPARATORS.join("")}]`;
const WORD = new RegExp(`${WORD_CHARACTER}+`, "g");

/** Every word of a text, indexed or not. */
export function splitWords(text: string): string[] {
  return text.match(WORD) ?? [];
}

/** As `splitWords`, without holding them all. */
export function* eachWord(text: string): Iterable<string> {
  for (const [word] of text.matchAll(WORD)) yield word;
}

export function hasIndexedLength(word: string): boolean {
  return word.length >= MIN_WORD_LENGTH && word.length <= MAX_WORD_LENGTH;
}

export function isIndexed(word: string): boolean {
  return hasIndexedLength(word) && !STOP_WORD.test(word);
}

const scratch = new ByteBuffer();

/** A word's collation key as a byte string, or with `asPrefix` how the keys of longer ones begin. */
export function wordKey(word: string, collation: Collation, asPrefix = false): string {
  scratch.length = 0;
  if (asPrefix) collation.writeKeyPrefix(scratch, word);
  else collation.writeKey(scratch, word);
  return readByteString(scratch.bytes, 0, scratch.length);
}
