/** Writes a document as bytes that compare as `compareJson` does. No key starts another. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { utf8Length, writeText } from "../text/utf8.ts";
import { rank } from "./compare.ts";
import { type JsonNode, JsonNumber, sortedMembers } from "./node.ts";
import { toScientific } from "./number.ts";
import { parseDocument } from "./parse.ts";

/** Less than any rank, digit or byte of text as they are written. */
const END = 0;

export function writeJsonKey(key: ByteBuffer, document: string): void {
  writeNode(key, parseDocument(document));
}

function writeNode(key: ByteBuffer, node: JsonNode): void {
  key.appendByte(1 + rank(node));
  if (node instanceof JsonNumber) writeNumber(key, node.text);
  else if (typeof node === "string") writeString(key, node);
  else if (Array.isArray(node)) {
    for (const element of node) writeNode(key, element);
    key.appendByte(END);
  } else if (node instanceof Map) {
    writeCount(key, node.size);
    for (const [name, member] of sortedMembers(node)) {
      writeCount(key, utf8Length(name));
      writeText(key, name);
      writeNode(key, member);
    }
  }
}

function writeCount(key: ByteBuffer, count: number): void {
  key.reserve(4);
  key.view.setUint32(key.length, count);
  key.length += 4;
}

function writeString(key: ByteBuffer, text: string): void {
  const start = key.length;
  writeText(key, text);
  // UTF-8 has no byte 255, so this frees zero to be the end.
  for (let at = start; at < key.length; at++) key.bytes[at]++;
  key.appendByte(END);
}

function writeNumber(key: ByteBuffer, text: string): void {
  const { sign, digits, point } = toScientific(text);
  key.appendByte(1 + sign);
  const start = key.length;
  writeCount(key, 2 ** 31 + point);
  key.appendByteString(digits);
  key.appendByte(END);
  if (sign < 0) key.invertFrom(start);
}
