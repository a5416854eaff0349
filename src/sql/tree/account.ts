/** The syntax tree of the statements that manage accounts and their privileges. */
import type { SetVariables } from "./session.ts";

/** The host is "%" when none was written. */
export interface Role {
  readonly user: string;
  readonly host: string;
}

/** `USER()` and `CURRENT_USER` are "currentUser". */
export type Account = "currentUser" | Role;

/** An IDENTIFIED clause. */
export interface Authentication {
  readonly plugin?: string;
  /** Of `BY 'password'`. */
  readonly password?: string;
  readonly isRandom?: boolean;
  /** Of `AS 'hash'` or `BY PASSWORD 'hash'`. */
  readonly hash?: string;
  /** Of a second password, which only our dumps give. */
  readonly secondHash?: string;
}

export interface AccountSpecification {
  readonly account: Account;
  readonly authentication?: Authentication;
  /** Of `REPLACE 'password'`. */
  readonly currentPassword?: string;
  /** RETAIN CURRENT PASSWORD, or DISCARD OLD PASSWORD. */
  readonly secondPassword?: "retain" | "discard";
}

/** Each is absent when it was not written, and null for DEFAULT. The names are an account's own. */
export interface AccountOptions {
  readonly tls?: "none" | "ssl" | "x509" | "specified";
  readonly cipher?: string;
  readonly issuer?: string;
  readonly subject?: string;
  readonly isLocked?: boolean;
  readonly maxQueries?: number;
  readonly maxUpdates?: number;
  readonly maxLogins?: number;
  readonly maxConnections?: number;
  readonly isExpired?: true;
  readonly lifetimeDays?: number | null;
  readonly historyLength?: number | null;
  readonly reuseDays?: number | null;
  readonly requiresCurrent?: boolean | null;
  readonly failedLoginAttempts?: number;
  /** -1 for UNBOUNDED. */
  readonly lockDays?: number;
  /** The JSON text to merge into the account's. A COMMENT is its member `comment`. */
  readonly attribute?: string;
}

export type RoleChoice =
  | { readonly which: "default" }
  | { readonly which: "all"; readonly except: readonly Role[] }
  /** NONE names none. */
  | { readonly which: "named"; readonly roles: readonly Role[] };

export interface CreateUser {
  readonly kind: "createUser";
  readonly orReplace: boolean;
  readonly ifNotExists: boolean;
  readonly users: readonly AccountSpecification[];
  readonly defaultRoles: readonly Role[];
  readonly options: AccountOptions;
}

export interface AlterUser {
  readonly kind: "alterUser";
  readonly ifExists: boolean;
  readonly users: readonly AccountSpecification[];
  readonly options: AccountOptions;
}

export interface RenameUser {
  readonly kind: "renameUser";
  readonly renames: readonly { readonly from: Account; readonly to: Account }[];
}

export interface DropUser {
  readonly kind: "dropUser" | "dropRole";
  readonly ifExists: boolean;
  readonly accounts: readonly Account[];
}

export interface SetPassword extends AccountSpecification {
  readonly kind: "setPassword";
  /** Its password is that of `= 'text'` and `= PASSWORD('text')` alike. */
  readonly authentication: Authentication;
  /** Whether it was written inside `PASSWORD()`. MariaDB takes a bare string for a hash. */
  readonly wrapped: boolean;
  /** The assignments that follow, as `mariadb-admin password` sends them. */
  readonly rest?: SetVariables;
}

export interface CreateRole {
  readonly kind: "createRole";
  readonly ifNotExists: boolean;
  readonly roles: readonly Role[];
}

export interface SetRole {
  readonly kind: "setRole";
  readonly choice: RoleChoice;
}

/** Also `ALTER USER … DEFAULT ROLE`. */
export interface SetDefaultRole {
  readonly kind: "setDefaultRole";
  readonly choice: RoleChoice;
  readonly accounts: readonly Account[];
}

export interface Privilege {
  /** In capitals, words joined by one space: SELECT, CREATE VIEW, GRANT OPTION, ALL, USAGE. */
  readonly name: string;
  readonly columns?: readonly string[];
}

/** An absent database is the current one. */
export type PrivilegeLevel =
  | { readonly kind: "global" }
  | { readonly kind: "database"; readonly database?: string }
  | {
    readonly kind: "table" | "procedure" | "function";
    readonly database?: string;
    readonly name: string;
  };

export interface Grant {
  readonly kind: "grant";
  readonly privileges: readonly Privilege[];
  readonly level: PrivilegeLevel;
  readonly users: readonly AccountSpecification[];
  readonly withGrantOption: boolean;
  readonly options: AccountOptions;
  /** Of `AS user WITH ROLE …`: whose partial revokes go with the grant. */
  readonly as?: { readonly account: Account; readonly choice: RoleChoice };
}

export interface GrantRoles {
  readonly kind: "grantRoles";
  readonly roles: readonly Role[];
  readonly accounts: readonly Account[];
  readonly withAdminOption: boolean;
}

export interface GrantProxy {
  readonly kind: "grantProxy";
  readonly proxied: Account;
  readonly accounts: readonly Account[];
  readonly withGrantOption: boolean;
}

export interface Revocation {
  readonly ifExists: boolean;
  readonly ignoreUnknownUser: boolean;
  readonly accounts: readonly Account[];
}

export interface Revoke extends Revocation {
  readonly kind: "revoke";
  readonly privileges: readonly Privilege[];
  /** Absent in `REVOKE ALL, GRANT OPTION FROM …`, which revokes at every level. */
  readonly level?: PrivilegeLevel;
}

export interface RevokeRoles extends Revocation {
  readonly kind: "revokeRoles";
  readonly roles: readonly Role[];
}

export interface RevokeProxy extends Revocation {
  readonly kind: "revokeProxy";
  readonly proxied: Account;
}

export type AccountStatement =
  | CreateUser
  | AlterUser
  | RenameUser
  | DropUser
  | SetPassword
  | CreateRole
  | SetRole
  | SetDefaultRole
  | Grant
  | GrantRoles
  | GrantProxy
  | Revoke
  | RevokeRoles
  | RevokeProxy;
