/** Who waits for whom: for rows, and for whole tables. */
import { Count, type Counts, rowsExamined } from "../../metrics/counts.ts";
import type { Instance } from "../../session/session.ts";
import { quoteQualified } from "../../sql/printer/quoting.ts";
import { MICROSECONDS_PER_SECOND } from "../../values/temporal/mod.ts";
import { nullable, timeType } from "../../values/types.ts";
import type { Column, Columns, Listing, Listings } from "../information_schema/listing.ts";
import { DATETIME, NAME, OBJECT_NAME, varchar } from "../information_schema/types.ts";
import { type DataLock, indexNameOf } from "../locks/data_locks.ts";
import { type MetadataLock, metadataLocksOf } from "../locks/metadata_locks.ts";
import {
  type Locker,
  lockersOf,
  queryOf,
  rowsLockedBy,
  startOf,
  waitStartOf,
} from "../locks/transactions.ts";
import { figure, optionalFigure, type Reader } from "../performance_schema/columns.ts";
import { allWaits, threadOf } from "../performance_schema/locks.ts";
import { secondsSince } from "../status/status.ts";
import { latestOf } from "./connections.ts";
import { ranked, type Style } from "./style.ts";

/** The greatest value of a TIME. */
const LONGEST_AGE = 838 * 3600;

interface Party<Lock> extends Locker {
  readonly lock: Lock;
}

interface Conflict<Lock> {
  readonly waiting: Party<Lock>;
  readonly blocking: Party<Lock>;
}

type Side = keyof Conflict<unknown>;

/** The longest wait first. */
function conflictsAmong<Lock extends Pick<MetadataLock, "owner">>(
  instance: Instance,
  pairs: readonly (readonly [waiting: Lock, blocking: Lock])[],
): Conflict<Lock>[] {
  const lockers = new Map<unknown, Locker>(
    lockersOf(instance).map((locker) => [locker.owner, locker]),
  );
  const conflicts = pairs.flatMap((pair) => {
    const [waiting, blocking] = pair.map((lock) => {
      const locker = lockers.get(lock.owner);
      return locker && { ...locker, lock };
    });
    return waiting && blocking ? [{ waiting, blocking }] : [];
  });
  return ranked(conflicts, ({ waiting }) => waiting.owner.timeWaited);
}

function secondsWaited({ waiting }: Conflict<unknown>): number {
  return Math.floor(waiting.owner.timeWaited / 1000);
}

function asTime(seconds: number): number {
  return Math.min(seconds, LONGEST_AGE) * MICROSECONDS_PER_SECOND;
}

function idColumn(side: Side): Column<Conflict<unknown>> {
  return optionalFigure((conflict) => threadOf(conflict[side].owner));
}

function killColumns(): Columns<Conflict<unknown>> {
  const kill = (words: string): Column<Conflict<unknown>> => [
    nullable(varchar(33)),
    ({ blocking: { session } }) => session && `${words} ${session.connectionId}`,
  ];
  return {
    sql_kill_blocking_query: kill("KILL QUERY"),
    sql_kill_blocking_connection: kill("KILL"),
  };
}

function rowWaits({ statement }: Style): Listing<Conflict<DataLock>> {
  type Entry = Conflict<DataLock>;
  const transaction = (side: Side): Columns<Entry> => ({
    [`${side}_trx_started`]: [DATETIME, (entry, { instance }) => startOf(entry[side], instance)],
    [`${side}_trx_age`]: [
      timeType(0),
      (entry, { instance }) => asTime(secondsSince(1000 * startOf(entry[side], instance))),
    ],
    [`${side}_trx_rows_locked`]: figure((entry) => rowsLockedBy(entry[side])),
    [`${side}_trx_rows_modified`]: figure((entry) => entry[side].owner.rowsWritten),
  });
  const request = (side: Side): Columns<Entry> => ({
    [`${side}_pid`]: idColumn(side),
    [`${side}_query`]: statement((entry) => queryOf(entry[side])),
    [`${side}_lock_id`]: [varchar(128), (entry) => entry[side].lock.id],
    [`${side}_lock_mode`]: [varchar(32), (entry) => entry[side].lock.mode],
  });
  return {
    entries: ({ execution: { instance } }) =>
      conflictsAmong(
        instance,
        allWaits(instance).map(({ requested, blocking }) => [requested, blocking]),
      ),
    columns: {
      wait_started: [DATETIME, ({ waiting }) => waitStartOf(waiting)],
      wait_age: [timeType(0), (entry) => asTime(secondsWaited(entry))],
      wait_age_secs: figure(secondsWaited),
      locked_table: [
        varchar(261),
        ({ waiting: { lock: { table } } }) => quoteQualified(table.database, table.name),
      ],
      locked_table_schema: [OBJECT_NAME, ({ waiting }) => waiting.lock.table.database],
      locked_table_name: [OBJECT_NAME, ({ waiting }) => waiting.lock.table.name],
      locked_table_partition: [NAME],
      locked_table_subpartition: [NAME],
      locked_index: [nullable(NAME), ({ waiting }) => indexNameOf(waiting.lock)],
      locked_type: [varchar(32), "RECORD"],
      waiting_trx_id: figure(({ waiting }) => waiting.owner.transactionId),
      ...transaction("waiting"),
      ...request("waiting"),
      blocking_trx_id: figure(({ blocking }) => blocking.owner.transactionId),
      ...request("blocking"),
      ...transaction("blocking"),
      ...killColumns(),
    },
  };
}

/** A blocker that has nothing of the object is ahead in its queue. */
function metadataConflicts(instance: Instance): Conflict<MetadataLock>[] {
  const locks = metadataLocksOf(instance).filter(({ objectType }) => objectType === "TABLE");
  const pairs = locks.flatMap((waiting) =>
    [...new Set(waiting.blockers)].flatMap((blocker) => {
      const blocking = locks.find(({ owner, database, name }) =>
        owner === blocker && database === waiting.database && name === waiting.name
      );
      return blocking ? [[waiting, blocking] as const] : [];
    })
  );
  return conflictsAmong(instance, pairs);
}

function tableWaits({ statement }: Style): Listing<Conflict<MetadataLock>> {
  type Entry = Conflict<MetadataLock>;
  const party = (side: Side): Columns<Entry> => ({
    [`${side}_thread_id`]: idColumn(side),
    [`${side}_pid`]: idColumn(side),
    [`${side}_account`]: [nullable(varchar(288)), (entry) => entry[side].session?.user],
    [`${side}_lock_type`]: [varchar(32), (entry) => entry[side].lock.type],
    [`${side}_lock_duration`]: [varchar(32), (entry) => entry[side].lock.duration],
  });
  const soFar = (read: Reader<Counts>): Column<Entry> =>
    optionalFigure(({ waiting: { session } }) => {
      const latest = session && latestOf(session);
      return latest && read(latest.counts);
    });
  return {
    entries: ({ execution }) => metadataConflicts(execution.instance),
    columns: {
      object_schema: [OBJECT_NAME, ({ waiting }) => waiting.lock.database],
      object_name: [OBJECT_NAME, ({ waiting }) => waiting.lock.name],
      ...party("waiting"),
      waiting_query: statement(({ waiting }) => queryOf(waiting)),
      waiting_query_secs: optionalFigure(({ waiting: { session } }) =>
        session && secondsSince(session.startedAt)
      ),
      waiting_query_rows_affected: soFar((counts) => counts[Count.ROWS_AFFECTED]),
      waiting_query_rows_examined: soFar(rowsExamined),
      ...party("blocking"),
      ...killColumns(),
    },
  };
}

export function lockViews(style: Style): Listings {
  return { innodb_lock_waits: rowWaits(style), schema_table_lock_waits: tableWaits(style) };
}
