/** Which account a statement means. */
import { MAX_HOST_LENGTH, MAX_USER_LENGTH } from "../access/grant_table_definitions.ts";
import { quoteAccount } from "../access/mod.ts";
import {
  defaultRoles,
  grantedRoles,
  type GrantSource,
  includesAccount,
  sortedNames,
} from "../access/roles.ts";
import type { AccountName } from "../catalog/definitions.ts";
import { ER_HOST_NAME_TOO_LONG, ER_USER_NAME_TOO_LONG } from "../errors/access.ts";
import { ER_ROLE_NOT_GRANTED } from "../errors/accounts.ts";
import type { Execution } from "../execution/execution.ts";
import type { Account, RoleChoice } from "../sql/mod.ts";
import { characterLength, trimEndSpaces } from "../values/text/mod.ts";

const QUOTED_LENGTH = 70;

/** As the grant tables would keep the name. */
export function resolveAccount(execution: Execution, account: Account): AccountName {
  if (account === "currentUser") return execution.rights.account;
  const user = trimEndSpaces(account.user);
  const host = trimEndSpaces(account.host).toLowerCase() || "%";
  if (characterLength(user) > MAX_USER_LENGTH) {
    throw ER_USER_NAME_TOO_LONG({ text: user.slice(0, QUOTED_LENGTH), limit: MAX_USER_LENGTH });
  }
  if (characterLength(host) > MAX_HOST_LENGTH) {
    throw ER_HOST_NAME_TOO_LONG({ text: host.slice(0, QUOTED_LENGTH), limit: MAX_HOST_LENGTH });
  }
  return { user, host };
}

/** After PROXY ON, the host of `''@''` stays empty. */
export function resolveProxied(execution: Execution, account: Account): AccountName {
  const isEveryone = account !== "currentUser" && account.user === "" && account.host === "";
  return isEveryone ? account : resolveAccount(execution, account);
}

/** The roles that `holder` would activate. Each that is named must be granted to it. */
export function resolveRoles(
  execution: Execution,
  holder: AccountName,
  choice: RoleChoice,
  source: GrantSource = execution.instance.access,
): AccountName[] {
  const granted = grantedRoles(source, holder);
  if (choice.which === "default") {
    return defaultRoles(source.grants, holder).filter((role) => includesAccount(granted, role));
  }
  const written = choice.which === "all" ? choice.except : choice.roles;
  const named = written.map((role) => resolveAccount(execution, role));
  if (choice.which === "all") return granted.filter((role) => !includesAccount(named, role));
  const missing = named.find((role) => !includesAccount(granted, role));
  if (missing === undefined) return sortedNames(named);
  throw ER_ROLE_NOT_GRANTED({ role: quoteAccount(missing), account: quoteAccount(holder) });
}
