/** Who may manage accounts and roles, and pass privileges on. */
import { isDynamicPrivilege } from "../access/dynamic_privileges.ts";
import { rowsOfAccount } from "../access/grant_rows.ts";
import type { ProxyGrant } from "../access/link_rows.ts";
import { isSameAccount, type Privilege, SYSTEM_DATABASE } from "../access/mod.ts";
import { BIT_OF, privilegesIn } from "../access/privileges.ts";
import { includesAccount, withInherited } from "../access/roles.ts";
import { ER_PASSWORD_ANONYMOUS_USER, ER_SPECIFIC_ACCESS_DENIED_ERROR } from "../errors/access.ts";
import { ER_ACCESS_DENIED_NO_PASSWORD_ERROR } from "../errors/accounts.ts";
import { ER_ACCESS_DENIED_ERROR } from "../errors/protocol.ts";
import type { Execution } from "../execution/execution.ts";
import type {
  Account,
  AccountSpecification,
  AccountStatement,
  AlterUser,
  Grant,
  GrantProxy,
  GrantRoles,
  PrivilegeLevel,
  Revoke,
  RevokeProxy,
  RevokeRoles,
  Role,
} from "../sql/mod.ts";
import { allows } from "../values/dialect.ts";
import { resolveAccount, resolveProxied } from "./account_names.ts";
import {
  changesAccounts,
  type NamedPrivileges,
  resolvePrivileges,
  resolveTarget,
} from "./grant_targets.ts";
import { hasPasswordRules } from "./password_rules.ts";
import { isCurrentAccount, requireAnyOf, requirePowerOver, type Rules } from "./requirements.ts";

/** Whoever may edit the grant tables in that way may as well use the statement. */
export function managesAccounts({ rights }: Execution, onGrantTables: Privilege): boolean {
  return rights.has("CREATE USER") || rights.has(onGrantTables, SYSTEM_DATABASE);
}

/** The last check of each rule here. */
function requireToChange(execution: Execution, accounts: readonly Account[]): void {
  for (const account of accounts) requirePowerOver(execution, resolveAccount(execution, account));
  execution.requireWritable();
}

function requireManager(
  execution: Execution,
  onGrantTables: Privilege,
  accounts: readonly Account[],
): void {
  if (!managesAccounts(execution, onGrantTables)) throw execution.rights.refusal("CREATE USER");
  requireToChange(execution, accounts);
}

function accountsOf(users: readonly AccountSpecification[]): Account[] {
  return users.map(({ account }) => account);
}

/** Anyone may give their own account a new password, by the method that it has. */
function requirePasswordChange(execution: Execution, user: AccountSpecification): void {
  const { account, authentication, secondPassword } = user;
  const { rights, instance: { access } } = execution;
  const isOwn = isCurrentAccount(execution, account);
  if (isOwn && rights.account.user === "") throw ER_PASSWORD_ANONYMOUS_USER();
  const { plugin, hash, secondHash } = authentication ?? {};
  const isPlain = (plugin ?? hash ?? secondHash) === undefined || (
    secondHash === undefined && allows(execution.sqlMode, "own password by any method") &&
    !hasPasswordRules(execution.instance.variables, access.accountNamed(rights.account))
  );
  const isChange = (authentication ?? secondPassword) !== undefined;
  if (!isOwn || !isPlain || !isChange) return requireManager(execution, "UPDATE", [account]);
  if (secondPassword !== undefined && !managesAccounts(execution, "UPDATE")) {
    rights.demand("APPLICATION_PASSWORD_ADMIN");
  }
  execution.requireWritable();
}

function alterUser(execution: Execution, { users, options }: AlterUser): void {
  if (Object.keys(options).length > 0) requireManager(execution, "UPDATE", accountsOf(users));
  else for (const user of users) requirePasswordChange(execution, user);
}

function requireOnServer({ rights, instance }: Execution, named: NamedPrivileges): void {
  const hasStatic = named.privileges !== 0 || named.dynamic.length === 0;
  const needed = hasStatic ? privilegesIn(named.privileges | BIT_OF["GRANT OPTION"]) : [];
  if (!needed.every((privilege) => rights.has(privilege))) {
    const isEmpty = instance.access.accountNamed(rights.account)?.credentials.isEmpty;
    throw ER_ACCESS_DENIED_ERROR({ ...rights.account, usesPassword: isEmpty ? "NO" : "YES" });
  }
  const mayPassOn = (name: string): boolean => rights.holds(name, true);
  // ALL gives only those that the account can.
  if (!named.isAll && !named.dynamic.filter(isDynamicPrivilege).every(mayPassOn)) {
    throw rights.refusal("GRANT OPTION");
  }
}

/** One can give or take only what one has, with GRANT OPTION, on the whole of the target. */
function requireGrantor(
  execution: Execution,
  level: PrivilegeLevel,
  statement: Grant | Revoke,
): void {
  const { rights } = execution;
  const target = resolveTarget(execution, level);
  const named = resolvePrivileges(statement.privileges, target);
  if (target.level === "global") return requireOnServer(execution, named);
  const { database } = target;
  for (const privilege of ["GRANT OPTION", ...privilegesIn(named.privileges)] as const) {
    if (target.level !== "database") {
      rights.require(
        privilege,
        database,
        target.name,
        target.kind === "TABLE" ? undefined : target.kind,
      );
    } else if (!rights.hasOnPattern(privilege, database)) throw rights.refusal(privilege, database);
  }
  if (target.level !== "table") return;
  for (const { column, privileges } of named.columns) {
    for (const privilege of privilegesIn(privileges)) {
      rights.requireOnColumn(privilege, database, target.name, column);
    }
  }
}

function requireRoleAdmin(
  execution: Execution,
  { roles, accounts }: GrantRoles | RevokeRoles,
): void {
  const { rights } = execution;
  const administered = rights.inForce.flatMap(({ roles }) => roles)
    .filter(({ isGrantable }) => isGrantable).map(({ role }) => role);
  const isAdministered = (role: Role): boolean =>
    includesAccount(administered, resolveAccount(execution, role));
  if (!rights.allows("ROLE_ADMIN") && !roles.every(isAdministered)) {
    throw ER_SPECIFIC_ACCESS_DENIED_ERROR({ privilege: "WITH ADMIN, ROLE_ADMIN, SUPER" });
  }
  requireRolesInReach(execution, roles);
  requireToChange(execution, accounts);
}

/** A role must not bring SYSTEM_USER to those who lack it. */
function requireRolesInReach(execution: Execution, roles: readonly Role[]): void {
  const names = roles.map((role) => resolveAccount(execution, role));
  const reached = withInherited(execution.instance.access.grants, names);
  for (const role of reached) requirePowerOver(execution, role);
}

/** An account may let others act as itself, or as those for whom it has that right to pass on. */
function requireProxyGrantor(execution: Execution, statement: GrantProxy | RevokeProxy): void {
  const { rights, instance: { access } } = execution;
  const proxied = resolveProxied(execution, statement.proxied);
  const covers = (grant: ProxyGrant): boolean =>
    grant.isGrantable && (grant.proxied.user === "" || isSameAccount(grant.proxied, proxied));
  const isItself = rights.holder.proxy === undefined && isSameAccount(proxied, rights.account);
  const mayGrant = rights.holder.isUnlimited || isItself ||
    rowsOfAccount(access.grants.proxies, rights.account).some(covers);
  if (!mayGrant) throw ER_ACCESS_DENIED_NO_PASSWORD_ERROR({ ...rights.client });
  requireToChange(execution, statement.accounts);
}

export const ACCOUNT_RULES: Rules<AccountStatement> = {
  createUser(execution, { orReplace, users, defaultRoles }): void {
    requireManager(execution, "INSERT", accountsOf(users));
    if (orReplace) requireManager(execution, "DELETE", []);
    if (defaultRoles.length === 0) return;
    // The roles are granted too.
    const grant = { roles: defaultRoles, accounts: [], withAdminOption: false };
    requireRoleAdmin(execution, { kind: "grantRoles", ...grant });
  },
  alterUser,
  renameUser(execution, { renames }): void {
    requireManager(execution, "UPDATE", renames.map(({ from }) => from));
  },
  dropUser: (execution, { accounts }) => requireManager(execution, "DELETE", accounts),
  setPassword(execution, statement): void {
    const mayChange = isCurrentAccount(execution, statement.account) ||
      managesAccounts(execution, "UPDATE");
    if (!mayChange) throw execution.rights.refusal("UPDATE", SYSTEM_DATABASE);
    requirePasswordChange(execution, statement);
  },

  createRole(execution, { roles }): void {
    requireAnyOf(execution, "CREATE USER", "CREATE ROLE");
    requireToChange(execution, roles);
  },
  dropRole(execution, { accounts }): void {
    const { rights, instance: { access } } = execution;
    requireAnyOf(execution, "CREATE USER", "DROP ROLE");
    // DROP ROLE alone drops nothing that can log in.
    const canLogIn = (role: Account): boolean =>
      access.accountNamed(resolveAccount(execution, role))?.isLocked === false;
    if (accounts.some(canLogIn)) rights.require("CREATE USER");
    requireToChange(execution, accounts);
  },
  setRole(): void {},
  setDefaultRole(execution, { accounts }): void {
    const others = accounts.filter((account) => !isCurrentAccount(execution, account));
    if (others.length > 0) requireManager(execution, "UPDATE", others);
    else execution.requireWritable();
  },

  grant(execution, statement): void {
    const accounts = accountsOf(statement.users);
    requireGrantor(execution, statement.level, statement);
    if (!changesAccounts(statement)) return requireToChange(execution, accounts);
    requireManager(execution, "INSERT", accounts);
    requireManager(execution, "UPDATE", []);
  },
  revoke(execution, statement): void {
    const { level, accounts } = statement;
    if (level === undefined) return requireManager(execution, "UPDATE", accounts);
    requireGrantor(execution, level, statement);
    requireToChange(execution, accounts);
  },
  grantRoles: requireRoleAdmin,
  revokeRoles: requireRoleAdmin,
  grantProxy: requireProxyGrantor,
  revokeProxy: requireProxyGrantor,
};
