/** Each connection's last statements, and the summaries by kind of statement. */
import type { Execution } from "../../execution/execution.ts";
import { performance } from "../../host/timers.ts";
import { Count, type Counts } from "../../metrics/counts.ts";
import type { Meter, Tally } from "../../metrics/meter.ts";
import { LONGEST_KEPT_SQL, type StatementEvent } from "../../metrics/statement_event.ts";
import { Summary } from "../../metrics/summary.ts";
import type { Instance, Session } from "../../session/session.ts";
import { digestOf } from "../../sql/digest.ts";
import { maskPasswords } from "../../sql/mod.ts";
import { sliceCharacters } from "../../values/text/mod.ts";
import { INT, nullable, stringType } from "../../values/types.ts";
import type { Columns, Listing, Listings } from "../information_schema/listing.ts";
import { CASE_BLIND_TEXT, NAME, varchar } from "../information_schema/types.ts";
import { commandsWith } from "../status/commands.ts";
import { type ConnectionTally, globalTally, type Grouping, talliesBy } from "../status/tallies.ts";
import {
  countColumns,
  ENGINE,
  figure,
  optionalFigure,
  summaryColumns,
  timer,
  UNMEASURED,
} from "./columns.ts";
import { groupColumns } from "./connections.ts";

const LONGEST_MESSAGE = 128;

/** An event as it stands now. */
export interface Happening {
  readonly session: Session;
  readonly event: StatementEvent;
  readonly counts: Counts;
  readonly duration: number;
}

export function happeningOf(session: Session, event: StatementEvent): Happening {
  const duration = event.isRunning ? performance.now() - event.began : event.duration;
  return { session, event, counts: session.meter.countsOf(event), duration };
}

export function sqlOf({ event: { sql, sqlMode } }: Happening): string | null {
  return sql === "" ? null : maskPasswords(sql, sqlMode);
}

export function eventName(command: string): string {
  return `statement/sql/${command}`;
}

function eventListing(eventsOf: (meter: Meter) => StatementEvent[]): Listing<Happening> {
  return {
    entries: ({ execution: { instance: { monitor, sessions } } }) =>
      [...monitor.isOn ? sessions.values() : []].flatMap((session) =>
        eventsOf(session.meter).map((event) => happeningOf(session, event))
      ),
    columns: {
      THREAD_ID: figure(({ session }) => session.connectionId),
      EVENT_ID: figure(({ event }) => event.id),
      END_EVENT_ID: optionalFigure(({ event }) => event.isRunning ? undefined : event.id),
      EVENT_NAME: [varchar(128), ({ event }) => eventName(event.command)],
      SOURCE: [NAME],
      TIMER_START: timer(({ event }) => event.began),
      TIMER_END: timer(({ event, duration }) => event.began + duration),
      TIMER_WAIT: timer(({ duration }) => duration),
      LOCK_TIME: timer(({ counts }) => counts[Count.LOCK_MILLISECONDS]),
      SQL_TEXT: [nullable(CASE_BLIND_TEXT), sqlOf],
      DIGEST: [nullable(NAME), ({ event }) => event.digestText && digestOf(event.digestText)],
      DIGEST_TEXT: [nullable(CASE_BLIND_TEXT), ({ event }) => event.digestText],
      CURRENT_SCHEMA: [nullable(NAME), ({ event }) => event.database],
      OBJECT_TYPE: [NAME],
      OBJECT_SCHEMA: [NAME],
      OBJECT_NAME: [NAME],
      OBJECT_INSTANCE_BEGIN: UNMEASURED,
      MYSQL_ERRNO: [nullable(INT), ({ event }) => event.error?.errno ?? 0],
      RETURNED_SQLSTATE: [nullable(varchar(5)), ({ event }) => event.error?.sqlState],
      MESSAGE_TEXT: [nullable(stringType(LONGEST_MESSAGE, "utf8mb4_general_ci")), messageOf],
      ...countColumns("", ({ counts }: Happening) => counts),
      NESTING_EVENT_ID: UNMEASURED,
      NESTING_EVENT_TYPE: [NAME],
      NESTING_EVENT_LEVEL: [nullable(INT), 0],
      STATEMENT_ID: UNMEASURED,
      CPU_TIME: UNMEASURED,
      MAX_CONTROLLED_MEMORY: UNMEASURED,
      MAX_TOTAL_MEMORY: UNMEASURED,
      EXECUTION_ENGINE: ENGINE,
    },
  };
}

/** A syntax error quotes the statement, from any point of a password on. */
function messageOf({ event: { error, sql, sqlMode } }: Happening): string | undefined {
  const mayHaveSecret = sql.length >= LONGEST_KEPT_SQL - 1 || maskPasswords(sql, sqlMode) !== sql;
  return error && !mayHaveSecret ? sliceCharacters(error.message, 0, LONGEST_MESSAGE) : undefined;
}

export interface CommandSummary<Group> {
  readonly group: Group;
  readonly command: string;
  readonly summary: Summary;
}

export function summariesOf<Group>(group: Group, { commands }: Tally): CommandSummary<Group>[] {
  return Array.from(commands, ([command, { summary }]) => ({ group, command, summary }));
}

function forgetSummaries({ instance: { monitor, sessions } }: Execution): void {
  const meters = Array.from(sessions.values(), ({ meter }) => meter);
  for (const { commands } of [...monitor.accounts.values(), ...meters]) {
    for (const command of commands.values()) command.summary = new Summary();
  }
}

function byEventName<Group>(
  columns: Columns<CommandSummary<Group>>,
  entriesOf: (instance: Instance) => CommandSummary<Group>[],
): Listing<CommandSummary<Group>> {
  return {
    entries: ({ execution: { instance } }) => instance.monitor.isOn ? entriesOf(instance) : [],
    truncate: forgetSummaries,
    columns: {
      ...columns,
      EVENT_NAME: [varchar(128), ({ command }) => eventName(command)],
      ...summaryColumns(({ summary }: CommandSummary<Group>) => summary),
    },
  };
}

function globalSummaries(instance: Instance): CommandSummary<undefined>[] {
  const tally = globalTally(instance);
  return commandsWith(tally.commands.keys())
    .map((command) => ({ group: undefined, command, summary: tally.command(command).summary }));
}

function byConnections(grouping: Grouping): Listing<CommandSummary<ConnectionTally>> {
  return byEventName(
    groupColumns(grouping, ({ group }: CommandSummary<ConnectionTally>) => group),
    (instance) => talliesBy(instance, grouping).flatMap((group) => summariesOf(group, group)),
  );
}

export function statementListings(): Listings {
  const history: Listing<Happening> = {
    ...eventListing((meter) => meter.history()),
    truncate({ instance }): void {
      for (const { meter } of instance.sessions.values()) meter.forgetHistory();
    },
  };
  return {
    events_statements_current: eventListing(({ latest }) => latest?.id ? [latest] : []),
    events_statements_history: history,
    // As on MySQL while its consumer is off.
    events_statements_history_long: { ...history, entries: () => [], truncate(): void {} },
    events_statements_summary_global_by_event_name: byEventName({}, globalSummaries),
    events_statements_summary_by_account_by_event_name: byConnections("account"),
    events_statements_summary_by_host_by_event_name: byConnections("host"),
    events_statements_summary_by_user_by_event_name: byConnections("user"),
    events_statements_summary_by_thread_by_event_name: byEventName<number>(
      { THREAD_ID: figure(({ group }) => group) },
      ({ sessions }) => [...sessions].flatMap(([id, { meter }]) => summariesOf(id, meter)),
    ),
  };
}
