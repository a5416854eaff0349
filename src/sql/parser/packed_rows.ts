/**
 * Reads the rows of a long INSERT, which is most of what loading a dump costs. Numbers, plain strings
 * and NULL become values at once, without tokens or nodes; anything else goes to the usual rules.
 *
 * @module
 */
import { codeAt } from "../../base/code_at.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import {
  BACKSLASH,
  CLOSING_PARENTHESIS,
  COMMA,
  DOT,
  endOfBlanks,
  endOfQuoted,
  isDigit,
  MINUS,
  QUOTE,
} from "../lexer/characters.ts";
import { unquote } from "../lexer/literal_text.ts";
import { PackedCells } from "../packed_cells.ts";
import type { PackedRows, ValuesTable } from "../tree/query.ts";
import type { Parser } from "./parser.ts";
import { parseStoredValue } from "./rows.ts";

/** So many digits always make a safe integer. */
const MAX_DIGITS = 15;
const NOT_PLAIN = -1;

export function packRows({ rows }: ValuesTable): PackedRows {
  const width = rows[0].length;
  const unevenRow = rows.findIndex((row) => row.length !== width);
  const cells: PackedRows["cells"] = new PackedCells("");
  for (const cell of rows.flat()) cells.addExpression(cell);
  return { kind: "packedRows", count: rows.length, width, unevenRow, cells };
}

export function parsePackedRows(parser: Parser): PackedRows {
  const { length: count, width, unevenRow, cells } = parser.repeat(
    new RowReader(parser.sql, !parser.hasMode(SqlMode.NO_BACKSLASH_ESCAPES)),
    (reader) => {
      reader.readRow(parser);
      return parser.accept(",");
    },
  );
  return { kind: "packedRows", count, width, unevenRow, cells };
}

class RowReader {
  readonly cells: PackedRows["cells"];
  width = 0;
  unevenRow = -1;
  private count = 0;

  constructor(private readonly sql: string, private readonly hasEscapes: boolean) {
    this.cells = new PackedCells(sql);
  }

  get length(): number {
    return this.count;
  }

  set length(count: number) {
    this.count = count;
    if (this.unevenRow >= count) this.unevenRow = -1;
    // Uneven rows are refused, so their cells do not matter.
    if (this.unevenRow < 0) this.cells.truncate(count * this.width);
  }

  readRow(parser: Parser): void {
    const before = this.cells.length;
    parser.accept("ROW");
    if (!parser.at("(")) throw parser.syntaxError();
    this.readCells(parser);
    const width = this.cells.length - before;
    if (this.count === 0) this.width = width;
    else if (width !== this.width && this.unevenRow < 0) this.unevenRow = this.count;
    this.count++;
  }

  /** Starts at the opening parenthesis, and leaves the parser after the closing one. */
  private readCells(parser: Parser): void {
    const { sql, cells } = this;
    const before = cells.length;
    let position = parser.end;
    while (true) {
      const end = this.readPlain(endOfBlanks(sql, position));
      let separator = end === NOT_PLAIN ? 0 : codeAt(sql, end);
      if (separator === COMMA || separator === CLOSING_PARENTHESIS) {
        position = end + 1;
      } else {
        if (end !== NOT_PLAIN) cells.truncate(cells.length - 1);
        parser.resumeAt(position);
        if (cells.length === before && parser.accept(")")) return;
        cells.addExpression(parseStoredValue(parser));
        if (!parser.at(",") && !parser.at(")")) throw parser.syntaxError();
        separator = codeAt(sql, parser.start);
        position = parser.end;
      }
      if (separator === CLOSING_PARENTHESIS) return parser.resumeAt(position);
    }
  }

  /** Adds the value, and returns where it ends. */
  private readPlain(start: number): number {
    const code = codeAt(this.sql, start);
    if (code === QUOTE) return this.readString(start);
    if (isDigit(code) || code === MINUS) return this.readNumber(start);
    if (!this.sql.startsWith("NULL", start)) return NOT_PLAIN;
    this.cells.addNull();
    return start + "NULL".length;
  }

  private readString(start: number): number {
    const { sql, hasEscapes } = this;
    let closing = start + 1;
    let code = codeAt(sql, closing);
    while (code !== QUOTE && code !== BACKSLASH && code !== 0) code = codeAt(sql, ++closing);
    if (code === QUOTE && codeAt(sql, closing + 1) !== QUOTE) {
      this.cells.addSlice(start + 1, closing);
      return closing + 1;
    }
    const end = endOfQuoted(sql, start, hasEscapes);
    if (end >= 0) this.cells.addText(unquote(sql, start, end, hasEscapes));
    return end;
  }

  private readNumber(start: number): number {
    const { sql } = this;
    const first = codeAt(sql, start) === MINUS ? start + 1 : start;
    let value = 0;
    let point = -1;
    let position = first;
    for (;; position++) {
      const code = codeAt(sql, position);
      if (isDigit(code)) value = value * 10 + (code & 0xf);
      else if (code === DOT && point < 0) point = position;
      else break;
    }
    const length = position - first;
    if (length === 0 || length > MAX_DIGITS || point === position - 1) return NOT_PLAIN;
    this.cells.addNumber(first === start ? value : 0 - value, point < 0 ? 0 : position - point - 1);
    return position;
  }
}
