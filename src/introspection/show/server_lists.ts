/** The SHOW statements that describe the server itself. */
import { DYNAMIC_PRIVILEGES } from "../../access/dynamic_privileges.ts";
import { type Privilege, PRIVILEGES, traitsOf } from "../../access/mod.ts";
import { sameName } from "../../authorization/object_names.ts";
import { type Task, waitFor } from "../../base/task.ts";
import { isEngineName } from "../../ddl/definition/options.ts";
import { ER_UNKNOWN_STORAGE_ENGINE } from "../../errors/schema.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Outcome } from "../../execution/results.ts";
import type { Session } from "../../session/session.ts";
import type { Show, ShowSubject } from "../../sql/mod.ts";
import { matchesWildcard, sliceCharacters } from "../../values/text/mod.ts";
import { BIGINT, DOUBLE, nullable } from "../../values/types.ts";
import {
  PROCESSLIST,
  statementOf,
  statusListing,
  variablesListing,
} from "../information_schema/activity.ts";
import {
  CHARACTER_SETS,
  COLLATIONS,
  ENGINES,
  PLUGINS,
} from "../information_schema/capabilities.ts";
import { emptyListing, type Listing, project } from "../information_schema/listing.ts";
import { LONGTEXT, NAME, varchar } from "../information_schema/types.ts";
import { engineStatus } from "../locks/engine_status.ts";
import { PUBLIC_KEY_STATUS } from "../status/status.ts";
import { sendListing, sendOneRow } from "./send.ts";

export type Lister = (execution: Execution, show: Show) => Task<Outcome>;

const SETTING_NAMES = { Variable_name: "VARIABLE_NAME", Value: "VARIABLE_VALUE" };
/** How much of a statement SHOW PROCESSLIST gives without FULL. */
const BRIEF_STATEMENT = 100;

function lister<Entry>(listingOf: (show: Show) => Listing<Entry>): Lister {
  return (execution, show) => sendListing(execution, listingOf(show), show);
}

/** To ask for the RSA key by name is to need it. A monitor that lists everything makes none. */
function* showStatus(execution: Execution, show: Show): Task<Outcome> {
  const { like = "%", scope = "session" } = show;
  const { keys } = execution.instance.hooks;
  if (keys !== undefined && like !== "%" && matchesWildcard(PUBLIC_KEY_STATUS, like, false)) {
    yield* waitFor(keys.publicKey());
  }
  return yield* sendListing(execution, project(statusListing(scope), SETTING_NAMES), show);
}

function processList({ full }: Show): Listing<Session> {
  const { columns, entries } = project(PROCESSLIST, {
    Id: "ID",
    User: "USER",
    Host: "HOST",
    db: "DB",
    Command: "COMMAND",
    Time: "TIME",
    State: "STATE",
    Info: "INFO",
  });
  const brief = (session: Session): string | null => {
    const sql = statementOf(session);
    return sql && sliceCharacters(sql, 0, BRIEF_STATEMENT);
  };
  const Info = full ? columns.Info : [nullable(varchar(BRIEF_STATEMENT)), brief] as const;
  return { columns: { ...columns, Info }, entries };
}

function contextOf(privilege: Privilege): string {
  const names = { database: "Databases", table: "Tables", routine: "Functions,Procedures" };
  const places = traitsOf(privilege).levels.flatMap((level) =>
    level === "global" || level === "column" ? [] : names[level]
  );
  return places.join(",") || "Server Admin";
}

const PRIVILEGE_LIST: Listing<readonly [name: string, context: string, comment: string]> = {
  entries: () => [
    ...PRIVILEGES.map((privilege) =>
      [
        privilege[0] + privilege.slice(1).toLowerCase(),
        contextOf(privilege),
        `Kept in the column ${traitsOf(privilege).column}`,
      ] as const
    ),
    ["Proxy", "Server Admin", "Kept in the table proxies_priv"],
    ["Usage", "Server Admin", "No privilege"],
    ...DYNAMIC_PRIVILEGES.map((privilege) => [privilege, "Server Admin", ""] as const),
  ],
  columns: {
    Privilege: [NAME, ([name]) => name],
    Context: [NAME, ([, context]) => context],
    Comment: [varchar(256), ([, , comment]) => comment],
  },
};

export const SERVER_LISTERS = {
  variables: lister(({ scope = "session" }) => project(variablesListing(scope), SETTING_NAMES)),
  status: showStatus,
  processlist: lister(processList),
  characterSets: lister(() =>
    project(CHARACTER_SETS, {
      "Charset": "CHARACTER_SET_NAME",
      "Description": "DESCRIPTION",
      "Default collation": "DEFAULT_COLLATE_NAME",
      "Maxlen": "MAXLEN",
    })
  ),
  collations: lister(() =>
    project(COLLATIONS, {
      Collation: "COLLATION_NAME",
      Charset: "CHARACTER_SET_NAME",
      Id: "ID",
      Default: "IS_DEFAULT",
      Compiled: "IS_COMPILED",
      Sortlen: "SORTLEN",
      Pad_attribute: "PAD_ATTRIBUTE",
    })
  ),
  engines: lister(() =>
    project(ENGINES, {
      Engine: "ENGINE",
      Support: "SUPPORT",
      Comment: "COMMENT",
      Transactions: "TRANSACTIONS",
      XA: "XA",
      Savepoints: "SAVEPOINTS",
    })
  ),
  engineStatus(execution, { engine = "" }): Task<Outcome> {
    if (!isEngineName(engine) && !sameName(engine, "performance_schema")) {
      throw ER_UNKNOWN_STORAGE_ENGINE({ engine });
    }
    return sendOneRow(execution, execution, {
      Type: [NAME, "InnoDB"],
      Name: [NAME, ""],
      Status: [LONGTEXT, ({ instance }) => engineStatus(instance)],
    });
  },
  plugins: lister(() =>
    project(PLUGINS, {
      Name: "PLUGIN_NAME",
      Status: "PLUGIN_STATUS",
      Type: "PLUGIN_TYPE",
      Library: "PLUGIN_LIBRARY",
      License: "PLUGIN_LICENSE",
    })
  ),
  privileges: lister(() => PRIVILEGE_LIST),
  profile: lister(() => emptyListing({ Status: LONGTEXT, Duration: DOUBLE })),
  profiles: lister(() => emptyListing({ Query_ID: BIGINT, Duration: DOUBLE, Query: LONGTEXT })),
} satisfies Partial<Record<ShowSubject, Lister>>;
