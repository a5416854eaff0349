/** The locks on tables, views, routines, names and the whole server, in MySQL's terms. */
import { OBJECT_EXTENSIONS, objectAt } from "../../catalog/file_names.ts";
import type { Instance } from "../../session/session.ts";
import {
  ALONE,
  type Lockable,
  NO_WRITE,
  READ,
  type TableRequest,
  WRITE,
} from "../../transaction/locks/table_locks.ts";
import type { Waiter } from "../../transaction/locks/waiting.ts";
import type { LockOwner } from "../../transaction/mod.ts";
import { lockersOf } from "./transactions.ts";

export interface MetadataLock {
  readonly owner: Waiter;
  readonly objectType: string;
  readonly database?: string;
  readonly name?: string;
  readonly type: string;
  readonly duration: "TRANSACTION" | "EXPLICIT";
  readonly isPending: boolean;
  /** Of a pending lock on an object. */
  readonly blockers?: readonly Waiter[];
}

/** Strongest first. */
const TYPES = [
  [ALONE, "EXCLUSIVE"],
  [NO_WRITE, "SHARED_READ_ONLY"],
  [WRITE, "SHARED_WRITE"],
  [READ, "SHARED_READ"],
] as const;

function onObject(
  owner: Waiter,
  { path, isTemporary }: Lockable,
  modes: number,
  isLasting: boolean,
  blockers?: readonly Waiter[],
): MetadataLock[] {
  const type = TYPES.find(([mode]) => (modes & mode) !== 0)?.[1];
  if (type === undefined || isTemporary) return [];
  return OBJECT_EXTENSIONS.flatMap((extension): MetadataLock[] => {
    const object = objectAt(path, extension);
    const objectType = ["tbl", "view"].includes(extension) ? "TABLE" : extension.toUpperCase();
    const duration = isLasting ? "EXPLICIT" : "TRANSACTION";
    const isPending = blockers !== undefined;
    return object ? [{ ...object, owner, objectType, type, duration, isPending, blockers }] : [];
  });
}

function locksOnObjects(owner: LockOwner): MetadataLock[] {
  const granted = owner.holds.flatMap(({ target, modes, lastingModes }) => [
    ...onObject(owner, target, lastingModes, true),
    ...onObject(owner, target, modes, false),
  ]);
  if (owner.request?.subject !== "table") return granted;
  const { target, mode, isLasting, blockers } = owner.request as TableRequest;
  return [...granted, ...onObject(owner, target, mode, isLasting, blockers())];
}

function locksOnServer(owner: LockOwner): MetadataLock[] {
  const { globalReadLock, backupLock } = owner.manager;
  return Object.entries({ "GLOBAL": globalReadLock, "BACKUP LOCK": backupLock }).flatMap(
    ([objectType, lock]): MetadataLock[] => {
      const isPending = lock.isAwaitedBy(owner);
      // While it is held, those who wait are writers.
      const type = isPending && lock.isHeld ? "INTENTION_EXCLUSIVE" : "SHARED";
      const isListed = isPending || lock.isHeldBy(owner);
      return isListed ? [{ owner, objectType, type, duration: "EXPLICIT", isPending }] : [];
    },
  );
}

function userLocks({ store }: Instance): MetadataLock[] {
  return [...store.locks.namedLocks].flatMap(([name, { holder, queue }]) =>
    [holder ?? [], queue.requests.map(({ waiter }) => waiter)].flat().map((
      owner,
    ): MetadataLock => ({
      owner,
      objectType: "USER LEVEL LOCK",
      name,
      type: "EXCLUSIVE",
      duration: "EXPLICIT",
      isPending: owner !== holder,
    }))
  );
}

export function metadataLocksOf(instance: Instance): MetadataLock[] {
  return lockersOf(instance)
    .flatMap(({ owner }) => [...locksOnServer(owner), ...locksOnObjects(owner)])
    .concat(userLocks(instance));
}
