/** Cuts CSV into records while it arrives. Its lines end with `\n`. */
import { CR_CSV_OPEN_QUOTE, CR_CSV_STRAY_QUOTE } from "../../src/errors/tools.ts";

export interface CsvRecord {
  /** Where it begins, from 1. */
  readonly line: number;
  readonly cells: string[];
  /** The indexes of the cells that were in quotes, if any were. */
  readonly quoted?: number[];
}

/** A quote that is never closed must not pull a whole large file into memory. */
const LONGEST_RECORD = 64 << 20;
const [QUOTE, SPACE, EQUALS, NEWLINE, RETURN] = new TextEncoder().encode('" =\n\r');

export class CsvReader {
  private text = "";
  private position = 0;
  private line = 1;

  constructor(private readonly delimiter: string, private linesToSkip: number) {}

  /** The records that are complete with `piece`. */
  *push(piece: string): Generator<CsvRecord> {
    this.text = this.text.slice(this.position) + piece;
    this.position = 0;
    for (let end; (end = this.text.indexOf("\n", this.position)) >= 0;) {
      const line = this.text.slice(
        this.position,
        this.text.charCodeAt(end - 1) === RETURN ? end - 1 : end,
      );
      if (this.linesToSkip-- <= 0) {
        if (line.includes('"')) {
          const record = this.readQuotedRecord();
          if (record === undefined) break;
          yield record;
          continue;
        }
        yield { line: this.line, cells: line.split(this.delimiter) };
      }
      this.position = end + 1;
      this.line++;
    }
    if (this.text.length - this.position > LONGEST_RECORD) {
      throw CR_CSV_OPEN_QUOTE({ line: this.line });
    }
  }

  *end(): Generator<CsvRecord> {
    if (this.position < this.text.length) yield* this.push("\n");
    if (this.position < this.text.length) throw CR_CSV_OPEN_QUOTE({ line: this.line });
  }

  /** Undefined if the text ends inside the record. */
  private readQuotedRecord(): CsvRecord | undefined {
    const { text } = this;
    const delimiter = this.delimiter.charCodeAt(0);
    const cells: string[] = [];
    const quoted: number[] = [];
    let { position, line } = this;
    for (let code = delimiter; code === delimiter; position++) {
      const opening = this.openingQuoteAt(position);
      if (opening < 0) {
        const start = position;
        while (
          position < text.length && (code = text.charCodeAt(position)) !== delimiter &&
          code !== NEWLINE
        ) position++;
        const endsInReturn = code === NEWLINE && text.charCodeAt(position - 1) === RETURN;
        cells.push(text.slice(start, endsInReturn ? position - 1 : position));
      } else {
        const closing = closingQuoteAfter(text, opening);
        if (closing < 0) return undefined;
        const content = text.slice(opening + 1, closing);
        quoted.push(cells.push(content.replaceAll('""', '"')) - 1);
        if (content.includes("\n")) line += content.split("\n").length - 1;
        position = closing + 1;
        while ((code = text.charCodeAt(position)) === SPACE || code === RETURN) position++;
      }
      if (position >= text.length) return undefined;
      if (code !== delimiter && code !== NEWLINE) throw CR_CSV_STRAY_QUOTE({ line });
    }
    const record = { line: this.line, cells, quoted };
    this.position = position;
    this.line = line + 1;
    return record;
  }

  /** People put a space before the quote, and `="007"` is how a spreadsheet is kept from a number. */
  private openingQuoteAt(position: number): number {
    const { text } = this;
    while (text.charCodeAt(position) === SPACE && this.delimiter !== " ") position++;
    if (text.charCodeAt(position) === EQUALS) position++;
    return text.charCodeAt(position) === QUOTE ? position : -1;
  }
}

function closingQuoteAfter(text: string, opening: number): number {
  let position = text.indexOf('"', opening + 1);
  while (position >= 0 && text.charCodeAt(position + 1) === QUOTE) {
    position = text.indexOf('"', position + 2);
  }
  return position;
}

export function isBlank({ cells }: CsvRecord): boolean {
  return cells.every((cell) => cell.trim() === "");
}
