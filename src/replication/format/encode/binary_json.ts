/** MySQL's binary form of a JSON document. */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { ER_BINLOG_LOGGING_IMPOSSIBLE } from "../../../errors/binary_log.ts";
import { KEY_TOO_LONG_FOR_LOG } from "../../../errors/phrases.ts";
import { MAX_SIGNED } from "../../../values/exact.ts";
import { type JsonNode, JsonNumber, sortedMembers } from "../../../values/json/node.ts";
import { fitsJsonInteger, formatJsonDouble } from "../../../values/json/number.ts";
import { parseDocument } from "../../../values/json/parse.ts";
import { utf8Length, writeText } from "../../../values/text/mod.ts";
import { MAX_DECIMAL_PRECISION } from "../../../values/types.ts";
import { ColumnCode } from "../constants.ts";
import { writeDecimal } from "./decimal.ts";
import { writeBytes, writeNumber } from "./fields.ts";

/** The large form of a container has the next number. */
const Type = {
  OBJECT: 0,
  ARRAY: 2,
  LITERAL: 4,
  INT16: 5,
  INT32: 7,
  INT64: 9,
  UINT64: 10,
  DOUBLE: 11,
  STRING: 12,
  OPAQUE: 15,
} as const;
const LITERALS = [null, true, false];
const LARGEST_SMALL = 0xffff;

/** Seven bits a byte, lowest first. */
function writeLength(out: ByteBuffer, length: number): void {
  for (; length > 0x7f; length >>>= 7) out.appendByte(length & 0x7f | 0x80);
  out.appendByte(length);
}

function writeInteger(out: ByteBuffer, text: string): number {
  const value = Number(text);
  const isShort = value === value << 16 >> 16;
  if (value === (value | 0)) {
    writeNumber(out, value, isShort ? 2 : 4);
    return isShort ? Type.INT16 : Type.INT32;
  }
  writeNumber(out, BigInt(text), 8);
  return BigInt(text) > MAX_SIGNED ? Type.UINT64 : Type.INT64;
}

/** A number that no double prints as, such as 1.50, came from a DECIMAL and becomes one. */
function writeJsonNumber(out: ByteBuffer, { text }: JsonNumber): number {
  const [whole, fraction = ""] = text.split(".");
  const isPlain = !text.includes("e");
  if (isPlain && fraction === "" && fitsJsonInteger(text)) return writeInteger(out, text);
  const precision = whole.replace("-", "").length + fraction.length;
  if (isPlain && precision <= MAX_DECIMAL_PRECISION && formatJsonDouble(Number(text)) !== text) {
    const decimal = ByteBuffer.from(Uint8Array.of(precision, fraction.length));
    writeDecimal(decimal, BigInt(whole + fraction), precision, fraction.length);
    out.appendByte(ColumnCode.NEWDECIMAL);
    writeLength(out, decimal.length);
    writeBytes(out, decimal.content());
    return Type.OPAQUE;
  }
  out.reserve(8);
  out.view.setFloat64(out.length, Number(text), true);
  out.length += 8;
  return Type.DOUBLE;
}

/** A member that is written, from `start` to `end` of the buffer. */
interface Member {
  readonly type: number;
  readonly start: number;
  readonly end: number;
}

/** Such a value stands in its container's table, where an offset would. */
function isInline({ type }: Member, width: number): boolean {
  return type === Type.LITERAL || type === Type.INT16 || (type === Type.INT32 && width === 4);
}

function writeContainer(
  out: ByteBuffer,
  type: number,
  keys: readonly string[],
  values: readonly JsonNode[],
): number {
  // The members are written first, as their sizes decide the form, and are then moved.
  const origin = out.length;
  const members = values.map((value): Member => {
    const start = out.length;
    return { start, type: writeValue(out, value), end: out.length };
  });
  const keyLengths = keys.map(utf8Length);
  if (keyLengths.some((length) => length > LARGEST_SMALL)) {
    throw ER_BINLOG_LOGGING_IMPOSSIBLE({ reason: KEY_TOO_LONG_FOR_LOG });
  }
  const tableSize = (width: number): number =>
    2 * width + keys.length * (width + 2) + members.length * (1 + width);
  const outside = (width: number): Member[] => members.filter((member) => !isInline(member, width));
  const wholeSize = (width: number): number =>
    outside(width).reduce((sum, { start, end }) => sum + end - start, tableSize(width)) +
    keyLengths.reduce((sum, length) => sum + length, 0);
  const width = wholeSize(2) > LARGEST_SMALL ? 4 : 2;

  const laidOutAt = out.length;
  let offset = tableSize(width);
  writeNumber(out, members.length, width);
  writeNumber(out, wholeSize(width), width);
  for (const length of keyLengths) {
    writeNumber(out, offset, width);
    writeNumber(out, length, 2);
    offset += length;
  }
  for (const member of members) {
    out.appendByte(member.type);
    writeNumber(out, isInline(member, width) ? inlineValue(out, member) : offset, width);
    if (!isInline(member, width)) offset += member.end - member.start;
  }
  for (const key of keys) writeText(out, key);
  for (const { start, end } of outside(width)) out.append(out.bytes, start, end);
  out.bytes.copyWithin(origin, laidOutAt, out.length);
  out.length -= laidOutAt - origin;
  return width === 4 ? type + 1 : type;
}

function inlineValue({ view }: ByteBuffer, { type, start }: Member): number {
  if (type === Type.LITERAL) return view.getUint8(start);
  return type === Type.INT16 ? view.getInt16(start, true) : view.getInt32(start, true);
}

/** Returns its type. */
function writeValue(out: ByteBuffer, node: JsonNode): number {
  if (node instanceof JsonNumber) return writeJsonNumber(out, node);
  if (Array.isArray(node)) return writeContainer(out, Type.ARRAY, [], node);
  if (node instanceof Map) {
    const members = sortedMembers(node);
    const keys = members.map(([key]) => key);
    return writeContainer(out, Type.OBJECT, keys, members.map(([, value]) => value));
  }
  if (typeof node === "string") {
    writeLength(out, utf8Length(node));
    writeText(out, node);
    return Type.STRING;
  }
  out.appendByte(LITERALS.indexOf(node));
  return Type.LITERAL;
}

export function encodeJson(document: string): Uint8Array {
  const out = new ByteBuffer(2 * document.length + 16);
  out.appendByte(0);
  const type = writeValue(out, parseDocument(document));
  out.bytes[0] = type;
  return out.content();
}
