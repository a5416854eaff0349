/// <reference lib="esnext.disposable" />

export interface StartOptions {
  /** By default, a free one. */
  port?: number;
  /** Keeps the databases in this directory, rather than in memory. */
  datadir?: string;
  /** `mysql-8.4` refuses what MySQL 8.4 refuses, and starts with its settings. */
  dialect?: "vaquita" | "mysql-8.4";
  /** For root. By default, none. */
  password?: string;
  /** Global system variables, such as `{ sql_mode: "ANSI" }`. */
  variables?: Readonly<Record<string, string | number>>;
  /** Further flags of `vaquita serve`. */
  args?: readonly string[];
}

export interface Server extends AsyncDisposable {
  /** Connects as root to the database `test`: `mysql://root@127.0.0.1:PORT/test`. */
  readonly url: string;
  readonly host: string;
  readonly port: number;
  readonly pid: number;
  /** Resolves once the server has ended. */
  stop(): Promise<void>;
}

/** Starts a server in a process of its own, which ends with this one at the latest. */
export function start(options?: StartOptions): Promise<Server>;
