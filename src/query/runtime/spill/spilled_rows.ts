/**
 * The rows that a hash table had no room for, in a tree under their key and their number. They are
 * sorted first: put in as they come, each would cost a page read and a page written.
 *
 * @module
 */
import { Allowance } from "../../../base/budget.ts";
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { isDue } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import type { Cursor, EntrySorter, ScratchTree } from "../../../transaction/mod.ts";
import type { LentValue } from "../../../values/text/mod.ts";
import type { SqlType, Value } from "../../../values/types.ts";
import type { PlanRun } from "../plan_run.ts";
import { type KeyWriter, readValues, treeKeyWriter, writeValues } from "../spill_format.ts";

/** The hash table has used up its room, so the sort gets only this share on top of it. */
const SHARE_OF_ROOM = 1 / 4;
const keyBytes = new ByteBuffer(256);
const rowBytes = new ByteBuffer(1024);

export class SpilledRows {
  private readonly sorter: EntrySorter;
  private readonly allowance: Allowance;
  private readonly tree: ScratchTree;
  private readonly cursor: Cursor;
  private readonly writeKey: KeyWriter;

  constructor(private readonly run: PlanRun, keyTypes: readonly SqlType[]) {
    const { store } = run.execution.instance;
    this.allowance = new Allowance(run);
    const room = Math.ceil(SHARE_OF_ROOM * this.allowance.room);
    this.allowance.hold(room);
    this.sorter = run.own(store.createEntrySorter(room));
    this.tree = run.scratchTree();
    this.cursor = this.tree.cursor();
    this.writeKey = treeKeyWriter(keyTypes);
  }

  add(key: readonly LentValue[], row: readonly LentValue[]): void {
    this.writeKey(keyBytes, key);
    writeValues(rowBytes, row);
    this.sorter.add(keyBytes, rowBytes);
  }

  *finish(): Task {
    const { run, sorter } = this;
    const { key, value } = sorter;
    yield* sorter.sort();
    for (let number = 0; sorter.next(); number++) {
      key.reserve(8);
      key.view.setFloat64(key.length, number);
      key.length += 8;
      this.tree.put(key, value);
      if (isDue()) yield;
    }
    run.discard(sorter);
    this.allowance.release();
  }

  seek(key: readonly LentValue[]): void {
    this.writeKey(keyBytes, key);
    this.cursor.seekPrefix(keyBytes);
  }

  next(): Value[] | undefined {
    if (!this.cursor.next()) return undefined;
    this.cursor.readValue(rowBytes);
    return readValues(rowBytes);
  }
}
