/** Connections, one by one and summed by account. A connection's thread has its id. */
import type { AccountTally } from "../../metrics/monitor.ts";
import type { Session } from "../../session/session.ts";
import { nullable } from "../../values/types.ts";
import { PROCESSLIST } from "../information_schema/activity.ts";
import {
  type Columns,
  type Listing,
  type Listings,
  type Scan,
  yesOrNo,
} from "../information_schema/listing.ts";
import { exactVarchar, NAME, varchar } from "../information_schema/types.ts";
import { connectionStatus } from "../status/status.ts";
import { type ConnectionTally, type Grouping, talliesBy } from "../status/tallies.ts";
import { ENGINE, figure, type Reader, UNMEASURED, YES_OR_NO } from "./columns.ts";

export function threadsOf({ execution: { instance } }: Scan): Session[] {
  return [instance.events.daemon ?? [], [...instance.sessions.values()]].flat();
}

export function groupColumns<Entry>(
  grouping: Grouping,
  groupOf: Reader<Entry, AccountTally>,
): Columns<Entry> {
  const user: Columns<Entry> = {
    USER: [nullable(exactVarchar(32)), (entry) => groupOf(entry).user],
  };
  const host: Columns<Entry> = { HOST: [nullable(varchar(255)), (entry) => groupOf(entry).host] };
  return { ...grouping !== "host" && user, ...grouping !== "user" && host };
}

function connectionCounts(grouping: Grouping): Listing<ConnectionTally> {
  return {
    entries: ({ execution }) => talliesBy(execution.instance, grouping),
    columns: {
      ...groupColumns(grouping, (group: ConnectionTally) => group),
      CURRENT_CONNECTIONS: figure(({ current }) => current),
      TOTAL_CONNECTIONS: figure(({ connections }) => connections),
      MAX_SESSION_CONTROLLED_MEMORY: UNMEASURED,
      MAX_SESSION_TOTAL_MEMORY: UNMEASURED,
    },
  };
}

function connectionType({ client: { traffic, tls, port } }: Session): string | undefined {
  if (traffic === undefined) return undefined;
  if (tls !== undefined) return "SSL/TLS";
  return port === undefined ? "Socket" : "TCP/IP";
}

function threadName(session: Session): string {
  const isScheduler = session === session.instance.events.daemon;
  return `thread/sql/${isScheduler ? "event_scheduler" : "one_connection"}`;
}

export function connectionListings(): Listings {
  const { ID, USER, DB, COMMAND, TIME, STATE, INFO } = PROCESSLIST.columns;
  const isWatched = ({ instance }: Session): string => yesOrNo(instance.monitor.isOn);
  const threads: Listing<Session> = {
    entries: threadsOf,
    columns: {
      THREAD_ID: ID,
      NAME: [varchar(128), threadName],
      TYPE: [varchar(10), "FOREGROUND"],
      PROCESSLIST_ID: ID,
      PROCESSLIST_USER: USER,
      PROCESSLIST_HOST: [varchar(255), ({ client }) => client.host],
      PROCESSLIST_DB: DB,
      PROCESSLIST_COMMAND: COMMAND,
      PROCESSLIST_TIME: TIME,
      PROCESSLIST_STATE: STATE,
      PROCESSLIST_INFO: INFO,
      PARENT_THREAD_ID: UNMEASURED,
      ROLE: [NAME],
      INSTRUMENTED: [YES_OR_NO, isWatched],
      HISTORY: [YES_OR_NO, isWatched],
      CONNECTION_TYPE: [nullable(varchar(16)), connectionType],
      THREAD_OS_ID: UNMEASURED,
      RESOURCE_GROUP: [NAME],
      EXECUTION_ENGINE: ENGINE,
      CONTROLLED_MEMORY: UNMEASURED,
      MAX_CONTROLLED_MEMORY: UNMEASURED,
      TOTAL_MEMORY: UNMEASURED,
      MAX_TOTAL_MEMORY: UNMEASURED,
      TELEMETRY_ACTIVE: [YES_OR_NO, "NO"],
    },
  };
  const statusByThread: Listing<readonly [id: number, name: string, value: string]> = {
    entries: (scan) =>
      threadsOf(scan).flatMap((session) =>
        Object.entries(connectionStatus(session)).filter(([name]) => !name.startsWith("Com_"))
          .map(([name, value]) => [session.connectionId, name, String(value)] as const)
      ),
    columns: {
      THREAD_ID: figure(([id]) => id),
      VARIABLE_NAME: [NAME, ([, name]) => name],
      VARIABLE_VALUE: [nullable(varchar(1024)), ([, , value]) => value],
    },
  };
  return {
    threads,
    processlist: { ...PROCESSLIST, columns: { ...PROCESSLIST.columns, EXECUTION_ENGINE: ENGINE } },
    status_by_thread: statusByThread,
    accounts: connectionCounts("account"),
    hosts: connectionCounts("host"),
    users: connectionCounts("user"),
  };
}
