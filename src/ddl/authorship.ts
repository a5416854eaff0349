/** Who stores some SQL, and under which settings. */
import type { Authorship } from "../catalog/definitions.ts";
import { ER_NO_SUCH_USER } from "../errors/access.ts";
import type { Execution } from "../execution/execution.ts";
import type { Account } from "../sql/mod.ts";
import { dialectOf } from "../values/dialect.ts";
import { formatSqlMode } from "../values/sql_mode.ts";

export function authorshipOf(execution: Execution, definer: Account = "currentUser"): Authorship {
  const { user, host } = definer === "currentUser" ? execution.rights.account : definer;
  const dialect = dialectOf(execution.sqlMode);
  return {
    ...dialect === "vaquita" ? {} : { dialect },
    definer: { user, host },
    sqlMode: formatSqlMode(execution.sqlMode),
    characterSetClient: execution.settings.characterSetClient,
    collationConnection: execution.settings.collationConnection,
    createdAt: Math.floor(execution.startedAt / 1000),
  };
}

/** A dump may be restored before the accounts that it names. */
export function noteMissingDefiner(execution: Execution, { definer }: Authorship): void {
  const { access } = execution.instance;
  if (!access.skipsGrantTables && access.accountNamed(definer) === undefined) {
    execution.note(ER_NO_SUCH_USER({ ...definer }));
  }
}
