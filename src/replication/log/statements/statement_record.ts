/** Turns a statement that defines something into an entry of the history, as it takes effect. */
import type { Task } from "../../../base/task.ts";
import { readRow } from "../../../catalog/table.ts";
import { scanRows } from "../../../ddl/bulk/scan.ts";
import type { Execution } from "../../../execution/execution.ts";
import type { Statement } from "../../../sql/mod.ts";
import { rowCompleter } from "../../../table/row_rules.ts";
import type { FileChange, Tape } from "../../../transaction/mod.ts";
import { getCharset } from "../../../values/text/mod.ts";
import { collationNumber } from "../../format/encode/collations.ts";
import { type QuerySettings, writeQuery } from "../../format/encode/query.ts";
import { TableMap } from "../../format/encode/table_map.ts";
import { type Group, LoggedEntry, type LogicalClock } from "../logged_entry.ts";
import { stampOf } from "../origin.ts";
import { RowCapture } from "../row_capture.ts";
import type { RowsPart, Script, SqlPart } from "./script.ts";
import { scriptOf } from "./scripts.ts";

const UNNAMED_ZONE = /^(SYSTEM|[+-])/;

export class StatementRecord {
  private tape: Tape | undefined;
  private last: LoggedEntry | undefined;

  private constructor(
    private readonly execution: Execution,
    private readonly statement: Statement,
    private readonly script: Script,
    private readonly clock: LogicalClock,
  ) {}

  static of(
    execution: Execution,
    statement: Statement,
    clock: LogicalClock,
  ): StatementRecord | undefined {
    const script = scriptOf(execution, statement);
    return script && new StatementRecord(execution, statement, script, clock);
  }

  /** The first change stands for the whole statement, unless it is the end of a database. */
  *entry(changes: readonly FileChange[] | undefined): Task<LoggedEntry | undefined> {
    const { execution } = this;
    if (this.last?.isCommitted && !changes?.some(({ kind }) => kind === "createFolder")) return;
    const script = this.script(changes);
    const parts = Array.isArray(script) ? script : yield* script;
    this.discard();
    const tape = this.tape = execution.instance.store.createTape();
    const groups: Group[] = [];
    let start = 0;
    for (const part of parts) {
      if ("sql" in part) this.addSql(tape, part);
      else yield* this.addRows(tape, part);
      if (tape.size === start || ("sql" in part && part.startsTransaction)) continue;
      groups.push({ isStatement: "sql" in part, size: tape.size - start });
      start = tape.size;
    }
    if (groups.length === 0) return undefined;
    return this.last = new LoggedEntry(execution, this.clock, tape, groups);
  }

  discard(): void {
    this.tape?.discard();
  }

  private addSql(tape: Tape, part: SqlPart): void {
    const { execution, execution: { connectionId, settings } } = this;
    const client = getCharset(settings.characterSetClient);
    // Our own text may name what the client's character set cannot.
    const keepsCharset = client.name !== "binary" &&
      (part.sqlMode === undefined || client.firstUnsupported(part.sql) < 0);
    const charset = keepsCharset ? client : getCharset("utf8mb4");
    writeQuery(tape.begin(), stampOf(execution), {
      connectionId,
      database: part.database ?? execution.database ?? "",
      isAboutDatabase: part.isAboutDatabase,
      text: charset.encode(part.sql),
      settings: this.settingsOf(part, collationNumber(charset.defaultCollation)),
    });
  }

  private settingsOf(part: SqlPart, clientCollation: number): QuerySettings {
    const { settings, variables, rights, now } = this.execution;
    const timeZone = settings.timeZone.name;
    return {
      sqlMode: part.sqlMode ?? settings.sqlMode,
      foreignKeyChecks: settings.foreignKeyChecks && !part.skipsForeignKeys,
      autoIncrement: [settings.autoIncrementIncrement, settings.autoIncrementOffset],
      clientCollation,
      connectionCollation: collationNumber(settings.collationConnection),
      serverCollation: collationNumber(settings.collationServer),
      utf8mb4Collation: collationNumber(settings.utf8mb4Collation),
      timeZone: part.needsZone || UNNAMED_ZONE.test(timeZone) ? timeZone : undefined,
      microseconds: Math.floor(now % 1e6),
      invoker: rights.account,
      explicitDefaultsForTimestamp: (part.sqlMode !== undefined && /^\w+ TABLE/.test(part.sql)) ||
        variables.get("explicit_defaults_for_timestamp") === 1,
      xid: this.statement.kind === "flush" || part.startsTransaction ? undefined : ++this.clock.xid,
    };
  }

  /** They come in the order of their keys, and so perhaps before their parents. */
  private addRows(tape: Tape, { database, name, shape, open }: RowsPart): Task {
    const execution = this.execution.child({});
    const capture = new RowCapture(execution, tape, new TableMap(database, name, shape), false);
    const complete = shape.unstoredColumns.length > 0 ? rowCompleter(execution, shape) : undefined;
    return scanRows(execution, open(), (cursor): void => {
      const row = readRow(shape, cursor);
      complete?.(row);
      capture.changed(undefined, row);
    });
  }
}
