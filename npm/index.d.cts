/// <reference lib="esnext.disposable" />

/** What a new database starts with. One that is in a directory already stays as it is. */
export interface Seed {
  /** The database that connections start in. By default, `test`. */
  database?: string;
  /** An account with all rights on that database, which URLs and drivers then use. */
  user?: string;
  password?: string;
  /** Paths of SQL files, gzipped or not. */
  dump?: string | readonly string[];
  /** Scripts, which run after the dumps. */
  sql?: string | readonly string[];
}

interface CommonOptions extends Seed {
  /** `mysql-8.4` refuses what MySQL 8.4 refuses, and starts with its settings. */
  dialect?: "vaquita" | "mysql-8.4";
  /** Global system variables, such as `{ sql_mode: "ANSI" }`. */
  variables?: Readonly<Record<string, string | number>>;
  /** Starts in memory with a copy of what `save` or `vaquita backup` wrote there. */
  from?: string;
}

// In this process.

/** An instant at which time stands still, or a function that tells the time. */
export type Clock = Date | number | (() => Date | number);

export interface OpenOptions extends CommonOptions {
  /** What clients of `listen` log in with, if the data directory is new. */
  rootPassword?: string;
  /** What NOW() and its kin read, on every connection. */
  clock?: Clock;
}

/** Opens a data directory, setting it up if it is new. Without a path, everything is in memory. */
export function open(options?: OpenOptions): Promise<Database>;
export function open(path: string | undefined, options?: OpenOptions): Promise<Database>;

/** A `Date` is read in the connection's time zone. Any other object or array is JSON. */
export type Parameter = null | boolean | number | bigint | string | Uint8Array | Date | object;
export type Row = Record<string, unknown>;

export interface Column {
  readonly name: string;
  /** As SHOW COLUMNS spells it. */
  readonly type: string;
  readonly nullable: boolean;
}

export interface Result<Shape = Row> {
  readonly rows: Shape[];
  readonly columns: Column[];
  readonly affectedRows: number;
  readonly insertId: number | bigint;
  readonly warningCount: number;
}

/** What a statement that fails rejects with. */
export class SqlError extends Error {
  private constructor();
  readonly errno: number;
  readonly sqlState: string;
}

export interface Queryable {
  /** Runs one statement. `Shape` is the caller's word on the rows, and is not checked. */
  query<Shape = Row>(sql: string, parameters?: readonly Parameter[]): Promise<Result<Shape>>;
  /** Runs a script, such as a dump, up to its first error. Gives every result. */
  exec(script: string): Promise<Result[]>;
  /** Commits if `work` returns, and rolls back if it throws. Inside another, it is a savepoint. */
  transaction<Outcome>(
    work: (transaction: Queryable) => Outcome | Promise<Outcome>,
  ): Promise<Outcome>;
}

/** Has its own current database, variables, temporary tables and transaction. */
export interface Connection extends Queryable, AsyncDisposable {
  close(): Promise<void>;
}

export interface Database extends Connection {
  /** Another connection, for work that runs beside this one's. */
  connect(): Connection;
  /** An independent copy of all that is committed, in memory. */
  fork(): Promise<Database>;
  /** Writes all that is committed into a folder, for `from`. */
  save(path: string): Promise<void>;
  /** Without one, it is the machine's again. */
  setClock(clock?: Clock): void;
  /** For mysql2's `createConnection` and `createPool`, which then need no socket. */
  driverOptions(): DriverOptions;
  /** Serves MySQL clients too. */
  listen(options?: ListenOptions): Listener;
  /** Adds a SQL function, for every connection and for later forks. */
  defineFunction(name: string, definition: FunctionDefinition): void;
}

export interface DriverOptions {
  /** Opens a connection within the process. */
  stream(): unknown;
  readonly user: string;
  readonly password: string;
  readonly database: string | undefined;
}

export interface ListenOptions {
  /** By default, a free one. */
  port?: number;
  /** By default, 127.0.0.1. */
  hostname?: string;
}

export interface Listener extends AsyncDisposable {
  readonly hostname: string;
  readonly port: number;
  readonly url: string;
  close(): Promise<void>;
}

/** One of `types`. */
export interface SqlType {
  readonly name: string;
}

export const types:
  & Readonly<Record<"BOOLEAN" | "BIGINT" | "DOUBLE" | "DATE" | "JSON" | "TEXT" | "BLOB", SqlType>>
  & {
    decimal(precision: number, scale: number): SqlType;
    datetime(scale: number): SqlType;
    time(scale: number): SqlType;
    nullable(type: SqlType): SqlType;
  };

export interface FunctionDefinition {
  parameters: readonly SqlType[];
  returns: SqlType;
  evaluate(...values: never[]): unknown;
  /** The fewest and the most arguments. The last parameter serves for any further ones. */
  arity?: readonly [minimum: number, maximum: number];
  aliases?: readonly string[];
  /** `evaluate` is also called with NULL arguments. */
  takesNulls?: boolean;
  /** Whether equal arguments may give another result in the next statement, or the next call. */
  changesPer?: "statement" | "call";
}

// In a process of its own.

export interface StartOptions extends CommonOptions {
  /** By default, a free one. */
  port?: number;
  /** Keeps the databases in this directory, rather than in memory. */
  datadir?: string;
  /** For root, and for `user`. By default, none. */
  password?: string;
  /** The instant at which NOW() and its kin stand still. */
  clock?: Date | number;
  /** Further flags of `vaquita serve`. */
  args?: readonly string[];
}

export interface Server extends AsyncDisposable {
  /** By default, `mysql://root@127.0.0.1:PORT/test`. */
  readonly url: string;
  readonly host: string;
  readonly port: number;
  readonly pid: number;
  /** An independent copy in the memory of the same process, with a port of its own. */
  fork(): Promise<Server>;
  /** Writes all that is committed into a folder, for `from`. */
  save(path: string): Promise<void>;
  /** Without an instant, it is the machine's again. */
  setClock(instant?: Date | number): Promise<void>;
  /** Resolves once the server, with all its forks, or else this fork has ended. */
  stop(): Promise<void>;
}

/** Starts a server in a process of its own, which ends with this one at the latest. */
export function start(options?: StartOptions): Promise<Server>;
