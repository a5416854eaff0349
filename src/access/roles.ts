/** Which roles an account has, and which others come with them. */
import type { AccountName } from "../catalog/definitions.ts";
import { accountKey, isSameAccount, rowsOfAccount } from "./grant_rows.ts";
import type { Grants } from "./grants.ts";

/** The server's variables that bear on what accounts may do. */
export interface AccessPolicy {
  /** Every account has these, as far as they exist. */
  readonly mandatoryRoles: readonly AccountName[];
  readonly activatesAllRoles: boolean;
  /** With them, a database's name in a grant has no wildcards. */
  readonly hasPartialRevokes: boolean;
  /** Whether CREATE ROUTINE gives a definer its own routines, without a grant on each. */
  readonly definersOwnRoutines: boolean;
}

export const USUAL_POLICY: AccessPolicy = {
  mandatoryRoles: [],
  activatesAllRoles: false,
  hasPartialRevokes: false,
  definersOwnRoutines: true,
};

export interface GrantSource {
  /** Replaced whenever the tables are read or the policy changes. */
  readonly grants: Grants;
  readonly policy: AccessPolicy;
}

export function includesAccount(names: readonly AccountName[], name: AccountName): boolean {
  return names.some((other) => isSameAccount(other, name));
}

/** In order, and each once. */
export function sortedNames(names: Iterable<AccountName>): AccountName[] {
  const byKey = new Map([...names].map((name) => [accountKey(name), name]));
  return [...byKey].sort(([left], [right]) => left < right ? -1 : 1).map(([, name]) => name);
}

/** Those that the account may activate: its own and the mandatory ones. */
export function grantedRoles({ grants, policy }: GrantSource, name: AccountName): AccountName[] {
  const own = rowsOfAccount(grants.roles, name).map(({ role }) => role);
  return sortedNames([...own, ...policy.mandatoryRoles])
    .filter((role) => includesAccount(grants.accounts, role));
}

export function defaultRoles({ defaultRoles }: Grants, name: AccountName): AccountName[] {
  return sortedNames(rowsOfAccount(defaultRoles, name).map(({ role }) => role));
}

/** Those that are active after a login, and for a definer. */
export function initialRoles(source: GrantSource, name: AccountName): AccountName[] {
  const granted = grantedRoles(source, name);
  if (source.policy.activatesAllRoles) return granted;
  return defaultRoles(source.grants, name).filter((role) => includesAccount(granted, role));
}

/** The roles, and all that are granted to them in turn. A direct edit may have made a loop. */
export function withInherited(grants: Grants, roles: readonly AccountName[]): AccountName[] {
  const reached = new Map(roles.map((role) => [accountKey(role), role]));
  for (const holder of reached.values()) {
    for (const { role } of rowsOfAccount(grants.roles, holder)) reached.set(accountKey(role), role);
  }
  return [...reached.values()];
}

const NAME = String.raw`\s*(?:\x60([^\x60]*)\x60|'([^']*)'|"([^"]*)"|([^,@\s]+))\s*`;
const ROLE = new RegExp(`${NAME}(?:@${NAME})?`, "g");

/** Reads `mandatory_roles`. As in MySQL, what names no role has no effect. */
export function parseRoleList(list: string): AccountName[] {
  return [...list.matchAll(ROLE)].map((found) => ({
    user: found.slice(1, 5).join(""),
    host: found.slice(5).join("").toLowerCase() || "%",
  }));
}
