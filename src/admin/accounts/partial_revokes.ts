/** How grants and revokes change the global privileges that an account lacks on single databases. */
import type { Restrictions } from "../../access/account_attributes.ts";
import type { Account } from "../../access/mod.ts";
import type { PrivilegeSet } from "../../access/privileges.ts";
import { grantedRoles, includesAccount } from "../../access/roles.ts";
import { resolveAccount, resolveRoles } from "../../authorization/account_names.ts";
import { ER_UNKNOWN_AUTH_ID_OR_ACCESS_DENIED_FOR_GRANT_AS } from "../../errors/accounts.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Grant } from "../../sql/mod.ts";

export function withRestriction(
  account: Account,
  database: string,
  revoked: PrivilegeSet,
): Account {
  const restrictions = new Map(account.restrictions).set(database, revoked);
  if (revoked === 0) restrictions.delete(database);
  return { ...account, restrictions, sharesOpenRows: account.sharesOpenRows && revoked === 0 };
}

/** Nobody passes on more than they have, and a grant takes nothing away. */
export function withGlobalGrant(
  account: Account,
  granted: PrivilegeSet,
  ofGrantor: Restrictions,
): Account {
  let changed = { ...account, privileges: account.privileges | granted };
  for (const database of new Set([...account.restrictions.keys(), ...ofGrantor.keys()])) {
    const had = account.privileges & ~(account.restrictions.get(database) ?? 0);
    const given = granted & ~(ofGrantor.get(database) ?? 0);
    changed = withRestriction(changed, database, changed.privileges & ~(had | given));
  }
  return changed;
}

export function withGlobalRevoke(account: Account, revoked: PrivilegeSet): Account {
  let changed = { ...account, privileges: account.privileges & ~revoked };
  for (const [database, restricted] of account.restrictions) {
    changed = withRestriction(changed, database, restricted & ~revoked);
  }
  return changed;
}

/** The grantor's own, and those of the account after AS. */
export function restrictionsToPassOn(execution: Execution, { as }: Grant): Restrictions {
  const { rights, instance: { access } } = execution;
  if (as === undefined) return rights.restrictions;
  const model = resolveAccount(execution, as.account);
  const named = as.choice.which === "named" ? as.choice.roles : [];
  const granted = grantedRoles(access, model);
  const isKnown = access.accountNamed(model) !== undefined &&
    named.every((role) => includesAccount(granted, resolveAccount(execution, role)));
  if (!isKnown) throw ER_UNKNOWN_AUTH_ID_OR_ACCESS_DENIED_FOR_GRANT_AS();
  const { restrictions } = access.rightsWithRoles(model, resolveRoles(execution, model, as.choice));
  const united = new Map(restrictions);
  for (const [database, revoked] of rights.restrictions) {
    united.set(database, revoked | (united.get(database) ?? 0));
  }
  return united;
}
