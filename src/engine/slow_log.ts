/** Notes the statements that take longer than `long_query_time`, where `log_output` says. */
import { SLOW_LOG_COLUMNS } from "../access/grant_table_definitions.ts";
import { SYSTEM_DATABASE } from "../access/mod.ts";
import { runTask, type Task, waitFor } from "../base/task.ts";
import { SqlError } from "../errors/sql_error.ts";
import { Execution } from "../execution/execution.ts";
import type { Outcome, ResultColumn, ResultSink } from "../execution/results.ts";
import { performance } from "../host/timers.ts";
import { quoteText } from "../introspection/show/quoting.ts";
import { columnSql } from "../introspection/show/table_sql.ts";
import { type Instance, Session, type SlowStatement } from "../session/session.ts";
import { maskPasswords, parseStatement } from "../sql/mod.ts";
import type { LentValue } from "../values/text/mod.ts";
import { DEFAULT_COLLATION } from "../values/types.ts";
import { LAYERS } from "./run.ts";

const TABLE = "slow_log";
const LONGEST_SQL = 1 << 16;

/** Stands between one statement and its client while the log is on. */
export class StatementWatch implements ResultSink {
  readonly requestFile: ResultSink["requestFile"];
  private rowsSent = 0;

  constructor(private readonly session: Session, private readonly sink: ResultSink) {
    this.requestFile = sink.requestFile?.bind(sink);
  }

  beginRows(columns: readonly ResultColumn[], areOutParameters?: boolean): void {
    this.sink.beginRows(columns, areOutParameters);
  }

  row(values: readonly LentValue[]): boolean {
    this.rowsSent++;
    return this.sink.row(values);
  }

  drain(): Task {
    return this.sink.drain();
  }

  finish(outcome: Outcome, moreResults: boolean): void {
    this.sink.finish(outcome, moreResults);
  }

  /** A statement is logged whether or not it fails, and a log that fails never fails it. */
  *time(sql: string, statement: Task): Task {
    const began = performance.now();
    try {
      yield* statement;
    } finally {
      const seconds = (performance.now() - began) / 1000;
      if (seconds > this.session.variables.number("long_query_time")) yield* this.log(sql, seconds);
    }
  }

  private *log(sql: string, seconds: number): Task {
    const { session, rowsSent } = this;
    const { instance, variables, client, rights } = session;
    const outputs = variables.text("log_output");
    if (!instance.variables.logsSlowStatements || outputs.includes("NONE")) return;
    const slow: SlowStatement = {
      startedAt: session.startedAt,
      seconds,
      rowsSent,
      connectionId: session.connectionId,
      userAndHost: `${rights.account.user}[${client.user}] @ ${client.host} []`,
      database: session.database ?? "",
      sql: maskPasswords(sql, session.settings.sqlMode).slice(0, LONGEST_SQL).replace(
        /;\s{0,64}$/,
        "",
      ),
    };
    if (outputs.includes("FILE")) instance.hooks.logSlow?.(slow);
    if (!outputs.includes("TABLE")) return;
    // A task of its own, which the interruption that may have ended the statement does not reach.
    const adding = runTask(addToTable(instance, slow));
    if (adding !== undefined) yield* waitFor(adding);
  }
}

/** On a session of its own, outside the client's transaction and rights. It waits for no lock. */
function* addToTable(instance: Instance, slow: SlowStatement): Task {
  const session = new Session(instance, 0, { user: "", host: "" }, instance.access.ownerRights);
  const execution = new Execution(session, LAYERS, {});
  const run = (sql: string): Task<Outcome> =>
    execution.run(parseStatement(sql, { sqlMode: 0 }).statement);
  try {
    yield* run(`SET sql_mode = '', autocommit = 1, sql_log_bin = 0, transaction_read_only = 0,
      lock_wait_timeout = 0, innodb_lock_wait_timeout = 0, collation_connection = utf8mb4_bin`);
    // The first format's table had three of the columns.
    const table = instance.catalog.findTable(SYSTEM_DATABASE, TABLE);
    const additions = SLOW_LOG_COLUMNS.filter(({ name }) => table?.findColumn(name) === -1)
      .map((column) => `ADD ${columnSql(column, DEFAULT_COLLATION, execution)}`);
    if (additions.length > 0) yield* run(`ALTER TABLE ${SYSTEM_DATABASE}.${TABLE} ${additions}`);
    yield* run(`INSERT ${SYSTEM_DATABASE}.${TABLE} SET
      start_time = FROM_UNIXTIME(${(slow.startedAt / 1000).toFixed(3)}),
      user_host = ${quoteText(slow.userAndHost)},
      query_time = SEC_TO_TIME(${slow.seconds.toFixed(6)}),
      rows_sent = ${slow.rowsSent},
      db = ${quoteText(slow.database)},
      server_id = @@server_id,
      sql_text = ${quoteText(slow.sql)},
      thread_id = ${slow.connectionId}`);
  } catch (error) {
    if (error instanceof SqlError) instance.errorLog.error(error);
    else instance.hooks.internalError?.(error, "");
  } finally {
    session.transaction.rollback();
    session.transaction.locks.releaseAll();
  }
}
