/** Two ways to find the rows of partitions by key: in memory, or in a tree if they are too many. */
import { Allowance } from "../../../base/budget.ts";
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { isDue } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import type { Cursor, ScratchTree } from "../../../transaction/mod.ts";
import type { LentValue } from "../../../values/text/mod.ts";
import { isHeldAsString, type SqlType } from "../../../values/types.ts";
import { ABSENT } from "../byte_table.ts";
import { KeyIndex } from "../key_index.ts";
import type { PlanRun } from "../plan_run.ts";
import { type KeyWriter, RowDecoder, treeKeyWriter, writeValues } from "../spill_format.ts";
import type { Partition } from "./partitions.ts";

export interface RowLookup {
  /** The values after a row's key start here. */
  readonly at: number;
  seek(key: readonly LentValue[]): void;
  /** The key's next row, in the order in which they came. It is valid until the next call. */
  next(): readonly LentValue[] | undefined;
  discard(): void;
}

/** A full table is in memory already, and these get only a share on top of it. */
const [SHARE_TO_LOAD, SHARE_TO_SORT] = [1 / 2, 1 / 4];
const BYTES_PER_ROW = 64;
/** Places have 31 bits. */
const MOST_LOADED = 1 << 30;
/** In front of a loaded row: where the next one with its key lies, and where it ends itself. */
const [FOLLOWING, END, VALUES] = [0, 4, 8];

/** One partition at a time, as the bytes that were read. */
export class LoadedRows implements RowLookup {
  readonly at: number;
  private readonly keys: KeyIndex;
  private readonly allowance: Allowance;
  private readonly decoder = new RowDecoder();
  private rows = new ByteBuffer(0);
  /** By key number, the place of its first row. */
  private firsts: number[] = [];
  private following = ABSENT;

  constructor(run: PlanRun, private readonly keyTypes: readonly SqlType[]) {
    this.at = keyTypes.length;
    this.keys = new KeyIndex(run, keyTypes);
    this.allowance = new Allowance(run);
  }

  canHold({ byteCount, rowCount }: Partition): boolean {
    // The index keeps a text of its own for each key.
    const copies = this.keyTypes.some(isHeldAsString) ? 2 : 1;
    const size = copies * byteCount + BYTES_PER_ROW * rowCount;
    return rowCount <= 1 || size <= Math.min(SHARE_TO_LOAD * this.allowance.room, MOST_LOADED);
  }

  *load(partition: Partition): Task {
    const size = partition.byteCount + VALUES * partition.rowCount;
    if (size > this.rows.bytes.length) this.rows = new ByteBuffer(size);
    const { rows, keys } = this;
    const firsts: number[] = this.firsts = [];
    const lasts: number[] = [];
    keys.clear();
    rows.length = 0;
    this.allowance.hold(rows.bytes.length);
    const reader = partition.read();
    const { records } = reader;
    for (let row = reader.next(); row !== undefined; row = reader.next()) {
      const number = keys.add(row);
      const place = rows.length;
      rows.length += VALUES;
      rows.copy(records.block.view, records.start, records.end);
      rows.view.setInt32(place + FOLLOWING, ABSENT, true);
      rows.view.setInt32(place + END, rows.length, true);
      if (number === firsts.length) firsts.push(place);
      else rows.view.setInt32(lasts[number] + FOLLOWING, place, true);
      lasts[number] = place;
      if (isDue()) yield;
    }
  }

  seek(key: readonly LentValue[]): void {
    const number = this.keys.find(key);
    this.following = number === ABSENT ? ABSENT : this.firsts[number];
  }

  next(): readonly LentValue[] | undefined {
    const { rows, following: place } = this;
    if (place === ABSENT) return undefined;
    this.following = rows.view.getInt32(place + FOLLOWING, true);
    return this.decoder.read(rows, place + VALUES, rows.view.getInt32(place + END, true));
  }

  discard(): void {
    this.keys.clear();
    this.allowance.release();
    this.rows = new ByteBuffer(0);
    this.firsts = [];
  }
}

const keyBytes = new ByteBuffer(256);

/** Any number of rows, under their key and their number. A seek may cost a read. */
export class RowTree implements RowLookup {
  readonly at = 0;
  private readonly tree: ScratchTree;
  private readonly cursor: Cursor;
  private readonly writeKey: KeyWriter;
  private readonly rowBytes = new ByteBuffer(1024);
  private readonly decoder = new RowDecoder();

  constructor(private readonly run: PlanRun, private readonly keyTypes: readonly SqlType[]) {
    this.tree = run.scratchTree();
    this.cursor = this.tree.cursor();
    this.writeKey = treeKeyWriter(keyTypes);
  }

  /** The rows are sorted first: put in as they come, each would cost a page read and one written. */
  *load(partitions: readonly Partition[]): Task<this> {
    const { run, rowBytes } = this;
    const allowance = new Allowance(run);
    const room = Math.ceil(SHARE_TO_SORT * allowance.room);
    allowance.hold(room);
    const sorter = run.own(run.execution.instance.store.createEntrySorter(room));
    for (const partition of partitions) {
      const reader = partition.read();
      for (let row = reader.next(); row !== undefined; row = reader.next()) {
        this.writeKey(keyBytes, row);
        writeValues(rowBytes, row.slice(this.keyTypes.length));
        sorter.add(keyBytes, rowBytes);
        if (isDue()) yield;
      }
    }
    yield* sorter.sort();
    const { key, value } = sorter;
    for (let number = 0; sorter.next(); number++) {
      key.reserve(8);
      key.view.setFloat64(key.length, number);
      key.length += 8;
      this.tree.put(key, value);
      if (isDue()) yield;
    }
    run.discard(sorter);
    allowance.release();
    return this;
  }

  seek(key: readonly LentValue[]): void {
    this.writeKey(keyBytes, key);
    this.cursor.seekPrefix(keyBytes);
  }

  next(): readonly LentValue[] | undefined {
    const { cursor, rowBytes } = this;
    if (!cursor.next()) return undefined;
    cursor.readValue(rowBytes);
    return this.decoder.read(rowBytes, 0, rowBytes.length);
  }

  discard(): void {
    this.run.discard(this.tree);
  }
}
