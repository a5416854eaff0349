/**
 * `mysql.general_log` and `mysql.slow_log`. Rows are added in batches, on a session of their own,
 * outside any client's transaction and rights. That session waits for no lock.
 *
 * @module
 */
import { GENERAL_LOG_COLUMNS, SLOW_LOG_COLUMNS } from "../../access/grant_table_definitions.ts";
import { SYSTEM_DATABASE } from "../../access/mod.ts";
import { runTask, type Task } from "../../base/task.ts";
import { SqlError } from "../../errors/sql_error.ts";
import { Execution } from "../../execution/execution.ts";
import type { Outcome } from "../../execution/results.ts";
import { quoteText } from "../../introspection/show/quoting.ts";
import { columnSql } from "../../introspection/show/table_sql.ts";
import { Count, rowsExamined } from "../../metrics/counts.ts";
import type { StatementEvent } from "../../metrics/statement_event.ts";
import { type Instance, Session } from "../../session/session.ts";
import { parseStatement } from "../../sql/mod.ts";
import { DEFAULT_COLLATION } from "../../values/types.ts";
import { LAYERS } from "../run.ts";
import { connectionIdOf, type GeneralEntry, userAndHost } from "./entries.ts";

const COLUMNS = { general_log: GENERAL_LOG_COLUMNS, slow_log: SLOW_LOG_COLUMNS };
const LONGEST_ARGUMENT = 1 << 20;

interface Row {
  readonly table: keyof typeof COLUMNS;
  /** As SQL, by column. */
  readonly cells: Readonly<Record<string, string | number>>;
}

function pointInTime(milliseconds: number): string {
  return `FROM_UNIXTIME(${(milliseconds / 1000).toFixed(3)})`;
}

function lengthOfTime(milliseconds: number): string {
  return `SEC_TO_TIME(${(milliseconds / 1000).toFixed(6)})`;
}

function run(execution: Execution, sql: string): Task<Outcome> {
  return execution.run(parseStatement(sql, { sqlMode: 0 }).statement);
}

function* insert(execution: Execution, name: Row["table"], rows: readonly Row[]): Task {
  const table = `${SYSTEM_DATABASE}.${name}`;
  // In the first format, each table had three of its columns.
  const stored = execution.instance.catalog.findTable(SYSTEM_DATABASE, name);
  const additions = COLUMNS[name].filter((column) => stored?.findColumn(column.name) === -1)
    .map((column) => `ADD ${columnSql(column, DEFAULT_COLLATION, execution)}`);
  if (additions.length > 0) yield* run(execution, `ALTER TABLE ${table} ${additions}`);
  const values = rows.map(({ cells }) => `(${Object.values(cells)})`);
  yield* run(execution, `INSERT ${table} (${Object.keys(rows[0].cells)}) VALUES ${values}`);
}

export class LogTables {
  /** Present until every row so far is stored or given up. Never rejects. */
  pending: Promise<void> | undefined = undefined;
  private readonly queue: Row[] = [];

  constructor(private readonly instance: Instance) {}

  addGeneral(entry: GeneralEntry): void {
    const { time, source, command, argument } = entry;
    this.add("general_log", {
      event_time: pointInTime(time),
      user_host: quoteText(typeof source === "number" ? "" : userAndHost(source)),
      thread_id: connectionIdOf(entry),
      server_id: "@@server_id",
      command_type: quoteText(command),
      argument: quoteText(argument.slice(0, LONGEST_ARGUMENT)),
    });
  }

  addSlow(session: Session, event: StatementEvent, sql: string): void {
    const { startedAt, duration, counts, database } = event;
    this.add("slow_log", {
      start_time: pointInTime(startedAt),
      user_host: quoteText(userAndHost(session)),
      query_time: lengthOfTime(duration),
      lock_time: lengthOfTime(counts[Count.LOCK_MILLISECONDS]),
      rows_sent: counts[Count.ROWS_SENT],
      rows_examined: rowsExamined(counts),
      db: quoteText(database ?? ""),
      server_id: "@@server_id",
      sql_text: quoteText(sql),
      thread_id: session.connectionId,
    });
  }

  private add(table: Row["table"], cells: Row["cells"]): void {
    if (this.queue.push({ table, cells }) > 1) return;
    const batch = (this.pending ?? Promise.resolve()).then(async () => {
      const byTable = Map.groupBy(this.queue.splice(0), (row) => row.table);
      for (const [name, rows] of byTable) await runTask(this.store(name, rows));
      if (this.pending === batch) this.pending = undefined;
    });
    this.pending = batch;
  }

  private *store(name: Row["table"], rows: readonly Row[]): Task {
    const { instance } = this;
    const session = new Session(instance, 0, { user: "", host: "" }, instance.access.ownerRights);
    const execution = new Execution(session, LAYERS, {});
    try {
      yield* run(
        execution,
        `SET sql_mode = '', autocommit = 1, sql_log_bin = 0, transaction_read_only = 0,
        lock_wait_timeout = 0, innodb_lock_wait_timeout = 0, collation_connection = utf8mb4_bin`,
      );
      yield* insert(execution, name, rows);
    } catch (error) {
      if (error instanceof SqlError) instance.errorLog.error(error);
      else instance.hooks.internalError?.(error, "");
    } finally {
      session.transaction.rollback();
      session.transaction.locks.releaseAll();
    }
  }
}
