/** GRANT and REVOKE. */
import { isGrantOn } from "../../access/grant_rows.ts";
import { type Account, isSameAccount } from "../../access/mod.ts";
import { BIT_OF, type PrivilegeSet } from "../../access/privileges.ts";
import { resolveAccount } from "../../authorization/account_names.ts";
import {
  changesAccounts,
  type ObjectTarget,
  resolvePrivileges,
  resolveTarget,
  type Target,
} from "../../authorization/grant_targets.ts";
import type { Task } from "../../base/task.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import {
  ER_CANT_CREATE_USER_WITH_GRANT,
  ER_NONEXISTING_GRANT,
  ER_NONEXISTING_PROC_GRANT,
  ER_NONEXISTING_TABLE_GRANT,
  ER_REVOKE_GRANTS,
} from "../../errors/access.ts";
import { ER_SP_DOES_NOT_EXIST } from "../../errors/queries.ts";
import { ER_NO_SUCH_TABLE } from "../../errors/session.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Grant, Revoke } from "../../sql/mod.ts";
import type { Draft } from "./editing.ts";
import { findAccount, newAccount, putAccount, removeGrants, withOptions } from "./users.ts";

type Change = (held: PrivilegeSet) => PrivilegeSet;

/** A row that is left with no privilege goes. */
function changeRow<Row extends { readonly privileges: PrivilegeSet }>(
  rows: readonly Row[],
  isWanted: (row: Row) => boolean,
  blank: Row,
  change: Change,
): readonly Row[] {
  const row = rows.find(isWanted) ?? blank;
  const privileges = change(row.privileges);
  const others = rows.filter((other) => other !== row);
  return privileges === 0 ? others : [...others, { ...row, privileges }];
}

function changePrivileges(
  execution: Execution,
  draft: Draft,
  account: Account,
  target: Target,
  change: Change,
): void {
  if (target.level === "global") {
    return putAccount(draft, { ...account, privileges: change(account.privileges) });
  }
  const { database } = target;
  const blank = { user: account.user, host: account.host, database, privileges: 0 };
  if (target.level === "database") {
    const isWanted = (row: typeof blank): boolean =>
      isSameAccount(row, account) && row.database === database;
    draft.databases = changeRow(draft.databases, isWanted, blank, change);
    return;
  }
  const { kind, name } = target;
  const table = target.level === "table" ? "tables" : "routines";
  draft[table] = changeRow(
    draft[table],
    (row) => isSameAccount(row, account) && isGrantOn(row, kind, database, name),
    { ...blank, kind, name, grantor: execution.currentUser },
    change,
  );
}

function checkExists(execution: Execution, target: ObjectTarget, privileges: PrivilegeSet): void {
  const { catalog } = execution.instance;
  const { database, kind, name } = target;
  if (kind !== "TABLE") {
    if (catalog.findRoutine(database, kind, name) !== undefined) return;
    throw ER_SP_DOES_NOT_EXIST({ kind, name });
  }
  const exists = catalog.hasTable(database, name) || catalog.hasView(database, name);
  if (!exists && !(privileges & BIT_OF.CREATE)) throw ER_NO_SUCH_TABLE({ database, table: name });
}

export function* grant(execution: Execution, draft: Draft, statement: Grant): Task {
  const target = resolveTarget(execution, statement.level);
  const privileges = resolvePrivileges(statement.privileges, target.level) |
    (statement.withGrantOption ? BIT_OF["GRANT OPTION"] : 0);
  if ("kind" in target) checkExists(execution, target, privileges);
  for (const { account: written, authentication } of statement.users) {
    const name = resolveAccount(execution, written);
    let account = findAccount(draft, name);
    // As before MySQL 8, IDENTIFIED BY creates the account.
    if (account === undefined && !authentication) throw ER_CANT_CREATE_USER_WITH_GRANT();
    if (account === undefined || changesAccounts(statement)) {
      account = yield* withOptions(
        execution,
        account ?? newAccount(execution, name),
        authentication,
        statement.options,
      );
      putAccount(draft, account);
    }
    changePrivileges(execution, draft, account, target, (held) => held | privileges);
  }
}

function noSuchGrant({ user, host }: AccountName, target: Target): SqlError {
  if (!("kind" in target)) return ER_NONEXISTING_GRANT({ user, host });
  if (target.kind === "TABLE") {
    return ER_NONEXISTING_TABLE_GRANT({ user, host, table: target.name });
  }
  return ER_NONEXISTING_PROC_GRANT({ user, host, routine: target.name });
}

export function revoke(execution: Execution, draft: Draft, statement: Revoke): void {
  const target = statement.level && resolveTarget(execution, statement.level);
  const privileges = target ? resolvePrivileges(statement.privileges, target.level) : 0;
  const complain = (error: SqlError, isExcused: boolean): void => {
    if (!isExcused) throw error;
    execution.note(error, "Warning");
  };
  for (const name of statement.accounts.map((account) => resolveAccount(execution, account))) {
    const account = findAccount(draft, name);
    if (account === undefined) {
      const error = target ? noSuchGrant(name, target) : ER_REVOKE_GRANTS();
      complain(error, statement.ignoreUnknownUser);
    } else if (target === undefined) {
      putAccount(draft, { ...account, privileges: 0 });
      removeGrants(draft, name);
    } else {
      changePrivileges(execution, draft, account, target, (held) => {
        const isMissing = held === 0 && target.level !== "global";
        if (isMissing) complain(noSuchGrant(name, target), statement.ifExists);
        return held & ~privileges;
      });
    }
  }
}
