/** The rules for an account's password: its own, or else the server's. */
import { DAY } from "../access/account_use.ts";
import type { Account } from "../access/mod.ts";
import type { Instance } from "../session/session.ts";
import type { VariableValues } from "../variables/mod.ts";

export interface PasswordRules {
  /** How many of the latest passwords may not come again. */
  readonly historyLength: number;
  /** For how long none may. */
  readonly reuseDays: number;
  readonly requiresCurrent: boolean;
}

export function passwordRulesOf(variables: VariableValues, account?: Account): PasswordRules {
  return {
    historyLength: account?.historyLength ?? variables.number("password_history"),
    reuseDays: account?.reuseDays ?? variables.number("password_reuse_interval"),
    requiresCurrent: account?.requiresCurrent ?? variables.get("password_require_current") === 1,
  };
}

export function hasPasswordRules(variables: VariableValues, account?: Account): boolean {
  return Object.values(passwordRulesOf(variables, account)).some(Boolean);
}

export function hasExpired({ clock, variables }: Instance, account: Account): boolean {
  const { isExpired, passwordChangedAt, user } = account;
  if (isExpired || passwordChangedAt === null || user === "") return isExpired;
  const days = account.lifetimeDays ?? variables.number("default_password_lifetime");
  return days > 0 && clock.now() - passwordChangedAt > days * DAY;
}
