/**
 * Splits delimited text into rows and fields. Pieces of any size go in through `feed`, and `next`
 * gives each row once all of it has come, so no more than one piece and one row are in memory.
 *
 * A row is first only measured, which changes nothing and can be done again when more has come.
 * Then the few fields that hold escapes are decoded where they lie.
 *
 * @module
 */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { ER_FILE_ROW_TOO_LONG } from "../../../errors/files.ts";
import { type DelimitedFormat, NO_BYTE, NULL_MARK, NULL_WORD, unescaped } from "./format.ts";

export interface ReaderOptions {
  /** How many fields a row should have. */
  readonly fieldCount: number;
  /** The bytes that each field takes, in the fixed-width form. */
  readonly widths?: readonly number[];
  readonly ignoredLines?: number;
  readonly maxRowLength?: number;
}

/** In place of a position: the bytes so far do not settle it. */
const INCOMPLETE = -1;
const ORDINARY = 0;
/** The whole of the field terminator. */
const SEPARATOR = 1;
/** An escape, or the start of a terminator or of a character of two bytes. */
const DOUBTFUL = 2;
/** The traits of a field. */
const QUOTED = 1;
const ENCODED = 2;

export class DelimitedReader {
  /** Field `n` of the row is `bytes[starts[n] .. ends[n])`, or NULL if `starts[n]` is negative. */
  bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** How many fields the row has, up to `fieldCount`, and whether more followed. */
  count = 0;
  hasExcess = false;

  private readonly buffer = new ByteBuffer(1 << 16);
  private readonly traits: Uint8Array;
  /** What each byte is to an unquoted field. */
  private readonly roles = new Uint8Array(256);
  private position = 0;
  private isLineOver = false;
  private isEnded = false;
  /** A row that was incomplete is measured again once it has doubled, which keeps the work linear. */
  private awaited = 0;
  private linesToIgnore: number;

  constructor(private readonly format: DelimitedFormat, private readonly options: ReaderOptions) {
    this.bytes = this.buffer.bytes;
    this.starts = new Int32Array(options.fieldCount);
    this.ends = new Int32Array(options.fieldCount);
    this.traits = new Uint8Array(options.fieldCount);
    this.linesToIgnore = options.ignoredLines ?? 0;
    const { fieldEnd, lineEnd, escape } = format;
    if (fieldEnd.length > 0) this.roles[fieldEnd[0]] = fieldEnd.length === 1 ? SEPARATOR : DOUBTFUL;
    if (format.isPair !== undefined) this.roles.fill(DOUBTFUL, 0x80);
    for (const byte of [lineEnd[0], escape]) {
      if (byte >= 0) this.roles[byte] = DOUBTFUL;
    }
  }

  /** Another way to read `bytes`. */
  get view(): DataView {
    return this.buffer.view;
  }

  /** Takes the next piece, or null at the end of the text. Call it when `next` has said no. */
  feed(piece: Uint8Array | null): void {
    const { buffer } = this;
    if (piece === null) {
      this.isEnded = true;
      return;
    }
    if (this.position > 0) buffer.bytes.copyWithin(0, this.position, buffer.length);
    buffer.length -= this.position;
    this.position = 0;
    buffer.append(piece, 0, piece.length);
    this.bytes = buffer.bytes;
  }

  /** Moves to the next row, if all of it has come. */
  next(): boolean {
    while (true) {
      const available = this.buffer.length - this.position;
      if (available === 0 || (available < this.awaited && !this.isEnded)) return false;
      const isIgnored = this.linesToIgnore > 0;
      const end = isIgnored && this.format.lineEnd.length > 0
        ? this.skipLine(this.position)
        : this.measureRow();
      if (end === INCOMPLETE) return this.awaitMore();
      this.position = end;
      this.awaited = 0;
      if (isIgnored) this.linesToIgnore--;
      else if (this.count > 0) break;
    }
    for (let field = 0; field < this.count; field++) {
      if (this.traits[field] !== 0) this.decode(field);
      else if (this.format.quote !== NO_BYTE && this.isNullWord(field)) this.starts[field] = -1;
    }
    return true;
  }

  private awaitMore(): false {
    const available = this.buffer.length - this.position;
    const { maxRowLength: limit = 1 << 30 } = this.options;
    if (available > limit) throw ER_FILE_ROW_TOO_LONG({ limit });
    this.awaited = Math.min(2 * available, limit + 1);
    return false;
  }

  /** Returns where the next row starts. Running out of bytes is the end only at the very end. */
  private measureRow(): number {
    const { length } = this.buffer;
    const { fieldCount, widths } = this.options;
    this.count = 0;
    this.hasExcess = this.isLineOver = false;
    let at = this.format.lineStart.length > 0 ? this.findLineStart() : this.position;
    if (at === INCOMPLETE) return this.isEnded ? length : INCOMPLETE;
    while (this.count < fieldCount && !this.isLineOver && at < length) {
      if (widths !== undefined) at = this.measureFixed(at, widths[this.count]);
      else {at = this.bytes[at] === this.format.quote
          ? this.measureQuoted(at)
          : this.measurePlain(at);}
    }
    if (this.isLineOver) return at;
    if (at === length && !this.isEnded) return INCOMPLETE;
    return this.format.lineEnd.length === 0 ? at : this.skipLine(at);
  }

  /** Whatever stands before the prefix is passed over for good, whole lines too. */
  private findLineStart(): number {
    const { lineStart } = this.format;
    for (; this.position + lineStart.length <= this.buffer.length; this.position++) {
      if (this.matches(lineStart, this.position)) return this.position + lineStart.length;
    }
    return INCOMPLETE;
  }

  private matches(text: Uint8Array, at: number): boolean {
    if (text.length === 0 || at + text.length > this.buffer.length) return false;
    for (let index = 0; index < text.length; index++) {
      if (this.bytes[at + index] !== text[index]) return false;
    }
    return true;
  }

  /** If a terminator stands at `at`, returns the position after it. */
  private passTerminator(at: number): number {
    const { fieldEnd, lineEnd } = this.format;
    if (this.matches(lineEnd, at)) {
      this.isLineOver = true;
      return at + lineEnd.length;
    }
    return this.matches(fieldEnd, at) ? at + fieldEnd.length : INCOMPLETE;
  }

  /** An escape that is also the quote escapes only itself, as in CSV. */
  private isEscapeAt(at: number, end: number): boolean {
    const { bytes, format: { escape, quote } } = this;
    return bytes[at] === escape && at + 1 < end && (escape !== quote || bytes[at + 1] === quote);
  }

  /** Whether two bytes are one character, so that the second means nothing by itself. */
  private isPairAt(at: number, end: number): boolean {
    const { bytes, format: { isPair } } = this;
    return isPair !== undefined && at + 1 < end && isPair(bytes[at], bytes[at + 1]);
  }

  private addField(start: number, end: number, traits: number): void {
    this.starts[this.count] = start;
    this.ends[this.count] = end;
    this.traits[this.count++] = traits;
  }

  private measurePlain(start: number): number {
    const { bytes, roles, buffer: { length } } = this;
    let traits = 0;
    for (let at = start; at < length; at++) {
      const role = roles[bytes[at]];
      if (role === ORDINARY) continue;
      if (role === SEPARATOR) {
        this.addField(start, at, traits);
        return at + 1;
      }
      if (this.isEscapeAt(at, length)) {
        traits = ENCODED;
        at++;
        continue;
      }
      const next = this.passTerminator(at);
      if (next !== INCOMPLETE) {
        this.addField(start, at, traits);
        return next;
      }
      if (this.isPairAt(at, length)) at++;
    }
    this.addField(start, length, traits);
    return length;
  }

  /** A quote closes the field only before a terminator. One that is never closed is text. */
  private measureQuoted(start: number): number {
    const { bytes, buffer: { length }, format: { quote, escape } } = this;
    let traits = QUOTED;
    for (let at = start + 1; at < length; at++) {
      const byte = bytes[at];
      if (byte >= 0x80 && this.isPairAt(at, length)) at++;
      if (byte !== quote && byte !== escape) continue;
      if (
        this.isEscapeAt(at, length) ||
        (byte === quote && at + 1 < length && bytes[at + 1] === quote)
      ) {
        traits |= ENCODED;
        at++;
      } else if (byte === quote) {
        const next = at + 1 === length ? length : this.passTerminator(at + 1);
        if (next === INCOMPLETE) continue;
        this.addField(start + 1, at, traits);
        return next;
      }
    }
    this.addField(start, length, traits);
    return length;
  }

  private measureFixed(start: number, width: number): number {
    const { length } = this.buffer;
    const { lineEnd } = this.format;
    let traits = 0;
    let at = start;
    for (let taken = 0; taken < width && at < length; taken++, at++) {
      if (this.isEscapeAt(at, length)) {
        traits = ENCODED;
        at++;
      } else if (this.matches(lineEnd, at)) {
        this.isLineOver = true;
        if (at > start || this.count === 0) this.addField(start, at, traits);
        return at + lineEnd.length;
      } else if (taken + 1 < width && this.isPairAt(at, length)) {
        taken++;
        at++;
      }
    }
    this.addField(start, at, traits);
    return at;
  }

  private skipLine(start: number): number {
    const { length } = this.buffer;
    const { lineEnd, escape, quote } = this.format;
    for (let at = start; at < length; at++) {
      if (this.bytes[at] === escape && escape !== quote) at++;
      else if (this.matches(lineEnd, at)) {
        this.hasExcess = at > start;
        return at + lineEnd.length;
      } else if (this.isPairAt(at, length)) at++;
    }
    this.hasExcess = length > start;
    return this.isEnded ? length : INCOMPLETE;
  }

  private isNullWord(field: number): boolean {
    return this.ends[field] - this.starts[field] === NULL_WORD.length &&
      this.matches(NULL_WORD, this.starts[field]);
  }

  private decode(field: number): void {
    const traits = this.traits[field];
    if ((traits & ENCODED) === 0) return;
    const { bytes } = this;
    const start = this.starts[field];
    const end = this.ends[field];
    const quote = traits & QUOTED ? this.format.quote : NO_BYTE;
    if (end - start === 2 && this.isEscapeAt(start, end) && bytes[start + 1] === NULL_MARK) {
      this.starts[field] = -1;
      return;
    }
    let length = start;
    for (let at = start; at < end; at++) {
      let byte = bytes[at];
      if (this.isEscapeAt(at, end)) byte = unescaped(bytes[++at]);
      else if (byte === quote && at + 1 < end && bytes[at + 1] === quote) at++;
      else if (this.isPairAt(at, end)) {
        bytes[length++] = byte;
        byte = bytes[++at];
      }
      bytes[length++] = byte;
    }
    this.ends[field] = length;
  }
}
