/** The counters of SHOW STATUS. */
import type { Session, Wire } from "../../session/session.ts";
import type { Statement, VariableScope } from "../../sql/mod.ts";

export const PUBLIC_KEY_STATUS = "Caching_sha2_password_rsa_public_key";

/** Listed also before anything has counted them. */
const COUNTERS = [
  "Aborted_clients",
  "Aborted_connects",
  "Connections",
  "Max_used_connections",
  "Prepared_stmt_count",
  "Reloads",
  "Slow_queries",
];

const STATEMENT_COUNTERS: Readonly<Record<string, Statement["kind"]>> = {
  Com_alter_event: "alterEvent",
  Com_alter_table: "alterTable",
  Com_begin: "begin",
  Com_call_procedure: "callProcedure",
  Com_change_db: "use",
  Com_commit: "commit",
  Com_create_event: "createEvent",
  Com_create_table: "createTable",
  Com_delete: "delete",
  Com_drop_event: "dropEvent",
  Com_drop_table: "dropTable",
  Com_insert: "insert",
  Com_load: "loadData",
  Com_lock_tables: "lockTables",
  Com_rollback: "rollback",
  Com_select: "selectStatement",
  Com_set_option: "set",
  Com_truncate: "truncateTable",
  Com_update: "update",
  Com_xa_commit: "xaCommit",
  Com_xa_end: "xaEnd",
  Com_xa_prepare: "xaPrepare",
  Com_xa_recover: "xaRecover",
  Com_xa_rollback: "xaRollback",
  Com_xa_start: "xaStart",
};

export function secondsSince(milliseconds: number, now: number): number {
  return Math.max(Math.floor((now - milliseconds) / 1000), 0);
}

export function readStatus(session: Session, scope: VariableScope): Map<string, string | number> {
  const { catalog, status, sessions, startedAt, statementCounts, traffic } = session.instance;
  const connected = [...sessions.values()];
  const everyones = [statementCounts, ...connected.map((other) => other.statementCounts)];
  const inScope = scope === "global" ? everyones : [session.statementCounts];
  const sum = (counts: readonly number[]): number => counts.reduce((all, one) => all + one, 0);
  const total = (tallies: typeof everyones): number =>
    sum(tallies.flatMap((tally) => [...tally.values()]));

  const { tls, compression }: Wire = scope === "global" ? {} : session.client;
  const values = new Map<string, string | number>([
    ["Bytes_received", traffic.received],
    ["Bytes_sent", traffic.sent],
    ["Flush_commands", catalog.flushCount],
    ["Open_tables", catalog.openCount],
    ["Opened_tables", catalog.openedCount],
    ["Queries", total(everyones)],
    ["Questions", total(inScope)],
    ["Ssl_cipher", tls?.cipher ?? ""],
    ["Ssl_version", tls?.version ?? ""],
    [PUBLIC_KEY_STATUS, session.instance.hooks.keys?.publicKeyIfMade() ?? ""],
    ["Threads_connected", connected.length],
    ["Threads_running", connected.filter(({ sql }) => sql !== null).length],
    ["Uptime", secondsSince(startedAt, Date.now())],
  ]);
  if (scope === "session") {
    values.set("Compression", compression === undefined ? "OFF" : "ON");
    values.set("Compression_algorithm", compression?.algorithm ?? "");
    values.set("Compression_level", compression?.level ?? 0);
  }
  for (const name of ["Rpl_semi_sync_replica_status", "Rpl_semi_sync_slave_status"]) {
    const { replica } = session.instance;
    if (replica !== undefined) values.set(name, replica.isSemiSync ? "ON" : "OFF");
  }
  for (const [name, value] of session.instance.store.history.follower?.status() ?? []) {
    values.set(name, value);
  }
  for (const name of [...COUNTERS, ...status.keys()]) values.set(name, status.get(name) ?? 0);
  for (const [name, kind] of Object.entries(STATEMENT_COUNTERS)) {
    values.set(name, sum(inScope.map((tally) => tally.get(kind) ?? 0)));
  }
  return values;
}
