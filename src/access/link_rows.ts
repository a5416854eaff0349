/** The rows that tie an account to its dynamic privileges, roles, proxies and former passwords. */
import type { AccountName } from "../catalog/definitions.ts";
import {
  type Fields,
  type GrantTable,
  NO_NAME,
  readName,
  readTime,
  writeTime,
  yesOrNo,
} from "./grant_rows.ts";

export interface DynamicGrant extends AccountName {
  /** In capitals. It may be one that only another server knows. */
  readonly privilege: string;
  readonly isGrantable: boolean;
}

export interface DefaultRole extends AccountName {
  readonly role: AccountName;
}

export interface RoleGrant extends DefaultRole {
  /** WITH ADMIN OPTION. */
  readonly isGrantable: boolean;
}

export interface ProxyGrant extends AccountName {
  /** `''@''` stands for every account. */
  readonly proxied: AccountName;
  readonly isGrantable: boolean;
  readonly grantor: string;
}

export interface PastPassword extends AccountName {
  /** As the table has it, since it is part of the key. */
  readonly timestamp: string;
  readonly hash: string;
}

export const GLOBAL_GRANTS_TABLE: GrantTable<DynamicGrant> = {
  name: "global_grants",
  key: ["USER", "HOST", "PRIV"],
  read: (column): DynamicGrant => ({
    ...readName(column, "USER", "HOST"),
    privilege: column("PRIV")?.toUpperCase() ?? NO_NAME,
    isGrantable: column("WITH_GRANT_OPTION") === "Y",
  }),
  write: ({ user, host, privilege, isGrantable }): Fields => ({
    USER: user,
    HOST: host,
    PRIV: privilege,
    WITH_GRANT_OPTION: yesOrNo(isGrantable),
  }),
};

export const ROLE_EDGES_TABLE: GrantTable<RoleGrant> = {
  name: "role_edges",
  key: ["FROM_HOST", "FROM_USER", "TO_HOST", "TO_USER"],
  read: (column): RoleGrant => ({
    ...readName(column, "TO_USER", "TO_HOST"),
    role: readName(column, "FROM_USER", "FROM_HOST"),
    isGrantable: column("WITH_ADMIN_OPTION") === "Y",
  }),
  write: ({ user, host, role, isGrantable }): Fields => ({
    FROM_HOST: role.host,
    FROM_USER: role.user,
    TO_HOST: host,
    TO_USER: user,
    WITH_ADMIN_OPTION: yesOrNo(isGrantable),
  }),
};

export const DEFAULT_ROLES_TABLE: GrantTable<DefaultRole> = {
  name: "default_roles",
  key: ["HOST", "USER", "DEFAULT_ROLE_HOST", "DEFAULT_ROLE_USER"],
  read: (column): DefaultRole => ({
    ...readName(column, "USER", "HOST"),
    role: readName(column, "DEFAULT_ROLE_USER", "DEFAULT_ROLE_HOST"),
  }),
  write: ({ user, host, role }): Fields => ({
    HOST: host,
    USER: user,
    DEFAULT_ROLE_HOST: role.host,
    DEFAULT_ROLE_USER: role.user,
  }),
};

export const PROXIES_PRIV_TABLE: GrantTable<ProxyGrant> = {
  name: "proxies_priv",
  key: ["Host", "User", "Proxied_host", "Proxied_user"],
  read: (column): ProxyGrant => ({
    ...readName(column),
    proxied: readName(column, "Proxied_user", "Proxied_host"),
    isGrantable: column("With_grant") === "1",
    grantor: column("Grantor") ?? "",
  }),
  write: ({ user, host, proxied, isGrantable, grantor }): Fields => ({
    Host: host,
    User: user,
    Proxied_host: proxied.host,
    Proxied_user: proxied.user,
    With_grant: isGrantable ? "1" : "0",
    Grantor: grantor,
    Timestamp: writeTime(Date.now(), 0),
  }),
};

export const PASSWORD_HISTORY_TABLE: GrantTable<PastPassword> = {
  name: "password_history",
  key: ["Host", "User", "Password_timestamp"],
  read: (column): PastPassword => ({
    ...readName(column),
    timestamp: column("Password_timestamp") ?? writeTime(0, 3),
    hash: column("Password") ?? "",
  }),
  write: ({ user, host, timestamp, hash }): Fields => ({
    Host: host,
    User: user,
    Password_timestamp: timestamp,
    Password: hash,
  }),
};

/** In milliseconds since 1970. */
export function timeOf({ timestamp }: PastPassword): number {
  return readTime(timestamp) ?? 0;
}
