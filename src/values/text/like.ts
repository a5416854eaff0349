/**
 * LIKE. The `%` signs cut a pattern into runs of fixed length. The first run must start the text
 * and the last must end it; taking each of the others as early as it occurs is never wrong, so
 * matching does not backtrack.
 *
 * @module
 */
import { codePointAt } from "../../base/code_at.ts";
import { noteObject } from "../../base/heap.ts";
import { unitsAt } from "./characters.ts";
import { type Collation, getCollation } from "./collations/collations.ts";
import { ANY_CHARACTER, Run } from "./search.ts";

const PERCENT = 0x25;
const UNDERSCORE = 0x5f;
const ANY_RUN = -2;

/** Calls `visit` with each code point, ANY_CHARACTER or ANY_RUN, for as long as it returns true. */
function readPattern(pattern: string, escape: string, visit: (symbol: number) => boolean): void {
  const escapeCode = escape.codePointAt(0);
  for (let index = 0; index < pattern.length; index += unitsAt(pattern, index)) {
    noteObject();
    let symbol = codePointAt(pattern, index);
    // `%` stays a wildcard even as the escape, and an escape at the very end is itself.
    if (symbol === PERCENT) symbol = ANY_RUN;
    else if (symbol === escapeCode && index + escape.length < pattern.length) {
      index += escape.length;
      symbol = codePointAt(pattern, index);
    } else if (symbol === UNDERSCORE) symbol = ANY_CHARACTER;
    if (!visit(symbol)) return;
  }
}

export function splitIntoRuns(pattern: string, escape: string, { classes }: Collation): Run[] {
  const runs: Run[] = [];
  let wanted: number[] = [];
  readPattern(pattern, escape, (symbol: number): boolean => {
    if (symbol !== ANY_RUN) wanted.push(symbol === ANY_CHARACTER ? symbol : classes.of(symbol));
    else if (wanted.length > 0 || runs.length === 0) {
      runs.push(new Run(wanted, classes));
      wanted = [];
    }
    return true;
  });
  runs.push(new Run(wanted, classes));
  return runs;
}

/** `escape` is one character, or empty for none. */
export function compileLike(
  pattern: string,
  escape: string,
  collation: Collation,
): (text: string) => boolean {
  const runs = splitIntoRuns(pattern, escape, collation);
  const first = runs[0];
  if (runs.length === 1) return (text: string): boolean => first.matchAt(text, 0) === text.length;
  const last = runs[runs.length - 1];
  const endsFreely = last.wanted.length === 0;
  if (runs.length === 2 && endsFreely) {
    return (text: string): boolean => first.matchAt(text, 0) >= 0;
  }
  return (text: string): boolean => {
    let index = first.matchAt(text, 0);
    for (let position = 1; position < runs.length - 1 && index >= 0; position++) {
      index = runs[position].findEnd(text, index, runs.length - 2);
    }
    return index >= 0 && (endsFreely || last.endsText(text, index));
  };
}

/** The characters before a pattern's first wildcard. */
export function likePrefix(pattern: string, escape: string): string {
  let prefix = "";
  readPattern(pattern, escape, (symbol: number): boolean => {
    if (symbol >= 0) prefix += String.fromCodePoint(symbol);
    return symbol >= 0;
  });
  return prefix;
}

/** LIKE for names, as in SHOW and the grant tables. */
export function matchesWildcard(text: string, pattern: string, caseSensitive: boolean): boolean {
  if (!caseSensitive) return matchesWildcard(text.toLowerCase(), pattern.toLowerCase(), true);
  return compileLike(pattern, "\\", getCollation("utf8mb4_bin"))(text);
}
