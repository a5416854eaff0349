/** The orders of text that are more, or less, than one table of weights. */
import type { ByteBuffer } from "../../../base/byte_buffer.ts";
import { codeAt } from "../../../base/code_at.ts";
import type { StoredString } from "../stored_string.ts";
import { EXPANDS, type WeightTable } from "../weights/weights.ts";
import { FOLD_SEPARATOR, indexAfter, type Ordering } from "./level.ts";

function writeEscapedBytes(buffer: ByteBuffer, text: string): void {
  buffer.reserve(2 * text.length);
  const { bytes } = buffer;
  let end = buffer.length;
  for (let index = 0, { length } = text; index < length; index++) {
    const byte = codeAt(text, index);
    if (byte <= 1) bytes[end++] = 1;
    bytes[end++] = byte <= 1 ? byte + 1 : byte;
  }
  buffer.length = end;
}

/** Byte strings. A key ends with 0; the bytes 0 and 1 are written as 1 1 and 1 2. */
export const BYTE_ORDER: Ordering = {
  compare: (left: string, right: string): number => left < right ? -1 : left === right ? 0 : 1,
  fold: (text: string): string => text,
  writeKeyPrefix: writeEscapedBytes,
  writeKey(buffer: ByteBuffer, text: string): void {
    writeEscapedBytes(buffer, text);
    buffer.appendByte(0);
  },
  writeAsciiKey(buffer: ByteBuffer, { bytes, start, end }: StoredString): boolean {
    for (let index = start; index < end; index++) {
      if (bytes[index] <= 1 || bytes[index] >= 0x80) return false;
    }
    buffer.append(bytes, start, end);
    buffer.appendByte(0);
    return true;
  },
  keyEnd: indexAfter,
};

/** Letters first, then accents, then case: each level only settles the ties of those before. */
export function combineLevels(levels: readonly Ordering[]): Ordering {
  if (levels.length === 1) return levels[0];
  return {
    compare(left: string, right: string): number {
      for (const level of levels) {
        const order = level.compare(left, right);
        if (order !== 0) return order;
      }
      return 0;
    },
    fold: (text: string): string =>
      levels.map((level: Ordering) => level.fold(text)).join(FOLD_SEPARATOR),
    writeKey(buffer: ByteBuffer, text: string): void {
      for (const level of levels) level.writeKey(buffer, text);
    },
    writeAsciiKey(buffer: ByteBuffer, text: StoredString): boolean {
      const { length } = buffer;
      if (levels.every((level: Ordering) => level.writeAsciiKey(buffer, text))) return true;
      buffer.length = length;
      return false;
    },
    writeKeyPrefix: levels[0].writeKeyPrefix,
    keyEnd: (bytes: Uint8Array, start: number, flip: 0 | 0xff): number =>
      levels.reduce((end: number, level: Ordering) => level.keyEnd(bytes, end, flip), start),
  };
}

/** Numbers characters so that two share a number exactly when the collation finds them equal. */
export interface CharacterClasses {
  readonly ascii: Int32Array;
  /** Never negative. */
  of(codePoint: number): number;
}

/** Above every weight. */
const FIRST_LISTED_CLASS = 1 << 28;

/** A character that is one plain weight has that as its class; the few others are listed. */
export function classifyCharacters(tables: readonly WeightTable[]): CharacterClasses {
  const [primary, ...finer] = tables;
  const byWeights = new Map<string, number>();
  const byCodePoint = new Map<number, number>();
  const weightOf = (table: WeightTable, code: number): number =>
    code < 0x80 ? table.ascii[code] : table.weightOf(code);

  function listedClass(code: number): number {
    const weights = tables.map((table: WeightTable) =>
      weightOf(table, code) === EXPANDS ? table.expansionOf(code) : weightOf(table, code)
    ).join(";");
    const listed = byWeights.get(weights) ?? FIRST_LISTED_CLASS + byWeights.size;
    byWeights.set(weights, listed);
    byCodePoint.set(code, listed);
    return listed;
  }

  function of(code: number): number {
    const weight = weightOf(primary, code);
    let isPlain = weight >= 0;
    for (const table of finer) isPlain &&= weightOf(table, code) === table.ascii[0x61];
    return isPlain ? weight : byCodePoint.get(code) ?? listedClass(code);
  }

  return { ascii: new Int32Array(0x80).map((_: number, code: number) => of(code)), of };
}
