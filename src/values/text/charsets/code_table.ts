/**
 * Which character each code of a set stands for. Index keys are made of these codes, so the tables
 * are frozen, and not the runtime's.
 *
 * Some codes are well-formed and yet mean nothing in Unicode, or the same as another code. A column
 * must keep them, and binary data in a statement must not lose them. So each is held as a stand-in
 * from the two private planes, until it leaves for another set. That is part of the file format.
 *
 * @module
 */
import { codeAt } from "../../../base/code_at.ts";
import LATE_TABLES from "../tables/late_tables.cts";
import { readList } from "../weights/frozen_weights.ts";
import type { LetterCases } from "./charset.ts";

/** The lists have the form of frozen weights. */
export interface FrozenCodeTable {
  readonly origin: string;
  /** For each slot that has one, its character. */
  readonly characters: string;
  /** For a character with several codes, the slot to write, unless that is the first. */
  readonly preferred: string;
  /** Each letter that changes, followed by what it becomes. */
  readonly upper: string;
  readonly lower: string;
}

export const NONE = -1;

/** A code of one or two bytes is its own slot. Longer ones are numbered from here. */
export const FIRST_LONG_SLOT = 0x10000;
const LISTED_SLOTS = 0x20000;
export const FIRST_STAND_IN = 0xf0000;

/** GB18030 has all that lies beyond the basic plane in one run, from the code 0x90308130. */
const FIRST_SUPPLEMENTARY_SLOT = slotOfCode("\x90\x30\x81\x30", 0, 4);

export function slotOfCode(bytes: string, start: number, size: number): number {
  const first = codeAt(bytes, start);
  if (size === 1) return first;
  const second = codeAt(bytes, start + 1);
  if (size === 2) return first << 8 | second;
  const third = codeAt(bytes, start + 2);
  // EUC-JP's codes of three bytes all start with 0x8f.
  if (size === 3) return FIRST_LONG_SLOT + (second << 8 | third);
  const fourth = codeAt(bytes, start + 3);
  return FIRST_LONG_SLOT + (first - 0x81) * 12600 + (second - 0x30) * 1260 + (third - 0x81) * 10 +
    (fourth - 0x30);
}

export function codeOfSlot(slot: number, maxBytes: number): string {
  if (slot <= 0xff) return String.fromCharCode(slot);
  if (slot < FIRST_LONG_SLOT) return String.fromCharCode(slot >> 8, slot & 0xff);
  const number = slot - FIRST_LONG_SLOT;
  if (maxBytes === 3) return String.fromCharCode(0x8f, number >> 8, number & 0xff);
  return String.fromCharCode(
    0x81 + Math.floor(number / 12600),
    0x30 + Math.floor(number / 1260) % 10,
    0x81 + Math.floor(number / 10) % 126,
    0x30 + number % 10,
  );
}

function mapOfPairs(pairs: string): Map<string, string> {
  const letters = [...pairs];
  const map = new Map<string, string>();
  for (let index = 0; index < letters.length; index += 2) {
    map.set(letters[index], letters[index + 1]);
  }
  return map;
}

export class CodeTable {
  readonly cases: LetterCases;
  private readonly bySlot = new Int32Array(LISTED_SLOTS).fill(NONE);
  private readonly byCharacter = new Int32Array(0x10000).fill(NONE);

  /** A set that `holdsAll` of Unicode needs no stand-ins, and has no room for them. */
  constructor(frozen: FrozenCodeTable, private readonly holdsAll: boolean) {
    readList(frozen.characters, (slot: number, [character]: number[]): void => {
      this.bySlot[slot] = character;
      if (this.byCharacter[character] === NONE) this.byCharacter[character] = slot;
    });
    readList(frozen.preferred, (character: number, [slot]: number[]): void => {
      this.byCharacter[character] = slot;
    });
    this.cases = { upper: mapOfPairs(frozen.upper), lower: mapOfPairs(frozen.lower) };
  }

  static of(name: string, holdsAll: boolean): CodeTable {
    const tables = LATE_TABLES.code_tables() as Record<string, FrozenCodeTable>;
    return new CodeTable(tables[name], holdsAll);
  }

  /** What the code means in Unicode, or `NONE`. */
  meaningOf(slot: number): number {
    if (slot < LISTED_SLOTS) return this.bySlot[slot];
    const character = 0x10000 + slot - FIRST_SUPPLEMENTARY_SLOT;
    return character >= 0x10000 && character <= 0x10ffff ? character : NONE;
  }

  /** The character or stand-in that a text holds for the code, or `NONE`. */
  characterOf(slot: number): number {
    const meaning = this.meaningOf(slot);
    if (this.holdsAll || (meaning !== NONE && this.byCharacter[meaning] === slot)) return meaning;
    return FIRST_STAND_IN + slot;
  }

  /** The slot of a character or stand-in, or `NONE`. A stand-in's code may be ill-formed. */
  slotOf(character: number): number {
    if (character <= 0xffff) return this.byCharacter[character];
    if (this.holdsAll) return FIRST_SUPPLEMENTARY_SLOT + character - 0x10000;
    const slot = character - FIRST_STAND_IN;
    return slot >= 0 && this.characterOf(slot) === character ? slot : NONE;
  }
}
