/** Undoes what Windows and old Macs do to the ends of lines. */

const DOS_END_OF_FILE = "\x1a";

/**
 * The first line shows which kind the file has, and only that kind becomes `\n`: in a file from
 * Unix, a carriage return is data.
 */
export async function* withUnixLineEnds(texts: AsyncIterable<string>): AsyncGenerator<string> {
  let lineEnd: string | undefined;
  let held = "";
  for await (const piece of texts) {
    const text = held + piece;
    let end = text.length;
    while (text[end - 1] === "\r" || text[end - 1] === DOS_END_OF_FILE) end--;
    held = text.slice(end);
    const whole = text.slice(0, end);
    lineEnd ??= findLineEnd(whole);
    yield lineEnd === undefined || lineEnd === "\n" ? whole : whole.replaceAll(lineEnd, "\n");
  }
  yield held.replaceAll(DOS_END_OF_FILE, "").replaceAll("\r", "\n");
}

/** The same for the start of a file. */
export function withoutOtherLineEnds(head: string): string {
  return head.replaceAll(findLineEnd(head) ?? "\n", "\n");
}

/** A carriage return alone ends a line only outside quotes. */
function findLineEnd(text: string): string | undefined {
  for (const [found] of text.matchAll(/'[^'\n]*'|"[^"\n]*"|\r{0,2}\n|\r/g)) {
    if (found[0] === "\r" || found === "\n") return found;
  }
}
