/**
 * A stable sort of rows that start with their keys.
 *
 * A few rows are sorted as they are. Many are turned into bytes for the storage layer's merge sort,
 * which is faster, pauses, and spills. Under a small LIMIT only the best rows so far are kept.
 *
 * @module
 */
import type { EntrySorter } from "../../transaction/mod.ts";
import { ByteBuffer } from "../../values/byte_buffer.ts";
import {
  type Comparator,
  comparatorOf,
  type RowComparator,
  rowComparator,
  type SortRule,
} from "../../values/ordering.ts";
import type { Task } from "../../values/task.ts";
import type { Value } from "../../values/types.ts";
import type { Execution } from "../execution.ts";
import { type KeyWriter, readValues, sizeOf, sortKeyWriter, writeValues } from "./spill_format.ts";

const FEW_ROWS = 4096;
const MIN_BATCH = 64;
const key = new ByteBuffer(256);
const value = new ByteBuffer(1024);

/** What can be worked out once for a plan. */
export class SortOrder {
  readonly compare: RowComparator;
  readonly compareFirst: Comparator | undefined;
  /** Absent where a key is JSON, whose order has no form in bytes. */
  readonly writeKey: KeyWriter | undefined;

  constructor(readonly rules: readonly SortRule[]) {
    this.compare = rowComparator(rules);
    this.compareFirst = rules[0] && comparatorOf(rules[0].type);
    this.writeKey = rules.some(({ type }) => type.kind === "json")
      ? undefined
      : sortKeyWriter(rules);
  }
}

export class Sorter {
  /** After `next`. */
  row: Value[] = [];
  private readonly rows: Value[][] = [];
  private size = 0;
  private position = 0;
  private entries: EntrySorter | undefined;
  /** The first key of the last row that is still wanted. */
  private cutoff: Value | undefined;

  constructor(
    private readonly run: Execution,
    private readonly order: SortOrder,
    private readonly wanted = Infinity,
  ) {}

  /** False if a row with this first key is sure not to be wanted, so it need not be built. */
  admits(first: Value): boolean {
    const { cutoff } = this;
    if (cutoff === undefined || cutoff === null || first === null) return true;
    const order = this.order.compareFirst!(first, cutoff);
    return this.order.rules[0].descending ? order >= 0 : order <= 0;
  }

  /** Keeps the array itself. */
  add(row: Value[]): void {
    if (this.entries !== undefined) return this.addEntry(this.entries, row);
    const { rows, wanted } = this;
    rows.push(row);
    this.size += sizeOf(row);
    if (rows.length >= 2 * wanted + MIN_BATCH) this.keepBest();
    const isMany = rows.length > FEW_ROWS && (wanted > FEW_ROWS || rows.length > 3 * FEW_ROWS);
    if (this.order.writeKey === undefined) this.run.requireRoomFor(this.size);
    else if (isMany || this.size > this.run.budget) {
      const { store } = this.run.session.instance;
      const entries = this.entries = this.run.own(store.createEntrySorter(this.run.budget));
      for (const kept of rows.splice(0)) this.addEntry(entries, kept);
    }
  }

  *sort(): Task {
    if (this.entries === undefined) this.rows.sort(this.order.compare);
    else yield* this.entries.sort();
  }

  next(): boolean {
    const { entries, rows } = this;
    if (entries === undefined) {
      if (this.position === rows.length) return false;
      this.row = rows[this.position++];
      return true;
    }
    if (!entries.next()) {
      this.run.discard(entries);
      this.entries = undefined;
      return false;
    }
    this.row = readValues(entries.value);
    return true;
  }

  private keepBest(): void {
    const { rows } = this;
    rows.sort(this.order.compare).length = this.wanted;
    this.cutoff = rows.at(-1)?.[0];
    this.size = rows.reduce((size, row) => size + sizeOf(row), 0);
  }

  private addEntry(entries: EntrySorter, row: readonly Value[]): void {
    this.order.writeKey!(key, row);
    writeValues(value, row);
    entries.add(key, value);
  }
}
