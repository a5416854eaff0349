/** All the characters of a set, to ask about. */
import type { Charset } from "../../src/values/text/charsets/charset.ts";
import { codeOfSlot, FIRST_LONG_SLOT } from "../../src/values/text/charsets/code_table.ts";
import { sizeOfCode, TABLE_SETS } from "../../src/values/text/charsets/table_sets.ts";
import { isSurrogate } from "../../src/values/text/utf8.ts";

/** GB18030 needs so many codes of four bytes for the rest of the basic plane. */
const LONG_CODES_IN_BASIC_PLANE = 39420;

export function range(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_: unknown, offset: number) => first + offset);
}

/** The first three planes, the tags, and the edges of each other half of a plane. */
export function unicodeCharacters(): string[] {
  const edges = range(6, 34).flatMap((half) => [
    ...range(half << 15, (half << 15) + (half === 28 ? 0x200 : 16)),
    (half << 15) + 0x7fff,
  ]);
  return [...range(0, 0x30000), ...edges].filter((code) => !isSurrogate(code))
    .map((code) => String.fromCodePoint(code));
}

/** The well-formed codes of a set that has a table, less those that GB18030 computes. */
export function listedCodes(name: string): string[] {
  const [, , shape] = TABLE_SETS[name];
  const longSlots = [0, 0, 0, 0x10000, LONG_CODES_IN_BASIC_PLANE][shape.maxBytes];
  return range(0, FIRST_LONG_SLOT + longSlots).map((slot) => codeOfSlot(slot, shape.maxBytes))
    .filter((code) => sizeOfCode(shape, code, 0) === code.length);
}

export function charactersOf(charset: Charset): string[] {
  if (charset.isUnicode || charset.name === "gb18030") {
    return unicodeCharacters().filter((character) => charset.firstUnsupported(character) < 0);
  }
  const codes = charset.name in TABLE_SETS
    ? listedCodes(charset.name)
    : range(0, 0x100).map((byte) => String.fromCharCode(byte));
  return codes.map(charset.decode).filter((character) => character.isWellFormed());
}
