/**
 * SHOW ENGINE INNODB STATUS. Monitors pick it apart line by line, so the lines that there are have
 * InnoDB's wording, and a client's text stays within one line.
 *
 * @module
 */
import type { Instance } from "../../session/session.ts";
import { quoteQualified } from "../../sql/printer/quoting.ts";
import type { Waiter } from "../../transaction/locks/waiting.ts";
import { formatDatetime, stampFromEpoch } from "../../values/temporal/mod.ts";
import { globalStatus, secondsSince } from "../status/status.ts";
import { awaitedLock, type DataLock, indexNameOf, lockDataOf, waitsOf } from "./data_locks.ts";
import {
  type Locker,
  lockersOf,
  queryOf,
  rowsLockedBy,
  startOf,
  transactionsOf,
} from "./transactions.ts";

/** How InnoDB's monitor words what `data_locks` abbreviates. */
const MODE_WORDS: Readonly<Record<string, string>> = {
  S: "lock mode S",
  X: "lock_mode X",
  REC_NOT_GAP: "locks rec but not gap",
  GAP: "locks gap before rec",
  INSERT_INTENTION: "insert intention",
};

function defused(text: string): string {
  return text.replace(/[\p{Cc}\s]+/gu, " ").replace(/-{3,}/g, "--");
}

/** Today's form and the one before MySQL 5.6, since a monitor knows only one of them. */
function timeLines(instance: Instance, suffix = ""): string[] {
  const seconds = Math.floor(Date.now() / 1000);
  const time = formatDatetime(stampFromEpoch(seconds, instance.variables.settings.timeZone), 0);
  return [`${time} 0${suffix}`, `${time.slice(2).replaceAll("-", "")}${suffix}`];
}

function section(title: string, lines: readonly string[]): string[] {
  const rule = "-".repeat(title.length);
  return [rule, title, rule, ...lines];
}

/** In place of a page's address there are the open table's number, the index's root and the key's size. */
function lockLines(lock: DataLock): string[] {
  const { table, records, owner, mode, isWaiting } = lock;
  if (records === undefined) return [];
  const { store } = table;
  const line = [
    `RECORD LOCKS space id ${store.rank} page no ${store.file.tree(records.tree).root}`,
    `n bits ${8 * records.low.length} index ${indexNameOf(lock)}`,
    `of table ${quoteQualified(table.database, table.name)} trx id ${owner.transactionId}`,
    ...mode.split(",").map((part) => MODE_WORDS[part]),
    ...isWaiting ? ["waiting"] : [],
  ].join(" ");
  return [line, `Record lock, key: ${lockDataOf(lock)}`].map(defused);
}

/** Of the keys that its locks name, as far as they are in memory. */
function lockBytesOf({ owner }: Locker): number {
  return owner.keyLocks.reduce((bytes, locks) => bytes + locks.keyBytes, 0);
}

function transactionLines(instance: Instance, locker: Locker): string[] {
  const { owner, session } = locker;
  const age = secondsSince(1000 * startOf(locker, instance));
  const query = queryOf(locker);
  const lines = [
    `TRANSACTION ${owner.transactionId}, ACTIVE ${session ? "" : "(PREPARED) "}${age} sec`,
    `${owner.isWaiting ? "LOCK WAIT " : ""}${owner.lockGroups} lock struct(s), ` +
    `heap size ${lockBytesOf(locker)}, ${rowsLockedBy(locker)} row lock(s), ` +
    `undo log entries ${owner.rowsWritten}`,
  ];
  if (session === undefined) return lines;
  const { connectionId, client, meter } = session;
  const who = `MySQL thread id ${connectionId}, query id ${meter.latest?.id ?? 0} ` +
    `${client.host} ${client.user} ${owner.waitState ?? (query === null ? "" : "executing")}`;
  return [...lines, ...[who.trimEnd(), query ?? []].flat().map(defused)];
}

/** For one that is about to be broken. As on MySQL, one without a wait for a row is passed over. */
export function describeDeadlock(
  instance: Instance,
  cycle: readonly Waiter[],
  victim: Waiter,
): string | undefined {
  const lockers = lockersOf(instance);
  const waits = cycle.flatMap((waiter) => waitsOf(instance, waiter));
  if (waits.length === 0) return undefined;
  const parts = cycle.flatMap((waiter, at) => {
    const locker = lockers.find(({ owner }) => owner === waiter);
    const held = waits.filter(({ blocking }) => blocking.owner === waiter);
    const awaited = awaitedLock(instance, waiter);
    return [
      `*** (${at + 1}) TRANSACTION:`,
      ...locker ? transactionLines(instance, locker) : [],
      ...held.length > 0 ? [`*** (${at + 1}) HOLDS THE LOCK(S):`] : [],
      ...held.flatMap(({ blocking }) => lockLines(blocking)),
      ...awaited
        ? [`*** (${at + 1}) WAITING FOR THIS LOCK TO BE GRANTED:`, ...lockLines(awaited)]
        : [],
    ];
  });
  const verdict = `*** WE ROLL BACK TRANSACTION (${cycle.indexOf(victim) + 1})`;
  return [...timeLines(instance), ...parts, verdict].join("\n");
}

function transactionSection(instance: Instance): string[] {
  const transactions = transactionsOf(instance).flatMap((locker) => {
    const [first, ...others] = transactionLines(instance, locker);
    const awaited = awaitedLock(instance, locker.owner);
    if (awaited === undefined) return [`---${first}`, ...others];
    const seconds = Math.floor(locker.owner.timeWaited / 1000);
    const heading = `------- TRX HAS BEEN WAITING ${seconds} SEC FOR THIS LOCK TO BE GRANTED:`;
    return [`---${first}`, ...others, heading, ...lockLines(awaited)];
  });
  return section("TRANSACTIONS", [
    `Trx id counter ${instance.store.locks.lastTransactionId + 1}`,
    "LIST OF TRANSACTIONS FOR EACH SESSION:",
    ...transactions,
  ]);
}

export function engineStatus(instance: Instance): string {
  const { lastDeadlock } = instance.monitor;
  const status = globalStatus(instance);
  const figure = (name: string): number => Number(status[`Innodb_${name}`]);
  const uptime = Math.max(Number(status.Uptime), 1);
  const rate = (name: string): string => (figure(name) / uptime).toFixed(2);
  const misses = figure("buffer_pool_reads") / Math.max(figure("buffer_pool_read_requests"), 1);
  const rule = "=".repeat(37);
  return [
    "",
    rule,
    ...timeLines(instance, " INNODB MONITOR OUTPUT"),
    rule,
    `Per second averages calculated from the last ${uptime} seconds`,
    ...lastDeadlock === undefined ? [] : section("LATEST DETECTED DEADLOCK", [lastDeadlock]),
    ...transactionSection(instance),
    ...section("LOG", [
      `${figure("log_writes")} log i/o's done, ${rate("log_writes")} log i/o's/second`,
    ]),
    ...section("BUFFER POOL AND MEMORY", [
      `Buffer pool size   ${figure("buffer_pool_pages_total")}`,
      `Free buffers       ${figure("buffer_pool_pages_free")}`,
      `Database pages     ${figure("buffer_pool_pages_data")}`,
      `Modified db pages  ${figure("buffer_pool_pages_dirty")}`,
      `Pages read ${figure("pages_read")}, created ${figure("pages_created")}, ` +
      `written ${figure("pages_written")}`,
      `${rate("pages_read")} reads/s, ${rate("pages_created")} creates/s, ` +
      `${rate("pages_written")} writes/s`,
      `Buffer pool hit rate ${Math.floor(1000 * (1 - misses))} / 1000`,
    ]),
    ...section("ROW OPERATIONS", [
      `Number of rows inserted ${figure("rows_inserted")}, updated ${figure("rows_updated")}, ` +
      `deleted ${figure("rows_deleted")}, read ${figure("rows_read")}`,
      `${rate("rows_inserted")} inserts/s, ${rate("rows_updated")} updates/s, ` +
      `${rate("rows_deleted")} deletes/s, ${rate("rows_read")} reads/s`,
    ]),
    "-".repeat(28),
    "END OF INNODB MONITOR OUTPUT",
    "=".repeat(28),
    "",
  ].join("\n");
}
