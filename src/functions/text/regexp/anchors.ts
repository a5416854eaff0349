/** The places between characters that a pattern can ask for: ends of lines and edges of words. */
import { codeAt, codePointAt } from "../../../base/code_at.ts";
import { CharacterSet, LINE_ENDS, WORD } from "./character_set.ts";

export type Anchor = (text: string, at: number, lastMatchEnd: number) => boolean;

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const LINE_END = new CharacterSet(LINE_ENDS);
const WORD_CHARACTER = new CharacterSet(WORD);
/** These belong to the character before them. */
const ATTACHED = new CharacterSet("\\p{Grapheme_Extend}\\p{Cf}");
/** Unicode's stream-safe text has no more in a row, and the bound keeps a test cheap. */
const MOST_ATTACHED = 30;

export function isInsideCrLf(text: string, at: number): boolean {
  return at > 0 && codeAt(text, at) === LINE_FEED && codeAt(text, at - 1) === CARRIAGE_RETURN;
}

/** Where the character before `at` starts. */
export function previousIndex(text: string, at: number): number {
  return at >= 2 && codePointAt(text, at - 2) > 0xffff ? at - 2 : at - 1;
}

export const atStart: Anchor = (_text, at) => at === 0;
export const atEnd: Anchor = (text, at) => at === text.length;
export const atLastMatchEnd: Anchor = (_text, at, lastMatchEnd) => at === lastMatchEnd;

export const atLineStart: Anchor = (text, at) =>
  at === 0 || (at < text.length && LINE_END.has(codeAt(text, at - 1)) && !isInsideCrLf(text, at));

export const atLineEnd: Anchor = (text, at) =>
  at === text.length || (LINE_END.has(codeAt(text, at)) && !isInsideCrLf(text, at));

export const atLastLineEnd: Anchor = (text, at) =>
  at >= text.length - 1
    ? atLineEnd(text, at, 0)
    : at === text.length - 2 && isInsideCrLf(text, at + 1);

export const atUnixLineStart: Anchor = (text, at) => at === 0 || codeAt(text, at - 1) === LINE_FEED;

export const atUnixLineEnd: Anchor = (text, at) =>
  at === text.length || codeAt(text, at) === LINE_FEED;

export const atLastUnixLineEnd: Anchor = (text, at) =>
  at >= text.length - 1 && atUnixLineEnd(text, at, 0);

function followsWord(text: string, at: number): boolean {
  for (let count = 0; at > 0 && count <= MOST_ATTACHED; count++) {
    at = previousIndex(text, at);
    const code = codePointAt(text, at);
    if (!ATTACHED.has(code)) return WORD_CHARACTER.has(code);
  }
  return false;
}

export const atWordEdge: Anchor = (text, at) => {
  if (at === text.length) return followsWord(text, at);
  const code = codePointAt(text, at);
  return !ATTACHED.has(code) && WORD_CHARACTER.has(code) !== followsWord(text, at);
};

export const awayFromWordEdge: Anchor = (text, at) => !atWordEdge(text, at, 0);
export const atWordStart: Anchor = (text, at) => atWordEdge(text, at, 0) && !followsWord(text, at);
export const atWordEnd: Anchor = (text, at) => atWordEdge(text, at, 0) && followsWord(text, at);
