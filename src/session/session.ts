/** The state of one connection, which is also the context that SQL functions see. */
import type { Rights } from "../access/mod.ts";
import { type Task, waitFor } from "../base/task.ts";
import type { Table } from "../catalog/table.ts";
import {
  ER_NO_DB_ERROR,
  ER_NO_SUCH_TABLE,
  ER_OPTION_PREVENTS_STATEMENT,
} from "../errors/session.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { TypedValue } from "../execution/results.ts";
import type { FunctionContext, NamedLocks } from "../functions/definition.ts";
import type { ObjectName } from "../sql/mod.ts";
import type { TimeZone } from "../values/context.ts";
import type { Exact, Value } from "../values/types.ts";
import { Diagnostics } from "./diagnostics.ts";
import { loadFile } from "./files.ts";
import type { Instance } from "./instance.ts";
import type { Settings } from "./settings.ts";
import { TemporaryTables } from "./temporary_tables.ts";
import { TransactionControl } from "./transaction_control.ts";
import { readSystemVariable, type VariableValues } from "./variables/mod.ts";

/** What SHOW PROCESSLIST and KILL know of a client. */
export interface Client {
  readonly user: string;
  readonly host: string;
  /** CLIENT_FOUND_ROWS: UPDATE reports the rows it matched rather than those it changed. */
  readonly countsFoundRows?: boolean;
  readonly port?: number;
  readonly tlsCipher?: string;
  disconnect?(): void;
}

const LONGEST_TIMER = 2 ** 31 - 1;

export class Session implements FunctionContext {
  database: string | null = null;
  readonly variables: VariableValues;
  readonly settings: Settings;
  readonly transaction: TransactionControl;
  readonly diagnostics = new Diagnostics();
  readonly temporaryTables = new TemporaryTables();
  /** By name in small letters. */
  readonly userVariables = new Map<string, TypedValue>();
  /** The tables that the statements around a running trigger or function use. */
  readonly tablesInUse: Table[] = [];
  lastInsertId: Exact = 0;
  /** What LAST_INSERT_ID(n) was given during this statement. */
  assignedInsertId: Exact | undefined;
  foundRows = 0;
  rowCount = -1;
  /** How many statements the client has sent, by kind. */
  readonly statementCounts = new Map<string, number>();

  /** The running statement's text, or null while the connection is idle. */
  sql: string | null = null;
  /** When the latest statement began, in milliseconds since 1970. */
  startedAt = Date.now();
  rowNumber = 1;
  strict = false;
  /** Why the running statement must end at its next pause. */
  interruption: SqlError | undefined;
  private wake: (() => void) | undefined;

  /** `rights` are the definer's while a stored program runs with those. */
  constructor(
    readonly instance: Instance,
    readonly connectionId: number,
    readonly client: Client,
    public rights: Rights,
  ) {
    this.variables = instance.variables.forSession();
    this.settings = this.variables.settings;
    const locks = instance.store.createLockOwner(connectionId);
    this.transaction = new TransactionControl(
      instance.store,
      locks,
      this.settings,
      () => this.requireWritable(),
    );
    this.variables.bind(this);
  }

  get sqlMode(): number {
    return this.settings.sqlMode;
  }

  get timeZone(): TimeZone {
    return this.settings.timeZone;
  }

  get now(): number {
    return this.settings.fixedClock || this.startedAt * 1000;
  }

  get maxAllowedPacket(): number {
    return this.settings.maxAllowedPacket;
  }

  get user(): string {
    return `${this.client.user}@${this.client.host}`;
  }

  get currentUser(): string {
    return `${this.rights.account.user}@${this.rights.account.host}`;
  }

  get namedLocks(): NamedLocks {
    return this.transaction.locks.namedLocks;
  }

  /** Throws if `read_only` or `super_read_only` keeps this connection from changing stored data. */
  requireWritable(): void {
    const { writers } = this.instance.variables;
    if (writers === "all" || (writers === "superusers" && this.rights.has("SUPER"))) return;
    const option = writers === "none" ? "--super-read-only" : "--read-only";
    throw ER_OPTION_PREVENTS_STATEMENT({ option });
  }

  warn(error: SqlError): void {
    if (this.strict) throw error;
    this.diagnostics.add("Warning", error);
  }

  note(error: SqlError, level: "Note" | "Warning" = "Note"): void {
    this.diagnostics.add(level, error);
  }

  setLastInsertId(id: Exact): void {
    this.lastInsertId = id;
    this.assignedInsertId = id;
  }

  systemVariable(name: string): Value {
    return readSystemVariable(this, name).value;
  }

  loadFile(path: string): Uint8Array | null {
    return loadFile(this, path);
  }

  *sleep(seconds: number): Task<boolean> {
    if (this.interruption !== undefined) return false;
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, Math.min(seconds * 1000, LONGEST_TIMER));
    this.wake = resolve;
    yield* waitFor(promise);
    clearTimeout(timer);
    this.wake = undefined;
    return this.interruption === undefined;
  }

  /** Ends the running statement, if there is one, with `error`. */
  interrupt(error: SqlError): void {
    if (this.sql === null) return;
    this.interruption = error;
    this.wake?.();
    this.transaction.locks.interrupt(error);
  }

  /** The database that a name refers to. */
  databaseOf(name: { readonly database?: string }): string {
    const database = name.database ?? this.database;
    if (database === null) throw ER_NO_DB_ERROR();
    return database;
  }

  findTable(database: string, name: string): Table | undefined {
    return this.temporaryTables.find(database, name) ??
      this.instance.catalog.findTable(database, name);
  }

  getTable(name: ObjectName): Table {
    const database = this.databaseOf(name);
    const table = this.findTable(database, name.name);
    if (table === undefined) throw ER_NO_SUCH_TABLE({ database, table: name.name });
    return table;
  }
}
