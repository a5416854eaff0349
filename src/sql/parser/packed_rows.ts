/**
 * Reads the rows of a long INSERT, which is most of what loading a dump costs. Numbers, plain strings
 * and NULL become values at once, without tokens or nodes; anything else goes to the usual rules.
 *
 * @module
 */
import { ByteBuffer } from "../../values/byte_buffer.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import {
  CLOSING_PARENTHESIS,
  codeAt,
  COMMA,
  DOT,
  endOfBlanks,
  endOfQuoted,
  isDigit,
  MINUS,
  QUOTE,
} from "../lexer/characters.ts";
import { unquote } from "../lexer/literal_text.ts";
import type { PackedRows, ValuesTable } from "../query_tree.ts";
import type { Parser } from "./parser.ts";
import { parseStoredValue } from "./rows.ts";

/** So many digits always make a safe integer. */
const MAX_DIGITS = 15;
const NOT_PLAIN = -1;

export function packRows({ rows }: ValuesTable): PackedRows {
  const width = rows[0].length;
  const unevenRow = rows.findIndex((row) => row.length !== width);
  return {
    kind: "packedRows",
    count: rows.length,
    width,
    unevenRow,
    cells: rows.flat(),
    scales: new Uint8Array(0),
  };
}

export function parsePackedRows(parser: Parser): PackedRows {
  const reader = new CellReader(parser);
  const { cells } = reader;
  let [count, width, unevenRow] = [0, 0, -1];
  do {
    const before = cells.length;
    parser.accept("ROW");
    if (!parser.at("(")) throw parser.syntaxError();
    reader.readRow();
    if (count === 0) width = cells.length;
    else if (cells.length - before !== width && unevenRow < 0) unevenRow = count;
    count++;
  } while (parser.accept(","));
  return { kind: "packedRows", count, width, unevenRow, cells, scales: reader.scales.bytes };
}

class CellReader {
  readonly cells: PackedRows["cells"][number][] = [];
  readonly scales = new ByteBuffer(1024);
  private readonly sql: string;
  private readonly hasEscapes: boolean;
  /** Of the plain value just read. */
  private value: number | string | null = null;
  private scale = 0;

  constructor(private readonly parser: Parser) {
    this.sql = parser.sql;
    this.hasEscapes = !parser.hasMode(SqlMode.NO_BACKSLASH_ESCAPES);
  }

  /** Starts at the opening parenthesis, and leaves the parser after the closing one. */
  readRow(): void {
    const { parser, sql, cells } = this;
    const before = cells.length;
    let position = parser.end;
    while (true) {
      const end = this.readPlain(endOfBlanks(sql, position));
      let separator = end === NOT_PLAIN ? 0 : codeAt(sql, end);
      if (separator === COMMA || separator === CLOSING_PARENTHESIS) {
        cells.push(this.value);
        position = end + 1;
      } else {
        parser.resumeAt(position);
        if (cells.length === before && parser.accept(")")) return;
        cells.push(parseStoredValue(parser));
        if (!parser.at(",") && !parser.at(")")) throw parser.syntaxError();
        separator = codeAt(sql, parser.start);
        position = parser.end;
      }
      this.scales.appendByte(this.scale);
      if (separator === CLOSING_PARENTHESIS) return parser.resumeAt(position);
    }
  }

  /** Returns where the value ends. */
  private readPlain(start: number): number {
    const code = codeAt(this.sql, start);
    if (code === QUOTE) return this.readString(start);
    if (isDigit(code) || code === MINUS) return this.readNumber(start);
    this.value = null;
    return this.sql.startsWith("NULL", start) ? start + "NULL".length : NOT_PLAIN;
  }

  private readString(start: number): number {
    const { sql, hasEscapes } = this;
    const closing = sql.indexOf("'", start + 1);
    if (closing >= 0 && codeAt(sql, closing + 1) !== QUOTE) {
      const text = sql.slice(start + 1, closing);
      this.value = text;
      if (!text.includes("\\")) return closing + 1;
    }
    const end = endOfQuoted(sql, start, hasEscapes);
    if (end >= 0) this.value = unquote(sql, start, end, hasEscapes);
    return end;
  }

  private readNumber(start: number): number {
    const { sql } = this;
    const first = sql.charCodeAt(start) === MINUS ? start + 1 : start;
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
    this.value = first === start ? value : 0 - value;
    this.scale = point < 0 ? 0 : position - point - 1;
    return position;
  }
}
