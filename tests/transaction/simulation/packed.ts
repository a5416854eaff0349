/** A packed table. It is never written to, so one file serves all runs. */
import { assertEquals } from "@std/assert";
import { runToEnd, type Task } from "../../../src/base/task.ts";
import { WorkFolder } from "../../../src/storage/disk/work_folder.ts";
import { TableCopy } from "../../../src/storage/mending/mod.ts";
import { type Disk, MemoryDisk } from "../../../src/storage/mod.ts";
import type { Store } from "../../../src/transaction/mod.ts";
import { definitionOf, readTable, rowKey, rowValue } from "./model.ts";

export const PACKED_PATH = "packed.tbl";
const ROWS = new Map(Array.from({ length: 30 }, (_, id) => [id, id]));

function pack(): Uint8Array {
  const disk = new MemoryDisk();
  disk.createFolder("#work");
  const copy = new TableCopy(new WorkFolder(disk), definitionOf([], 1));
  for (const [id, version] of ROWS) {
    const value = rowValue(id, version);
    copy.put(0, rowKey(id), value.view, 0, value.length);
  }
  return disk.readFile(runToEnd(copy.finishPacked([null], () => {})).path);
}

const BYTES = pack();

export function placePackedTable(disk: Disk) {
  const file = disk.create(PACKED_PATH);
  file.write(BYTES, 0);
  file.syncNow();
  return disk.syncFolder("");
}

export function* verifyPackedTable(store: Store): Task<void> {
  const transaction = store.begin(store.createLockOwner(0), "repeatable read");
  try {
    const { rows } = yield* readTable(transaction, store.openTable(PACKED_PATH)!);
    assertEquals(rows, ROWS);
  } finally {
    transaction.rollback();
  }
}
