/**
 * Remembers the numbers that a dictionary gave to texts of up to four ASCII characters. Flags and
 * codes are what is most often grouped by, and as one integer they need no weighing or hashing.
 *
 * @module
 */
import { codeAt } from "../../base/code_at.ts";
import type { StoredString } from "../../values/text/mod.ts";

export const NOT_SHORT = 0;
const LONGEST = 4;
const SLOT_BITS = 6;

/** Seven bits for each character, after a leading one. */
export function packText(text: string | StoredString): number {
  const isString = typeof text === "string";
  const length = isString ? text.length : text.end - text.start;
  if (length > LONGEST) return NOT_SHORT;
  let packed = 1;
  for (let index = 0; index < length; index++) {
    const code = isString ? codeAt(text, index) : text.bytes[text.start + index];
    if (code >= 0x80) return NOT_SHORT;
    packed = packed << 7 | code;
  }
  return packed;
}

function slotOf(packed: number): number {
  return 2 * (Math.imul(packed, 0x9e3779b1) >>> 32 - SLOT_BITS);
}

export class ShortTexts {
  /** A packed text and its number in each slot. A newcomer takes the slot over. */
  private readonly slots: number[] = new Array(2 << SLOT_BITS).fill(NOT_SHORT);

  get(packed: number): number | undefined {
    const slot = slotOf(packed);
    return this.slots[slot] === packed ? this.slots[slot + 1] : undefined;
  }

  set(packed: number, number: number): void {
    const slot = slotOf(packed);
    this.slots[slot] = packed;
    this.slots[slot + 1] = number;
  }
}
