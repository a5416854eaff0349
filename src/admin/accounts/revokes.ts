/** REVOKE of privileges. */
import { isDynamicPrivilege } from "../../access/dynamic_privileges.ts";
import { type Account, isSameAccount } from "../../access/mod.ts";
import { ALL_AT, BIT_OF, type PrivilegeSet } from "../../access/privileges.ts";
import {
  type NamedPrivileges,
  type ObjectTarget,
  resolvePrivileges,
  resolveTarget,
  type Target,
} from "../../authorization/grant_targets.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import {
  ER_NONEXISTING_GRANT,
  ER_NONEXISTING_PROC_GRANT,
  ER_NONEXISTING_TABLE_GRANT,
  ER_REVOKE_GRANTS,
} from "../../errors/access.ts";
import { ER_DYNAMIC_PRIVILEGE_NOT_REGISTERED } from "../../errors/accounts.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Revoke } from "../../sql/mod.ts";
import { allows } from "../../values/dialect.ts";
import { type Draft, putAccount, removeRowsOf } from "./editing.ts";
import { columnGrantsOf, heldOnColumn, heldOnDatabase, heldOnObject } from "./held_rows.ts";
import { withGlobalRevoke, withRestriction } from "./partial_revokes.ts";
import { accountsToRevokeFrom, reportNotGranted } from "./revocation.ts";

const GRANT_OPTION = BIT_OF["GRANT OPTION"];

function noSuchGrant({ user, host }: AccountName, target: Target): SqlError {
  if (!("kind" in target)) return ER_NONEXISTING_GRANT({ user, host });
  if (target.kind === "TABLE") {
    return ER_NONEXISTING_TABLE_GRANT({ user, host, table: target.name });
  }
  return ER_NONEXISTING_PROC_GRANT({ user, host, routine: target.name });
}

/** Roles and proxies stay. */
function revokeEverything(draft: Draft, account: Account): void {
  putAccount(draft, withGlobalRevoke(account, ALL_AT.global));
  removeRowsOf(draft, ["databases", "tables", "routines", "columns", "dynamic"], account);
}

/** Whether `held` has enough of the privileges for the statement to make sense. */
function isHeld(execution: Execution, held: PrivilegeSet, named: NamedPrivileges): boolean {
  const { privileges, isAll } = named;
  if (isAll || privileges === 0) return held !== 0;
  const found = held & privileges;
  return allows(execution.sqlMode, "REVOKE of more than was granted")
    ? found !== 0
    : found === privileges;
}

function revokeOnServer(
  execution: Execution,
  draft: Draft,
  account: Account,
  { privileges, dynamic, isAll }: NamedPrivileges,
): void {
  if (isAll) return revokeEverything(draft, account);
  // Beside dynamic privileges alone, GRANT OPTION means theirs.
  const isOnlyDynamic = privileges === GRANT_OPTION && dynamic.length > 0;
  putAccount(draft, withGlobalRevoke(account, isOnlyDynamic ? 0 : privileges));
  for (const name of dynamic.filter((name) => !isDynamicPrivilege(name))) {
    execution.note(ER_DYNAMIC_PRIVILEGE_NOT_REGISTERED({ name }), "Warning");
  }
  draft.dynamic = draft.dynamic
    .filter((row) => !isSameAccount(row, account) || !dynamic.includes(row.privilege));
}

/** What the database's row does not hold is taken from the global privileges, if that is allowed. */
function revokeOnDatabase(
  execution: Execution,
  draft: Draft,
  account: Account,
  database: string,
  named: NamedPrivileges,
): boolean {
  const held = heldOnDatabase(draft, account, database);
  const { hasPartialRevokes } = execution.instance.access.policy;
  const inherited = hasPartialRevokes ? account.privileges & ALL_AT.database : 0;
  // For ALL, part of the global privileges is not enough.
  const isPart = named.isAll && (named.privileges & ~inherited) !== 0;
  if (!isHeld(execution, held.privileges | (isPart ? 0 : inherited), named)) return false;
  held.put(held.privileges & ~named.privileges);
  const restricted = named.privileges & inherited & ~held.privileges;
  if (restricted === 0) return true;
  const all = restricted | (account.restrictions.get(database) ?? 0);
  putAccount(draft, withRestriction(account, database, all));
  return true;
}

/** A privilege that is revoked on a table goes from its columns too. */
function revokeOnObject(
  execution: Execution,
  draft: Draft,
  account: Account,
  target: ObjectTarget,
  named: NamedPrivileges,
): boolean {
  const held = heldOnObject(draft, account, target, execution.user);
  if (!held.exists) return false;
  if (target.level === "routine" && !isHeld(execution, held.privileges, named)) return false;
  const hasEach = named.columns.every(({ column, privileges }) =>
    (heldOnColumn(draft, account, target, column).privileges & privileges) === privileges
  );
  if (!hasEach) return false;
  const onEveryColumn = columnGrantsOf(draft, account, target)
    .map(({ column }) => ({ column, privileges: named.privileges }));
  for (const { column, privileges } of [...named.columns, ...onEveryColumn]) {
    const onColumn = heldOnColumn(draft, account, target, column);
    if (onColumn.privileges & privileges) onColumn.put(onColumn.privileges & ~privileges);
  }
  held.put(held.privileges & ~named.privileges);
  return true;
}

export function revoke(execution: Execution, draft: Draft, statement: Revoke): void {
  if (statement.level === undefined) {
    for (
      const account of accountsToRevokeFrom(execution, draft, statement, () => ER_REVOKE_GRANTS())
    ) {
      revokeEverything(draft, account);
    }
    return;
  }
  const target = resolveTarget(execution, statement.level);
  const named = resolvePrivileges(statement.privileges, target);
  const missing = (name: AccountName): SqlError => noSuchGrant(name, target);
  for (const account of accountsToRevokeFrom(execution, draft, statement, missing)) {
    if (target.level === "global") {
      revokeOnServer(execution, draft, account, named);
      continue;
    }
    const wasHeld = target.level === "database"
      ? revokeOnDatabase(execution, draft, account, target.database, named)
      : revokeOnObject(execution, draft, account, target, named);
    if (!wasHeld) reportNotGranted(execution, statement, missing(account));
  }
}
