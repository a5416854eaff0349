/** Unicode's case folding, worked out from the runtime's case mappings. */
import { codeAt } from "../../../base/code_at.ts";
import { unitsAt } from "../../../values/text/characters.ts";

const DOTLESS_I = 0x131;
/** There are few enough characters in the Basic Multilingual Plane to keep them all. */
const foldings = new Map<number, string>();

/** The full folding, in which `ß` is `ss`. */
export function foldCharacter(code: number): string {
  let folded = foldings.get(code);
  if (folded === undefined) {
    const character = String.fromCodePoint(code);
    folded = code === DOTLESS_I ? character : character.toLowerCase().toUpperCase().toLowerCase();
    if (code <= 0xffff) foldings.set(code, folded);
  }
  return folded;
}

export function foldText(text: string): string {
  let folded = "";
  for (const character of text) folded += foldCharacter(character.codePointAt(0) ?? 0);
  return folded;
}

/** Where the characters from `at` on that fold to `folded` end, or -1 if they do not. */
export function endOfFolded(text: string, at: number, folded: string): number {
  for (let matched = 0; matched < folded.length;) {
    if (at >= text.length) return -1;
    const code = codeAt(text, at);
    if (code < 0x80) {
      const small = code >= 0x41 && code <= 0x5a ? code | 0x20 : code;
      if (small !== codeAt(folded, matched++)) return -1;
      at++;
    } else {
      const piece = foldCharacter(text.codePointAt(at) ?? 0);
      if (!folded.startsWith(piece, matched)) return -1;
      matched += piece.length;
      at += unitsAt(text, at);
    }
  }
  return at;
}
