/** The views over connections: one by one, by user and by host. */
import { Count, rowsExamined } from "../../metrics/counts.ts";
import { Summary } from "../../metrics/summary.ts";
import type { Session } from "../../session/session.ts";
import { nullable } from "../../values/types.ts";
import { PROCESSLIST, statementOf } from "../information_schema/activity.ts";
import {
  type Column,
  type Columns,
  type Listing,
  type Listings,
  type Scan,
  yesOrNo,
} from "../information_schema/listing.ts";
import { NAME, varchar, YES_NO } from "../information_schema/types.ts";
import {
  averageOf,
  ENGINE,
  figure,
  optionalFigure,
  type Reader,
  UNMEASURED,
} from "../performance_schema/columns.ts";
import { threadsOf } from "../performance_schema/connections.ts";
import {
  type CommandSummary,
  type Happening,
  happeningOf,
  sqlOf,
  summariesOf,
} from "../performance_schema/statements.ts";
import { type ConnectionTally, talliesBy } from "../status/tallies.ts";
import { ranked, type Style } from "./style.ts";

export function latestOf(session: Session): Happening | undefined {
  const { meter: { latest }, instance } = session;
  return latest && instance.monitor.isOn ? happeningOf(session, latest) : undefined;
}

function processColumns({ latency, statement }: Style): Columns<Session> {
  const { ID, DB, COMMAND, STATE, TIME } = PROCESSLIST.columns;
  const ofLatest =
    <Result>(read: Reader<Happening, Result>, isRunning?: boolean) =>
    (session: Session): Result | undefined => {
      const latest = latestOf(session);
      return latest === undefined || isRunning === !latest.event.isRunning
        ? undefined
        : read(latest);
    };
  const count = (at: Count): Column<Session> =>
    optionalFigure(ofLatest(({ counts }) => counts[at]));
  const inTransaction =
    <Result>(read: Reader<Session, Result>) => (session: Session): Result | undefined =>
      session.transaction.locks.transactionId > 0 ? read(session) : undefined;
  const attribute = (
    name: string,
  ): Column<Session> => [nullable(varchar(1024)), ({ client }) => client.attributes?.get(name)];
  return {
    thd_id: ID,
    conn_id: ID,
    user: [varchar(288), ({ user }) => user],
    db: DB,
    command: COMMAND,
    state: STATE,
    time: TIME,
    current_statement: statement(statementOf),
    execution_engine: ENGINE,
    statement_latency: latency(ofLatest(({ duration }) => duration, true)),
    progress: UNMEASURED,
    lock_latency: latency(ofLatest(({ counts }) => counts[Count.LOCK_MILLISECONDS])),
    cpu_latency: UNMEASURED,
    rows_examined: optionalFigure(ofLatest(({ counts }) => rowsExamined(counts))),
    rows_sent: count(Count.ROWS_SENT),
    rows_affected: count(Count.ROWS_AFFECTED),
    tmp_tables: count(Count.TEMPORARY_TABLES),
    tmp_disk_tables: count(Count.TEMPORARY_TABLES_ON_DISK),
    full_scan: [
      nullable(YES_NO),
      ofLatest(({ counts }) => yesOrNo(counts[Count.NO_INDEX_USED] > 0)),
    ],
    last_statement: statement(ofLatest(sqlOf, false)),
    last_statement_latency: latency(ofLatest(({ duration }) => duration, false)),
    current_memory: UNMEASURED,
    last_wait: [NAME],
    last_wait_latency: UNMEASURED,
    source: [NAME],
    trx_latency: latency(
      inTransaction(({ instance, transaction }) =>
        instance.clock.now() - transaction.locks.transactionStartedAt
      ),
    ),
    trx_state: [nullable(NAME), inTransaction(() => "ACTIVE")],
    trx_autocommit: [
      nullable(YES_NO),
      inTransaction(({ transaction }) => yesOrNo(!transaction.spansStatements)),
    ],
    pid: attribute("_pid"),
    program_name: attribute("program_name"),
  };
}

type Total = CommandSummary<ConnectionTally>;

/** `user_summary` and its relatives, or those of hosts. */
function summaryViews({ latency }: Style, grouping: "user" | "host"): Listings {
  const byTime = (totals: Total[]): Total[] => ranked(totals, ({ summary }) => summary.duration);
  const byKind = ({ execution }: Scan): Total[] =>
    byTime(talliesBy(execution.instance, grouping).flatMap((group) => summariesOf(group, group)))
      .filter(({ summary }) => summary.statements > 0);
  const overall = ({ execution }: Scan): Total[] =>
    byTime(
      talliesBy(execution.instance, grouping).map((group) => {
        const summary = Summary.of(summariesOf(group, group).map((part) => part.summary));
        return { group, command: "", summary };
      }),
    );
  const count = (at: Count): Column<Total> => figure(({ summary }) => summary.counts[at]);
  const name: Columns<Total> = {
    [grouping]: [nullable(varchar(255)), ({ group }) => group[grouping]],
  };
  const costs: Columns<Total> = {
    total: figure(({ summary }) => summary.statements),
    total_latency: latency(({ summary }) => summary.duration),
    max_latency: latency(({ summary }) => summary.longest),
    lock_latency: latency(({ summary }) => summary.counts[Count.LOCK_MILLISECONDS]),
    cpu_latency: UNMEASURED,
    rows_sent: count(Count.ROWS_SENT),
    rows_examined: figure(({ summary }) => rowsExamined(summary.counts)),
    rows_affected: count(Count.ROWS_AFFECTED),
    full_scans: count(Count.NO_INDEX_USED),
  };
  const summary: Columns<Total> = {
    ...name,
    statements: costs.total,
    statement_latency: costs.total_latency,
    statement_avg_latency: latency(({ summary }) => averageOf(summary)),
    table_scans: costs.full_scans,
    file_ios: UNMEASURED,
    file_io_latency: UNMEASURED,
    current_connections: figure(({ group }) => group.current),
    total_connections: figure(({ group }) => group.connections),
    [grouping === "user" ? "unique_hosts" : "unique_users"]: figure(({ group }) => group.accounts),
    current_memory: UNMEASURED,
    total_memory_allocated: UNMEASURED,
  };
  const kinds: Columns<Total> = { ...name, statement: [NAME, ({ command }) => command], ...costs };
  return {
    [`${grouping}_summary`]: { entries: overall, columns: summary },
    [`${grouping}_summary_by_statement_latency`]: {
      entries: overall,
      columns: { ...name, ...costs },
    },
    [`${grouping}_summary_by_statement_type`]: { entries: byKind, columns: kinds },
  };
}

export function connectionViews(style: Style): Listings {
  const processlist: Listing<Session> = {
    entries: (scan) => ranked(threadsOf(scan), ({ startedAt }) => -startedAt),
    columns: processColumns(style),
  };
  const clients = (scan: Scan): Session[] =>
    [...processlist.entries(scan)].filter((session) => session !== session.instance.events.daemon);
  return {
    processlist,
    session: { ...processlist, entries: clients },
    ...summaryViews(style, "user"),
    ...summaryViews(style, "host"),
  };
}
