/**
 * Notices UTF-8 that Windows read in a code page and wrote out again, as PowerShell's `>` does.
 *
 * A run of characters beyond ASCII is suspect if its bytes in some code page spell likely text in
 * UTF-8. True text does that now and then, so most runs of the file must be suspect.
 *
 * @module
 */
import { CR_GARBLED_BY_CONSOLE } from "../../../src/errors/tools.ts";
import { readText } from "../../../src/values/text/utf8.ts";
import { upperHalfOf } from "./encodings.ts";
import { countLines } from "./pieces.ts";

const CONSOLE_PAGES = ["cp437", "cp850", "cp852", "cp866"];
/** Text garbled by these may well have been stored so, and only a file with a mark is doubted. */
const EDITOR_PAGES = ["latin1", "cp1250", "cp1251"];
const RUN = /[\u0080-\uffff]+/g;
const MOST_RUNS_OF_A_PIECE = 64;
/** Alphabets, Vietnamese, punctuation and signs, East Asian scripts, and emoji. */
const LIKELY_TEXT =
  /^(?:[\u00a0-\u021b\u0386-\u045f\u0490\u0491\u05d0-\u06ff\u0900-\u0e7f\u1ea0-\u1ef9\u200b-\u2199\u2600-\u27bf\u3000-\u30ff\u4e00-\u9fff\uac00-\ud7a3\uff01-\uffe5\u{1f300}-\u{1faff}]|\ufe0f)+$/u;
/** Runs that are valid UTF-8 by chance: a Cyrillic word, or two Czech or Polish letters. */
const WORD = /^(?:[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+|[ÍÓÚÝĚĘÉ][ŠŚŤŽŹŁŻšśťžźłż])$/;
const DRAWING = /^[\u2500-\u259f]+$/;
/** A small accented letter in code page 437 or 850, which tells even among binary data. */
const TELLTALE = /├[\u00a1-\u00ff⌐ƒ]/;

const upperHalves = new Map<string, string>();

/** `encoding` is the one that the file marks. With none, only CRLF shows Windows' hand. */
export async function* refusingGarble(
  texts: AsyncIterable<string>,
  encoding: string | undefined,
  path: string,
): AsyncGenerator<string> {
  const pages = encoding === undefined ? CONSOLE_PAGES : [...CONSOLE_PAGES, ...EDITOR_PAGES];
  let isFromWindows: boolean | undefined;
  let line = 1;
  /** By how many the suspect runs outnumber the others. */
  let lead = 0;
  for await (const text of texts) {
    isFromWindows ??= encoding !== undefined || text[text.indexOf("\n") - 1] === "\r";
    if (isFromWindows) {
      const runs = text.matchAll(RUN).take(MOST_RUNS_OF_A_PIECE).toArray();
      const suspects = runs.filter((run) => isSuspect(run, pages));
      lead += suspects.length - (runs.length - suspects.length);
      const telltale = encoding?.startsWith("utf-16") ? TELLTALE.exec(text) : null;
      const found = (lead > 0 ? suspects[0] : undefined) ?? telltale;
      if (found) {
        throw CR_GARBLED_BY_CONSOLE({
          path: `${path}:${line + countLines(text.slice(0, found.index))}`,
          text: found[0].slice(0, 24),
          encoding: encoding ?? "utf-8",
        });
      }
      line += countLines(text);
    }
    yield text;
  }
}

function isSuspect({ 0: run, index, input }: RegExpExecArray, pages: readonly string[]): boolean {
  if (run.length < 2 || WORD.test(run)) return false;
  const neighbours = input.charAt(index - 1) + input.charAt(index + run.length);
  if (DRAWING.test(run) && !/[a-z]/i.test(neighbours)) return false;
  return pages.some((page) => {
    const upperHalf = upperHalves.get(page) ?? upperHalfOf(page) ?? "";
    upperHalves.set(page, upperHalf);
    const places = Array.from(run, (character) => upperHalf.indexOf(character));
    if (places.includes(-1)) return false;
    const bytes = Uint8Array.from(places, (place) => 128 + place);
    return LIKELY_TEXT.test(readText(bytes, 0, bytes.length));
  });
}
