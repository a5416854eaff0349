/** What one connection keeps from statement to statement, and what all connections share. */
import type { AccessControl, Rights } from "../access/mod.ts";
import type { Clock } from "../base/clock.ts";
import type { ErrorLog } from "../base/error_log.ts";
import { type Task, waitFor } from "../base/task.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { Counters } from "../functions/definition.ts";
import type { FunctionRegistry } from "../functions/registry.ts";
import { clearTimeout, setTimeout } from "../host/timers.ts";
import { Meter } from "../metrics/meter.ts";
import type { Monitor } from "../metrics/monitor.ts";
import type { Statement } from "../sql/mod.ts";
import type { HeldDirectory } from "../transaction/held_directory.ts";
import type { Store } from "../transaction/mod.ts";
import { UserVariables, type VariableValues } from "../variables/mod.ts";
import type { Settings } from "../variables/settings.ts";
import { Diagnostics } from "./diagnostics.ts";
import type { OpenHandler } from "./open_handler.ts";
import { Provenance } from "./provenance.ts";
import { Replay, type ReplicaHandle } from "./replay.ts";
import { TemporaryTables } from "./temporary_tables.ts";
import { TransactionControl } from "./transaction_control.ts";

/** An open data directory. */
export interface Instance {
  readonly store: Store;
  readonly catalog: Catalog;
  readonly access: AccessControl;
  readonly functions: FunctionRegistry;
  /** The global values of the system variables. */
  readonly variables: VariableValues;
  /** The counters of SHOW STATUS, by name. */
  readonly status: Map<string, number>;
  /** The bytes that have passed between the server and its clients. */
  readonly traffic: { received: number; sent: number };
  readonly monitor: Monitor;
  readonly sessions: Map<number, Session>;
  /** Milliseconds since 1970. */
  readonly startedAt: number;
  readonly clock: Clock;
  readonly events: Scheduler;
  readonly errorLog: ErrorLog;
  /** Set by whoever serves the instance. */
  readonly hooks: InstanceHooks;
  /** Present once something has asked about its part as a replica. */
  replica?: ReplicaHandle;
  nextConnectionId(): number;
}

export const SCHEDULER_USER = "event_scheduler";

export interface Scheduler {
  /** What stands for it in the processlist while it is on. It is no connection. */
  readonly daemon: Session | undefined;
}

export interface InstanceHooks {
  /** `account` is the one that asks. */
  shutDown?(account: string): void;
  flushLogs?(): void;
  /** The RSA key with which clients encrypt their passwords. */
  keys?: { publicKey(): Promise<string>; publicKeyIfMade(): string };
  /** Told of a fault of ours, which has ended one statement. */
  internalError?(error: unknown, sql: string): void;
}

/** How a client's packets travel. */
export interface Wire {
  readonly tls?: { readonly cipher: string; readonly version: string };
  readonly compression?: Compression;
}

export interface Compression {
  readonly algorithm: "zlib" | "zstd";
  /** As the client asked. */
  readonly level: number;
}

/** What SHOW PROCESSLIST and KILL know of a client. */
export interface Client extends Wire {
  readonly user: string;
  readonly host: string;
  /** Whether it is no client, but a run of an event. `user` is then its definer. */
  readonly isEvent?: boolean;
  /** CLIENT_FOUND_ROWS: UPDATE reports the rows it matched rather than those it changed. */
  readonly countsFoundRows?: boolean;
  readonly port?: number;
  readonly traffic?: Instance["traffic"];
  /** What the client has said about itself, in its order. */
  readonly attributes?: ReadonlyMap<string, string>;
  disconnect?(): void;
}

/** Told of each statement that succeeds, also inside a stored program. */
export interface SessionObserver {
  statementEnded(statement: Statement): void;
}

/** Stands before the statements that a client sends, if its account has limits or has expired. */
export interface StatementGate {
  /** Throws if the statement may not run. */
  admit(statement: Statement): void;
  /** Told when the connection itself has changed accounts. */
  accountsChanged(): void;
}

/** What a client sends beside a statement, as text, by name in small letters. */
export type QueryAttributes = ReadonlyMap<string, string | null>;

const LONGEST_TIMER = 2 ** 31 - 1;

export class Session {
  database: string | null = null;
  readonly rights: Rights;
  readonly variables: VariableValues;
  readonly settings: Settings;
  readonly transaction: TransactionControl;
  readonly diagnostics: Diagnostics;
  readonly provenance: Provenance;
  readonly replay = new Replay();
  readonly temporaryTables = new TemporaryTables();
  /** By name in small letters. Absent until one is opened. */
  handlers: Map<string, OpenHandler> | undefined;
  /** By name in small letters. */
  readonly userVariables: UserVariables;
  readonly counters: Counters = { lastInsertId: 0, foundRows: 0, rowCount: -1, insertId: 0 };
  readonly meter = new Meter();
  observer: SessionObserver | undefined;
  gate: StatementGate | undefined;
  /** From BACKUP BEGIN until BACKUP END, or the end of the connection. */
  backup: HeldDirectory | undefined;
  queryAttributes: QueryAttributes | undefined;

  // What SHOW PROCESSLIST shows of the client's command, and how KILL reaches it.
  /** Null while the connection is idle. */
  sql: string | null = null;
  /** The `Execution` that is running a plan, for EXPLAIN FOR CONNECTION. */
  running: object | undefined = undefined;
  /** In place of "Query". */
  command: string | undefined = undefined;
  /** How far a long statement has come, for the processlist. */
  progress: (() => string) | undefined = undefined;
  /** In milliseconds since 1970. */
  startedAt: number;
  /** Why the command must end at its next pause. */
  interruption: SqlError | undefined;
  private wake: (() => void) | undefined;

  constructor(
    readonly instance: Instance,
    readonly connectionId: number,
    readonly client: Client,
    rights: Rights,
  ) {
    this.startedAt = instance.clock.now();
    this.rights = rights.copy();
    this.variables = instance.variables.forSession();
    this.settings = this.variables.settings;
    this.userVariables = new UserVariables(this.settings);
    this.diagnostics = new Diagnostics(this.settings);
    const locks = instance.store.createLockOwner(connectionId);
    locks.counts = this.meter.counts;
    this.transaction = new TransactionControl(
      instance.store,
      locks,
      this.settings,
      instance.catalog,
      this,
    );
    this.provenance = new Provenance(instance.store.history, () => this.waitForHistory(Infinity));
    this.variables.bind(this);
  }

  get user(): string {
    const { user, host, isEvent } = this.client;
    return `${isEvent ? SCHEDULER_USER : user}@${host}`;
  }

  /** One of `alarms` may end it early. */
  *sleep(seconds: number, alarms?: Set<() => void>): Task<boolean> {
    if (this.interruption !== undefined) return false;
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, Math.min(seconds * 1000, LONGEST_TIMER));
    this.wake = resolve;
    alarms?.add(resolve);
    yield* waitFor(promise);
    alarms?.delete(resolve);
    clearTimeout(timer);
    this.wake = undefined;
    return this.interruption === undefined;
  }

  /** Returns once the history has changed, if not before. Throws if it is interrupted. */
  *waitForHistory(seconds: number): Task {
    if (!(yield* this.sleep(seconds, this.instance.store.history.watchers))) {
      throw this.interruption;
    }
  }

  /** Ends the running statement, if there is one, with `error`. */
  interrupt(error: SqlError): void {
    if (this.sql === null) return;
    this.interruption = error;
    this.wake?.();
    this.transaction.locks.interrupt(error);
  }
}
