/** The bytes of rows and keys that leave memory for the length of a statement. */
import type { ByteBuffer } from "../../values/byte_buffer.ts";
import { getCollation, readByteString, readText, writeText } from "../../values/text/mod.ts";
import { folderOf, type SortRule } from "../../values/ordering.ts";
import { isHeldAsString, type Value } from "../../values/types.ts";

const Tag = { NULL: 0, SMALL: 1, NUMBER: 2, BIGINT: 3, TEXT: 4 } as const;

/** Replaces the buffer's content. */
export function writeValues(buffer: ByteBuffer, values: readonly Value[]): void {
  buffer.length = 0;
  for (const value of values) {
    buffer.reserve(9);
    const at = buffer.length + 1;
    if (value === null) buffer.appendByte(Tag.NULL);
    else if (typeof value !== "number") {
      buffer.bytes[at - 1] = typeof value === "string" ? Tag.TEXT : Tag.BIGINT;
      buffer.length = at + 4;
      writeText(buffer, String(value));
      buffer.view.setUint32(at, buffer.length);
    } else if (Object.is(value | 0, value)) {
      buffer.bytes[at - 1] = Tag.SMALL;
      buffer.view.setInt32(at, value);
      buffer.length = at + 4;
    } else {
      buffer.bytes[at - 1] = Tag.NUMBER;
      buffer.view.setFloat64(at, value);
      buffer.length = at + 8;
    }
  }
}

export function readValues({ bytes, view, length }: ByteBuffer): Value[] {
  const values: Value[] = [];
  for (let at = 0; at < length;) {
    const tag = bytes[at++];
    if (tag === Tag.NULL) values.push(null);
    else if (tag === Tag.SMALL) {
      values.push(view.getInt32(at));
      at += 4;
    } else if (tag === Tag.NUMBER) {
      values.push(view.getFloat64(at));
      at += 8;
    } else {
      const end = view.getUint32(at);
      values.push(
        tag === Tag.TEXT
          ? readText(bytes, at + 4, end)
          : BigInt(readByteString(bytes, at + 4, end)),
      );
      at = end;
    }
  }
  return values;
}

/** About what a row costs while it is in memory. */
export function sizeOf(values: readonly Value[]): number {
  let size = 32 + 16 * values.length;
  for (const value of values) if (typeof value === "string") size += 16 + value.length;
  return size;
}

export type KeyWriter = (key: ByteBuffer, values: readonly Value[]) => void;

/**
 * Writes the first values of a row, one for each rule, so that bytes compare as the rows do. JSON
 * keeps only its equality. Unlike an index's key, this one needs no bound on a number's size.
 */
export function sortKeyWriter(rules: readonly SortRule[]): KeyWriter {
  const textWriters = rules.map(({ type }) => {
    if (!isHeldAsString(type)) return undefined;
    const { writeKey } = getCollation(type.collation);
    const fold = folderOf(type)!;
    return type.kind === "json"
      ? (key: ByteBuffer, text: string) => writeKey(key, fold(text))
      : writeKey;
  });
  return (key, values): void => {
    key.length = 0;
    for (let position = 0; position < rules.length; position++) {
      const start = key.length;
      const value = values[position];
      key.appendByte(value === null ? 0 : 1);
      if (typeof value === "string") textWriters[position]!(key, value);
      else if (value !== null) writeNumber(key, value);
      if (rules[position].descending) invert(key, start);
    }
  };
}

function invert(key: ByteBuffer, start: number): void {
  for (let index = start; index < key.length; index++) key.bytes[index] ^= 0xff;
}

/** The nearest double, followed by all the digits where several integers share that double. */
function writeNumber(key: ByteBuffer, value: number | bigint): void {
  const start = key.length;
  const magnitude = Math.abs(Number(value));
  key.reserve(8);
  key.view.setFloat64(start, magnitude);
  key.bytes[start] |= 0x80;
  key.length = start + 8;
  if (typeof value === "bigint") {
    const digits = String(value < 0 ? -value : value);
    key.appendByte(digits.length);
    key.appendByteString(digits);
  }
  if (value < 0) invert(key, start);
}
