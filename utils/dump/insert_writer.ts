/** Writes rows as INSERT statements, one row to a line. */
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { writeText } from "../../src/values/text/utf8.ts";
import { appendEscaped, appendHex, BACKSLASH, escapesOf } from "../client/escaping.ts";
import type { Output } from "../client/output.ts";
import type { Fields } from "../../src/client/fields.ts";
import { type RowWriter, shortenFloat, type ValueKind } from "./row_writer.ts";

const [QUOTE, COMMA, OPEN, CLOSE, NEWLINE] = new TextEncoder().encode("',()\n");
const SQL_ESCAPES = escapesOf(["\x000", "\nn", "\rr", "\x1aZ", "''", "\\\\"]);

export class InsertWriter implements RowWriter {
  private readonly buffer: ByteBuffer;
  private readonly opening = new ByteBuffer();
  private kinds: readonly ValueKind[] = [];
  /** Where in the output the open statement began, or -1. */
  private statementStart = -1;

  constructor(
    private readonly output: Output,
    opening: string,
    private readonly longestStatement: number,
    private readonly hexBlobs: boolean,
  ) {
    this.buffer = output.buffer;
    writeText(this.opening, opening + (longestStatement > 0 ? "\n" : " "));
  }

  begin(kinds: readonly ValueKind[]): void {
    this.kinds = kinds;
  }

  row(fields: Fields): void {
    const { buffer, kinds, output } = this;
    // Escapes and hexadecimal at most double a row, and a server refuses too long a statement.
    const longestRow = 2 * (fields.limit - fields.end);
    if (output.position - this.statementStart + longestRow > this.longestStatement) this.end();
    if (this.statementStart < 0) {
      this.statementStart = output.position;
      buffer.append(this.opening.bytes, 0, this.opening.length);
    } else {
      buffer.appendByte(COMMA);
      buffer.appendByte(NEWLINE);
    }
    buffer.appendByte(OPEN);
    for (let index = 0; index < kinds.length; index++) {
      if (index > 0) buffer.appendByte(COMMA);
      if (fields.next()) this.appendValue(kinds[index], fields);
      else buffer.appendByteString("NULL");
    }
    buffer.appendByte(CLOSE);
  }

  end(): void {
    if (this.statementStart >= 0) this.buffer.appendByteString(";\n");
    this.statementStart = -1;
  }

  private appendValue(kind: ValueKind, value: Fields): void {
    const { buffer } = this;
    if (kind === "number") return buffer.copy(value.view, value.start, value.end);
    if (kind === "float") return buffer.appendByteString(shortenFloat(value.text()));
    if (kind === "marked") {
      const isText = value.bytes[value.start] === QUOTE;
      if (isText) value.start++;
      return this.appendValue(isText ? "text" : "number", value);
    }
    if (kind !== "text" && value.end > value.start) {
      if (kind !== "binary" || this.hexBlobs) return appendHex(buffer, value);
      buffer.appendByteString("_binary ");
    }
    buffer.appendByte(QUOTE);
    appendEscaped(buffer, value, SQL_ESCAPES, BACKSLASH);
    buffer.appendByte(QUOTE);
  }
}
