/** GRANT and REVOKE PROXY. The account that is stood in for need not exist. */
import { rowsOfAccount } from "../../access/grant_rows.ts";
import { findAccount } from "../../access/grants.ts";
import type { ProxyGrant } from "../../access/link_rows.ts";
import { isSameAccount } from "../../access/mod.ts";
import { resolveAccount, resolveProxied } from "../../authorization/account_names.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import { ER_CANT_CREATE_USER_WITH_GRANT, ER_NONEXISTING_GRANT } from "../../errors/access.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type { GrantProxy, RevokeProxy } from "../../sql/mod.ts";
import type { Draft } from "./editing.ts";
import { accountsToRevokeFrom, reportNotGranted } from "./revocation.ts";

function findProxy(
  draft: Draft,
  holder: AccountName,
  proxied: AccountName,
): ProxyGrant | undefined {
  return rowsOfAccount(draft.proxies, holder).find((row) => isSameAccount(row.proxied, proxied));
}

export function grantProxy(execution: Execution, draft: Draft, statement: GrantProxy): void {
  const proxied = resolveProxied(execution, statement.proxied);
  for (const holder of statement.accounts.map((account) => resolveAccount(execution, account))) {
    if (findAccount(draft, holder) === undefined) throw ER_CANT_CREATE_USER_WITH_GRANT();
    const former = findProxy(draft, holder, proxied);
    const isGrantable = statement.withGrantOption || former?.isGrantable === true;
    const granted = { ...holder, proxied, isGrantable, grantor: execution.user };
    draft.proxies = [...draft.proxies.filter((row) => row !== former), granted];
  }
}

export function revokeProxy(execution: Execution, draft: Draft, statement: RevokeProxy): void {
  const proxied = resolveProxied(execution, statement.proxied);
  const noSuchGrant = ({ user, host }: AccountName): SqlError =>
    ER_NONEXISTING_GRANT({ user, host });
  for (const holder of accountsToRevokeFrom(execution, draft, statement, noSuchGrant)) {
    const granted = findProxy(draft, holder, proxied);
    if (granted === undefined) reportNotGranted(execution, statement, noSuchGrant(holder));
    draft.proxies = draft.proxies.filter((row) => row !== granted);
  }
}
