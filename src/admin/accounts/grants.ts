/** GRANT of privileges. */
import { isDynamicPrivilege } from "../../access/dynamic_privileges.ts";
import { rowsOfAccount } from "../../access/grant_rows.ts";
import { findAccount } from "../../access/grants.ts";
import type { Account } from "../../access/mod.ts";
import { BIT_OF, type PrivilegeSet } from "../../access/privileges.ts";
import { resolveAccount } from "../../authorization/account_names.ts";
import {
  changesAccounts,
  type NamedPrivileges,
  type ObjectTarget,
  resolvePrivileges,
  resolveTarget,
} from "../../authorization/grant_targets.ts";
import { sameName } from "../../authorization/object_names.ts";
import type { Task } from "../../base/task.ts";
import { ER_CANT_CREATE_USER_WITH_GRANT } from "../../errors/access.ts";
import { ER_SYNTAX_ERROR, ER_UNSUPPORTED_USE_OF_GRANT_AS } from "../../errors/accounts.ts";
import { ER_BAD_FIELD_ERROR, ER_SP_DOES_NOT_EXIST } from "../../errors/queries.ts";
import { ER_NO_SUCH_TABLE } from "../../errors/session.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Grant } from "../../sql/mod.ts";
import { checkDefined } from "./definers.ts";
import { closeOpenRows, type Draft, putAccount, type Sequel } from "./editing.ts";
import { heldOnColumn, heldOnDatabase, heldOnObject } from "./held_rows.ts";
import { restrictionsToPassOn, withGlobalGrant, withRestriction } from "./partial_revokes.ts";
import { changeAccount, newAccount } from "./users.ts";

const GRANT_OPTION = BIT_OF["GRANT OPTION"];

function checkExists(execution: Execution, target: ObjectTarget, named: NamedPrivileges): void {
  const { catalog } = execution.instance;
  const { database, kind, name } = target;
  if (kind !== "TABLE") {
    if (catalog.findRoutine(database, kind, name) !== undefined) return;
    throw ER_SP_DOES_NOT_EXIST({ kind, name });
  }
  const exists = catalog.hasTable(database, name) || catalog.hasView(database, name) ||
    execution.layers.findSystemTable(database, name) !== undefined;
  const mayComeLater = (named.privileges & BIT_OF.CREATE) !== 0 && named.columns.length === 0;
  if (!exists && !mayComeLater) throw ER_NO_SUCH_TABLE({ database, table: name });
  if (named.columns.length === 0) return;
  const known = catalog.findView(database, name)?.columns ??
    catalog.findTable(database, name)?.columns.map((column) => column.name) ?? [];
  for (const { column } of named.columns) {
    if (known.some((other) => sameName(other, column))) continue;
    throw ER_BAD_FIELD_ERROR({ column, clause: name });
  }
}

/** GRANT OPTION goes with each dynamic privilege, and with all the others together. */
function grantOnServer(
  execution: Execution,
  draft: Draft,
  account: Account,
  { privileges, dynamic }: NamedPrivileges,
  statement: Grant,
): void {
  const isGrantable = statement.withGrantOption || (privileges & GRANT_OPTION) !== 0;
  const isOnlyDynamic = privileges === 0 && dynamic.length > 0;
  const granted = privileges | (isGrantable && !isOnlyDynamic ? GRANT_OPTION : 0);
  putAccount(draft, withGlobalGrant(account, granted, restrictionsToPassOn(execution, statement)));
  const { user, host } = account;
  for (const privilege of dynamic.filter((name) => execution.rights.holds(name, true))) {
    const former = rowsOfAccount(draft.dynamic, account).find((row) => row.privilege === privilege);
    if (former?.isGrantable) continue;
    const others = draft.dynamic.filter((row) => row !== former);
    draft.dynamic = [...others, { user, host, privilege, isGrantable }];
  }
}

/** A privilege that was partially revoked there is only given back. */
function grantOnDatabase(
  draft: Draft,
  account: Account,
  database: string,
  granted: PrivilegeSet,
): void {
  const restricted = account.restrictions.get(database) ?? 0;
  if (restricted !== 0) {
    putAccount(draft, withRestriction(account, database, restricted & ~granted));
  }
  const held = heldOnDatabase(draft, account, database);
  held.put(held.privileges | (granted & ~restricted));
}

export function* grant(execution: Execution, draft: Draft, statement: Grant, sequel: Sequel): Task {
  const target = resolveTarget(execution, statement.level);
  const named = resolvePrivileges(statement.privileges, target);
  const privileges = named.privileges | (statement.withGrantOption ? GRANT_OPTION : 0);
  if (statement.as !== undefined && target.level !== "global") {
    throw ER_UNSUPPORTED_USE_OF_GRANT_AS();
  }
  if (!named.dynamic.every(isDynamicPrivilege)) throw ER_SYNTAX_ERROR();
  if ("kind" in target) checkExists(execution, target, named);
  for (const specification of statement.users) {
    const name = resolveAccount(execution, specification.account);
    let account = findAccount(draft, name);
    // As before MySQL 8, IDENTIFIED BY creates the account.
    if (account === undefined) {
      if (specification.authentication === undefined) throw ER_CANT_CREATE_USER_WITH_GRANT();
      checkDefined(execution, "GRANT", name);
      account = newAccount(execution, name);
    }
    if (changesAccounts(statement)) {
      account = yield* changeAccount(
        execution,
        draft,
        account,
        specification,
        statement.options,
        sequel,
      );
    }
    if (target.level === "global") grantOnServer(execution, draft, account, named, statement);
    else if (target.level === "database") {
      grantOnDatabase(draft, account, target.database, privileges);
    } else {
      if (named.columns.length > 0) closeOpenRows(draft, account);
      for (const { column, privileges } of named.columns) {
        const held = heldOnColumn(draft, account, target, column);
        held.put(held.privileges | privileges);
      }
      const held = heldOnObject(draft, account, target, execution.user);
      held.put(held.privileges | privileges);
    }
  }
}
