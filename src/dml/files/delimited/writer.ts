/** Writes rows as delimited text, into a buffer that the caller empties. */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import type { IsPair } from "../../../values/text/mod.ts";
import {
  type DelimitedFormat,
  NO_BYTE,
  NULL_MARK,
  NULL_WORD,
  unescaped,
  ZERO_MARK,
} from "./format.ts";

const SPACE = 0x20;
const ANY_SECOND_BYTE = 0xa1;

/** After an escape, these would be read as something else. */
function isEscapeLetter(byte: number): boolean {
  return byte === NULL_MARK || unescaped(byte) !== byte;
}

export class DelimitedWriter {
  readonly output = new ByteBuffer(1 << 16);
  /** Whether an unquoted field that holds the terminator could not be read back. */
  readonly isAmbiguous: boolean;
  /** By byte, the byte to write before it, or `NO_BYTE`. */
  private readonly plainEscapes: Int16Array;
  private readonly quotedEscapes: Int16Array;
  private field = 0;

  /** `widths` has the bytes that each field takes, in the fixed-width form. */
  constructor(
    private readonly format: DelimitedFormat,
    private readonly widths?: readonly number[],
  ) {
    const { fieldEnd, lineEnd, quote, escape } = format;
    this.isAmbiguous = quote === NO_BYTE && fieldEnd.length > 0 && isEscapeLetter(fieldEnd[0]);
    this.plainEscapes = new Int16Array(256).fill(NO_BYTE);
    this.quotedEscapes = this.plainEscapes.slice();
    if (escape === NO_BYTE) return;
    if (escape !== quote) {
      for (const byte of [escape, 0, lineEnd[0] ?? fieldEnd[0]]) {
        if (byte !== undefined && !isEscapeLetter(byte)) {
          this.plainEscapes[byte] = this.quotedEscapes[byte] = escape;
        }
      }
      if (fieldEnd.length > 0 && !isEscapeLetter(fieldEnd[0])) {
        this.plainEscapes[fieldEnd[0]] = escape;
      }
    }
    if (quote !== NO_BYTE) this.quotedEscapes[quote] = isEscapeLetter(quote) ? quote : escape;
  }

  /** A fixed-width field must fit its width. `isPair` is of the set that the field is written in. */
  writeField(
    bytes: Uint8Array,
    start: number,
    end: number,
    isText: boolean,
    isPair: IsPair | undefined = this.format.isPair,
  ): void {
    const { output, format: { quote, quotesOnlyText } } = this;
    const width = this.beginField();
    const isQuoted = quote !== NO_BYTE && (isText || !quotesOnlyText);
    const escapes = isQuoted ? this.quotedEscapes : this.plainEscapes;
    output.reserve(2 * (end - start) + 2);
    const target = output.bytes;
    let length = output.length;
    if (isQuoted) target[length++] = quote;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      let escape = escapes[byte];
      if (isPair !== undefined && byte >= 0x80) {
        if (at + 1 < end && isPair(byte, bytes[at + 1])) {
          target[length++] = byte;
          target[length++] = bytes[++at];
          continue;
        }
        // Half a character in binary data would take an escape or a terminator for its other half.
        if (isPair(byte, ANY_SECOND_BYTE)) escape = this.plainEscapes[0];
      }
      if (escape !== NO_BYTE) target[length++] = escape;
      target[length++] = byte === 0 && escape !== NO_BYTE ? ZERO_MARK : byte;
    }
    if (isQuoted) target[length++] = quote;
    output.length = length;
    this.pad(width - (end - start));
  }

  writeNull(): void {
    const { output, format: { escape, quote } } = this;
    const width = this.beginField();
    if (this.widths !== undefined) this.pad(width);
    else if (escape === NO_BYTE || escape === quote) this.write(NULL_WORD);
    else {
      output.appendByte(escape);
      output.appendByte(NULL_MARK);
    }
  }

  endRow(): void {
    const { lineEnd, fieldEnd } = this.format;
    this.write(lineEnd.length > 0 ? lineEnd : fieldEnd);
    this.field = 0;
  }

  /** Returns the width to pad the field to. */
  private beginField(): number {
    const field = this.field++;
    this.write(field === 0 ? this.format.lineStart : this.format.fieldEnd);
    return this.widths?.[field] ?? 0;
  }

  private write(bytes: Uint8Array): void {
    this.output.append(bytes, 0, bytes.length);
  }

  private pad(count: number): void {
    for (; count > 0; count--) this.output.appendByte(SPACE);
  }
}
