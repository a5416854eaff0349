/**
 * Orders in which a character's weights depend on its neighbours. Such a text is spelled anew, with
 * stand-ins that have the right weights, and then weighed as any other.
 *
 * @module
 */
import type { ByteBuffer } from "../../../base/byte_buffer.ts";
import { codePointAt } from "../../../base/code_at.ts";
import { trimEndSpaces } from "../characters.ts";
import { FIRST_CONTRACTION_CODE } from "../weights/tailorings.ts";
import type { Ordering } from "./level.ts";
import type { CharacterClasses } from "./orderings.ts";

export interface Respelling {
  respell(text: string): string;
  /**
   * LIKE matches one character at a time. This gives a text whose weights begin those of all that
   * is `LIKE 'text%'`.
   */
  safePrefix(text: string): string;
}

export function withRespelling(ordering: Ordering, { respell, safePrefix }: Respelling): Ordering {
  return {
    compare: (left: string, right: string): number =>
      ordering.compare(respell(left), respell(right)),
    fold: (text: string): string => ordering.fold(respell(text)),
    writeKey: (buffer: ByteBuffer, text: string): void => ordering.writeKey(buffer, respell(text)),
    writeAsciiKey: (): boolean => false,
    writeKeyPrefix: (buffer: ByteBuffer, text: string): void =>
      ordering.writeKeyPrefix(buffer, safePrefix(text)),
    keyEnd: ordering.keyEnd,
  };
}

/** Runs of letters that are one letter, as `ch` is in Czech. The longest that fits is taken. */
export function contracting(
  contractions: readonly string[],
  firstStandIn: number,
  classes: CharacterClasses,
): Respelling {
  const standIns = new Map(
    contractions.map((run, index) => [run, String.fromCharCode(firstStandIn + index)]),
  );
  const longestFirst = contractions.toSorted((left, right) => right.length - left.length);
  const anyContraction = new RegExp(longestFirst.join("|"), "g");
  const classesOf = (text: string): number[] =>
    Array.from(text, (character: string) => classes.of(codePointAt(character, 0)));
  let runs: Map<number, number[][]> | undefined;

  function safePrefix(text: string): string {
    runs ??= Map.groupBy(contractions.map(classesOf), ([first]: number[]) => first);
    const given = classesOf(text);
    const mayStandAt = (run: number[], start: number): boolean =>
      run.every((wanted, offset) => (given[start + offset] ?? wanted) === wanted);
    const end = given.findIndex((first: number, start: number) =>
      runs?.get(first)?.some((run: number[]) => mayStandAt(run, start))
    );
    return end < 0 ? text : [...text].slice(0, end).join("");
  }

  return {
    respell: (text: string): string =>
      text.replace(anyContraction, (run: string) => standIns.get(run) ?? run),
    safePrefix,
  };
}

/** The marks of tone and the like, from the lightest. */
const THAI_MARKS = "\u0e4c\u0e47\u0e48\u0e49\u0e4a\u0e4b";
/** A vowel that is written before its consonant, a consonant, a mark, or what is not Thai. */
const THAI_UNIT = /([\u0e40-\u0e44][\u0e01-\u0e2e])|([\u0e47-\u0e4c])|[\u0e01-\u0e2e\0-\x7f]/g;
const LAST_LEADING_VOWEL = /[\u0e40-\u0e44]$/;

/** Gives the text without its marks, and the marks as stand-ins for their weights. */
function partThai(text: string): [letters: string, marks: string] {
  let marks = "";
  // The later a mark stands, the less it weighs. The count wraps round, as it does in MySQL.
  let place = 0xf8;
  const letters = text.replace(THAI_UNIT, (unit: string, pair?: string, mark?: string): string => {
    if (pair !== undefined) return pair[1] + pair[0];
    if (mark === undefined) {
      place = (place - 8) & 0xff;
      return unit;
    }
    marks += String.fromCharCode(FIRST_CONTRACTION_CODE + place + 1 + THAI_MARKS.indexOf(mark));
    return "";
  });
  return [letters, marks];
}

/** A consonant sorts before the vowel that is written in front of it, and marks count last. */
export const THAI: Respelling = {
  respell: (text: string): string => partThai(trimEndSpaces(text)).join(""),
  safePrefix: (text: string): string => partThai(text.replace(LAST_LEADING_VOWEL, ""))[0],
};
