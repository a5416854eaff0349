/**
 * A character set. Text of every set is a JavaScript string, so a set only says which characters it
 * holds and which bytes stand for them.
 *
 * @module
 */

export type IsPair = (first: number, second: number) => boolean;

/** For the letters beyond ASCII that a set knows in both cases, the one in the other case. */
export interface LetterCases {
  readonly upper: ReadonlyMap<string, string>;
  readonly lower: ReadonlyMap<string, string>;
}

export interface Charset {
  readonly name: string;
  readonly description: string;
  readonly minBytes: number;
  readonly maxBytes: number;
  readonly isUnicode: boolean;
  /** Whether ASCII is itself. No client may speak a set in which it is not. */
  readonly keepsAscii: boolean;
  readonly defaultCollation: string;
  /** The text's bytes, one character each, with `?` for what the set lacks. */
  encode(text: string): string;
  /** A byte without a meaning becomes a lone surrogate, which no set supports. */
  decode(bytes: string): string;
  byteLength(text: string): number;
  /** The index of the first character that the set lacks, or -1. */
  firstUnsupported(text: string): number;
  /** The text with `?` for each character that the set lacks. */
  restrict(text: string): string;
  /**
   * Where the set's text may hold stand-ins (see `code_table.ts`): what it is to other sets. A code
   * that Unicode lacks becomes a lone surrogate.
   */
  readonly toUnicode?: (text: string) => string;
  /** Where a later byte of a character may look like ASCII: whether two bytes belong together. */
  readonly isPair?: IsPair;
  /** Where the cases of letters are not Unicode's. */
  readonly cases?: () => LetterCases;
}
