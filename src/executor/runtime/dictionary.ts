/** Numbers the values of one type, so that two share a number exactly when they are equal. */
import { ByteBuffer } from "../../values/byte_buffer.ts";
import { type LentValue, StoredString } from "../../values/text/mod.ts";
import type { SqlType } from "../../values/types.ts";
import type { Execution } from "../execution.ts";
import { ABSENT, ByteTable } from "./byte_table.ts";
import { type TextKeys, textKeysOf, writeNumberKey } from "./spill_format.ts";

/** So many texts are remembered as they came, which spares the common ones their weighing. */
const MAX_SPELLINGS = 4096;
const LONGEST_SPELLING = 32;
const key = new ByteBuffer(256);

export class Dictionary {
  private readonly table: ByteTable;
  private readonly textKeys: TextKeys | undefined;
  private spellings: Map<string, number> | undefined;

  constructor(run: Execution, type: SqlType) {
    this.table = new ByteTable(run.buffer(), run.buffer());
    this.textKeys = textKeysOf(type);
  }

  get size(): number {
    return this.table.size;
  }

  clear(): void {
    this.table.clear();
    this.spellings = undefined;
  }

  numberOf(value: LentValue, adds: boolean): number {
    // NULL is the empty key, which nothing else has.
    key.length = 0;
    if (typeof value === "string") return this.numberOfText(value, adds);
    if (value instanceof StoredString) {
      if (!this.textKeys!.writeAsciiKey(key, value)) return this.numberOfText(value.read(), adds);
    } else if (value !== null) writeNumberKey(key, value);
    return this.table.numberOf(key, adds);
  }

  private numberOfText(text: string, adds: boolean): number {
    const spellings = this.spellings ??= new Map();
    const hasFew = text.length <= LONGEST_SPELLING && spellings.size < MAX_SPELLINGS;
    let number = hasFew ? spellings.get(text) : undefined;
    if (number === undefined) {
      this.textKeys!.writeKey(key, text);
      number = this.table.numberOf(key, adds);
      if (hasFew && number !== ABSENT) spellings.set(text, number);
    }
    return number;
  }
}
