/**
 * Numbers distinct keys 0, 1, 2… in order of arrival. Grouping, DISTINCT, IN and hash joins all
 * stand on it.
 *
 * No key is ever joined into a string. Each part is reduced to a 32-bit integer, itself if it is
 * one, and a table of pairs turns the number of the parts so far and the next part into a number.
 *
 * @module
 */
import process from "node:process";
import { type Cursor, MAX_KEY_LENGTH, type ScratchTree } from "../../transaction/mod.ts";
import { ByteBuffer } from "../../values/byte_buffer.ts";
import { folderOf } from "../../values/ordering.ts";
import type { SqlType, Value } from "../../values/types.ts";
import type { Execution } from "../execution.ts";
import { type KeyWriter, sortKeyWriter } from "./spill_format.ts";

export const ABSENT = -1;

/** A slot holds a pair and its number plus one, so that zero marks it empty. */
const SLOT = 3;
const RUN_BITS = 4;
/** Past a run, and odd, so that probing reaches every slot. */
const STRIDE = (1 << RUN_BITS) + 1;
const BYTES_PER_PAIR = 32;
const BYTES_PER_MAP_ENTRY = 64;
/** So many spellings of text are remembered as they came, which spares folding the common ones. */
const MAX_SPELLINGS = 4096;
const LONGEST_SPELLING = 32;

class PairTable {
  count = 0;
  private slots = new Int32Array(4 * SLOT);
  private mask = 3;
  private shift = 30;

  numberOf(first: number, second: number, adds: boolean): number {
    const { slots, mask } = this;
    let slot = this.homeOf(first, second);
    for (; slots[slot * SLOT + 2] !== 0; slot = (slot + STRIDE) & mask) {
      const at = slot * SLOT;
      if (slots[at + 1] === second && slots[at] === first) return slots[at + 2] - 1;
    }
    return adds ? this.add(slot * SLOT, first, second) : ABSENT;
  }

  /** Ids often come in order, so each run of them is kept side by side to spare cache misses. */
  private homeOf(first: number, second: number): number {
    const hash = Math.imul(Math.imul(first, 0x85ebca6b) + (second >> RUN_BITS), 0x9e3779b1);
    return ((hash >>> this.shift) + (second & (STRIDE - 2))) & this.mask;
  }

  private add(at: number, first: number, second: number): number {
    this.slots[at] = first;
    this.slots[at + 1] = second;
    this.slots[at + 2] = ++this.count;
    if (this.count * 2 > this.mask) this.grow();
    return this.count - 1;
  }

  private grow(): void {
    const old = this.slots;
    const bits = this.count < 1 << 18 ? 2 : 1;
    const slots = this.slots = new Int32Array(old.length << bits);
    const mask = this.mask = slots.length / SLOT - 1;
    this.shift -= bits;
    for (let at = 0; at < old.length; at += SLOT) {
      if (old[at + 2] === 0) continue;
      let slot = this.homeOf(old[at], old[at + 1]);
      while (slots[slot * SLOT + 2] !== 0) slot = (slot + STRIDE) & mask;
      for (let word = 0; word < SLOT; word++) slots[slot * SLOT + word] = old[at + word];
    }
  }
}

/** Numbers the values of one part that are not 32-bit integers. */
class Dictionary {
  size = 0;
  private readonly numbers = new Map<Value, number>();
  private readonly spellings = new Map<string, number>();

  constructor(private readonly fold: ((text: string) => string) | undefined) {}

  numberOf(value: Value, adds: boolean): number {
    if (typeof value !== "string") return this.numberOfFolded(value, adds);
    const hasFew = value.length <= LONGEST_SPELLING && this.spellings.size < MAX_SPELLINGS;
    let number = hasFew ? this.spellings.get(value) : undefined;
    if (number === undefined) {
      number = this.numberOfFolded(this.fold!(value), adds);
      if (hasFew && number !== ABSENT) this.spellings.set(value, number);
    }
    return number;
  }

  private numberOfFolded(value: Value, adds: boolean): number {
    const { numbers } = this;
    const known = numbers.get(value);
    if (known !== undefined || !adds) return known ?? ABSENT;
    numbers.set(value, numbers.size);
    this.size += BYTES_PER_MAP_ENTRY + (typeof value === "string" ? 2 * value.length : 0);
    return numbers.size - 1;
  }
}

const spilledKey = new ByteBuffer(256);
const spilledNumber = new ByteBuffer(8);

export class KeyIndex {
  /** How many keys there are. A key is new if its number is what this was before. */
  count = 0;
  /** Whether memory has run out, so that further keys go to disk. */
  isFull = false;
  private readonly pairs: PairTable[];
  private readonly dictionaries: (Dictionary | undefined)[] = [];
  private spill: { tree: ScratchTree; cursor: Cursor; writeKey: KeyWriter } | undefined;

  /** `bytesPerKey` is what the caller keeps for each key, which counts towards the budget. */
  constructor(
    private readonly run: Execution,
    private readonly types: readonly SqlType[],
    private readonly bytesPerKey = 0,
  ) {
    this.pairs = types.map(() => new PairTable());
  }

  /** The key's number, which it is given now if it has none. */
  add(key: readonly Value[]): number {
    if (this.isFull) return this.addWhenFull(key);
    const number = this.numberInMemory(key, true);
    if (number === this.count && (++this.count & 0xff) === 0) this.checkBudget();
    return number;
  }

  /** Returns whether the key was new. */
  addNew(key: readonly Value[]): boolean {
    return this.count === this.add(key);
  }

  find(key: readonly Value[]): number {
    const number = this.count === 0 ? ABSENT : this.numberInMemory(key, false);
    return number !== ABSENT || this.spill === undefined ? number : this.findOnDisk(key);
  }

  private numberInMemory(key: readonly Value[], adds: boolean): number {
    const { pairs } = this;
    let number = 0;
    for (let part = 0; part < pairs.length; part++) {
      const value = key[part];
      if (typeof value === "number" && (value | 0) === value) {
        number = pairs[part].numberOf(number, value | 0, adds);
      } else {
        const dictionary = this.dictionaries[part] ??= new Dictionary(folderOf(this.types[part]));
        const entry = dictionary.numberOf(value, adds);
        // The complement keeps an entry's number apart from the integer that looks the same.
        number = entry === ABSENT ? ABSENT : pairs[part].numberOf(~number, entry, adds);
      }
      if (number === ABSENT) break;
    }
    return number;
  }

  private checkBudget(): void {
    let size = this.count * this.bytesPerKey;
    for (const table of this.pairs) size += table.count * BYTES_PER_PAIR;
    for (const dictionary of this.dictionaries) size += dictionary?.size ?? 0;
    this.isFull = size > this.run.budget;
  }

  private addWhenFull(key: readonly Value[]): number {
    if (this.spill === undefined) {
      const tree = this.run.scratchTree();
      const cursor = tree.cursor();
      this.run.own({ discard: () => cursor.close() });
      const writeKey = sortKeyWriter(this.types.map((type) => ({ type, descending: false })));
      this.spill = { tree, cursor, writeKey };
    }
    const number = this.find(key);
    if (number !== ABSENT) return number;
    spilledNumber.view.setFloat64(0, this.count);
    spilledNumber.length = 8;
    this.spill.tree.put(spilledKey, spilledNumber);
    return this.count++;
  }

  /** Leaves the key's bytes in `spilledKey`. */
  private findOnDisk(key: readonly Value[]): number {
    const { cursor, writeKey } = this.spill!;
    writeKey(spilledKey, key);
    if (spilledKey.length > MAX_KEY_LENGTH) {
      const { createHash } = process.getBuiltinModule("node:crypto");
      const digest = createHash("sha256").update(spilledKey.content()).digest();
      spilledKey.length = MAX_KEY_LENGTH - digest.length;
      spilledKey.append(digest, 0, digest.length);
    }
    return cursor.find(spilledKey) ? cursor.view.getFloat64(cursor.valueAt) : ABSENT;
  }
}

/** The values of an IN list or subquery. */
export class ValueSet {
  isEmpty = true;
  hasNull = false;
  private readonly keys: KeyIndex;

  constructor(run: Execution, types: readonly SqlType[]) {
    this.keys = new KeyIndex(run, types);
  }

  add(key: readonly Value[]): void {
    this.isEmpty = false;
    if (key.includes(null)) this.hasNull = true;
    else this.keys.add(key);
  }

  addEach(values: readonly Value[]): this {
    for (const value of values) this.add([value]);
    return this;
  }

  /** IN, with its three outcomes. */
  contains(key: readonly Value[]): number | null {
    if (this.keys.find(key) !== ABSENT) return 1;
    return this.hasNull || (!this.isEmpty && key.includes(null)) ? null : 0;
  }
}
