/** The general log and the slow log: what goes into them, and where `log_output` has it go. */
import type { SqlError } from "../../errors/sql_error.ts";
import { type Inputs, NO_INPUTS } from "../../execution/inputs.ts";
import { Count, rowsExamined } from "../../metrics/counts.ts";
import type { StatementEvent } from "../../metrics/statement_event.ts";
import type { Instance, Session } from "../../session/session.ts";
import { type GeneralEntry, generalLine, loggedText, slowEntry } from "./entries.ts";
import { LogFile } from "./log_file.ts";
import { LogTables } from "./log_tables.ts";

/** Slow by nature, and so logged only under `log_slow_admin_statements`. */
const ADMINISTRATION: ReadonlySet<string> = new Set([
  "alter_table",
  "analyze",
  "check",
  "optimize",
  "repair",
]);
const LONGEST_SLOW_SQL = 1 << 16;
const THROTTLE_MILLISECONDS = 60_000;

export class Logs {
  readonly tables: LogTables;
  /** Only a server has them. */
  private files: { readonly general: LogFile; readonly slow: LogFile } | undefined;
  /** The statements of this minute that were logged only for using no index. */
  private unindexed = { since: -Infinity, count: 0 };

  constructor(private readonly instance: Instance) {
    this.tables = new LogTables(instance);
  }

  /** Returns as `reopen` does. */
  useFiles(): SqlError[] {
    const { instance } = this;
    this.files = {
      general: new LogFile(instance, "general_log"),
      slow: new LogFile(instance, "slow_query_log"),
    };
    return this.reopen();
  }

  /** Starts new files if the old ones were moved away. Returns why any log had to be turned off. */
  reopen(): SqlError[] {
    return Object.values(this.files ?? {}).flatMap((file) =>
      file.reopen(this.goesTo("FILE")) ?? []
    );
  }

  async close(): Promise<void> {
    await this.tables.pending;
    for (const file of Object.values(this.files ?? {})) file.close();
    this.files = undefined;
  }

  private goesTo(output: "FILE" | "TABLE"): boolean {
    const outputs = this.instance.variables.text("log_output");
    return outputs.includes(output) && !outputs.includes("NONE");
  }

  statement(session: Session, command: string, sql: string, parameters = NO_INPUTS): void {
    if (!this.instance.variables.settings.keepsGeneralLog) return;
    if (session.variables.get("sql_log_off") === 1) return;
    this.event(session, command, loggedText(session, sql, parameters));
  }

  /** Before a login there is no session, and only the connection's id. */
  event(source: Session | number, command: string, argument = ""): void {
    if (!this.instance.variables.settings.keepsGeneralLog) return;
    const entry: GeneralEntry = { time: this.instance.clock.now(), source, command, argument };
    if (this.goesTo("FILE")) this.files?.general.append(generalLine(entry));
    if (this.goesTo("TABLE")) this.tables.addGeneral(entry);
  }

  considerSlow(session: Session, event: StatementEvent, sql: string, parameters: Inputs): void {
    if (sql === "" || !this.wants(session, event)) return;
    const text = loggedText(session, sql, parameters).slice(0, LONGEST_SLOW_SQL)
      .replace(/;\s{0,64}$/, "");
    if (this.goesTo("FILE")) this.files?.slow.append(slowEntry(session, event, text));
    if (this.goesTo("TABLE")) this.tables.addSlow(session, event, text);
  }

  private wants({ settings, variables }: Session, event: StatementEvent): boolean {
    const { command, counts, duration, startedAt } = event;
    const isSlow = duration > 1000 * settings.slowSeconds;
    if (!isSlow && counts[Count.NO_INDEX_USED] === 0) return false;
    if (rowsExamined(counts) < variables.number("min_examined_row_limit")) return false;
    if (ADMINISTRATION.has(command) && variables.get("log_slow_admin_statements") === 0) {
      return false;
    }
    if (isSlow) return true;
    if (variables.get("log_queries_not_using_indexes") === 0) return false;
    if (startedAt > this.unindexed.since + THROTTLE_MILLISECONDS) {
      this.unindexed = { since: startedAt, count: 0 };
    }
    const most = variables.number("log_throttle_queries_not_using_indexes") || Infinity;
    return ++this.unindexed.count <= most;
  }
}
