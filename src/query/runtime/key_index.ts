/**
 * Numbers distinct keys 0, 1, 2… in order of arrival. Grouping, DISTINCT, IN and hash joins all
 * stand on it.
 *
 * No key is ever joined into a string. Each part is reduced to a 32-bit integer, itself if it is
 * one, and a table of pairs turns the number of the parts so far and the next part into a number.
 *
 * @module
 */
import { Allowance } from "../../base/budget.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Cursor, ScratchTree } from "../../transaction/mod.ts";
import type { LentValue } from "../../values/text/mod.ts";
import { isHeldAsString, type SqlType } from "../../values/types.ts";
import { ABSENT } from "./byte_table.ts";
import { Dictionary } from "./dictionary.ts";
import { mayBeLong } from "./long_values.ts";
import { PairTable } from "./pair_table.ts";
import type { PlanRun } from "./plan_run.ts";
import { type KeyWriter, treeKeyWriter } from "./spill_format.ts";

export const NO_PART = -1;

const spilledKey = new ByteBuffer(256);
const spilledNumber = new ByteBuffer(8);

interface Spill {
  readonly tree: ScratchTree;
  readonly cursor: Cursor;
  readonly writeKey: KeyWriter;
}

export class KeyIndex {
  /** How many keys there are. A key is new if its number is what this was before. */
  count = 0;
  /** Whether memory has run out. Further keys go to a tree, for those who cannot use `KeyPasses`. */
  isFull = false;
  /** After `find` has failed in a full index: the part that need not be weighed again to hash it. */
  weighedPart = NO_PART;
  private ownBytes = 0;
  private otherBytes = 0;
  private readonly allowance: Allowance;
  private pairs: PairTable[];
  /** Then the number that the dictionary gives the first part needs no pairing. */
  private readonly startsWithText: boolean;
  private readonly mayHaveLongKeys: boolean;
  private readonly dictionaries: (Dictionary | undefined)[] = [];
  private spill: Spill | undefined;

  /** `bytesPerKey` is what the caller keeps for each key, which counts towards the budget. */
  constructor(
    private readonly run: PlanRun,
    private readonly types: readonly SqlType[],
    private readonly bytesPerKey = 0,
  ) {
    this.allowance = new Allowance(run);
    this.pairs = types.map(() => new PairTable());
    this.mayHaveLongKeys = types.some(mayBeLong);
    this.startsWithText = types.length > 0 && isHeldAsString(types[0]);
  }

  /** Forgets all keys, and keeps the buffers. */
  clear(): this {
    this.allowance.release();
    this.ownBytes = this.otherBytes = 0;
    this.isFull = false;
    if (this.count === 0) return this;
    this.count = 0;
    this.pairs = this.types.map(() => new PairTable());
    for (const dictionary of this.dictionaries) dictionary?.clear();
    this.run.discard(this.spill?.tree);
    this.spill = undefined;
    return this;
  }

  /** The key's number, which it is given now if it has none. */
  add(key: readonly LentValue[]): number {
    if (this.isFull) return this.addWhenFull(key);
    const number = this.numberInMemory(key, true);
    // A few short keys more change little.
    if (number === this.count && ((++this.count & 0xf) === 0 || this.mayHaveLongKeys)) {
      this.measure();
    }
    return number;
  }

  /** Counts what the caller keeps for the keys, besides `bytesPerKey`, towards the budget. */
  holdMore(bytes: number): void {
    this.otherBytes += bytes;
    if (this.allowance.hold(this.ownBytes + this.otherBytes) || this.isFull) return;
    this.isFull = true;
    // Tables without keys stay open, as `clear` keeps them.
    if (this.count > 0) { for (const table of this.pairs) table.close(); }
  }

  /** Returns whether the key was new. */
  addNew(key: readonly LentValue[]): boolean {
    return this.count === this.add(key);
  }

  find(key: readonly LentValue[]): number {
    this.weighedPart = NO_PART;
    const number = this.count === 0 ? ABSENT : this.numberInMemory(key, false);
    return number !== ABSENT || this.spill === undefined ? number : findOnDisk(this.spill, key);
  }

  private numberInMemory(key: readonly LentValue[], adds: boolean): number {
    const { pairs } = this;
    let number = 0;
    for (let part = 0; part < pairs.length; part++) {
      const value = key[part];
      if (typeof value === "number" && (value | 0) === value) {
        number = pairs[part].numberOf(number, value | 0, adds);
      } else number = this.numberByDictionary(number, part, value, adds);
      if (number === ABSENT) break;
    }
    return number;
  }

  /** Apart from its caller, which thus stays small enough for V8 to inline. */
  private numberByDictionary(soFar: number, part: number, value: LentValue, adds: boolean): number {
    const dictionary = this.dictionaries[part] ??= new Dictionary(this.run, this.types[part]);
    const entry = dictionary.numberOf(value, adds);
    if (entry === ABSENT) {
      if (this.isFull && dictionary.wasWeighed(value)) this.weighedPart = part;
      return ABSENT;
    }
    if (part === 0 && this.startsWithText) return entry;
    // The complement keeps an entry's number apart from the integer that looks the same.
    return this.pairs[part].numberOf(~soFar, entry, adds);
  }

  private measure(): void {
    let size = this.count * this.bytesPerKey;
    for (const table of this.pairs) size += table.size;
    for (const dictionary of this.dictionaries) size += dictionary?.size ?? 0;
    this.ownBytes = size;
    this.holdMore(0);
  }

  private addWhenFull(key: readonly LentValue[]): number {
    if (this.spill === undefined) {
      const tree = this.run.scratchTree();
      const cursor = tree.cursor();
      this.spill = { tree, cursor, writeKey: treeKeyWriter(this.types) };
    }
    const number = this.find(key);
    if (number !== ABSENT) return number;
    spilledNumber.view.setFloat64(0, this.count);
    spilledNumber.length = 8;
    this.spill.tree.put(spilledKey, spilledNumber);
    return this.count++;
  }
}

/** Leaves the key's bytes in `spilledKey`. */
function findOnDisk({ cursor, writeKey }: Spill, key: readonly LentValue[]): number {
  writeKey(spilledKey, key);
  return cursor.find(spilledKey) ? cursor.view.getFloat64(cursor.valueAt) : ABSENT;
}
