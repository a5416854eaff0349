/** Short ways to make and use tables whose keys and values are text. */
import type { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { runTask, type Task } from "../../src/base/task.ts";
import type { Disk } from "../../src/storage/mod.ts";
import {
  Extent,
  type KeyLockMode,
  keyString,
  Store,
  type StoreOptions,
  type TableStore,
  type Transaction,
} from "../../src/transaction/mod.ts";
import { buffer, scan } from "../storage/entries.ts";

export const openStore = async (disk: Disk, options?: StoreOptions) =>
  await runTask(Store.open(disk, options));

export async function createTable(store: Store, path: string): Promise<TableStore> {
  const builder = store.buildTable(new Uint8Array([1, 2, 3]));
  await runTask(builder.finish());
  if (!store.disk.exists("db")) {
    await runTask(store.changeFiles([{ kind: "createFolder", path: "db" }]));
  }
  await runTask(store.changeFiles([{ kind: "install", builder, path }]));
  return store.openTable(path)!;
}

export const begin = (store: Store) => store.begin(store.createLockOwner(1), "repeatable read");

export async function commitRows(store: Store, path: string, rows: Record<string, string>) {
  const transaction = begin(store);
  for (const [key, value] of Object.entries(rows)) {
    transaction.put(store.openTable(path)!, 0, buffer(key), buffer(value), true);
  }
  await runTask(transaction.commit());
}

/** Locks a record, after a wait if need be. */
export function* lockRecord(
  transaction: Transaction,
  table: TableStore,
  key: ByteBuffer,
  mode: KeyLockMode,
): Task {
  const locks = transaction.keyLocks(table, 0);
  const name = keyString(key);
  if (locks.isFree(name, mode, true)) locks.lockRecords(name, name, mode, Extent.RECORD);
  else yield* locks.waitForRecord(name, mode, Extent.RECORD);
}

export function rowsOf(store: Store, path: string): Record<string, string> {
  const transaction = begin(store);
  try {
    const cursor = transaction.cursor(store.openTable(path)!, 0, "snapshot");
    return Object.fromEntries(scan(cursor, "", "", false));
  } finally {
    transaction.rollback();
  }
}

export function manyRows(count: number): Record<string, string> {
  const numbers = Array.from({ length: count }, (_, number) => String(number).padStart(6, "0"));
  return Object.fromEntries(numbers.map((number) => [`k${number}`, number.repeat(20)]));
}
