/** Who may manage accounts, and pass privileges on. */
import { type Privilege, SYSTEM_DATABASE } from "../access/mod.ts";
import { privilegesIn } from "../access/privileges.ts";
import { ER_PASSWORD_ANONYMOUS_USER } from "../errors/access.ts";
import type { Session } from "../session/session.ts";
import type { Account, AccountStatement, AlterUser, Grant, Revoke } from "../sql/mod.ts";
import { changesAccounts, resolvePrivileges, resolveTarget } from "./grant_targets.ts";
import { isCurrentAccount, requireWritable, type Rules } from "./requirements.ts";

/** Whoever may edit the grant tables in that way may as well use the statement. */
function requireAccountManager(session: Session, ...onGrantTables: readonly Privilege[]): void {
  const { rights } = session;
  const mayEdit = onGrantTables.every((privilege) => rights.has(privilege, SYSTEM_DATABASE));
  if (!mayEdit) rights.require("CREATE USER");
  requireWritable(session);
}

function requirePasswordChange(session: Session, account: Account): void {
  if (!isCurrentAccount(session, account)) return requireAccountManager(session, "UPDATE");
  if (session.rights.account.user === "") throw ER_PASSWORD_ANONYMOUS_USER();
  requireWritable(session);
}

function alterUser(session: Session, { users, options }: AlterUser): void {
  const hasOptions = options.require !== undefined || options.locked !== undefined ||
    options.others.length > 0;
  if (hasOptions) return requireAccountManager(session, "UPDATE");
  for (const { account } of users) requirePasswordChange(session, account);
}

/** One can give or take only what one has, with GRANT OPTION, on the whole of the target. */
function requireGrantor(session: Session, statement: Grant | Revoke): void {
  const { rights } = session;
  const target = resolveTarget(session, statement.level!);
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
  requireWritable(session);
}

export const ACCOUNT_RULES: Rules<AccountStatement> = {
  createUser(session, { orReplace }): void {
    requireAccountManager(session, "INSERT");
    if (orReplace) requireAccountManager(session, "DELETE");
  },
  alterUser,
  renameUser: (session) => requireAccountManager(session, "UPDATE"),
  dropUser: (session) => requireAccountManager(session, "DELETE"),
  setPassword: (session, { account }) => requirePasswordChange(session, account),
  grant(session, statement): void {
    requireGrantor(session, statement);
    if (changesAccounts(statement)) requireAccountManager(session, "INSERT", "UPDATE");
  },
  revoke(session, statement): void {
    if (statement.level === undefined) requireAccountManager(session, "UPDATE");
    else requireGrantor(session, statement);
  },
};
