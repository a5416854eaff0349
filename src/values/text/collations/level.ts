/**
 * Comparing, folding and writing keys by one table of weights. Each operation runs a tight loop
 * while the text is ASCII and falls back on a cursor where it is not.
 *
 * @module
 */
import type { ByteBuffer } from "../../../base/byte_buffer.ts";
import { codeAt } from "../../../base/code_at.ts";
import { spend } from "../../../base/pace.ts";
import { mapInPieces, trimEndSpaces } from "../characters.ts";
import type { StoredString } from "../stored_string.ts";
import { writeText } from "../utf8.ts";
import { END, WeightCursor, type WeightTable } from "../weights/weights.ts";
import { KeyAlphabet } from "./key_alphabet.ts";

/** Texts in an order. `Collation` describes the operations. */
export interface Ordering {
  compare(left: string, right: string): number;
  fold(text: string): string;
  writeKey(buffer: ByteBuffer, text: string): void;
  writeAsciiKey(buffer: ByteBuffer, text: StoredString): boolean;
  writeKeyPrefix(buffer: ByteBuffer, text: string): void;
  keyEnd(bytes: Uint8Array, start: number, flip: 0 | 0xff): number;
}

/** No folded text holds this character, so it can part the folds of several levels. */
export const FOLD_SEPARATOR = "\x80";

const LONGEST_UNCHARGED = 256;

export function createLevel(table: WeightTable, padsSpace: boolean): Ordering {
  return {
    compare: createCompare(table, padsSpace),
    fold: createFold(table, padsSpace),
    ...createKeys(table, padsSpace),
  };
}

function createCompare(table: WeightTable, padsSpace: boolean): Ordering["compare"] {
  const { ascii } = table;
  const padding = padsSpace ? ascii[0x20] : END;
  const leftCursor = new WeightCursor(table);
  const rightCursor = new WeightCursor(table);

  function compareFrom(left: string, right: string, index: number): number {
    leftCursor.start(left, index);
    rightCursor.start(right, index);
    while (true) {
      const leftWeight = leftCursor.next();
      const rightWeight = rightCursor.next();
      if (leftWeight === END && rightWeight === END) return 0;
      const difference = (leftWeight === END ? padding : leftWeight) -
        (rightWeight === END ? padding : rightWeight);
      if (difference !== 0) return difference;
    }
  }

  return (left: string, right: string): number => {
    const shared = Math.min(left.length, right.length);
    if (shared > LONGEST_UNCHARGED) spend(shared);
    let index = 0;
    for (; index < shared; index++) {
      const leftCode = codeAt(left, index);
      const rightCode = codeAt(right, index);
      if ((leftCode | rightCode) >= 0x80) break;
      if (leftCode === rightCode) continue;
      const leftWeight = ascii[leftCode];
      const rightWeight = ascii[rightCode];
      if ((leftWeight | rightWeight) < 0) break;
      if (leftWeight !== rightWeight) return leftWeight - rightWeight;
    }
    if (index === left.length && index === right.length) return 0;
    return compareFrom(left, right, index);
  };
}

/** What folding does to an ASCII character. The values combine as bits. */
const KEPT = 0;
const LOWERED = 1;
const REWRITTEN = 2;
/** Beyond this length a regular expression looks through a text faster than a loop. */
const LONGEST_LOOPED = 12;

/** A weight is spelled by an ASCII character that has it, or else by characters above ASCII. */
function createFold(table: WeightTable, padsSpace: boolean): Ordering["fold"] {
  const { ascii } = table;
  const cursor = new WeightCursor(table);
  const spellings = new Map<number, number>();
  for (const [code, weight] of ascii.entries()) if (weight >= 0) spellings.set(weight, code);
  spellings.set(ascii[0x20], 0x20);

  const isCapital = (code: number): boolean => code >= 0x41 && code <= 0x5a;
  const lowersAll = ascii.every((weight: number, code: number) =>
    !isCapital(code) || spellings.get(weight) === code + 0x20
  );
  const effects = Uint8Array.from(ascii, (weight: number, code: number): number => {
    if (spellings.get(weight) === code) return KEPT;
    return lowersAll && isCapital(code) ? LOWERED : REWRITTEN;
  });

  function spell(text: string): string {
    let spelled = "";
    const codes: number[] = [];
    cursor.start(text, 0);
    for (let weight = cursor.next(); weight !== END; weight = cursor.next()) {
      if (weight < 0x7f00) codes.push(spellings.get(weight) ?? 0x81 + weight);
      else codes.push(0x8000 + (weight >> 15), 0x8000 | (weight & 0x7fff));
      if (codes.length >= 4096) spelled += String.fromCharCode.apply(null, codes.splice(0));
    }
    return spelled + String.fromCharCode.apply(null, codes);
  }

  const beyond = (mildest: number): RegExp => {
    const codes = [...effects.keys()].filter((code) => effects[code] <= mildest);
    return new RegExp(
      `[^${codes.map((code) => `\\x${code.toString(16).padStart(2, "0")}`).join("")}]`,
    );
  };
  const [notKept, notLowered] = [beyond(KEPT), beyond(LOWERED)];

  function effectOn(text: string): number {
    if (text.length > LONGEST_LOOPED) {
      return !notKept.test(text) ? KEPT : notLowered.test(text) ? REWRITTEN : LOWERED;
    }
    let effect = KEPT;
    for (let index = 0; index < text.length; index++) {
      const code = codeAt(text, index);
      effect |= code < 0x80 ? effects[code] : REWRITTEN;
    }
    return effect;
  }

  return (text: string): string => {
    const effect = effectOn(text);
    let folded = text;
    if (effect === LOWERED) folded = text.toLowerCase();
    else if (effect !== KEPT) folded = mapInPieces(text, spell);
    return padsSpace ? trimEndSpaces(folded) : folded;
  };
}

function createKeys(table: WeightTable, padsSpace: boolean): Omit<Ordering, "compare" | "fold"> {
  const alphabet = new KeyAlphabet(table, padsSpace);
  const { end } = alphabet;
  const cursor = new WeightCursor(table);
  const space = padsSpace ? table.ascii[0x20] : END;
  const spaceByte = padsSpace ? end + 1 : -1;
  // What sorts below the space changes the spaces before it, so it is left to the cursor.
  const plainBytes = new Int16Array(0x100).fill(-1);
  plainBytes.set(alphabet.ascii.map((byte: number) => byte > end ? byte : -1));

  let plainPairs: Int32Array | undefined;

  function writeByCursor(buffer: ByteBuffer, text: string): void {
    let spaces = 0;
    cursor.start(text, 0);
    for (let weight = cursor.next(); weight !== END; weight = cursor.next()) {
      if (weight === space) {
        spaces++;
        continue;
      }
      for (; spaces > 0; spaces--) buffer.appendByte(weight < space ? end - 1 : end + 1);
      alphabet.write(buffer, weight);
    }
  }

  /** Appends the key of plain ASCII, without its end. The source may lie where the key goes. */
  function weigh(buffer: ByteBuffer, source: DataView, from: number, to: number): boolean {
    const { bytes, view, length } = buffer;
    let done = 0;
    if (to - from >= SHORTEST_BY_PAIRS) {
      done = translatePairs(plainPairs ??= pairsOf(plainBytes), source, from, to, view, length);
    }
    if (!translate(plainBytes, source, from + done, to, view, length + done)) return false;
    let written = length + to - from;
    while (written > length && bytes[written - 1] === spaceByte) written--;
    buffer.length = written;
    return true;
  }

  function writeKeyPrefix(buffer: ByteBuffer, text: string): void {
    // UTF-8 has no form for a lone surrogate.
    if (!text.isWellFormed()) return writeByCursor(buffer, text);
    const start = buffer.length;
    writeText(buffer, text);
    const written = buffer.length;
    buffer.length = start;
    if (!weigh(buffer, buffer.view, start, written)) writeByCursor(buffer, text);
  }

  return {
    writeAsciiKey(buffer: ByteBuffer, text: StoredString): boolean {
      buffer.reserve(text.end - text.start + 1);
      if (!weigh(buffer, text.view, text.start, text.end)) return false;
      buffer.bytes[buffer.length++] = end;
      return true;
    },
    writeKeyPrefix,
    writeKey(buffer: ByteBuffer, text: string): void {
      writeKeyPrefix(buffer, text);
      buffer.appendByte(end);
    },
    keyEnd: (bytes: Uint8Array, start: number, flip: 0 | 0xff): number =>
      indexAfter(bytes, start, end ^ flip),
  };
}

/** A table of pairs halves the look-ups, but is large, and so is made only for long texts. */
const SHORTEST_BY_PAIRS = 48;

/** By two ASCII bytes, what `table` maps them to. Negative if it has -1 for either. */
function pairsOf(table: Int16Array): Int32Array {
  const pairs = new Int32Array(0x8000);
  for (let second = 0; second < 0x80; second++) {
    for (let first = 0; first < 0x80; first++) {
      pairs[first | second << 8] = table[first] | table[second] << 8;
    }
  }
  return pairs;
}

/** As `translate`, for as many whole words as are plain. Returns how many bytes those have. */
function translatePairs(
  pairs: Int32Array,
  source: DataView,
  from: number,
  to: number,
  target: DataView,
  at: number,
): number {
  let done = 0;
  const lastWord = to - from - 4;
  for (; done <= lastWord; done += 4) {
    const word = source.getInt32(from + done, true);
    const low = pairs[word & 0x7fff];
    const high = pairs[word >> 16 & 0x7fff];
    if ((word & 0x80808080) !== 0 || (low | high) < 0) break;
    target.setInt32(at + done, low | high << 16, true);
  }
  return done;
}

/** Maps bytes, four to a load and a store. Returns false if the table has -1 for any. */
function translate(
  table: Int16Array,
  source: DataView,
  from: number,
  to: number,
  target: DataView,
  at: number,
): boolean {
  let allBits = 0;
  let index = from;
  for (; index + 4 <= to; index += 4) {
    const word = source.getInt32(index, true);
    const first = table[word & 0xff];
    const second = table[word >> 8 & 0xff];
    const third = table[word >> 16 & 0xff];
    const fourth = table[word >>> 24];
    allBits |= first | second | third | fourth;
    target.setInt32(at + index - from, first | second << 8 | third << 16 | fourth << 24, true);
  }
  for (; index < to; index++) {
    const byte = table[source.getUint8(index)];
    allBits |= byte;
    target.setUint8(at + index - from, byte);
  }
  return allBits >= 0;
}

export function indexAfter(bytes: Uint8Array, start: number, wanted: number): number {
  let index = start;
  while (index < bytes.length && bytes[index] !== wanted) index++;
  return index + 1;
}
