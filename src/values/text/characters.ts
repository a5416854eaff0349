/**
 * Counting in characters, as SQL does, where JavaScript counts UTF-16 units. All of it works on
 * byte strings too.
 *
 * @module
 */
import { codeAt, codePointAt } from "../../base/code_at.ts";

/** V8 answers this without reading a string that it holds as one byte per character. */
const HIGH_SURROGATE = /[\ud800-\udbff]/;

export function characterLength(text: string): number {
  if (!HIGH_SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let index = 0; index < text.length; index += unitsAt(text, index)) count++;
  return count;
}

/** The characters from `start` up to `end`, counted from 0. Neither may be negative. */
export function sliceCharacters(text: string, start: number, end: number = Infinity): string {
  if (!HIGH_SURROGATE.test(text)) return text.slice(start, end);
  const first = skipCharacters(text, 0, start);
  return text.slice(first, skipCharacters(text, first, end - start));
}

/** The index that lies `count` characters after `index`, or the end of the text. */
export function skipCharacters(text: string, index: number, count: number): number {
  for (; count > 0 && index < text.length; count--) index += unitsAt(text, index);
  return index;
}

/** The index that lies `count` characters before the end; negative if the text is shorter. */
export function indexFromEnd(text: string, count: number): number {
  let index = text.length;
  for (; count > 0 && index >= 0; count--) index -= index >= 2 ? unitsAt(text, index - 2) : 1;
  return index;
}

export function unitsAt(text: string, index: number): number {
  return codePointAt(text, index) > 0xffff ? 2 : 1;
}

export function trimEndSpaces(text: string): string {
  let end = text.length;
  while (end > 0 && codeAt(text, end - 1) === 0x20) end--;
  return end === text.length ? text : text.slice(0, end);
}

const PIECE_LENGTH = 1 << 16;

/**
 * Converts a text a piece at a time, cut between characters. A global `replace` keeps all its
 * matches at once, which on a text of many megabytes is more than the heap holds.
 */
export function mapInPieces(text: string, convert: (piece: string) => string): string {
  if (text.length <= PIECE_LENGTH) return convert(text);
  const pieces: string[] = [];
  for (let start = 0; start < text.length;) {
    const last = start + PIECE_LENGTH - 1;
    const end = last + unitsAt(text, last);
    pieces.push(convert(text.slice(start, end)));
    start = end;
  }
  return pieces.join("");
}
