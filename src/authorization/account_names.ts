/** Which account a statement means. */
import { MAX_HOST_LENGTH, MAX_USER_LENGTH } from "../access/grant_table_definitions.ts";
import type { AccountName } from "../catalog/definitions.ts";
import { ER_HOST_NAME_TOO_LONG, ER_USER_NAME_TOO_LONG } from "../errors/access.ts";
import type { Execution } from "../execution/execution.ts";
import type { Account } from "../sql/mod.ts";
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
