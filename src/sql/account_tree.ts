/** The syntax tree of the statements that manage accounts and their privileges. */
import type { SetVariables } from "./session_tree.ts";

/** The host is "%" when none was written. `USER()` and `CURRENT_USER` are "currentUser". */
export type Account = "currentUser" | { readonly user: string; readonly host: string };

/** An IDENTIFIED clause. */
export interface Authentication {
  readonly plugin?: string;
  /** Of `BY 'password'`. */
  readonly password?: string;
  /** Of `AS 'hash'` or `BY PASSWORD 'hash'`. */
  readonly hash?: string;
}

export interface AccountSpecification {
  readonly account: Account;
  readonly authentication?: Authentication;
}

/** Each is absent when it was not written. */
export interface AccountOptions {
  /** SUBJECT and ISSUER count as "x509", and CIPHER as "ssl". */
  readonly require?: "none" | "ssl" | "x509";
  readonly locked?: boolean;
  /** The resource limits and password rules that were written, in capitals, with their values. */
  readonly others: readonly { readonly name: string; readonly value: string }[];
}

export interface CreateUser {
  readonly kind: "createUser";
  readonly orReplace: boolean;
  readonly ifNotExists: boolean;
  readonly users: readonly AccountSpecification[];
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
  readonly kind: "dropUser";
  readonly ifExists: boolean;
  readonly accounts: readonly Account[];
}

export interface SetPassword {
  readonly kind: "setPassword";
  readonly account: Account;
  /** `= 'text'` and `= PASSWORD('text')` alike. */
  readonly password: string;
  /** Whether it was written inside `PASSWORD()`. MariaDB takes a bare string for a hash. */
  readonly wrapped: boolean;
  /** The assignments that follow, as `mariadb-admin password` sends them. */
  readonly rest?: SetVariables;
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
}

export interface Revoke {
  readonly kind: "revoke";
  readonly ifExists: boolean;
  readonly ignoreUnknownUser: boolean;
  readonly privileges: readonly Privilege[];
  /** Absent in `REVOKE ALL, GRANT OPTION FROM …`, which revokes at every level. */
  readonly level?: PrivilegeLevel;
  readonly accounts: readonly Account[];
}

export type AccountStatement =
  | CreateUser
  | AlterUser
  | RenameUser
  | DropUser
  | SetPassword
  | Grant
  | Revoke;
