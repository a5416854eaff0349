/** Who stores some SQL, and under which settings. */
import type { Authorship } from "../catalog/definitions.ts";
import type { Execution } from "../execution/execution.ts";
import type { Account } from "../sql/mod.ts";
import { formatSqlMode } from "../values/sql_mode.ts";

export function authorshipOf(execution: Execution, definer: Account = "currentUser"): Authorship {
  const { user, host } = definer === "currentUser" ? execution.rights.account : definer;
  return {
    definer: { user, host },
    sqlMode: formatSqlMode(execution.sqlMode),
    characterSetClient: execution.settings.characterSetClient,
    collationConnection: execution.settings.collationConnection,
    createdAt: Math.floor(execution.startedAt / 1000),
  };
}
