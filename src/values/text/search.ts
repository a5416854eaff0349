/**
 * Finding a run of characters in a text under a collation. As in MySQL's LIKE, characters are
 * matched one to one: `ä` may find `a`, but `ß` never finds `ss`.
 *
 * @module
 */
import { codeAt, codePointAt } from "../../base/code_at.ts";
import { ER_REGEXP_TIME_OUT } from "../../errors/text.ts";
import { indexFromEnd, unitsAt } from "./characters.ts";
import { getCollation } from "./collations/collations.ts";
import type { CharacterClasses } from "./collations/orderings.ts";

/** In a run, stands for any one character. */
export const ANY_CHARACTER = -1;

/** Trying a run of up to this length at every position is fastest, and linear enough. */
const LONGEST_SHORT_RUN = 32;

/** No linear search is known for long runs with gaps, so that one gives up after so many steps. */
const MOST_STEPS = 20_000_000;

/** A run of characters to look for, each held as its class. */
export class Run {
  private fallbacks: Int32Array | undefined;

  constructor(readonly wanted: ArrayLike<number>, private readonly classes: CharacterClasses) {}

  /** Where the run ends if it stands at `start`; otherwise negative: -1 less the characters matched. */
  matchAt(text: string, start: number): number {
    const { wanted, classes } = this;
    const { ascii } = classes;
    let index = start;
    for (let position = 0; position < wanted.length; position++) {
      if (index >= text.length) return -1 - position;
      const unit = codeAt(text, index);
      const found = unit < 0x80 ? ascii[unit] : classes.of(codePointAt(text, index));
      if (found !== wanted[position] && wanted[position] !== ANY_CHARACTER) return -1 - position;
      index += unit < 0xd800 ? 1 : unitsAt(text, index);
    }
    return index;
  }

  /** Whether the text ends with the run, at or after `start`. */
  endsText(text: string, start: number): boolean {
    const index = indexFromEnd(text, this.wanted.length);
    return index >= start && this.matchAt(text, index) >= 0;
  }

  /**
   * Where the run's first occurrence from `start` on ends, or -1. The run is not empty. The
   * searches of one pattern are `sharers` of the steps allowed.
   */
  findEnd(text: string, start: number, sharers = 1): number {
    const { wanted } = this;
    const lastStart = text.length - wanted.length;
    if (start > lastStart) return -1;
    if (wanted.length > LONGEST_SHORT_RUN) return this.findLong(text, start, sharers);
    const { ascii } = this.classes;
    const first = wanted[0];
    for (let index = start; index <= lastStart; index++) {
      const unit = codeAt(text, index);
      if (unit < 0x80 && ascii[unit] !== first && first !== ANY_CHARACTER) continue;
      const end = this.matchAt(text, index);
      if (end >= 0) return end;
      if (unit >= 0xd800) index += unitsAt(text, index) - 1;
    }
    return -1;
  }

  /** Knuth, Morris and Pratt's search. */
  private findLong(text: string, start: number, sharers: number): number {
    const { wanted, classes } = this;
    if (this.fallbacks === undefined && Array.prototype.includes.call(wanted, ANY_CHARACTER)) {
      return this.findLongWithGaps(text, start, MOST_STEPS / sharers);
    }
    const fallbacks = this.fallbacks ??= findFallbacks(wanted);
    let matched = 0;
    for (let index = start; index < text.length;) {
      const code = codePointAt(text, index);
      const found = code < 0x80 ? classes.ascii[code] : classes.of(code);
      index += code > 0xffff ? 2 : 1;
      while (matched > 0 && wanted[matched] !== found) matched = fallbacks[matched - 1];
      if (wanted[matched] === found && ++matched === wanted.length) return index;
    }
    return -1;
  }

  private findLongWithGaps(text: string, start: number, mostSteps: number): number {
    const lastStart = text.length - this.wanted.length;
    let steps = 0;
    for (let index = start; index <= lastStart; index += unitsAt(text, index)) {
      const end = this.matchAt(text, index);
      if (end >= 0) return end;
      // What a short run may cost at each position is free.
      steps += Math.max(-end - LONGEST_SHORT_RUN, 0);
      if (steps > mostSteps) throw ER_REGEXP_TIME_OUT();
    }
    return -1;
  }
}

/** For each start of a run, the length of the longest shorter start that is also its end. */
function findFallbacks(wanted: ArrayLike<number>): Int32Array {
  const fallbacks = new Int32Array(wanted.length);
  let matched = 0;
  for (let position = 1; position < wanted.length; position++) {
    while (matched > 0 && wanted[matched] !== wanted[position]) matched = fallbacks[matched - 1];
    if (wanted[matched] === wanted[position]) matched++;
    fallbacks[position] = matched;
  }
  return fallbacks;
}

/** The run that is exactly `text`. */
export function runOf(text: string, classes: CharacterClasses): Run {
  const wanted: number[] = [];
  for (let index = 0; index < text.length; index += unitsAt(text, index)) {
    wanted.push(classes.of(codePointAt(text, index)));
  }
  return new Run(wanted, classes);
}

/** V8's `indexOf` is linear only for needles of up to this length. */
const LONGEST_NATIVE_NEEDLE = 250;

/** `indexOf` for a needle that is not empty, in linear time. */
export function exactFinder(needle: string): (text: string, start: number) => number {
  if (needle.length <= LONGEST_NATIVE_NEEDLE) {
    return (text: string, start: number): number => text.indexOf(needle, start);
  }
  const run = runOf(needle, getCollation("utf8mb4_bin").classes);
  return (text: string, start: number): number =>
    Math.max(run.findEnd(text, start) - needle.length, -1);
}
