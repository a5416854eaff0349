/**
 * Transactions over tables of bytes: snapshots, write sets, locks, commit and recovery. `Store` is
 * the way in, and docs/storage.md tells how it works.
 *
 * @module
 */
export {
  Cursor,
  CUT_KEY_LENGTH,
  EntryBatch,
  EntrySorter,
  type KeyCompleter,
  MAX_KEY_LENGTH,
  ScratchTree,
  SpillFile,
  SpillReader,
  valueStartOf,
} from "../storage/mod.ts";
export type { FileChange } from "./reshaping/file_changes.ts";
export { AFTER_ALL, BEFORE_ALL, justAfter, keyString, writeKey } from "./locks/interval_set.ts";
export { Extent, type KeyLockMode, type KeyLocks } from "./locks/key_locks.ts";
export { LockOwner, type TableLockMode } from "./locks/lock_owner.ts";
export { type Prepared, PREPARED_PATH } from "./prepared/prepared_transactions.ts";
export { Store } from "./store.ts";
export type { StoreOptions } from "./store_parts.ts";
export type { Moment } from "./moment.ts";
export { FileBuilder, type TableBuilder } from "./reshaping/table_builder.ts";
export { TableStore } from "./table_store.ts";
export { type Isolation, locksGapsAt, type ReadView, Transaction } from "./transaction.ts";
export type { Savepoint } from "./writes/write_set.ts";
export type { Graft } from "./reshaping/graft.ts";
export type { Entry, Note } from "./history/entry.ts";
export type { Follower, History, Point } from "./history/history.ts";
export { type HistoryState, type LogFile } from "./history/state.ts";
export type { Tape } from "./history/tape.ts";
