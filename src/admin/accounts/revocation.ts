/** What every kind of REVOKE shares: IF EXISTS and IGNORE UNKNOWN USER. */
import { findAccount } from "../../access/grants.ts";
import type { Account } from "../../access/mod.ts";
import { resolveAccount } from "../../authorization/account_names.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import { ER_USER_DOES_NOT_EXIST } from "../../errors/access.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Revocation } from "../../sql/mod.ts";
import type { Draft } from "./editing.ts";

/** Each account that the statement names, as the draft has it when its turn comes. */
export function* accountsToRevokeFrom(
  execution: Execution,
  draft: Draft,
  { accounts, ignoreUnknownUser }: Revocation,
  ifUnknown: (name: AccountName) => SqlError,
): Iterable<Account> {
  for (const name of accounts.map((account) => resolveAccount(execution, account))) {
    const account = findAccount(draft, name);
    if (account !== undefined) yield account;
    else if (!ignoreUnknownUser) throw ifUnknown(name);
    else execution.note(ER_USER_DOES_NOT_EXIST({ account: name.user }), "Warning");
  }
}

export function reportNotGranted(
  execution: Execution,
  { ifExists }: Revocation,
  error: SqlError,
): void {
  if (!ifExists) throw error;
  execution.note(error, "Warning");
}
