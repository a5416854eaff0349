/** GRANT and REVOKE of roles, SET ROLE and SET DEFAULT ROLE. */
import { findAccount } from "../../access/grants.ts";
import type { DefaultRole } from "../../access/link_rows.ts";
import { isSameAccount, quoteAccount } from "../../access/mod.ts";
import { includesAccount, withInherited } from "../../access/roles.ts";
import { resolveAccount, resolveRoles } from "../../authorization/account_names.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import {
  ER_FAILED_TO_GRANT_ROLE_TO_ANONYMOUS,
  ER_MANDATORY_ROLE,
  ER_ROLE_GRANTED_TO_ITSELF,
  ER_UNKNOWN_AUTHID,
} from "../../errors/accounts.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import type { GrantRoles, RevokeRoles, SetDefaultRole, SetRole } from "../../sql/mod.ts";
import { closeOpenRows, type Draft, removeRowsOf } from "./editing.ts";
import { accountsToRevokeFrom, reportNotGranted } from "./revocation.ts";

function unknownAccount(name: AccountName): SqlError {
  return ER_UNKNOWN_AUTHID({ account: quoteAccount(name) });
}

function without<Row extends DefaultRole>(
  rows: readonly Row[],
  holder: AccountName,
  role: AccountName,
): Row[] {
  return rows.filter((row) => !isSameAccount(row, holder) || !isSameAccount(row.role, role));
}

export function refuseMandatory({ instance: { access } }: Execution, role: AccountName): void {
  if (!includesAccount(access.policy.mandatoryRoles, role)) return;
  throw ER_MANDATORY_ROLE({ role: quoteAccount(role) });
}

/** A later grant decides about ADMIN OPTION. */
export function addRole(
  draft: Draft,
  holder: AccountName,
  role: AccountName,
  isGrantable: boolean,
): void {
  if (holder.user === "") throw ER_FAILED_TO_GRANT_ROLE_TO_ANONYMOUS();
  if (includesAccount(withInherited(draft, [role]), holder)) {
    throw ER_ROLE_GRANTED_TO_ITSELF({ account: quoteAccount(holder), role: quoteAccount(role) });
  }
  closeOpenRows(draft, holder);
  draft.roles = [...without(draft.roles, holder, role), { ...holder, role, isGrantable }];
}

export function putDefaultRoles(
  draft: Draft,
  holder: AccountName,
  roles: readonly AccountName[],
): void {
  removeRowsOf(draft, ["defaultRoles"], holder);
  draft.defaultRoles = [...draft.defaultRoles, ...roles.map((role) => ({ ...holder, role }))];
}

export function grantRoles(execution: Execution, draft: Draft, statement: GrantRoles): void {
  for (const holder of statement.accounts.map((account) => resolveAccount(execution, account))) {
    if (holder.user !== "" && findAccount(draft, holder) === undefined) {
      throw unknownAccount(holder);
    }
    for (const role of statement.roles.map((role) => resolveAccount(execution, role))) {
      if (role.user === "" || findAccount(draft, role) === undefined) throw unknownAccount(role);
      addRole(draft, holder, role, statement.withAdminOption);
    }
  }
}

export function revokeRoles(execution: Execution, draft: Draft, statement: RevokeRoles): void {
  for (const holder of accountsToRevokeFrom(execution, draft, statement, unknownAccount)) {
    for (const role of statement.roles.map((role) => resolveAccount(execution, role))) {
      refuseMandatory(execution, role);
      const isKnown = findAccount(draft, role) !== undefined;
      if (!isKnown) reportNotGranted(execution, statement, unknownAccount(role));
      draft.roles = without(draft.roles, holder, role);
      draft.defaultRoles = without(draft.defaultRoles, holder, role);
    }
  }
}

export function setDefaultRole(
  execution: Execution,
  draft: Draft,
  statement: SetDefaultRole,
): void {
  const { choice, accounts } = statement;
  const source = { grants: draft, policy: execution.instance.access.policy };
  for (const holder of accounts.map((account) => resolveAccount(execution, account))) {
    if (choice.which === "all" && findAccount(draft, holder) === undefined) {
      throw unknownAccount(holder);
    }
    putDefaultRoles(draft, holder, resolveRoles(execution, holder, choice, source));
  }
}

/** In a procedure with its definer's rights, the choice ends with the procedure. */
export function setRole(execution: Execution, { choice }: SetRole): Outcome {
  const { rights } = execution;
  rights.activate(resolveRoles(execution, rights.account, choice));
  return DONE;
}
