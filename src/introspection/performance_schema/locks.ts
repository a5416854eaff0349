/** `data_locks`, `data_lock_waits` and `metadata_locks`. */
import type { Instance } from "../../session/session.ts";
import type { Waiter } from "../../transaction/locks/waiting.ts";
import { nullable, stringType } from "../../values/types.ts";
import type { Columns, Listing, Listings } from "../information_schema/listing.ts";
import { NAME, OBJECT_NAME, varchar } from "../information_schema/types.ts";
import {
  type DataLock,
  dataLocksOf,
  type DataLockWait,
  indexNameOf,
  lockDataOf,
  waitsOf,
} from "../locks/data_locks.ts";
import { type MetadataLock, metadataLocksOf } from "../locks/metadata_locks.ts";
import { lockersOf } from "../locks/transactions.ts";
import { figure, optionalFigure, type Reader, UNMEASURED } from "./columns.ts";

const WORD = varchar(32);

export function allWaits(instance: Instance): DataLockWait[] {
  return lockersOf(instance).flatMap(({ owner }) => waitsOf(instance, owner));
}

/** A prepared transaction may have none. */
export function threadOf({ connectionId }: Waiter): number | undefined {
  return connectionId || undefined;
}

function ownerColumns<Entry>(prefix: string, lockOf: Reader<Entry, DataLock>): Columns<Entry> {
  return {
    [`${prefix}ENGINE_LOCK_ID`]: [varchar(128), (entry) => lockOf(entry).id],
    [`${prefix}ENGINE_TRANSACTION_ID`]: figure((entry) => lockOf(entry).owner.transactionId),
    [`${prefix}THREAD_ID`]: optionalFigure((entry) => threadOf(lockOf(entry).owner)),
    [`${prefix}EVENT_ID`]: UNMEASURED,
  };
}

export function lockListings(): Listings {
  const dataLocks: Listing<DataLock> = {
    entries: ({ execution: { instance } }) =>
      dataLocksOf(instance, lockersOf(instance).map(({ owner }) => owner)),
    columns: {
      ENGINE: [WORD, "INNODB"],
      ...ownerColumns("", (lock: DataLock) => lock),
      OBJECT_SCHEMA: [OBJECT_NAME, ({ table }) => table.database],
      OBJECT_NAME: [OBJECT_NAME, ({ table }) => table.name],
      PARTITION_NAME: [NAME],
      SUBPARTITION_NAME: [NAME],
      INDEX_NAME: [nullable(NAME), indexNameOf],
      OBJECT_INSTANCE_BEGIN: UNMEASURED,
      LOCK_TYPE: [WORD, ({ records }) => records === undefined ? "TABLE" : "RECORD"],
      LOCK_MODE: [WORD, ({ mode }) => mode],
      LOCK_STATUS: [WORD, ({ isWaiting }) => isWaiting ? "WAITING" : "GRANTED"],
      LOCK_DATA: [nullable(stringType(8192, "utf8mb4_general_ci")), lockDataOf],
    },
  };
  const waits: Listing<DataLockWait> = {
    entries: ({ execution }) => allWaits(execution.instance),
    columns: {
      ENGINE: [WORD, "INNODB"],
      ...ownerColumns("REQUESTING_", ({ requested }: DataLockWait) => requested),
      REQUESTING_OBJECT_INSTANCE_BEGIN: UNMEASURED,
      ...ownerColumns("BLOCKING_", ({ blocking }: DataLockWait) => blocking),
      BLOCKING_OBJECT_INSTANCE_BEGIN: UNMEASURED,
    },
  };
  const metadataLocks: Listing<MetadataLock> = {
    entries: ({ execution }) => metadataLocksOf(execution.instance),
    columns: {
      OBJECT_TYPE: [NAME, ({ objectType }) => objectType],
      OBJECT_SCHEMA: [nullable(OBJECT_NAME), ({ database }) => database],
      OBJECT_NAME: [nullable(stringType(64, "utf8mb4_bin")), ({ name }) => name],
      COLUMN_NAME: [NAME],
      OBJECT_INSTANCE_BEGIN: UNMEASURED,
      LOCK_TYPE: [WORD, ({ type }) => type],
      LOCK_DURATION: [WORD, ({ duration }) => duration],
      LOCK_STATUS: [WORD, ({ isPending }) => isPending ? "PENDING" : "GRANTED"],
      SOURCE: [NAME],
      OWNER_THREAD_ID: optionalFigure(({ owner }) => threadOf(owner)),
      OWNER_EVENT_ID: UNMEASURED,
    },
  };
  return { data_locks: dataLocks, data_lock_waits: waits, metadata_locks: metadataLocks };
}
