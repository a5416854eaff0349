/** Numbers the values of one type, so that two share a number exactly when they are equal. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { type LentValue, StoredString } from "../../values/text/mod.ts";
import type { SqlType } from "../../values/types.ts";
import { ABSENT, ByteTable } from "./byte_table.ts";
import type { PlanRun } from "./plan_run.ts";
import { NOT_SHORT, packText, ShortTexts } from "./short_texts.ts";
import { type TextKeys, textKeysOf, writeNumberKey } from "./spill_format.ts";

/** So many texts are remembered as they came, which spares the common ones their weighing. */
const MAX_SPELLINGS = 4096;
const LONGEST_SPELLING = 32;
/** The bytes of the value that was last looked up, in any dictionary, if it `wasWeighed`. */
export const lastKey = new ByteBuffer(256);

export class Dictionary {
  private readonly table: ByteTable;
  private readonly textKeys: TextKeys;
  private shortTexts: ShortTexts | undefined;
  private spellings: Map<string, number> | undefined;

  constructor(run: PlanRun, type: SqlType) {
    this.table = new ByteTable(run.buffer(), run.buffer());
    this.textKeys = textKeysOf(type);
  }

  get size(): number {
    return this.table.size;
  }

  clear(): void {
    this.table.clear();
    this.spellings = this.shortTexts = undefined;
  }

  /** Of a value that was not found: whether its bytes are sure to be in `lastKey`. */
  wasWeighed(value: LentValue): boolean {
    const isText = typeof value === "string" || value instanceof StoredString;
    return !isText || packText(value) === NOT_SHORT;
  }

  numberOf(value: LentValue, adds: boolean): number {
    if (typeof value !== "string" && !(value instanceof StoredString)) {
      // NULL is the empty key, which nothing else has.
      lastKey.length = 0;
      if (value !== null) writeNumberKey(lastKey, value);
      return this.table.numberOf(lastKey, adds);
    }
    const packed = packText(value);
    if (packed === NOT_SHORT) return this.lookUp(value, adds);
    const shortTexts = this.shortTexts ??= new ShortTexts();
    const known = shortTexts.get(packed);
    if (known !== undefined && known >= 0) return known;
    // An absence is noted with the count of entries, as it holds only until another is added.
    if (known === ~this.table.count && !adds) return ABSENT;
    const number = this.lookUp(value, adds);
    shortTexts.set(packed, number === ABSENT ? ~this.table.count : number);
    return number;
  }

  private lookUp(text: string | StoredString, adds: boolean): number {
    lastKey.length = 0;
    if (typeof text === "string") return this.numberOfText(text, adds);
    if (!this.textKeys.writeAsciiKey(lastKey, text)) return this.numberOfText(text.read(), adds);
    return this.table.numberOf(lastKey, adds);
  }

  private numberOfText(text: string, adds: boolean): number {
    const spellings = this.spellings ??= new Map();
    const hasFew = text.length <= LONGEST_SPELLING && spellings.size < MAX_SPELLINGS;
    let number = hasFew ? spellings.get(text) : undefined;
    if (number === undefined) {
      this.textKeys.writeKey(lastKey, text);
      number = this.table.numberOf(lastKey, adds);
      if (hasFew && number !== ABSENT) spellings.set(text, number);
    }
    return number;
  }
}
