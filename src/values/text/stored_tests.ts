/**
 * Tests text while it still lies in a page. Making a string costs more than most tests do, and ASCII
 * bytes can be judged by the collation's character classes alone. Other text is left undecided, for
 * the general code.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Collation } from "./collations/collations.ts";
import { compileLike, splitIntoRuns } from "./like.ts";
import { ANY_CHARACTER } from "./search.ts";
import { writeText } from "./utf8.ts";

export const UNDECIDED = -1;
const SPACE = 0x20;
/** Trying longer runs at every position could take quadratic time. */
const LONGEST_RUN = 32;

export class LikeMatcher {
  readonly matches: (text: string) => boolean;
  private readonly ascii: Int32Array;
  /** The character classes between the `%` signs. */
  private readonly runs: readonly Int32Array[];
  private readonly isSimple: boolean;

  constructor(pattern: string, escape: string, collation: Collation) {
    this.matches = compileLike(pattern, escape, collation);
    this.ascii = collation.classes.ascii;
    this.runs = splitIntoRuns(pattern, escape, collation).map((run) => Int32Array.from(run.wanted));
    this.isSimple = this.runs.every((run) => run.length <= LONGEST_RUN);
  }

  /** 1, 0 or `UNDECIDED`. */
  testBytes(bytes: Uint8Array, start: number, end: number): number {
    let allBits = 0;
    for (let index = start; index < end; index++) allBits |= bytes[index];
    if (allBits >= 0x80 || !this.isSimple) return UNDECIDED;
    const { runs, ascii } = this;
    const [first, last] = [runs[0], runs[runs.length - 1]];
    if (end - start < first.length || !this.standsAt(first, bytes, start)) return 0;
    let position = start + first.length;
    if (runs.length === 1) return position === end ? 1 : 0;
    for (let middle = 1; middle < runs.length - 1; middle++) {
      const run = runs[middle];
      const opening = run[0];
      for (;; position++) {
        if (position + run.length > end) return 0;
        const opens = ascii[bytes[position]] === opening || opening === ANY_CHARACTER;
        if (opens && this.standsAt(run, bytes, position)) break;
      }
      position += run.length;
    }
    return end - last.length >= position && this.standsAt(last, bytes, end - last.length) ? 1 : 0;
  }

  private standsAt(run: Int32Array, bytes: Uint8Array, start: number): boolean {
    const { ascii } = this;
    for (let index = 0; index < run.length; index++) {
      if (ascii[bytes[start + index]] !== run[index] && run[index] !== ANY_CHARACTER) return false;
    }
    return true;
  }
}

/** No collation ignores these, or takes one of them for two, unless it spells text anew. */
function isPrintable(byte: number): boolean {
  return byte > SPACE && byte < 0x7f;
}

/** Tells whether text equals one of a few values. */
export class EqualityMatcher {
  private readonly ascii: Int32Array;
  private readonly wanted: readonly Uint8Array[];
  private readonly respells: boolean;

  constructor(values: readonly string[], collation: Collation) {
    this.ascii = collation.classes.ascii;
    this.respells = collation.respell !== undefined;
    const buffer = new ByteBuffer();
    this.wanted = values.map((value) => {
      buffer.length = 0;
      writeText(buffer, value);
      return buffer.bytes.slice(0, buffer.length);
    });
  }

  /** 1, 0 or `UNDECIDED`. */
  testBytes(bytes: Uint8Array, start: number, end: number): number {
    const { wanted, ascii } = this;
    const length = end - start;
    let verdict = 0;
    for (let choice = 0; choice < wanted.length; choice++) {
      const value = wanted[choice];
      const shared = Math.min(length, value.length);
      let index = 0;
      while (index < shared && bytes[start + index] === value[index]) index++;
      if (index === length && index === value.length) return 1;
      const differs = index === shared
        ? isPrintable(index < length ? bytes[start + index] : value[index])
        : isPrintable(bytes[start + index]) && isPrintable(value[index]) &&
          ascii[bytes[start + index]] !== ascii[value[index]];
      if (!differs || this.respells) verdict = UNDECIDED;
    }
    return verdict;
  }
}
