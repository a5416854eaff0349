/** The syntax tree of SHOW, DESCRIBE and EXPLAIN. */
import type { Account, Role } from "./account.ts";
import type { Expression } from "./expression.ts";
import type { Delete, Insert, Limit, ObjectName, SelectStatement, Update } from "./query.ts";
import type { VariableScope } from "./session.ts";

export type ShowSubject =
  | "databases"
  | "tables"
  | "tableStatus"
  | "openTables"
  | "columns"
  | "indexes"
  | "triggers"
  | "events"
  | "procedureStatus"
  | "functionStatus"
  | "variables"
  | "status"
  | "processlist"
  | "characterSets"
  | "collations"
  | "engines"
  | "engineStatus"
  | "plugins"
  | "privileges"
  | "profile"
  | "profiles";

/** A SHOW that lists things. `DESCRIBE t c` is `SHOW COLUMNS FROM t LIKE 'c'`. */
export interface Show {
  readonly kind: "show";
  readonly subject: ShowSubject;
  readonly full: boolean;
  /** Of variables and status. */
  readonly scope?: VariableScope;
  /** After FROM or IN, or before the table's name. */
  readonly database?: string;
  /** Of SHOW ENGINE. */
  readonly engine?: string;
  /** Of columns and indexes. */
  readonly table?: string;
  readonly like?: string;
  readonly where?: Expression;
}

export interface ShowCreate {
  readonly kind: "showCreate";
  readonly type: "table" | "view" | "procedure" | "function" | "trigger" | "event";
  readonly name: ObjectName;
}

export interface ShowCreateDatabase {
  readonly kind: "showCreateDatabase";
  readonly ifNotExists: boolean;
  readonly name: string;
}

export interface ShowAccount {
  readonly kind: "showGrants" | "showCreateUser";
  readonly account: Account;
  readonly using?: readonly Role[];
}

/** SHOW WARNINGS and SHOW ERRORS. */
export interface ShowWarnings {
  readonly kind: "showWarnings";
  readonly errorsOnly: boolean;
  /** `SHOW COUNT(*) WARNINGS`. */
  readonly count: boolean;
  readonly limit?: Limit;
}

export type ExplainedStatement = SelectStatement | Insert | Update | Delete;

export interface Explain {
  readonly kind: "explain";
  readonly format?: "traditional" | "json" | "tree";
  readonly analyze: boolean;
  /** The user variable that gets the JSON. */
  readonly into?: string;
  /** FOR SCHEMA. */
  readonly database?: string;
  readonly statement: ExplainedStatement | { readonly kind: "connection"; readonly id: number };
}

export type ShowStatement =
  | Show
  | ShowCreate
  | ShowCreateDatabase
  | ShowAccount
  | ShowWarnings
  | Explain;
