/** The inner side of a hash join: rows by key, each key's in the order in which they came. */
import type { Task } from "../../base/task.ts";
import { type LentValue, plainValue } from "../../values/text/mod.ts";
import type { SqlType, Value } from "../../values/types.ts";
import { ABSENT } from "./byte_table.ts";
import { KeyIndex } from "./key_index.ts";
import type { PlanRun } from "./plan_run.ts";
import { SpilledRows } from "./spill/spilled_rows.ts";

const BYTES_PER_KEY = 24;
const BYTES_PER_VALUE = 16;

export class HashTable {
  /** After `find` or `next`, the row's values start at `values[at]`. */
  values: readonly LentValue[];
  spilled: SpilledRows | undefined;
  at = 0;
  /** Rows one after another, each behind the place of the next row with its key. */
  private readonly rows: Value[] = [];
  /** By key number: the place of the first and of the last row. */
  private readonly firsts: number[] = [];
  private readonly lasts: number[] = [];
  private readonly keys: KeyIndex;
  private following = ABSENT;

  constructor(private readonly run: PlanRun, private readonly keyTypes: readonly SqlType[]) {
    this.keys = new KeyIndex(run, keyTypes, BYTES_PER_KEY);
    this.values = this.rows;
  }

  add(key: readonly LentValue[], row: readonly LentValue[]): void {
    const { rows, keys, run } = this;
    if (keys.isFull) {
      return (this.spilled ??= new SpilledRows(run, this.keyTypes)).add(key, row);
    }
    const number = keys.add(key);
    const place = rows.length;
    let size = BYTES_PER_VALUE * (1 + row.length);
    rows.push(ABSENT);
    for (let column = 0; column < row.length; column++) {
      const value = plainValue(row[column]);
      if (typeof value === "string") size += BYTES_PER_VALUE + value.length;
      rows.push(value);
    }
    keys.holdMore(size);
    if (number === this.firsts.length) this.firsts.push(place);
    else rows[this.lasts[number]] = place;
    this.lasts[number] = place;
  }

  /** As `SpilledRows.finish`. */
  *finish(defers: boolean): Task {
    if (this.spilled !== undefined) yield* this.spilled.finish(defers);
  }

  /** Moves to the key's first row. */
  find(key: readonly LentValue[]): boolean {
    const number = this.keys.find(key);
    this.following = number === ABSENT ? ABSENT : this.firsts[number];
    this.spilled?.seek(key);
    return this.next();
  }

  next(): boolean {
    const place = this.following;
    if (place === ABSENT) return this.spilled !== undefined && this.nextOf(this.spilled);
    this.following = this.rows[place] as number;
    this.values = this.rows;
    this.at = place + 1;
    return true;
  }

  private nextOf(spilled: SpilledRows): boolean {
    const row = spilled.next();
    if (row === undefined) return false;
    this.values = row;
    this.at = spilled.at;
    return true;
  }
}
