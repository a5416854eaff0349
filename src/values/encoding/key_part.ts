/**
 * Keys that compare as bytes. Part of the file format.
 *
 * A key is its parts one after another. A nullable part starts with 0 for NULL and 1 otherwise. A
 * number has the width that it has in a row, also when NULL, with its sign bit turned over. Text is
 * its collation's key. A descending part has every bit turned over.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { type Collation, getCollation, sliceCharacters } from "../text/mod.ts";
import { type Exact, isByteString, type SqlType, type Value } from "../types.ts";
import { readInteger, type StorageClass, storageClassOf, writeInteger } from "./storage_class.ts";

const decoded = new ByteBuffer(64);

export class KeyPart {
  readonly storage: StorageClass;
  /** The bytes that the part always takes; 0 for text. */
  readonly width: number;
  private readonly collation: Collation | undefined;

  /** With a `prefixLength`, only so many characters of a string count. */
  constructor(readonly type: SqlType, readonly descending = false, readonly prefixLength = 0) {
    this.storage = storageClassOf(type);
    const isString = this.storage.width === 0;
    this.width = isString ? 0 : this.storage.width + (type.nullable ? 1 : 0);
    this.collation = isString ? getCollation(type.collation) : undefined;
  }

  /** Appends the part. The value must fit the type. */
  write(key: ByteBuffer, value: Value): void {
    const start = key.length;
    if (this.type.nullable) key.appendByte(value === null ? 0 : 1);
    if (this.collation === undefined) this.writeNumber(key, (value ?? 0) as Exact);
    else if (value !== null) this.collation.writeKey(key, this.cut(value as string));
    if (this.descending) invert(key.bytes, start, key.length);
  }

  /** Appends the bytes that the part starts with for all text that starts with `text`. */
  writePrefix(key: ByteBuffer, text: string): void {
    const start = key.length;
    if (this.type.nullable) key.appendByte(1);
    this.collation?.writeKeyPrefix(key, this.cut(text));
    if (this.descending) invert(key.bytes, start, key.length);
  }

  /** Appends the bytes that the part starts with for all values but NULL. */
  writeNotNull(key: ByteBuffer): void {
    if (this.type.nullable) key.appendByte(this.descending ? 0xfe : 1);
  }

  /** Where the part that starts at `start` ends. */
  end(bytes: Uint8Array, start: number): number {
    if (this.collation === undefined) return start + this.width;
    const flip = this.descending ? 0xff : 0;
    if (!this.type.nullable) return this.collation.keyEnd(bytes, start, flip);
    return bytes[start] === flip ? start + 1 : this.collation.keyEnd(bytes, start + 1, flip);
  }

  /** Reads back a part of fixed width. Text cannot be read back from its key. */
  read(bytes: Uint8Array, start: number): Value {
    const flip = this.descending ? 0xff : 0;
    let at = start;
    if (this.type.nullable && bytes[at++] === flip) return null;
    const { form, width, signed } = this.storage;
    const plain = decoded.bytes;
    for (let index = 0; index < width; index++) plain[index] = bytes[at + index] ^ flip;
    if (form === "float" && plain[0] < 0x80) invert(plain, 0, width);
    else if (signed) plain[0] ^= 0x80;
    if (form === "integer") return readInteger(decoded.view, 0, width, signed);
    return width === 8 ? decoded.view.getFloat64(0) : decoded.view.getFloat32(0);
  }

  private cut(text: string): string {
    const { prefixLength } = this;
    if (prefixLength === 0 || text.length <= prefixLength) return text;
    if (isByteString(this.type)) return text.slice(0, prefixLength);
    return sliceCharacters(text, 0, prefixLength);
  }

  private writeNumber(key: ByteBuffer, value: Exact): void {
    const { form, width, signed } = this.storage;
    key.reserve(width);
    const at = key.length;
    key.length = at + width;
    if (form === "integer") {
      writeInteger(key.view, at, width, value);
      if (signed) key.bytes[at] ^= 0x80;
      return;
    }
    // Adding zero turns -0 into 0, which it equals.
    const number = (value as number) + 0;
    if (width === 8) key.view.setFloat64(at, number);
    else key.view.setFloat32(at, number);
    if (key.bytes[at] >= 0x80) invert(key.bytes, at, at + width);
    else key.bytes[at] ^= 0x80;
  }
}

function invert(bytes: Uint8Array, start: number, end: number): void {
  for (let index = start; index < end; index++) bytes[index] ^= 0xff;
}

/**
 * Turns a prefix into the first key after all that start with it. Returns false, and leaves the
 * buffer empty, if there is none.
 */
export function advancePastPrefix(key: ByteBuffer): boolean {
  while (key.length > 0 && key.bytes[key.length - 1] === 0xff) key.length--;
  if (key.length === 0) return false;
  key.bytes[key.length - 1]++;
  return true;
}
