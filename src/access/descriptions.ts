/** The ways in which an account's name is written. */
import type { AccountName } from "../catalog/definitions.ts";
import { quoteIdentifier } from "../sql/mod.ts";

/** As most error messages and `information_schema` have it. */
export function formatAccount({ user, host }: AccountName): string {
  return `'${user}'@'${host}'`;
}

/** As SQL, and as the messages about roles have it. */
export function quoteAccount({ user, host }: AccountName): string {
  return `${quoteIdentifier(user)}@${quoteIdentifier(host)}`;
}

export function quoteAccounts(names: readonly AccountName[]): string {
  return names.map(quoteAccount).join(",");
}
