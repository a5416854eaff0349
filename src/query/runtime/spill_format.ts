/** Rows and keys as bytes, for the length of a statement: to sort, hash or spill them. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { builtIn } from "../../host/built_ins.ts";
import { MAX_KEY_LENGTH } from "../../transaction/mod.ts";
import { writeJsonKey } from "../../values/json/mod.ts";
import type { SortRule } from "../../values/ordering.ts";
import {
  type Collation,
  getCollation,
  type LentValue,
  plainValue,
  readByteString,
  readText,
  StoredString,
  writeText,
} from "../../values/text/mod.ts";
import {
  BINARY_COLLATION,
  type Exact,
  isHeldAsString,
  type SqlType,
  type Value,
} from "../../values/types.ts";

/**
 * TEXT and BYTES are as a table would store them. STRING is any other string in UTF-8: it may be a
 * binary one, whose stored bytes would differ, so it is never lent.
 */
const Tag = { NULL: 0, SMALL: 1, NUMBER: 2, BIGINT: 3, TEXT: 4, BYTES: 5, STRING: 6 } as const;

/** Replaces the buffer's content. */
export function writeValues(buffer: ByteBuffer, values: readonly LentValue[]): void {
  buffer.length = 0;
  appendValues(buffer, values);
}

/** Appends the values behind their length, as a block of a `SpillFile` has them. */
export function appendRecord(block: ByteBuffer, values: readonly LentValue[]): void {
  block.reserve(4);
  const start = block.length += 4;
  appendValues(block, values);
  block.view.setInt32(start - 4, block.length - start, true);
}

/** Small integers, the commonest values, are kept apart so that V8 can inline their loop. */
export function appendValues(buffer: ByteBuffer, values: readonly LentValue[]): void {
  for (let position = 0; position < values.length; position++) {
    const value = values[position];
    buffer.reserve(9);
    if (typeof value === "number" && Object.is(value | 0, value)) {
      const { view, length } = buffer;
      view.setUint8(length, Tag.SMALL);
      view.setInt32(length + 1, value, true);
      buffer.length = length + 5;
    } else appendOther(buffer, value);
  }
}

/** There is room for a tag and a double. */
function appendOther(buffer: ByteBuffer, value: LentValue): void {
  const at = buffer.length + 1;
  if (value === null) return buffer.appendByte(Tag.NULL);
  if (typeof value === "number") {
    buffer.bytes[at - 1] = Tag.NUMBER;
    buffer.view.setFloat64(at, value, true);
    buffer.length = at + 8;
    return;
  }
  buffer.length = at + 4;
  if (value instanceof StoredString) {
    buffer.bytes[at - 1] = value.isText ? Tag.TEXT : Tag.BYTES;
    buffer.copy(value.view, value.start, value.end);
  } else {
    const text = String(value);
    writeText(buffer, text);
    const hasOneByteEach = buffer.length - at - 4 === text.length;
    if (typeof value === "bigint") buffer.bytes[at - 1] = Tag.BIGINT;
    else buffer.bytes[at - 1] = hasOneByteEach ? Tag.TEXT : Tag.STRING;
  }
  buffer.view.setUint32(at, buffer.length - at - 4, true);
}

/** Reads what `writeValues` wrote, into one array that it uses again. Strings stay where they lie. */
export class RowDecoder {
  private readonly row: LentValue[] = [];
  private readonly strings: StoredString[] = [];

  read({ bytes, view }: ByteBuffer, start: number, end: number): readonly LentValue[] {
    const { row, strings } = this;
    let position = 0;
    for (let at = start; at < end; position++) {
      const tag = bytes[at++];
      if (tag === Tag.NULL) row[position] = null;
      else if (tag === Tag.SMALL) {
        row[position] = view.getInt32(at, true);
        at += 4;
      } else if (tag === Tag.NUMBER) {
        row[position] = view.getFloat64(at, true);
        at += 8;
      } else {
        const from = at + 4;
        at = from + view.getUint32(at, true);
        if (tag === Tag.BIGINT) row[position] = BigInt(readByteString(bytes, from, at));
        else if (tag === Tag.STRING) row[position] = readText(bytes, from, at);
        else {
          const text = strings[position] ??= new StoredString(true);
          text.isText = tag === Tag.TEXT;
          row[position] = text.point(bytes, view, from, at);
        }
      }
    }
    if (row.length > position) row.length = position;
    return row;
  }
}

const decoder = new RowDecoder();

/** A row that can be kept. */
export function readValues(buffer: ByteBuffer): Value[] {
  return plainRow(decoder.read(buffer, 0, buffer.length));
}

export function plainRow(row: readonly LentValue[]): Value[] {
  // An array that grows by pushing would keep room for 17 values.
  const values: Value[] = new Array(row.length);
  for (let position = 0; position < row.length; position++) {
    values[position] = plainValue(row[position]);
  }
  return values;
}

export type TextKeys = Pick<Collation, "writeKey" | "writeAsciiKey">;

const JSON_KEYS: TextKeys = { writeKey: writeJsonKey, writeAsciiKey: () => false };

/** How the type's strings, if it has any, are written as keys. */
export function textKeysOf(type: SqlType): TextKeys {
  if (type.kind === "json") return JSON_KEYS;
  return getCollation(isHeldAsString(type) ? type.collation : BINARY_COLLATION);
}

export type KeyWriter = (key: ByteBuffer, values: readonly LentValue[]) => void;

/**
 * Appends the first values of a row, one for each rule, so that bytes compare as the rows do. Unlike
 * an index's key, this one needs no bound on a number's size. Only its `longest` first bytes are made.
 */
export function sortKeyWriter(rules: readonly SortRule[], longest = Infinity): KeyWriter {
  const textKeys = rules.map(({ type }) => textKeysOf(type));
  const isWhole = longest === Infinity;
  return (key, values): void => {
    const keyStart = key.length;
    for (let position = 0; position < rules.length; position++) {
      const start = key.length;
      const value = values[position];
      key.appendByte(value === null ? 0 : 1);
      const isStarted = !isWhole && value instanceof StoredString &&
        appendKeyStart(key, value, textKeys[position], longest);
      if (!isStarted) appendKeyPart(key, value, textKeys[position]);
      const isFull = !isWhole && key.length - keyStart >= longest;
      if (isFull) key.length = keyStart + longest;
      if (rules[position].descending) key.invertFrom(start);
      if (isFull) return;
    }
  };
}

const textStart = new StoredString(true);

/**
 * Appends bytes of which the first `count` are those of the text's key, or declines. Plain ASCII
 * weighs a byte for a character, whatever follows, unless it ends in what may weigh as a space.
 */
function appendKeyStart(
  key: ByteBuffer,
  text: StoredString,
  textKeys: TextKeys,
  count: number,
): boolean {
  const { bytes, view, start } = text;
  let end = start + count;
  while (end < text.end && !isLetterOrDigit(bytes[end - 1])) end++;
  return end < text.end && textKeys.writeAsciiKey(key, textStart.point(bytes, view, start, end));
}

function isLetterOrDigit(byte: number): boolean {
  const lower = byte | 0x20;
  return (lower >= 0x61 && lower <= 0x7a) || (byte >= 0x30 && byte <= 0x39);
}

/** NULL takes no bytes. */
export function appendKeyPart(key: ByteBuffer, value: LentValue, textKeys: TextKeys): void {
  if (typeof value === "string") textKeys.writeKey(key, value);
  else if (value instanceof StoredString) {
    if (!textKeys.writeAsciiKey(key, value)) textKeys.writeKey(key, value.read());
  } else if (value !== null) writeNumberKey(key, value);
}

/** What is left of a tree's longest key once a row's number is added. */
const LONGEST_TREE_KEY = MAX_KEY_LENGTH - 8;

/** Writes keys that are equal when the values are. The end of a long one gives way to a digest. */
export function treeKeyWriter(types: readonly SqlType[]): KeyWriter {
  const writeKey = sortKeyWriter(types.map((type) => ({ type, descending: false })));
  return (key, values): void => {
    key.length = 0;
    writeKey(key, values);
    if (key.length <= LONGEST_TREE_KEY) return;
    const digest = builtIn("crypto").hash("sha256", key.content(), "buffer");
    key.length = LONGEST_TREE_KEY - digest.length;
    key.append(digest, 0, digest.length);
  };
}

/** The nearest double, followed by all the digits where several integers share that double. */
export function writeNumberKey(key: ByteBuffer, value: Exact): void {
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
  if (value < 0) key.invertFrom(start);
}
