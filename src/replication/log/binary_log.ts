/** The binary log of an instance, which is loaded only if it is on. */
import { SYSTEM_DATABASE } from "../../access/mod.ts";
import { REPLICATION } from "../../base/error_log.ts";
import { runTask, type Task } from "../../base/task.ts";
import type { Table } from "../../catalog/table.ts";
import { ER_LOG_FILE_LOST } from "../../errors/binary_log.ts";
import { isError, SqlError } from "../../errors/sql_error.ts";
import { ER_DISK_FULL } from "../../errors/storage.ts";
import type { ChangeObserver, Execution } from "../../execution/execution.ts";
import type { Instance } from "../../session/session.ts";
import type { Statement } from "../../sql/mod.ts";
import type { Follower, History, HistoryState, LogFile, Tape } from "../../transaction/mod.ts";
import { TableMap } from "../format/encode/table_map.ts";
import { Source } from "../source/source.ts";
import { beginFile, forgetFiles, isWhole, numberOf, removeFiles } from "./log_files.ts";
import { LoggedEntry, type LogicalClock } from "./logged_entry.ts";
import { RowCapture } from "./row_capture.ts";
import { listEvents } from "./show_events.ts";
import { runAsWritten } from "./statements/changes.ts";
import { StatementRecord } from "./statements/statement_record.ts";

const SECONDS_PER_DAY = 86_400;

export class BinaryLog implements Follower {
  readonly history: History;
  readonly source: Source;
  readonly listEvents = listEvents;
  private readonly clock: LogicalClock = { placed: 0, visible: 0, xid: 0 };
  private readonly maps = new WeakMap<Table, TableMap>();
  private rotation: void | Promise<void> = undefined;

  constructor(private readonly instance: Instance) {
    this.history = instance.store.history;
    this.source = new Source(instance);
  }

  /** Each start begins a new file, unless the disk is full. */
  *open(): Task {
    const { history, history: { files }, instance: { errorLog, store: { disk } } } = this;
    const lost = files.findLastIndex((file) =>
      file === files.at(-1) ? !history.hasLogFile : !isWhole(disk, file)
    );
    if (lost >= 0) errorLog.warning(ER_LOG_FILE_LOST({ path: files[lost].name }), REPLICATION);
    const number = this.nextNumber;
    try {
      yield* this.beginFile((state) => {
        if (lost >= 0) forgetFiles(state, lost + 1);
        return number;
      });
    } catch (error) {
      if (!isError(error, ER_DISK_FULL) || !history.hasLogFile) throw error;
      // No transaction in the file has so high a number.
      this.clock.placed = this.clock.visible = files[files.length - 1].size;
    }
    history.follower = this;
  }

  async close(): Promise<void> {
    await this.rotation;
  }

  get confirms(): boolean {
    return this.source.semiSync.isEnabled;
  }

  followSettings(): void {
    this.source.semiSync.review();
  }

  status(): [name: string, value: string | number][] {
    return Object.entries(this.source.semiSync.status()).flatMap(([name, value]) =>
      ["source", "master"].map((
        role,
      ): [string, string | number] => [`Rpl_semi_sync_${role}_${name}`, value])
    );
  }

  released(end: number): Promise<void> | undefined {
    const file = this.nextNumber - 1;
    if (end >= this.instance.variables.number("max_binlog_size")) {
      this.rotation ??= this.rotateSoon();
    }
    return this.source.semiSync.waitFor({ file, offset: end });
  }

  rotate(): Task {
    return this.beginFile(() => this.nextNumber);
  }

  /** Removes every file, and forgets every GTID. */
  reset(firstNumber: number): Task {
    return this.beginFile((state) => {
      this.source.endAll();
      state.clear(this.instance.store.disk);
      return firstNumber;
    });
  }

  /** Removes the oldest files while they are unwanted. Returns the one that had to stay, if any. */
  *purge(isUnwanted: (file: LogFile) => boolean): Task<LogFile | undefined> {
    let kept: LogFile | undefined;
    yield* this.history.revise((state) => {
      this.removeWhile(state, isUnwanted);
      kept = state.files.slice(0, 1).find(isUnwanted);
    });
    return kept;
  }

  /** An account's statement is logged as such, and not also by what it does to the grant tables. */
  observeRows(execution: Execution, table: Table): ChangeObserver | undefined {
    if (this.history.carrier.isLoaded && table.database === SYSTEM_DATABASE) return undefined;
    let map = this.maps.get(table);
    if (map === undefined) {
      this.maps.set(table, map = new TableMap(table.database, table.name, table));
    }
    const tape = execution.transaction.open().openTape();
    return new RowCapture(execution, tape, map, execution.settings.foreignKeyChecks);
  }

  /** Without rows it is an empty transaction. */
  entryOfRows(execution: Execution, tape: Tape | undefined): LoggedEntry {
    const group = { isStatement: false, size: tape?.size ?? 0 };
    return new LoggedEntry(execution, this.clock, tape, [group]);
  }

  readonly runAsWritten = runAsWritten;

  /** Call it before the statement runs. Gives nothing for one that is not logged. */
  record(execution: Execution, statement: Statement): StatementRecord | undefined {
    return StatementRecord.of(execution, statement, this.clock);
  }

  private get nextNumber(): number {
    return numberOf(this.history.files.at(-1)?.name ?? "0") + 1;
  }

  /** `prepare` gives the new file's number. */
  private *beginFile(prepare: (state: HistoryState) => number): Task {
    const { store, variables } = this.instance;
    const days = variables.number("expire_logs_days");
    const lifetime = days * SECONDS_PER_DAY || variables.number("binlog_expire_logs_seconds");
    const expires = lifetime > 0 && variables.get("binlog_expire_logs_auto_purge") === 1;
    const limit = Date.now() / 1000 - lifetime;
    yield* this.history.revise((state) => {
      const number = prepare(state);
      if (expires) this.removeWhile(state, ({ endedAt = limit }) => endedAt < limit);
      return beginFile(store.disk, state, variables, number);
    });
    this.clock.placed = this.clock.visible = 0;
  }

  private removeWhile(state: HistoryState, isUnwanted: (file: LogFile) => boolean): void {
    const count = state.files.findIndex((file) =>
      file === state.files.at(-1) || !isUnwanted(file) || this.source.readersOf(file) > 0
    );
    if (count > 0) removeFiles(this.instance.store.disk, state, count);
  }

  /** After a failure the file goes on growing, and the next commit tries again. */
  private async rotateSoon(): Promise<void> {
    const { errorLog, hooks } = this.instance;
    // The commit that filled the file is still taking effect.
    await undefined;
    try {
      await runTask(this.rotate());
    } catch (error) {
      if (error instanceof SqlError) errorLog.error(error, REPLICATION);
      else hooks.internalError?.(error, "");
    } finally {
      this.rotation = undefined;
    }
  }
}
