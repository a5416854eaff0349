/** Keys and values for tests, as strings of one byte a character, which sort as their bytes do. */
import { Buffer } from "node:buffer";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import type { Cursor } from "../../src/storage/mod.ts";
import type { Random } from "./random.ts";

export function buffer(text: string): ByteBuffer {
  return ByteBuffer.from(Buffer.from(text, "latin1"));
}

export function text({ bytes, length }: ByteBuffer): string {
  return Buffer.from(bytes.buffer, 0, length).toString("latin1");
}

export function numberKey(number: number): ByteBuffer {
  const key = new ByteBuffer(4);
  key.view.setUint32(0, number);
  key.length = 4;
  return key;
}

function word(random: Random, longest: number): string {
  const length = 1 + random.below(longest);
  return Array.from({ length }, () => random.pick(["\0", "a", "\x80", "\xff"])).join("");
}

export const KEY_SHAPES: Record<string, (random: Random) => string> = {
  numeric: (random) => text(numberKey(random.below(3000) * 997)),
  short: (random) => word(random, 9),
  "long and alike": (random) => "p".repeat(random.pick([0, 700, 3000, 4080])) + word(random, 8),
  "long and unlike": (random) => word(random, 6) + "s".repeat(random.pick([0, 10, 4090])),
};

export function randomValue(random: Random): string {
  const longest = random.oneIn(40) ? 40_000 : random.pick([1, 20, 20, 300, 300, 5500]);
  const length = random.below(longest);
  return String(random.below(2 ** 30)).padEnd(11, "v").repeat(length / 11 + 1).slice(0, length);
}

export function readAll(cursor: Cursor): [string, string][] {
  const entries: [string, string][] = [];
  const value = new ByteBuffer();
  while (cursor.next()) {
    cursor.readValue(value);
    entries.push([text(cursor.readKey()), text(value)]);
  }
  return entries;
}

export function scan(cursor: Cursor, low: string, high: string, backward: boolean) {
  cursor.seek(buffer(low), buffer(high), backward);
  return readAll(cursor);
}

export function entriesIn(
  model: Map<string, string>,
  low: string,
  high: string,
  backward: boolean,
) {
  const entries = [...model].filter(([key]) => key >= low && (high === "" || key < high));
  return entries.sort(([a], [b]) => (a < b) === backward ? 1 : -1);
}
