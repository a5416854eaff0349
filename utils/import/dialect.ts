/**
 * How a file marks its fields and lines.
 *
 * There are two families. A spreadsheet quotes, and has no escapes. A server (`INTO OUTFILE`,
 * `dump --tab`) escapes, and has no quotes. The options say where a file departs from its family;
 * where they are silent about a file with tabs, its first lines tell.
 *
 * @module
 */
import type { FieldFormat } from "../client/field_format.ts";

export interface Dialect {
  readonly isSheet: boolean;
  readonly delimiter: string;
  /** Empty for none, as is the escape. */
  readonly quote: string;
  readonly escape: string;
  readonly lineEnd: string;
  /** Whether a carriage return before the end of a line is data. */
  readonly keepsReturn: boolean;
  /** What backslashes are only taken for, so that one which looks otherwise is an error. */
  readonly guess?: "escapes" | "themselves";
}

const ESCAPES = new Map(
  Object.entries({ 0: "\0", b: "\b", n: "\n", r: "\r", t: "\t", Z: "\x1a" }),
);
const SURE_ESCAPE = /(?:^|\t)\\N(?=[\t\r\n]|$)|\\\\/m;
/** What is left of no text that a server wrote, once its doubled backslashes are gone. */
const NO_ESCAPE = /\\(?:[^0bnrtZN\t\r\n]|N[^\t\r\n])|(?:^|\t)"?[A-Z]:\\[bnrt]\w/m;
const QUOTED_CELL = /(?:^|\t)"(?:[^"]|"")*"(?=[\t\r\n]|$)/m;
const USUAL_LINE_END = /^(?:\r\n?|\n)$/;

export function hasUsualLineEnds({ lineEnd = "\n" }: FieldFormat): boolean {
  return USUAL_LINE_END.test(lineEnd);
}

/** For text whose usual line ends have become `\n`. `head` is given for a file not called CSV. */
export function sheetDialect(delimiter: string, format: FieldFormat, head?: string): Dialect {
  const { enclosure: quote = '"', escape = "", lineEnd = "\n" } = format;
  const dialect: Dialect = {
    isSheet: true,
    delimiter,
    quote,
    escape: escape === quote ? "" : escape,
    lineEnd: hasUsualLineEnds(format) ? "\n" : lineEnd,
    keepsReturn: !hasUsualLineEnds(format),
  };
  if (head === undefined || delimiter !== "\t" || format.escape !== undefined) return dialect;
  if (!mayHoldEscapes(head) || QUOTED_CELL.test(head)) return dialect;
  // The `mysql` client and PostgreSQL write a header, and yet escapes.
  return SURE_ESCAPE.test(head)
    ? { ...dialect, quote: format.enclosure ?? "", escape: "\\", guess: "escapes" }
    : { ...dialect, guess: "themselves" };
}

export interface ServerSigns {
  /** Whether the file's name, mark or line ends are not those of a server's. */
  readonly mayBeSheet: boolean;
  readonly endsInBinary: boolean;
}

export function serverDialect(format: FieldFormat, head: string, signs: ServerSigns): Dialect {
  const { fieldEnd: delimiter = "\t", enclosure, escape, lineEnd } = format;
  const isUsual = [format.fieldEnd, enclosure, escape].every((part) => part === undefined) &&
    hasUsualLineEnds(format);
  const isSure = !isUsual || SURE_ESCAPE.test(head) && mayHoldEscapes(head);
  const hasQuotes = !isSure && signs.mayBeSheet && QUOTED_CELL.test(head);
  const hasEscapes = isSure || (mayHoldEscapes(head) && !hasQuotes);
  return {
    isSheet: false,
    delimiter,
    quote: enclosure ?? (hasQuotes ? '"' : ""),
    escape: escape === undefined ? (hasEscapes ? "\\" : "") : escape === enclosure ? "" : escape,
    lineEnd: lineEnd ?? (lineEndOf(head) === "\r" ? "\r" : "\n"),
    keepsReturn: lineEnd !== undefined || (signs.endsInBinary && !hasWindowsLineEnds(head)),
    guess: hasEscapes && !isSure ? "escapes" : undefined,
  };
}

export function hasWindowsLineEnds(head: string): boolean {
  return head.includes("\r\n") && !/(?<!\r)\n/.test(head);
}

/** In a server's file a carriage return may be data, so all the lines must agree. */
export function lineEndOf(head: string): string {
  if (hasWindowsLineEnds(head)) return "\r\n";
  return head.includes("\r") && !head.includes("\n") ? "\r" : "\n";
}

/** Whether every backslash in text with tabs could be an escape. */
export function mayHoldEscapes(text: string): boolean {
  return !NO_ESCAPE.test(text.replaceAll("\\\\", "/"));
}

export function unescape(cell: string, dialect: Dialect, isQuoted: boolean): string {
  const { escape, quote, keepsReturn } = dialect;
  let text = "";
  for (let index = 0; index < cell.length; index++) {
    if (cell[index] === escape && index + 1 < cell.length) {
      if (!keepsReturn && cell.startsWith("\r\n", index + 1)) index++;
      text += ESCAPES.get(cell[++index]) ?? cell[index];
    } else {
      text += cell[index];
      if (isQuoted && cell[index] === quote) index++;
    }
  }
  return text;
}
