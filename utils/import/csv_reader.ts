/** Cuts a delimited file into records while it arrives. */
import {
  CR_CSV_AMBIGUOUS_BACKSLASH,
  CR_CSV_OPEN_QUOTE,
  CR_CSV_STRAY_QUOTE,
} from "../../src/errors/tools.ts";
import { countLines } from "../client/reading/pieces.ts";
import { type Dialect, mayHoldEscapes, unescape } from "./dialect.ts";

export interface CsvRecord {
  /** Where it begins, from 1. */
  readonly line: number;
  readonly cells: string[];
  /** The indexes of the cells that had quotes or escapes, if any had. */
  readonly quoted?: number[];
}

/** A quote that is never closed must not pull a whole large file into memory. */
const LONGEST_RECORD = 64 << 20;
/** In place of a position: the text ends before that. */
const UNFINISHED = -1;

export class CsvReader {
  private text = "";
  private position = 0;

  constructor(private readonly dialect: Dialect, private linesToSkip: number, private line = 1) {}

  /** The records that are complete with `piece`. */
  *push(piece: string): Generator<CsvRecord> {
    const { delimiter, quote, escape, lineEnd, guess } = this.dialect;
    this.text = this.text.slice(this.position) + piece;
    this.position = 0;
    for (let end; (end = this.text.indexOf(lineEnd, this.position)) >= 0;) {
      const line = this.bareText(this.position, end);
      if (this.linesToSkip-- <= 0) {
        if (guess !== undefined && line.includes("\\")) this.checkGuess(line);
        if ((quote !== "" && line.includes(quote)) || (escape !== "" && line.includes(escape))) {
          const record = this.readRecord();
          if (record === undefined) break;
          yield record;
          continue;
        }
        yield { line: this.line, cells: line.split(delimiter) };
      }
      this.position = end + lineEnd.length;
      this.line++;
    }
    if (this.text.length - this.position > LONGEST_RECORD) {
      throw CR_CSV_OPEN_QUOTE({ line: this.line });
    }
  }

  *end(): Generator<CsvRecord> {
    if (this.position < this.text.length) yield* this.push(this.dialect.lineEnd);
    if (this.position === this.text.length) return;
    const { line } = this;
    throw this.dialect.quote === ""
      ? CR_CSV_AMBIGUOUS_BACKSLASH({ line })
      : CR_CSV_OPEN_QUOTE({ line });
  }

  private checkGuess(line: string): void {
    const isDoubtful = this.dialect.guess === "escapes"
      ? !mayHoldEscapes(line)
      : line.split("\t").some((cell) =>
        cell !== "\\N" && cell.includes("\\") && mayHoldEscapes(cell)
      );
    if (isDoubtful) throw CR_CSV_AMBIGUOUS_BACKSLASH({ line: this.line });
  }

  /** Up to the end of a line. */
  private bareText(start: number, end: number): string {
    const dropsReturn = end > start && this.text[end - 1] === "\r" && !this.dialect.keepsReturn;
    return this.text.slice(start, dropsReturn ? end - 1 : end);
  }

  /** Undefined if the text ends inside the record. */
  private readRecord(): CsvRecord | undefined {
    const { text, dialect } = this;
    const { delimiter, quote, escape, lineEnd } = dialect;
    const cells: string[] = [];
    const quoted: number[] = [];
    let { position } = this;
    for (let isLast = false; !isLast; position += (isLast ? lineEnd : delimiter).length) {
      const content = this.afterOpeningQuote(position);
      const end = content === undefined ? this.endOfBare(position) : this.closingQuote(content);
      if (end === UNFINISHED) return undefined;
      const next = content === undefined ? end : this.afterPadding(end + quote.length);
      isLast = text.startsWith(lineEnd, next);
      if (!isLast && !text.startsWith(delimiter, next)) {
        if (text.length - next < Math.max(delimiter.length, lineEnd.length)) return undefined;
        throw CR_CSV_STRAY_QUOTE({ line: this.line + countLines(text.slice(this.position, next)) });
      }
      const isLineEnd = isLast && content === undefined;
      const cell = isLineEnd ? this.bareText(position, end) : text.slice(content ?? position, end);
      const hasEscapes = escape !== "" && cell.includes(escape);
      if (hasEscapes && cell === `${escape}N`) cells.push("\\N");
      else if (hasEscapes) {
        quoted.push(cells.push(unescape(cell, dialect, content !== undefined)) - 1);
      } else if (content === undefined) cells.push(cell);
      else quoted.push(cells.push(cell.replaceAll(quote + quote, quote)) - 1);
      position = next;
    }
    const record = { line: this.line, cells, quoted };
    this.line += 1 + countLines(text.slice(this.position, position - lineEnd.length));
    this.position = position;
    return record;
  }

  /** People put a space before the quote, and `="007"` is how a spreadsheet is kept from a number. */
  private afterOpeningQuote(position: number): number | undefined {
    const { text, dialect: { delimiter, quote, isSheet } } = this;
    if (quote === "") return undefined;
    while (isSheet && text[position] === " " && delimiter[0] !== " ") position++;
    if (isSheet && text[position] === "=") position++;
    return text.startsWith(quote, position) ? position + quote.length : undefined;
  }

  private afterPadding(position: number): number {
    const { text, dialect: { delimiter, lineEnd } } = this;
    while (
      (text[position] === " " || text[position] === "\r") &&
      !text.startsWith(delimiter, position) && !text.startsWith(lineEnd, position)
    ) position++;
    return position;
  }

  private endOfBare(position: number): number {
    const { text, dialect: { delimiter, escape, lineEnd, keepsReturn } } = this;
    const delimiterCode = delimiter.charCodeAt(0);
    const lineEndCode = lineEnd.charCodeAt(0);
    const escapeCode = escape === "" ? -1 : escape.charCodeAt(0);
    for (; position < text.length; position++) {
      const code = text.charCodeAt(position);
      if (code === escapeCode) {
        position += !keepsReturn && text.startsWith("\r\n", position + 1) ? 2 : 1;
      } else if (
        (code === delimiterCode && text.startsWith(delimiter, position)) ||
        (code === lineEndCode && text.startsWith(lineEnd, position))
      ) return position;
    }
    return UNFINISHED;
  }

  private closingQuote(start: number): number {
    const { text, dialect: { quote, escape } } = this;
    for (let at = text.indexOf(quote, start); at >= 0; at = text.indexOf(quote, at + 1)) {
      let escapes = 0;
      while (at - escapes > start && text[at - escapes - 1] === escape) escapes++;
      if (escapes % 2 === 1) continue;
      if (text[at + 1] !== quote) return at;
      at++;
    }
    return UNFINISHED;
  }
}

export function isBlank({ cells }: CsvRecord): boolean {
  return cells.every((cell) => cell.trim() === "");
}

export function filledCells({ cells }: CsvRecord): number {
  return cells.filter((cell) => cell.trim() !== "").length;
}
