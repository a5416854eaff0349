/**
 * Text: character sets, collations and LIKE.
 *
 * Text of every character set is a JavaScript string while a statement runs, and UTF-8 in table
 * files. A binary string has one character per byte.
 *
 * @module
 */
export { characterLength, sliceCharacters, trimEndSpaces } from "./characters.ts";
export {
  allCharsets,
  type CollationDefaults,
  defaultCollationOf,
  findCharset,
  getCharset,
} from "./charsets/charsets.ts";
export type { Charset, IsPair } from "./charsets/charset.ts";
export { mergeCollations, mergeResultCollations } from "./coercibility.ts";
export {
  allCollations,
  type Collation,
  collationById,
  getCollation,
} from "./collations/collations.ts";
export { compileLike, likePrefix, matchesWildcard } from "./like.ts";
export { type LentValue, plainValue, StoredString } from "./stored_string.ts";
export { EqualityMatcher, LikeMatcher, UNDECIDED } from "./stored_tests.ts";
export {
  bytesOf,
  byteStringOf,
  isAscii,
  readByteString,
  readText,
  utf8Length,
  writeText,
} from "./utf8.ts";
export { deprecationOfCharset, deprecationOfCollation } from "./deprecations.ts";
