/** The inner side of a hash join: rows by key, each key's in the order in which they came. */
import type { Cursor, ScratchTree } from "../../transaction/mod.ts";
import { ByteBuffer } from "../../values/byte_buffer.ts";
import type { LentValue } from "../../values/text/mod.ts";
import type { SqlType, Value } from "../../values/types.ts";
import type { Execution } from "../execution.ts";
import { ABSENT } from "./byte_table.ts";
import { KeyIndex } from "./key_index.ts";
import { readValues, sizeOf, writeValues } from "./spill_format.ts";

const spilledKey = new ByteBuffer(16);
const spilledRow = new ByteBuffer(1024);

export class HashTable {
  /** After `find` or `next`, the row's values start at `values[at]`. */
  values: Value[];
  at = 0;
  /** Rows one after another, each behind the place of the next row with its key. */
  private readonly rows: Value[] = [];
  /** By key number: the place of the first and of the last row. */
  private readonly firsts: number[] = [];
  private readonly lasts: number[] = [];
  private readonly keys: KeyIndex;
  private size = 0;
  private following = ABSENT;
  /** The rows that did not fit, under their key's number and their own. */
  private spill: { tree: ScratchTree; cursor: Cursor; count: number } | undefined;

  constructor(private readonly run: Execution, keyTypes: readonly SqlType[]) {
    this.keys = new KeyIndex(run, keyTypes);
    this.values = this.rows;
  }

  add(key: readonly LentValue[], row: readonly Value[]): void {
    const number = this.keys.add(key);
    if (this.size > this.run.budget) return this.addOnDisk(number, row);
    const { rows } = this;
    const place = rows.length;
    rows.push(ABSENT);
    for (let column = 0; column < row.length; column++) rows.push(row[column]);
    this.size += sizeOf(row);
    if (number === this.firsts.length) this.firsts.push(place);
    else rows[this.lasts[number]] = place;
    this.lasts[number] = place;
  }

  /** Moves to the key's first row. */
  find(key: readonly LentValue[]): boolean {
    const number = this.keys.find(key);
    if (number === ABSENT) return false;
    this.following = number < this.firsts.length ? this.firsts[number] : ABSENT;
    if (this.spill !== undefined) {
      writeNumbers(number);
      this.spill.cursor.seekPrefix(spilledKey);
    }
    return this.next();
  }

  next(): boolean {
    const place = this.following;
    if (place === ABSENT) return this.spill !== undefined && this.nextOnDisk(this.spill.cursor);
    this.following = this.rows[place] as number;
    this.values = this.rows;
    this.at = place + 1;
    return true;
  }

  private addOnDisk(number: number, row: readonly Value[]): void {
    if (this.spill === undefined) {
      const tree = this.run.scratchTree();
      const cursor = tree.cursor();
      this.spill = { tree, cursor, count: 0 };
    }
    writeNumbers(number, this.spill.count++);
    writeValues(spilledRow, row);
    this.spill.tree.put(spilledKey, spilledRow);
  }

  private nextOnDisk(cursor: Cursor): boolean {
    if (!cursor.next()) return false;
    cursor.readValue(spilledRow);
    this.values = readValues(spilledRow);
    this.at = 0;
    return true;
  }
}

function writeNumbers(...numbers: number[]): void {
  numbers.forEach((number, position) => spilledKey.view.setFloat64(8 * position, number));
  spilledKey.length = 8 * numbers.length;
}
