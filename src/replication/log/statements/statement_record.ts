/** Turns a statement that defines something into an entry of the history, as it takes effect. */
import type { Task } from "../../../base/task.ts";
import { readRow } from "../../../catalog/table.ts";
import { scanRows } from "../../../ddl/bulk/scan.ts";
import type { Execution } from "../../../execution/execution.ts";
import type { Statement } from "../../../sql/mod.ts";
import { rowCompleter } from "../../../table/row_rules.ts";
import type { FileChange, Tape } from "../../../transaction/mod.ts";
import { TableMap } from "../../format/encode/table_map.ts";
import { type Group, LoggedEntry, type LogicalClock } from "../logged_entry.ts";
import { RowCapture } from "../row_capture.ts";
import { addQuery } from "./query_event.ts";
import type { RowsPart, Script, SqlPart } from "./script.ts";
import { scriptOf } from "./scripts.ts";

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
    const isWhole = this.statement.kind !== "flush" && !part.startsTransaction;
    addQuery(tape, this.execution, part, isWhole ? ++this.clock.xid : undefined);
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
