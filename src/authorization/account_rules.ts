/** Who may manage accounts, and pass privileges on. */
import { type Privilege, SYSTEM_DATABASE } from "../access/mod.ts";
import { privilegesIn } from "../access/privileges.ts";
import { ER_PASSWORD_ANONYMOUS_USER } from "../errors/access.ts";
import type { Execution } from "../execution/execution.ts";
import type { Account, AccountStatement, AlterUser, Grant, Revoke } from "../sql/mod.ts";
import { changesAccounts, resolvePrivileges, resolveTarget } from "./grant_targets.ts";
import { isCurrentAccount, type Rules } from "./requirements.ts";

/** Whoever may edit the grant tables in that way may as well use the statement. */
function requireAccountManager(execution: Execution, ...onGrantTables: readonly Privilege[]): void {
  const { rights } = execution;
  const mayEdit = onGrantTables.every((privilege) => rights.has(privilege, SYSTEM_DATABASE));
  if (!mayEdit) rights.require("CREATE USER");
  execution.requireWritable();
}

function requirePasswordChange(execution: Execution, account: Account): void {
  if (!isCurrentAccount(execution, account)) return requireAccountManager(execution, "UPDATE");
  if (execution.rights.account.user === "") throw ER_PASSWORD_ANONYMOUS_USER();
  execution.requireWritable();
}

function alterUser(execution: Execution, { users, options }: AlterUser): void {
  const hasOptions = options.require !== undefined || options.locked !== undefined ||
    options.others.length > 0;
  if (hasOptions) return requireAccountManager(execution, "UPDATE");
  for (const { account } of users) requirePasswordChange(execution, account);
}

/** One can give or take only what one has, with GRANT OPTION, on the whole of the target. */
function requireGrantor(execution: Execution, statement: Grant | Revoke): void {
  const { rights } = execution;
  const target = resolveTarget(execution, statement.level!);
  const privileges = privilegesIn(resolvePrivileges(statement.privileges, target.level));
  for (const privilege of ["GRANT OPTION", ...privileges] as const) {
    if (target.level === "global") rights.require(privilege);
    else if (target.level !== "database") {
      const routineKind = target.kind === "TABLE" ? undefined : target.kind;
      rights.require(privilege, target.database, target.name, routineKind);
    } else if (!rights.hasOnPattern(privilege, target.database)) {
      throw rights.refusal(privilege, target.database);
    }
  }
  execution.requireWritable();
}

export const ACCOUNT_RULES: Rules<AccountStatement> = {
  createUser(execution, { orReplace }): void {
    requireAccountManager(execution, "INSERT");
    if (orReplace) requireAccountManager(execution, "DELETE");
  },
  alterUser,
  renameUser: (execution) => requireAccountManager(execution, "UPDATE"),
  dropUser: (execution) => requireAccountManager(execution, "DELETE"),
  setPassword: (execution, { account }) => requirePasswordChange(execution, account),
  grant(execution, statement): void {
    requireGrantor(execution, statement);
    if (changesAccounts(statement)) requireAccountManager(execution, "INSERT", "UPDATE");
  },
  revoke(execution, statement): void {
    if (statement.level === undefined) requireAccountManager(execution, "UPDATE");
    else requireGrantor(execution, statement);
  },
};
