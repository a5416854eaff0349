/** What the server is doing: its connections, counters and variables. */
import { listSystemVariables } from "../../execution/system_variables.ts";
import type { Session } from "../../session/session.ts";
import { maskPasswords, type VariableScope } from "../../sql/mod.ts";
import { sliceCharacters } from "../../values/text/mod.ts";
import { INT, nullable, stringType, UNSIGNED_BIGINT } from "../../values/types.ts";
import { readStatus, secondsSince } from "../status/status.ts";
import type { Columns, Listing, Scan } from "./listing.ts";
import { CASE_BLIND_TEXT, NAME, varchar } from "./types.ts";

function visibleSessions({ execution: { instance, rights } }: Scan): Session[] {
  const sessions = [...instance.sessions.values()];
  if (rights.has("PROCESS")) return [instance.events.daemon ?? [], sessions].flat();
  const own = rights.account.user;
  return sessions.filter(({ client }) => own !== "" && client.user === own);
}

function hostOf({ client: { host, port } }: Session): string {
  return port ? `${host}:${port}` : host;
}

function stateOf({ sql, transaction, progress }: Session): string {
  if (sql === null) return progress?.() ?? "";
  return transaction.locks.waitState ?? progress?.() ?? "executing";
}

export function statementOf({ sql, settings }: Session): string | null {
  return sql ? maskPasswords(sql, settings.sqlMode) : null;
}

export const PROCESSLIST: Listing<Session> = {
  entries(scan: Scan): Session[] {
    const sessions = visibleSessions(scan);
    return sessions.includes(scan.execution.session)
      ? sessions
      : [...sessions, scan.execution.session];
  },
  columns: {
    ID: [UNSIGNED_BIGINT, ({ connectionId }) => connectionId],
    USER: [varchar(32), ({ client }) => client.user],
    HOST: [varchar(261), hostOf],
    DB: [nullable(NAME), ({ database }) => database],
    COMMAND: [
      varchar(16),
      ({ command, sql }) => command ?? (sql === null ? "Sleep" : "Query"),
    ],
    TIME: [INT, ({ instance, startedAt }) => secondsSince(startedAt, instance.clock.now())],
    STATE: [nullable(NAME), stateOf],
    INFO: [nullable(CASE_BLIND_TEXT), statementOf],
  },
};

interface Attribute {
  readonly session: Session;
  readonly name: string;
  readonly value: string;
  readonly position: number;
}

/** What clients have said about themselves: all, or those of one's own account. */
export function attributesListing(whose: "all" | "own"): Listing<Attribute> {
  return {
    entries({ execution: { instance, session: own } }: Scan): Attribute[] {
      const sessions = [...instance.sessions.values()]
        .filter(({ user }) => whose === "all" || user === own.user);
      return sessions.flatMap((session) =>
        [...session.client.attributes ?? []]
          .map(([name, value], position) => ({ session, name, value, position }))
      );
    },
    columns: {
      PROCESSLIST_ID: [UNSIGNED_BIGINT, ({ session }) => session.connectionId],
      ATTR_NAME: [stringType(32, "utf8mb4_bin"), ({ name }) => sliceCharacters(name, 0, 32)],
      ATTR_VALUE: [
        nullable(stringType(1024, "utf8mb4_bin")),
        ({ value }) => sliceCharacters(value, 0, 1024) || null,
      ],
      ORDINAL_POSITION: [nullable(INT), ({ position }) => position],
    },
  };
}

type Setting = readonly [name: string, value: string | number];

function listStatus(session: Session, scope: VariableScope): Setting[] {
  return [...readStatus(session, scope)].sort(([left], [right]) => left < right ? -1 : 1);
}

const SETTING_COLUMNS: Columns<Setting> = {
  VARIABLE_NAME: [NAME, ([name]) => name],
  VARIABLE_VALUE: [nullable(varchar(1024)), ([, value]) => String(value)],
};

export function statusListing(scope: VariableScope): Listing<Setting> {
  return {
    entries: ({ execution }) => listStatus(execution.session, scope),
    columns: SETTING_COLUMNS,
  };
}

export function variablesListing(scope: VariableScope): Listing<Setting> {
  return {
    entries: ({ execution }) => listSystemVariables(execution, scope),
    columns: SETTING_COLUMNS,
  };
}
