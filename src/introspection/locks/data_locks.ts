/**
 * The locks on rows, in InnoDB's terms. Neighbouring records are locked as one interval, and are
 * listed so. A write is a lock by itself, which is listed only while someone waits for it.
 *
 * @module
 */
import { tableAt } from "../../catalog/file_names.ts";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import type { Instance } from "../../session/session.ts";
import type { Interval } from "../../transaction/locks/interval_set.ts";
import type { KeyRequest } from "../../transaction/locks/key_locks.ts";
import type { Waiter } from "../../transaction/locks/waiting.ts";
import { Extent, type KeyLocks, LockOwner } from "../../transaction/mod.ts";
import { indexOfTree, keyText } from "./key_text.ts";

/** Of one kind, on one index, for one transaction. Those that are waited for come on top. */
const MOST_LISTED = 1000;
const SETS = ["exclusive", "shared", "gaps"] as const;

export interface DataLock {
  readonly id: string;
  readonly owner: LockOwner;
  readonly table: Table;
  /** Absent for the intention lock on the table. */
  readonly records?: Interval & { readonly tree: number };
  /** Such as `IX` and `S,REC_NOT_GAP`. */
  readonly mode: string;
  readonly isWaiting: boolean;
}

export interface DataLockWait {
  readonly requested: DataLock;
  readonly blocking: DataLock;
}

export function keyRequestOf({ request }: Waiter): KeyRequest | undefined {
  return request?.subject === "key" ? request as KeyRequest : undefined;
}

export function indexNameOf({ table, records }: DataLock): string | undefined {
  if (records === undefined) return undefined;
  const name = indexOfTree(table, records.tree)?.name;
  return name ?? (records.tree === ROW_TREE ? "GEN_CLUST_INDEX" : undefined);
}

export function lockDataOf({ table, records }: DataLock): string | undefined {
  if (records === undefined) return undefined;
  const ends = new Set([records.low, records.high]);
  return Array.from(ends, (key) => keyText(table, records.tree, key)).join(" .. ");
}

/** FNV-1a, to keep ids short. */
function hashOf(text: string): number {
  let hash = 0x811c_9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x100_0193);
  return hash >>> 0;
}

/** Its id is the same at each reading, so that tables can be joined on it. */
function makeLock(
  { catalog }: Instance,
  { owner, table: { path }, committed }: KeyLocks,
  mode: string,
  interval?: Interval,
  isWaiting = false,
): DataLock[] {
  const name = tableAt(path);
  const table = name && catalog.findReadableTable(name.database, name.name);
  if (table === undefined || !(owner instanceof LockOwner)) return [];
  const records = interval && { low: interval.low, high: interval.high, tree: committed.id };
  const place = records ? [records.tree, hashOf(`${isWaiting}${mode}${records.low}`)] : [];
  const id = [owner.transactionId, table.store.rank, ...place].join(":");
  return [{ id, owner, table, records, mode, isWaiting }];
}

function intendsToWrite({ owner, table }: KeyLocks): boolean {
  const hold = owner instanceof LockOwner && owner.holds.find(({ target }) => target === table);
  return !hold || hold.intention !== "shared";
}

function modeOf(locks: KeyLocks, set: typeof SETS[number], { low, high }: Interval): string {
  if (set === "gaps") return intendsToWrite(locks) ? "X,GAP" : "S,GAP";
  return `${set === "shared" ? "S" : "X"}${low === high ? ",REC_NOT_GAP" : ""}`;
}

export function awaitedLock(instance: Instance, waiter: Waiter): DataLock | undefined {
  const request = keyRequestOf(waiter);
  if (request === undefined) return undefined;
  const { locks, key, mode, extent } = request;
  const name = mode === "insert"
    ? "X,GAP,INSERT_INTENTION"
    : `${mode === "shared" ? "S" : "X"}${extent === Extent.RECORD ? ",REC_NOT_GAP" : ""}`;
  return makeLock(instance, locks, name, { low: key, high: key }, true)[0];
}

/** What one blocker has that is in a request's way. It may be an earlier request. */
function lockInTheWay(instance: Instance, request: KeyRequest, blocker: Waiter): DataLock[] {
  const { key, mode, locks: { all } } = request;
  const locks = all.holds.find(({ owner }) => owner === blocker);
  const conflicting = mode === "insert"
    ? ["gaps", "shared"] as const
    : SETS.slice(0, mode === "shared" ? 1 : 2);
  for (const set of conflicting) {
    for (const interval of locks?.intervals(set) ?? []) {
      if (locks === undefined || key < interval.low || key > interval.high) continue;
      return makeLock(instance, locks, modeOf(locks, set, interval), interval);
    }
  }
  if (locks?.hasWritten(key)) {
    return makeLock(instance, locks, "X,REC_NOT_GAP", { low: key, high: key });
  }
  return [awaitedLock(instance, blocker) ?? []].flat();
}

export function waitsOf(instance: Instance, waiter: Waiter): DataLockWait[] {
  const request = keyRequestOf(waiter);
  const requested = awaitedLock(instance, waiter);
  if (request === undefined || requested === undefined) return [];
  return [...new Set(request.blockers())]
    .flatMap((blocker) => lockInTheWay(instance, request, blocker))
    .map((blocking) => ({ requested, blocking }));
}

function* grantedLocks(instance: Instance, locks: KeyLocks): Iterable<DataLock> {
  yield* makeLock(instance, locks, intendsToWrite(locks) ? "IX" : "IS");
  for (const set of SETS) {
    let count = 0;
    for (const interval of locks.intervals(set)) {
      if (++count > MOST_LISTED) break;
      yield* makeLock(instance, locks, modeOf(locks, set, interval), interval);
    }
  }
}

export function dataLocksOf(instance: Instance, owners: readonly LockOwner[]): DataLock[] {
  const granted = owners.flatMap(({ keyLocks }) => keyLocks)
    .flatMap((locks) => [...grantedLocks(instance, locks)]);
  const contested = owners.flatMap((owner) => waitsOf(instance, owner))
    .flatMap(({ requested, blocking }) => [blocking, requested]);
  return [...new Map([...granted, ...contested].map((lock) => [lock.id, lock])).values()];
}
