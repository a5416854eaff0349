/** The syntax tree of the statements that define databases and views. */
import type { Account } from "./account.ts";
import type { ObjectName, Query } from "./query.ts";

/** Names are in small letters; DEFAULT is "default". */
export interface DatabaseOptions {
  readonly charset?: string;
  readonly collation?: string;
}

export interface CreateDatabase extends DatabaseOptions {
  readonly kind: "createDatabase";
  readonly orReplace: boolean;
  readonly ifNotExists: boolean;
  readonly name: string;
  /** `name` as it was written, where names are folded. */
  readonly spelling?: string;
  /** The database to copy, rows and all. */
  readonly like?: string;
}

export interface AlterDatabase extends DatabaseOptions {
  readonly kind: "alterDatabase";
  /** Absent for the current database. */
  readonly name?: string;
  readonly isReadOnly?: boolean;
}

export interface DropDatabase {
  readonly kind: "dropDatabase";
  readonly ifExists: boolean;
  readonly name: string;
}

export type SqlSecurity = "definer" | "invoker";

/** CREATE VIEW and ALTER VIEW. */
export interface CreateView {
  readonly kind: "createView";
  readonly mode: "create" | "replace" | "alter";
  readonly ifNotExists: boolean;
  readonly algorithm: "undefined" | "merge" | "temptable";
  readonly definer?: Account;
  readonly security?: SqlSecurity;
  readonly view: ObjectName;
  readonly columns?: readonly string[];
  readonly query: Query;
  /** The query as written, less the marks of version comments; `parseQuery` reads it back. */
  readonly queryText: string;
  readonly checkOption?: "local" | "cascaded";
}

export interface DropView {
  readonly kind: "dropView";
  readonly ifExists: boolean;
  readonly views: readonly ObjectName[];
}

export type SchemaStatement = CreateDatabase | AlterDatabase | DropDatabase | CreateView | DropView;
