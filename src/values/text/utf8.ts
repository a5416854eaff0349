/**
 * UTF-8 to text and back, without loss.
 *
 * A byte that is not part of a valid sequence is read as the lone surrogate U+DC00 + byte, which no
 * valid text holds, and is written as that byte again. So binary data survives a trip through a
 * statement's text.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { codeAt, codePointAt } from "../../base/code_at.ts";

const ESCAPE_BASE = 0xdc00;
const QUESTION_MARK = 0x3f;

/** Up to these lengths a loop in JavaScript beats a call of native code. */
const LONGEST_READ_BY_LOOP = 16;
const LONGEST_WRITTEN_BY_LOOP = 48;
/** A `TextDecoder` costs more to call than `utf8Slice`, but reads six times as fast. */
const LONGEST_READ_BY_SLICE = 1024;
/** Up to this length, room for three bytes to a character is cheaper than measuring. */
const LONGEST_UNMEASURED = 4096;

const CACHE_SLOTS = 4096;

/** Short ASCII strings last read, by hash. A string that comes back keeps its hash for `Map`. */
const recentStrings: string[] = new Array(CACHE_SLOTS).fill("");
/** One reusable argument list for `String.fromCharCode` per length. */
const codeLists: number[][] = [];

/** Buffer's own readers, which work on any Uint8Array: making a view would treble their cost. */
const { latin1Slice, utf8Slice } = Buffer.prototype as unknown as Record<
  "latin1Slice" | "utf8Slice",
  (this: Uint8Array, start: number, end: number) => string
>;
const { utf8Write } = Buffer.prototype as unknown as {
  utf8Write(this: Uint8Array, text: string, start: number, room: number): number;
};
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const encoder = new TextEncoder();
const NOT_ASCII = /[\u0080-\uffff]/;

export function isAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}

/** The character that stands for a byte which has no meaning in its character set. */
export function escapeByte(byte: number): number {
  return ESCAPE_BASE + byte;
}

/** The byte that a lone surrogate stands for, or `?` for any other character. */
export function unescapeByte(code: number): number {
  return code >= ESCAPE_BASE + 0x80 && code <= ESCAPE_BASE + 0xff ? code & 0xff : QUESTION_MARK;
}

/** Reads UTF-8. */
export function readText(bytes: Uint8Array, start: number, end: number): string {
  const length = end - start;
  if (length > LONGEST_READ_BY_LOOP) return decodeLong(bytes, start, end);
  let hash = length;
  let allBits = 0;
  for (let index = start; index < end; index++) {
    const byte = bytes[index];
    allBits |= byte;
    hash = (Math.imul(hash, 31) + byte) | 0;
  }
  if (allBits >= 0x80) return decodeByLoop(bytes, start, end);
  const slot = (hash ^ (hash >>> 12)) & (CACHE_SLOTS - 1);
  const recent = recentStrings[slot];
  if (recent.length === length) {
    let index = 0;
    while (index < length && codeAt(recent, index) === bytes[start + index]) index++;
    if (index === length) return recent;
  }
  return recentStrings[slot] = readByteString(bytes, start, end);
}

/** Reads bytes as a string of one character each. */
export function readByteString(bytes: Uint8Array, start: number, end: number): string {
  const length = end - start;
  if (length > LONGEST_READ_BY_LOOP) return latin1Slice.call(bytes, start, end);
  const codes = codeLists[length] ??= new Array(length).fill(0);
  for (let index = 0; index < length; index++) codes[index] = bytes[start + index];
  return String.fromCharCode.apply(null, codes);
}

/** The bytes of a string of one character each. */
export function bytesOf(byteString: string): Uint8Array {
  return Buffer.from(byteString, "latin1");
}

export function byteStringOf(bytes: Uint8Array): string {
  return readByteString(bytes, 0, bytes.length);
}

function decodeLong(bytes: Uint8Array, start: number, end: number): string {
  const text = end - start > LONGEST_READ_BY_SLICE
    ? decoder.decode(bytes.subarray(start, end))
    : utf8Slice.call(bytes, start, end);
  return text.includes("\ufffd") ? decodeByLoop(bytes, start, end) : text;
}

const SMALLEST_OF_SIZE = [0, 0, 0x80, 0x800, 0x10000];
const CODES_PER_PIECE = 4096;

function decodeByLoop(bytes: Uint8Array, start: number, end: number): string {
  let text = "";
  const codes: number[] = [];
  for (let index = start; index < end;) {
    const lead = bytes[index];
    const size = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const code = size === 1 ? lead : index + size > end ? -1 : readSequence(bytes, index, size);
    if (code < 0) codes.push(escapeByte(lead));
    else if (code <= 0xffff) codes.push(code);
    else codes.push(0xd7c0 + (code >> 10), 0xdc00 + (code & 0x3ff));
    index += code < 0 ? 1 : size;
    if (codes.length >= CODES_PER_PIECE) {
      text += String.fromCharCode.apply(null, codes);
      codes.length = 0;
    }
  }
  return text + String.fromCharCode.apply(null, codes);
}

/** The code point of a sequence of two to four bytes, or -1 if it is not valid. */
function readSequence(bytes: Uint8Array, start: number, size: number): number {
  const lead = bytes[start];
  if (lead < 0xc2 || lead > 0xf4) return -1;
  let code = lead & (0x7f >> size);
  for (let index = start + 1; index < start + size; index++) {
    if ((bytes[index] & 0xc0) !== 0x80) return -1;
    code = (code << 6) | (bytes[index] & 0x3f);
  }
  return code < SMALLEST_OF_SIZE[size] || code > 0x10ffff || isSurrogate(code) ? -1 : code;
}

export function isSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdfff;
}

/** Appends text as UTF-8. */
export function writeText(buffer: ByteBuffer, text: string): void {
  const count = text.length;
  if (count > LONGEST_WRITTEN_BY_LOOP) return writeLong(buffer, text);
  buffer.reserve(count);
  const { bytes, length } = buffer;
  for (let index = 0; index < count; index++) {
    const code = codeAt(text, index);
    if (code >= 0x80) return writeByLoop(buffer, text);
    bytes[length + index] = code;
  }
  buffer.length = length + count;
}

function writeLong(buffer: ByteBuffer, text: string): void {
  if (!text.isWellFormed()) return writeByLoop(buffer, text);
  if (text.length <= LONGEST_UNMEASURED) {
    buffer.reserve(3 * text.length);
    buffer.length += utf8Write.call(buffer.bytes, text, buffer.length, 3 * text.length);
    return;
  }
  // Guessing at ASCII first spares a long text a buffer of three times its size.
  buffer.reserve(text.length);
  const { read, written } = encoder.encodeInto(text, buffer.bytes.subarray(buffer.length));
  buffer.length += written;
  if (read === text.length) return;
  const rest = text.slice(read);
  buffer.reserve(utf8Length(rest));
  buffer.length += encoder.encodeInto(rest, buffer.bytes.subarray(buffer.length)).written;
}

function writeByLoop(buffer: ByteBuffer, text: string): void {
  buffer.reserve(text.length > LONGEST_WRITTEN_BY_LOOP ? utf8Length(text) : 3 * text.length);
  const { bytes } = buffer;
  let end = buffer.length;
  for (let index = 0; index < text.length; index++) {
    const code = codePointAt(text, index);
    const size = sequenceSize(code);
    if (size === 1) {
      bytes[end++] = code < 0x80 ? code : unescapeByte(code);
      continue;
    }
    bytes[end++] = (0xf00 >> size) | (code >> (6 * (size - 1)));
    for (let shift = 6 * (size - 2); shift >= 0; shift -= 6) {
      bytes[end++] = 0x80 | ((code >> shift) & 0x3f);
    }
    if (size === 4) index++;
  }
  buffer.length = end;
}

export function sequenceSize(code: number): number {
  if (code < 0x800) return code < 0x80 ? 1 : 2;
  if (code > 0xffff) return 4;
  return isSurrogate(code) ? 1 : 3;
}

/** How many bytes `writeText` appends. */
export function utf8Length(text: string): number {
  if (isAscii(text)) return text.length;
  let length = 0;
  for (let index = 0; index < text.length; index++) {
    const size = sequenceSize(codePointAt(text, index));
    length += size;
    if (size === 4) index++;
  }
  return length;
}
