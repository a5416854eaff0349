/** The counters of SHOW STATUS. What is not counted is not listed. */
import { Count, type Counts } from "../../metrics/counts.ts";
import type { Instance, Session } from "../../session/session.ts";
import type { VariableScope } from "../../sql/mod.ts";
import { commandsWith } from "./commands.ts";
import { storageStatus } from "./storage_status.ts";
import { globalTally } from "./tallies.ts";

export const PUBLIC_KEY_STATUS = "Caching_sha2_password_rsa_public_key";

type Figures = Record<string, string | number>;

/** Those that the server keeps by name. Listed also before anything has counted them. */
const SERVER_COUNTERS = [
  "Aborted_clients",
  "Aborted_connects",
  "Connection_errors_max_connections",
  "Connections",
  "Max_used_connections",
  "Prepared_stmt_count",
  "Reloads",
];

const KEY_CACHE = [
  "blocks_unused",
  "blocks_used",
  "read_requests",
  "reads",
  "write_requests",
  "writes",
];

export function secondsSince(milliseconds: number, now = Date.now()): number {
  return Math.max(Math.floor((now - milliseconds) / 1000), 0);
}

/** Of one connection or of all. */
function workStatus(counts: Counts, started: ReadonlyMap<string, number>): Figures {
  const count = (command: string): number => started.get(command) ?? 0;
  const commands = commandsWith(started.keys()).filter((name) => name !== "error");
  return {
    ...Object.fromEntries(commands.map((name) => [`Com_${name}`, count(name)])),
    Com_stmt_execute: counts[Count.EXECUTES] + count("execute_sql"),
    Com_stmt_prepare: counts[Count.PREPARES] + count("prepare_sql"),
    Created_tmp_disk_tables: counts[Count.TEMPORARY_TABLES_ON_DISK],
    Created_tmp_tables: counts[Count.TEMPORARY_TABLES],
    Handler_commit: counts[Count.COMMITS] + count("commit"),
    Handler_delete: counts[Count.DELETED],
    Handler_read_first: counts[Count.FROM_FIRST],
    Handler_read_key: counts[Count.SEARCHES],
    Handler_read_last: counts[Count.FROM_LAST],
    Handler_read_next: counts[Count.READ_NEXT],
    Handler_read_prev: counts[Count.READ_PREVIOUS],
    Handler_read_rnd_next: counts[Count.READ_SCANNED],
    Handler_rollback: counts[Count.ROLLBACKS] + count("rollback"),
    Handler_savepoint: count("savepoint"),
    Handler_savepoint_rollback: count("rollback_to_savepoint"),
    Handler_update: counts[Count.UPDATED],
    Handler_write: counts[Count.INSERTED],
    Questions: counts[Count.QUESTIONS],
    Select_full_join: counts[Count.FULL_JOIN],
    Select_full_range_join: counts[Count.RANGE_JOIN],
    Select_range: counts[Count.SELECT_RANGE],
    // No plan chooses its index row by row.
    Select_range_check: 0,
    Select_scan: counts[Count.SELECT_SCAN],
    Slow_queries: counts[Count.SLOW_STATEMENTS],
    Sort_merge_passes: counts[Count.SORTS_ON_DISK],
    // MySQL 8.4 too counts every sort as a scan.
    Sort_range: 0,
    Sort_rows: counts[Count.SORTED_ROWS],
    Sort_scan: counts[Count.SORTS],
  };
}

function serverStatus(instance: Instance, counts: Counts): Figures {
  const { catalog, hooks, monitor, replica, sessions, startedAt, status, store } = instance;
  const names = [...SERVER_COUNTERS, ...status.keys()];
  const semiSync = replica?.isSemiSync ? "ON" : "OFF";
  return {
    ...Object.fromEntries(names.map((name) => [name, status.get(name) ?? 0])),
    ...storageStatus(instance, counts),
    ...Object.fromEntries(store.history.follower?.status() ?? []),
    ...replica && { Rpl_semi_sync_replica_status: semiSync, Rpl_semi_sync_slave_status: semiSync },
    [PUBLIC_KEY_STATUS]: hooks.keys?.publicKeyIfMade() ?? "",
    Flush_commands: catalog.flushCount,
    // There is no key cache: every engine's indexes are in the one page cache.
    ...Object.fromEntries(KEY_CACHE.map((name) => [`Key_${name}`, 0])),
    Open_files: store.disk.openFileCount ?? 0,
    Open_tables: catalog.openCount,
    Opened_tables: catalog.openedCount,
    Performance_schema_digest_lost: monitor.digests.lost,
    Queries: counts[Count.QUESTIONS] + counts[Count.INNER_STATEMENTS],
    Table_locks_immediate: counts[Count.TABLE_LOCKS_AT_ONCE],
    Table_locks_waited: counts[Count.TABLE_LOCKS_AWAITED],
    // Connections have no threads of their own.
    Threads_cached: 0,
    Threads_created: 0,
    Threads_connected: sessions.size,
    Threads_running: [...sessions.values()].filter(({ sql }) => sql !== null).length,
    Uptime: secondsSince(startedAt),
    Uptime_since_flush_status: secondsSince(monitor.flushedAt ?? startedAt),
  };
}

/** What is a connection's own. */
export function connectionStatus({ client, meter }: Session): Figures {
  const { tls, compression, traffic } = client;
  const started = Array.from(
    meter.commands,
    ([name, { started, flushed }]) => [name, started - flushed] as const,
  );
  return {
    ...workStatus(meter.sinceFlush(), new Map(started)),
    Bytes_received: traffic?.received ?? 0,
    Bytes_sent: traffic?.sent ?? 0,
    Compression: compression === undefined ? "OFF" : "ON",
    Compression_algorithm: compression?.algorithm ?? "",
    Compression_level: compression?.level ?? 0,
    Ssl_cipher: tls?.cipher ?? "",
    Ssl_version: tls?.version ?? "",
  };
}

export function globalStatus(instance: Instance): Figures {
  const { counts, commands } = globalTally(instance);
  const started = Array.from(commands, ([name, { started }]) => [name, started] as const);
  return {
    ...serverStatus(instance, counts),
    ...workStatus(counts, new Map(started)),
    Bytes_received: instance.traffic.received,
    Bytes_sent: instance.traffic.sent,
    Ssl_cipher: "",
    Ssl_version: "",
  };
}

export function readStatus(session: Session, scope: VariableScope): Map<string, string | number> {
  const own = scope === "session" && connectionStatus(session);
  return new Map(Object.entries({ ...globalStatus(session.instance), ...own }));
}

/** Sets back every connection's own counters. The global sums keep what those had counted. */
export function flushStatus({ monitor, sessions, status }: Instance): void {
  for (const name of status.keys()) {
    if (/^(Aborted|Connection_errors)_/.test(name)) status.set(name, 0);
  }
  if (status.has("Max_used_connections")) status.set("Max_used_connections", sessions.size);
  for (const { client, meter } of sessions.values()) {
    meter.flush();
    if (client.traffic !== undefined) client.traffic.received = client.traffic.sent = 0;
  }
  monitor.flushedAt = Date.now();
}
