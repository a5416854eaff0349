/** Keeps servers out of the data directories that a tool works in. */
import { join } from "node:path";
import { runTask } from "../../src/base/task.ts";
import { completeRedefinitions } from "../../src/catalog/redefinitions.ts";
import { isError } from "../../src/errors/sql_error.ts";
import { ER_CANT_LOCK } from "../../src/errors/storage.ts";
import { isWriteProtected } from "../../src/host/files.ts";
import { listSegments } from "../../src/storage/log/segment.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { Store, type StoreOptions } from "../../src/transaction/mod.ts";
import { messageOf } from "../cli/language.ts";

const RETRY_MILLISECONDS = 250;
const REPLAY_CACHE_BYTES = 64 * 1024 * 1024;

/** Returns `undefined` for a directory that nobody can write and that needs no recovery. */
async function openStore(
  root: string,
  waits: boolean,
  onLogDamage: StoreOptions["onLogDamage"],
): Promise<Store | undefined> {
  const disk = new FileDisk(root);
  const report: StoreOptions["report"] = (message, level) => {
    if (level !== "system") console.error("%s", `${root}: warning: ${messageOf(message)}`);
  };
  while (true) {
    try {
      return await runTask(
        Store.open(disk, { cacheBytes: REPLAY_CACHE_BYTES, report, onLogDamage }),
      );
    } catch (error) {
      if (isWriteProtected(error) && listSegments(disk).length === 0) return undefined;
      if (!waits || !isError(error, ER_CANT_LOCK)) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}

/**
 * Locks the directories and replays their logs, so that every file is whole while `work` runs. It
 * can ask for the files that prepared XA transactions have yet to write to.
 */
export async function withDirectories<Result>(
  roots: Iterable<string>,
  waits: boolean,
  work: (listPromised: () => string[]) => Result | Promise<Result>,
  onLogDamage?: (root: string) => StoreOptions["onLogDamage"],
): Promise<Result> {
  const stores = new Map<string, Store>();
  const listPromised = (): string[] =>
    [...stores].flatMap(([root, { prepared }]) =>
      prepared.writtenTables().map((path) => join(root, path))
    );
  try {
    // In one order, so that two tools which wait never wait for each other.
    for (const root of [...new Set(roots)].sort()) {
      const store = await openStore(root, waits, onLogDamage?.(root));
      if (store === undefined) continue;
      stores.set(root, store);
      await runTask(completeRedefinitions(store));
      await runTask(store.flushTables());
    }
    return await work(listPromised);
  } finally {
    for (const store of stores.values()) await runTask(store.close());
  }
}
