/** Who stores some SQL, and under which settings. */
import type { Authorship } from "../catalog/definitions.ts";
import type { Session } from "../session/session.ts";
import type { Account } from "../sql/mod.ts";
import { formatSqlMode } from "../values/sql_mode.ts";

export function authorshipOf(session: Session, definer: Account = "currentUser"): Authorship {
  const { user, host } = definer === "currentUser" ? session.rights.account : definer;
  return {
    definer: { user, host },
    sqlMode: formatSqlMode(session.sqlMode),
    characterSetClient: session.settings.characterSetClient,
    collationConnection: session.settings.collationConnection,
    createdAt: Math.floor(session.startedAt / 1000),
  };
}
