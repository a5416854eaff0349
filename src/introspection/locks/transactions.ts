/** The open transactions, and INNODB_TRX. */
import type { Instance, Session } from "../../session/session.ts";
import type { LockOwner } from "../../transaction/mod.ts";
import { sliceCharacters } from "../../values/text/mod.ts";
import { INT, nullable, stringType, UNSIGNED_BIGINT } from "../../values/types.ts";
import { statementOf } from "../information_schema/activity.ts";
import type { Listing } from "../information_schema/listing.ts";
import { DATETIME, varchar } from "../information_schema/types.ts";
import { awaitedLock, keyRequestOf } from "./data_locks.ts";

const LONGEST_QUERY = 1024;

/** Whoever can hold locks. A prepared transaction may have no connection. */
export interface Locker {
  readonly owner: LockOwner;
  readonly session: Session | undefined;
}

export function lockersOf({ sessions, store }: Instance): Locker[] {
  return [
    ...Array.from(sessions.values(), (session) => ({ owner: session.transaction.locks, session })),
    ...store.prepared.lockOwners().map((owner) => ({ owner, session: undefined })),
  ];
}

export function transactionsOf(instance: Instance): Locker[] {
  return lockersOf(instance).filter(({ owner }) => owner.transactionId > 0);
}

/** In seconds since 1970. One that was prepared before the server started counts from then. */
export function startOf({ owner }: Locker, instance: Instance): number {
  return Math.floor((owner.transactionStartedAt || instance.startedAt) / 1000);
}

export function waitStartOf({ owner }: Locker): number {
  return Math.floor((Date.now() - owner.timeWaited) / 1000);
}

export function queryOf({ session }: Locker): string | null {
  const sql = session && statementOf(session);
  return sql ? sliceCharacters(sql, 0, LONGEST_QUERY) : null;
}

export function rowsLockedBy({ owner }: Locker): number {
  return owner.keyLocks.reduce((rows, { recordCount }) => rows + recordCount, 0);
}

export function tablesLockedBy({ owner }: Locker): number {
  return new Set(owner.keyLocks.map(({ table }) => table)).size;
}

function stateOf({ owner }: Locker): string {
  if (owner.isCommitting) return "COMMITTING";
  return keyRequestOf(owner) === undefined ? "RUNNING" : "LOCK WAIT";
}

export const INNODB_TRX: Listing<Locker> = {
  entries({ execution: { instance, rights } }): Locker[] {
    rights.require("PROCESS");
    return transactionsOf(instance);
  },
  columns: {
    trx_id: [UNSIGNED_BIGINT, ({ owner }) => owner.transactionId],
    trx_state: [varchar(13), stateOf],
    trx_started: [DATETIME, (locker, { instance }) => startOf(locker, instance)],
    trx_requested_lock_id: [
      nullable(varchar(126)),
      ({ owner }, { instance }) => awaitedLock(instance, owner)?.id,
    ],
    trx_wait_started: [
      nullable(DATETIME),
      (locker) => keyRequestOf(locker.owner) && waitStartOf(locker),
    ],
    trx_weight: [UNSIGNED_BIGINT, ({ owner }) => owner.weight],
    trx_mysql_thread_id: [UNSIGNED_BIGINT, ({ owner }) => owner.connectionId],
    trx_query: [nullable(stringType(LONGEST_QUERY, "utf8mb4_general_ci")), queryOf],
    trx_operation_state: [varchar(64)],
    trx_tables_in_use: [UNSIGNED_BIGINT],
    trx_tables_locked: [UNSIGNED_BIGINT, tablesLockedBy],
    trx_lock_structs: [UNSIGNED_BIGINT, ({ owner }) => owner.lockGroups],
    trx_lock_memory_bytes: [UNSIGNED_BIGINT],
    trx_rows_locked: [UNSIGNED_BIGINT, rowsLockedBy],
    trx_rows_modified: [UNSIGNED_BIGINT, ({ owner }) => owner.rowsWritten],
    trx_concurrency_tickets: [UNSIGNED_BIGINT],
    trx_isolation_level: [varchar(16), ({ owner }) => owner.isolation.toUpperCase()],
    trx_unique_checks: [INT, 1],
    trx_foreign_key_checks: [
      INT,
      ({ session }) => Number(session?.settings.foreignKeyChecks ?? true),
    ],
    trx_last_foreign_key_error: [varchar(256)],
    trx_adaptive_hash_latched: [INT],
    trx_adaptive_hash_timeout: [UNSIGNED_BIGINT],
    trx_is_read_only: [INT, ({ session }) => Number(session?.transaction.isReadOnly ?? false)],
    trx_autocommit_non_locking: [
      INT,
      ({ owner, session }) =>
        Number(session?.transaction.spansStatements === false && owner.weight === 0),
    ],
    trx_schedule_weight: [UNSIGNED_BIGINT],
  },
};
