/** Writes rows in the form that LOAD DATA reads. The file is ours, so it needs no FILE privilege. */
import type { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { byteStringOf } from "../../src/values/text/utf8.ts";
import { appendEscaped, type Escapes, escapesOf } from "../client/escaping.ts";
import type { FieldFormat } from "../client/field_format.ts";
import type { Fields } from "../../src/client/fields.ts";
import { type RowWriter, shortenFloat, type ValueKind } from "./row_writer.ts";

export class DelimitedWriter implements RowWriter {
  /** All four are byte strings. */
  private readonly fieldEnd: string;
  private readonly lineEnd: string;
  private readonly enclosure: string;
  private readonly escape: string;
  private readonly bareEscapes: Escapes;
  private readonly enclosedEscapes: Escapes;
  private kinds: readonly ValueKind[] = [];

  constructor(private readonly buffer: ByteBuffer, private readonly format: FieldFormat) {
    this.fieldEnd = asBytes(format.fieldEnd ?? "\t");
    this.lineEnd = asBytes(format.lineEnd ?? "\n");
    this.enclosure = asBytes(format.enclosure ?? "");
    this.escape = asBytes(format.escape ?? "\\");
    const { escape, enclosure } = this;
    const doubled = (marks: string[]): string[] =>
      marks.filter(Boolean).map((mark) => mark[0] + mark[0]);
    // An escaped carriage return cannot be mistaken for a part of a line's end.
    const always = escape === "" ? [] : ["\x000", "\rr", ...doubled([escape])];
    const separators = escape === "" ? [] : doubled([this.fieldEnd, this.lineEnd]);
    this.bareEscapes = escapesOf([...separators, ...always]);
    this.enclosedEscapes = escapesOf([...always, ...doubled([enclosure])]);
  }

  begin(kinds: readonly ValueKind[]): void {
    this.kinds = kinds;
  }

  row(fields: Fields): void {
    const { buffer, kinds, escape } = this;
    for (let index = 0; index < kinds.length; index++) {
      if (index > 0) buffer.appendByteString(this.fieldEnd);
      if (fields.next()) this.appendValue(kinds[index], fields);
      else buffer.appendByteString(escape === "" ? "NULL" : `${escape}N`);
    }
    buffer.appendByteString(this.lineEnd);
  }

  private appendValue(kind: ValueKind, value: Fields): void {
    const { buffer } = this;
    const isBare = this.format.enclosesOnlyText && (kind === "number" || kind === "float");
    const enclosure = isBare ? "" : this.enclosure;
    // Without an escape character, the enclosure is doubled instead.
    const escape = (this.escape || enclosure).charCodeAt(0);
    buffer.appendByteString(enclosure);
    if (kind === "float") buffer.appendByteString(shortenFloat(value.text()));
    else {appendEscaped(
        buffer,
        value,
        enclosure === "" ? this.bareEscapes : this.enclosedEscapes,
        escape,
      );}
    buffer.appendByteString(enclosure);
  }
}

function asBytes(text: string): string {
  return byteStringOf(new TextEncoder().encode(text));
}
