/** One client's way into the engine: SQL goes in, and results come out through a sink. */
import { Arrival } from "../admin/accounts/mod.ts";
import { STORAGE } from "../base/error_log.ts";
import { isTooLarge } from "../base/heap.ts";
import { runTask, type Task } from "../base/task.ts";
import { ER_BACKUP_ABANDONED } from "../errors/error_log.ts";
import { ER_INTERNAL_ERROR, ER_QUERY_INTERRUPTED, ER_TOO_DEEP } from "../errors/general.ts";
import { ER_OUT_OF_SORTMEMORY } from "../errors/queries.ts";
import { ER_NOT_FORM_FILE } from "../errors/schema.ts";
import { isError, SqlError } from "../errors/sql_error.ts";
import {
  ER_CRASHED_ON_USAGE,
  ER_DISK_FULL,
  ER_ERROR_ON_READ,
  ER_ERROR_ON_WRITE,
} from "../errors/storage.ts";
import { type Circumstances, Execution } from "../execution/execution.ts";
import { asPrepared, type Inputs, type TextSettings, textSettingsOf } from "../execution/inputs.ts";
import type { ResultColumn, ResultSink } from "../execution/results.ts";
import { Count } from "../metrics/counts.ts";
import type { Profile } from "../metrics/digests.ts";
import type { Session } from "../session/session.ts";
import { MAX_NESTING, type Statement, syntaxErrorAt } from "../sql/mod.ts";
import type { Logs } from "./logs/logs.ts";
import { describeStatement, LAYERS, runStatement } from "./run.ts";
import type { StatementCache } from "./statement_cache.ts";
import { profileOf, StatementWatch } from "./statement_watch.ts";

export interface PreparedStatement {
  readonly sql: string;
  readonly statement: Statement;
  readonly profile: Profile;
  readonly placeholderCount: number;
  /** Its names are read in the database that was current when it was prepared. */
  readonly database: string | null;
  /** As far as they are known before the placeholders have values. */
  readonly settings: TextSettings;
  readonly columns: readonly ResultColumn[];
  readonly warningCount: number;
}

/**
 * Runs one statement at a time. A method that need not wait returns no promise. Whatever it throws
 * or rejects with is a `SqlError`.
 */
export class Connection {
  private readonly interruption = (): Error | undefined => this.session.interruption;
  private running: Promise<unknown> | undefined;

  private readonly watch: StatementWatch;

  constructor(
    readonly session: Session,
    private readonly statements: StatementCache,
    readonly logs: Logs,
  ) {
    this.watch = new StatementWatch(session, logs);
  }

  /** Runs a text, and finishes one result in the sink for each of its statements. */
  query(sql: string, sink: ResultSink, allowsSeveral = false): void | Promise<void> {
    this.logs.statement(this.session, "Query", sql);
    return this.drive(sql, this.runText(sql, sink, allowsSeveral));
  }

  prepare(sql: string): PreparedStatement | Promise<PreparedStatement> {
    this.logs.statement(this.session, "Prepare", sql);
    this.session.meter.counts[Count.PREPARES]++;
    return this.drive(sql, this.describeText(sql));
  }

  execute(prepared: PreparedStatement, given: Inputs, sink: ResultSink): void | Promise<void> {
    const { session, watch } = this;
    const { sql, statement, database } = prepared;
    const inputs = asPrepared(given, prepared.settings, session.settings);
    this.logs.statement(session, "Execute", sql, given);
    session.meter.counts[Count.EXECUTES]++;
    watch.begin(sql, sink, given);
    watch.identify(prepared.profile, sql);
    return this.drive(sql, this.runOne(statement, { inputs, sink: watch, database }, false));
  }

  /** The protocol can name a database without the parser, which would have folded the name. */
  useOf(name: string): Statement {
    return { kind: "use", database: this.session.instance.catalog.nameCase.fold(name) };
  }

  /** Runs a tree, for protocol commands that mean the same as a statement. */
  executeTree(statement: Statement, sink: ResultSink): void | Promise<void> {
    const { watch } = this;
    watch.begin("", sink);
    watch.identify(profileOf(statement), "");
    return this.drive("", this.runOne(statement, { sink: watch }, false));
  }

  /** Runs work that no client has asked for. `sql` is what the processlist shows of it. */
  perform(sql: string, work: (execution: Execution) => Task): void | Promise<void> {
    return this.drive(sql, work(new Execution(this.session, LAYERS, {})));
  }

  /** Ends the running statement, rolls back, and gives up every lock and temporary table. */
  async close(): Promise<void> {
    const { session } = this;
    if (this.running !== undefined) {
      session.interrupt(ER_QUERY_INTERRUPTED());
      await this.running.catch(() => {});
    }
    const { transaction } = session;
    transaction.rollback();
    const execution = new Execution(session, LAYERS, {});
    const arrival = Arrival.find(execution);
    if (arrival !== undefined) await this.settleAtClose(execution, arrival);
    transaction.locks.releaseAll();
    session.provenance.reset();
    session.replay.discard();
    session.temporaryTables.discardAll();
    if (session.backup !== undefined) {
      session.instance.errorLog.warning(ER_BACKUP_ABANDONED({ account: session.user }), session);
      session.backup.close();
      session.backup = undefined;
    }
    const { sessions, monitor } = session.instance;
    if (sessions.get(session.connectionId) !== session) return;
    sessions.delete(session.connectionId);
    monitor.accountOf(session.client).absorb(session.meter);
  }

  /** A dump may end with its `mysql` database. Only the log is left to hear of it. */
  private async settleAtClose(execution: Execution, arrival: Arrival): Promise<void> {
    const { session } = this;
    session.transaction.unlockTables();
    try {
      await this.drive("", arrival.settle(execution, true));
    } catch (error) {
      if (error instanceof SqlError) session.instance.errorLog.warning(error, session);
    } finally {
      session.transaction.rollback();
    }
  }

  private *describeText(sql: string): Task<PreparedStatement> {
    const { session, statements } = this;
    session.startedAt = session.instance.clock.now();
    const parsed = yield* statements.findExact(sql, session.settings.sqlMode);
    const { statement, end, placeholderCount, warnings } = parsed;
    if (end < sql.length) throw syntaxErrorAt(sql, end);
    const execution = new Execution(session, LAYERS, {});
    // Otherwise they stay, for a SHOW WARNINGS that is being prepared.
    if (warnings.length > 0) session.diagnostics.clear();
    session.diagnostics.addWarnings(warnings);
    const columns = yield* describeStatement(execution, statement, placeholderCount);
    return {
      sql,
      statement,
      profile: parsed.profile ??= profileOf(statement),
      placeholderCount,
      database: execution.database,
      settings: textSettingsOf(session.settings),
      columns,
      warningCount: warnings.length,
    };
  }

  private *runText(sql: string, sink: ResultSink, allowsSeveral: boolean): Task {
    const { session, statements, watch } = this;
    watch.begin(sql, sink);
    const known = statements.find(sql, session.settings);
    let { parsed, inputs, hasMore } = known ??
      (yield* statements.parse(sql, session.settings.sqlMode));
    for (let start = 0;;) {
      if (hasMore && !allowsSeveral) throw syntaxErrorAt(sql, parsed.end);
      if (parsed.placeholderCount > 0) throw syntaxErrorAt(sql, sql.indexOf("?"));
      watch.identify(parsed.profile ??= profileOf(parsed.statement), sql.slice(start, parsed.end));
      yield* this.runOne(parsed.statement, { inputs, sink: watch }, hasMore, parsed.warnings);
      if (!hasMore) return;
      yield* sink.drain();
      yield;
      const { sqlMode } = session.settings;
      start = parsed.end;
      watch.begin(sql.slice(start), sink);
      ({ parsed, inputs, hasMore } = yield* statements.parse(sql, sqlMode, start));
    }
  }

  private *runOne(
    statement: Statement,
    own: Partial<Circumstances>,
    hasMore: boolean,
    warnings?: readonly SqlError[],
  ): Task {
    const { session } = this;
    session.gate?.admit(statement);
    const execution = new Execution(session, LAYERS, own);
    execution.sink.finish(yield* runStatement(execution, statement, warnings), hasMore);
    this.watch.end(this.running !== undefined);
    // The client is answered once the log tables have its statement.
    const { pending } = this.logs.tables;
    if (pending !== undefined) yield pending;
  }

  private drive<Result>(sql: string, task: Task<Result>): Result | Promise<Result> {
    this.session.sql = sql;
    let pending: Result | Promise<Result>;
    try {
      pending = runTask(task, this.interruption);
    } catch (error) {
      throw this.report(error, sql);
    }
    if (!(pending instanceof Promise)) {
      this.becomeIdle();
      return pending;
    }
    return this.running = pending.then((result: Result) => {
      this.becomeIdle();
      return result;
    }, (error: unknown) => {
      throw this.report(error, sql);
    });
  }

  private becomeIdle(): void {
    this.session.sql = null;
    this.session.interruption = undefined;
    this.running = undefined;
  }

  private report(error: unknown, sql: string): SqlError {
    const { diagnostics, instance } = this.session;
    const hasPaused = this.running !== undefined;
    this.becomeIdle();
    let reported: SqlError;
    if (error instanceof SqlError) reported = error;
    else if (isStackOverflow(error)) reported = ER_TOO_DEEP({ limit: MAX_NESTING });
    else if (isTooLarge(error)) reported = ER_OUT_OF_SORTMEMORY();
    else {
      instance.hooks.internalError?.(error, sql);
      reported = ER_INTERNAL_ERROR({
        reason: error instanceof Error ? error.message : String(error),
      });
    }
    if (isFaultOfStorage(reported)) {
      instance.errorLog.error(reported, { ...STORAGE, connectionId: this.session.connectionId });
    }
    diagnostics.add("Error", reported);
    this.watch.end(hasPaused, reported);
    return reported;
  }
}

/** That writes have stopped is logged once, when they do. */
const STORAGE_FAULTS = [
  ER_CRASHED_ON_USAGE,
  ER_DISK_FULL,
  ER_ERROR_ON_READ,
  ER_ERROR_ON_WRITE,
  ER_NOT_FORM_FILE,
];

function isFaultOfStorage(error: SqlError): boolean {
  return STORAGE_FAULTS.some((kind) => isError(error, kind));
}

/** Each kind of nesting has its limit, but programs, views and expressions share one stack. */
function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}
