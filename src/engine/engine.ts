/** An open data directory, and the connections to it. */
import { AccessControl, type Rights } from "../access/mod.ts";
import {
  installSystemDatabases,
  rescueGrantTables,
  type RootPassword,
  upgradeGrantTables,
  warnOfForeignTables,
} from "../admin/accounts/mod.ts";
import { Clock } from "../base/clock.ts";
import { ErrorLog, STORAGE } from "../base/error_log.ts";
import { runTask, type Task, waitFor } from "../base/task.ts";
import { Catalog } from "../catalog/catalog.ts";
import {
  INSTALLED_MARK,
  refuseForeignDirectory,
  UNFINISHED_SETUP_MARK,
} from "../catalog/installation.ts";
import { ER_DEADLOCK_REPORT } from "../errors/error_log.ts";
import { ER_NOT_SUPPORTED_YET } from "../errors/general.ts";
import { SqlError } from "../errors/sql_error.ts";
import { ER_PREPARED_FOUND } from "../errors/xa.ts";
import { FunctionRegistry } from "../functions/registry.ts";
import { describeDeadlock } from "../introspection/locks/engine_status.ts";
import { Monitor } from "../metrics/monitor.ts";
import { settleServerUuid } from "../replication/log/identity.ts";
import { binaryLogOf } from "../replication/log/recording.ts";
import { resumeFollowing } from "../replication/replica/handlers.ts";
import type { ReplicaHandle } from "../session/replay.ts";
import { type Client, type Instance, type InstanceHooks, Session } from "../session/session.ts";
import type { FilterRules } from "../sql/tree/replica.ts";
import type { Disk } from "../storage/mod.ts";
import type { Waiter } from "../transaction/locks/waiting.ts";
import { Store, type StoreOptions } from "../transaction/mod.ts";
import { VariableValues } from "../variables/mod.ts";
import { Connection } from "./connection.ts";
import { EventScheduler } from "./events/scheduler.ts";
import { Logs } from "./logs/logs.ts";
import { LAYERS } from "./run.ts";
import { startVariables } from "./start_variables.ts";
import { StatementCache } from "./statement_cache.ts";

export interface EngineOptions {
  /** Global system variables by name, written as on a command line: `64M`, `ON`. */
  readonly variables?: ReadonlyMap<string, string>;
  /** For root, when the data directory is new. */
  readonly rootPassword?: RootPassword;
  /** Also makes anew those that are missing, damaged or another server's, unless `"untouched"`. */
  readonly skipGrantTables?: boolean | "untouched";
  /** By default, warnings go to the console. */
  readonly errorLog?: ErrorLog;
  readonly clock?: Clock;
  /** A new directory then opens again only after `finishSetup`. */
  readonly holdsSetup?: boolean;
  /** Keeps events from running until `events.start` is called. */
  readonly holdsEvents?: boolean;
}

const LOCAL_ROOT: Client = { user: "root", host: "localhost" };

export class Engine implements Instance {
  readonly catalog: Catalog;
  readonly access: AccessControl;
  readonly status = new Map<string, number>();
  readonly traffic = { received: 0, sent: 0 };
  readonly monitor: Monitor;
  readonly logs: Logs = new Logs(this);
  readonly sessions = new Map<number, Session>();
  readonly startedAt = Date.now();
  readonly hooks: InstanceHooks = {};
  replica: ReplicaHandle | undefined = undefined;
  readonly clock: Clock;
  readonly events: EventScheduler = new EventScheduler(this);
  /** Whether this start has set the data directory up. */
  readonly isNew: boolean;
  private readonly statements: StatementCache;
  private readonly connections = new WeakMap<Session, Connection>();
  private lastConnectionId = 0;

  private constructor(
    readonly store: Store,
    readonly variables: VariableValues,
    readonly functions: FunctionRegistry,
    readonly errorLog: ErrorLog,
    private readonly options: EngineOptions,
  ) {
    this.clock = options.clock ?? new Clock();
    this.isNew = !store.disk.exists(INSTALLED_MARK);
    this.monitor = new Monitor(
      variables.get("performance_schema") === 1,
      variables.number("performance_schema_digests_size"),
    );
    store.locks.waits.onDeadlock = (cycle, victim): void => this.noteDeadlock(cycle, victim);
    this.hooks.flushLogs = (): void => void this.logs.reopen();
    const wanted = variables.get("lower_case_table_names");
    this.catalog = new Catalog(store, wanted === null ? undefined : Number(wanted));
    const { setting, folds, diskIgnoresCase } = this.catalog.nameCase;
    variables.publish("lower_case_table_names", setting);
    variables.publish("lower_case_file_system", Number(diskIgnoresCase));
    this.statements = new StatementCache(folds);
    this.access = new AccessControl(
      this.catalog,
      Boolean(options.skipGrantTables),
      () => variables.set("partial_revokes", 1),
    );
    variables.attach(store, this.access);
  }

  /** Locks the directory, recovers it, and sets it up if it is new. */
  static async open(disk: Disk, options: EngineOptions = {}): Promise<Engine> {
    const { errorLog = new ErrorLog() } = options;
    refuseForeignDirectory(disk);
    const variables = startVariables(options.variables ?? new Map(), disk, errorLog);
    const report: StoreOptions["report"] = (message, level) => errorLog[level](message, STORAGE);
    const store = await runTask(Store.open(disk, { cacheBytes: variables.cacheBytes, report }));
    try {
      const engine = new Engine(store, variables, new FunctionRegistry(), errorLog, options);
      await runTask(engine.start());
      errorLog.beginQuotas();
      if (!options.holdsEvents) engine.events.start();
      return engine;
    } catch (error) {
      await runTask(store.close());
      throw error;
    }
  }

  private *start(): Task {
    yield* this.catalog.recover();
    yield* this.store.prepared.restore();
    const count = this.store.prepared.list().length;
    if (count > 0) this.errorLog.warning(ER_PREPARED_FOUND({ count }), STORAGE);
    const { rootPassword, skipGrantTables } = this.options;
    // Without grant tables, every event would run with all rights.
    if (skipGrantTables === true) this.variables.publish("event_scheduler", "DISABLED");
    yield* installSystemDatabases(this, rootPassword, this.options.holdsSetup);
    yield* upgradeGrantTables(this);
    if (skipGrantTables === true) yield* rescueGrantTables(this, rootPassword);
    else warnOfForeignTables(this);
    this.access.reload();
    yield* this.startHistory();
  }

  private *startHistory(): Task {
    yield* settleServerUuid(this);
    if (this.variables.stored("gtid_purged") !== "") {
      this.errorLog.warning(ER_NOT_SUPPORTED_YET({ feature: "--gtid-purged" }));
    }
    if (this.variables.get("log_bin") === 0) return;
    const { BinaryLog } = yield* waitFor(import("../replication/log/binary_log.ts"));
    yield* new BinaryLog(this).open();
  }

  /** What was committed is made durable first, whatever `innodb_flush_log_at_trx_commit` says. */
  async finishSetup(): Promise<void> {
    await runTask(this.catalog.flush());
    await runTask(this.store.changeFiles([{ kind: "remove", path: UNFINISHED_SETUP_MARK }]));
  }

  /** An independent copy, in memory. */
  async fork(): Promise<Engine> {
    const store = await runTask(this.store.fork());
    await runTask(store.prepared.restore());
    const copy = new Engine(store, this.variables.copy(), this.functions.copy(), this.errorLog, {
      ...this.options,
      clock: this.clock.copy(),
    });
    copy.access.reload();
    await runTask(copy.startHistory());
    if (!this.options.holdsEvents) copy.events.start();
    return copy;
  }

  /** The deadlock must be broken even if it cannot be described. */
  private noteDeadlock(cycle: readonly Waiter[], victim: Waiter): void {
    try {
      const report = describeDeadlock(this, cycle, victim);
      if (report === undefined) return;
      this.monitor.lastDeadlock = report;
      if (this.variables.get("innodb_print_all_deadlocks") === 0) return;
      this.errorLog.announce(ER_DEADLOCK_REPORT({ report }), STORAGE);
    } catch (error) {
      if (!(error instanceof SqlError)) this.hooks.internalError?.(error, "");
    }
  }

  nextConnectionId(): number {
    return ++this.lastConnectionId;
  }

  /** Without arguments, connects as the owner of the files, who may do anything. */
  connect(
    client: Client = LOCAL_ROOT,
    rights: Rights = this.access.ownerRights,
    connectionId: number = this.nextConnectionId(),
    isReset = false,
  ): Connection {
    const session = new Session(this, connectionId, client, rights);
    const connection = new Connection(session, this.statements, this.logs);
    if (!isReset) this.monitor.accountOf(client).connections++;
    this.sessions.set(connectionId, session);
    this.connections.set(session, connection);
    return connection;
  }

  /** Only a server does this, so that a tool which opens the directory changes nothing. */
  resumeFollowing(filters: FilterRules): Promise<void> {
    return resumeFollowing(this, LAYERS, filters);
  }

  async close(): Promise<void> {
    this.events.stop();
    const sessions = [...this.sessions.values()];
    const log = binaryLogOf(this);
    log?.source.semiSync.close();
    await this.replica?.close();
    await Promise.all(sessions.map((session) => this.connections.get(session)?.close()));
    await log?.close();
    await this.events.idle();
    await this.logs.close();
    await runTask(this.store.close());
    this.errorLog.endMinute();
  }
}
