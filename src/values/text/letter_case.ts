/** UPPER and LOWER. MySQL maps one character to one, whatever its neighbours: `ß` has no capital. */
import { mapInPieces } from "./characters.ts";
import type { Collation } from "./collations/collations.ts";
import { isAscii } from "./utf8.ts";

type Change = (text: string) => string;

const IN_UNICODE: Readonly<Record<"upper" | "lower", Change>> = {
  upper: (text: string): string => text.toUpperCase(),
  lower: (text: string): string => text === "İ" ? "i" : text.toLowerCase(),
};

/** Turkish has an `i` with a dot and one without, each in both cases. */
const TURKISH_I = { upper: ["i", "İ"], lower: ["I", "ı"] } as const;

/** One of each pair, at least, is not in ISO 8859-1. */
const WITHOUT_CASE_IN_LATIN1 = "ŠšŒœŽžŸÿ";

export function caseChanger({ name, charset }: Collation, to: "upper" | "lower"): Change {
  if (charset.name === "binary") return (bytes: string): string => bytes;
  const change = IN_UNICODE[to];
  function changeLetters(letters: string): string {
    if (charset.cases !== undefined && !isAscii(letters)) {
      return charset.cases()[to].get(letters) ?? letters;
    }
    if (charset.name === "latin1" && WITHOUT_CASE_IN_LATIN1.includes(letters)) return letters;
    const changed = change(letters);
    const isOneToOne = changed.length === letters.length;
    return isOneToOne && charset.firstUnsupported(changed) < 0 ? changed : letters;
  }
  const changePiece = (piece: string): string =>
    piece.replace(/[A-Za-z]+|[^\0-\x7f]/gu, changeLetters);
  const changeText = (text: string): string =>
    isAscii(text) ? change(text) : mapInPieces(text, changePiece);
  if (charset.name !== "latin5" && !name.endsWith("_turkish_ci")) return changeText;
  const [letter, changed] = TURKISH_I[to];
  return (text: string): string =>
    changeText(mapInPieces(text, (piece: string) => piece.replaceAll(letter, changed)));
}
