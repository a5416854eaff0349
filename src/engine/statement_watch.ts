/**
 * Sees each statement of one client begin and end, and tells the counters and the logs. It stands
 * between the statement and the client's sink, to count the rows.
 *
 * A statement that was seen before costs two readings of the clock, and no allocation.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import type { SqlError } from "../errors/sql_error.ts";
import { type Inputs, NO_INPUTS } from "../execution/inputs.ts";
import {
  NO_CLIENT,
  type Outcome,
  type ResultColumn,
  type ResultSink,
} from "../execution/results.ts";
import { performance } from "../host/timers.ts";
import { Count, type Counts, COUNTS_OF_STATEMENT } from "../metrics/counts.ts";
import type { DigestSummary, Profile } from "../metrics/digests.ts";
import type { CommandTally } from "../metrics/meter.ts";
import { excerptOf, LONGEST_KEPT_SQL, type StatementEvent } from "../metrics/statement_event.ts";
import type { Session } from "../session/session.ts";
import { commandOf } from "../sql/command_names.ts";
import { summaryTextOf } from "../sql/digest.ts";
import type { Statement } from "../sql/mod.ts";
import type { LentValue } from "../values/text/mod.ts";
import type { Logs } from "./logs/logs.ts";

/** What a text that does not parse is counted as. */
const UNPARSED = "error";
/** Takes the counts that no summary wants. */
const UNWANTED: Counts = new Float64Array(COUNTS_OF_STATEMENT);

export function profileOf(statement: Statement): Profile {
  return { command: commandOf(statement), digestText: undefined, summary: undefined };
}

export class StatementWatch implements ResultSink {
  private readonly counts: Counts;
  /** Present from `begin` until `end`. */
  private event: StatementEvent | undefined = undefined;
  private profile: Profile | undefined = undefined;
  private tally: CommandTally | undefined = undefined;
  private sink = NO_CLIENT;
  private sql = "";
  private parameters = NO_INPUTS;
  private isTimed = false;

  constructor(private readonly session: Session, private readonly logs: Logs) {
    this.counts = session.meter.counts;
  }

  /** Comes before the text is parsed. */
  begin(sql: string, sink: ResultSink, parameters: Inputs = NO_INPUTS): void {
    const { session, session: { instance } } = this;
    const event = this.event = session.meter.beginEvent();
    this.isTimed = instance.monitor.isOn || instance.variables.settings.keepsSlowLog;
    if (this.isTimed) event.began = performance.now();
    event.startedAt = session.startedAt = instance.clock.now();
    event.command = UNPARSED;
    event.database = session.database;
    event.sqlMode = session.settings.sqlMode;
    event.digestText = event.error = undefined;
    this.setText(event, sql);
    this.profile = this.tally = undefined;
    this.sink = sink;
    this.parameters = parameters;
    this.counts[Count.QUESTIONS]++;
  }

  /** `sql` is the statement's own part of the text. */
  identify(profile: Profile, sql: string): void {
    const { event, session } = this;
    if (event === undefined) return;
    if (sql.length !== this.sql.length) this.setText(event, sql);
    this.profile = profile;
    this.tally = session.meter.command(event.command = profile.command);
    this.tally.started++;
    if (!session.instance.monitor.isOn || sql === "") return;
    event.digestText = profile.digestText ??= summaryTextOf(sql, event.sqlMode);
  }

  private setText(event: StatementEvent, sql: string): void {
    this.sql = sql;
    event.sql = sql.length > LONGEST_KEPT_SQL ? excerptOf(sql) : sql;
  }

  /** Does nothing if no statement has begun. */
  end(hasPaused: boolean, error?: SqlError): void {
    const { event, counts, session, session: { instance, meter, diagnostics } } = this;
    if (event === undefined) return;
    // Untimed, one that never paused took a few milliseconds at most.
    if (this.isTimed) event.duration = performance.now() - event.began;
    else event.duration = hasPaused ? instance.clock.now() - event.startedAt : 0;
    event.error = error;
    if (error !== undefined) counts[Count.ERRORS]++;
    if (diagnostics.ownCount > 0 && this.profile !== undefined) {
      counts[Count.WARNINGS] += Math.max(diagnostics.ownCount - diagnostics.errorCount, 0);
    }

    const { summary } = this.tally ?? meter.command(UNPARSED);
    const digest = this.digestOf(event);
    meter.endEvent(event, summary.counts, digest?.counts ?? UNWANTED);
    summary.addStatement(event.duration);
    digest?.addEvent(event);
    if (event.duration > 1000 * session.settings.slowSeconds) counts[Count.SLOW_STATEMENTS]++;
    if (instance.variables.settings.keepsSlowLog && this.isTimed) {
      this.logs.considerSlow(session, event, this.sql, this.parameters);
    }
    this.event = undefined;
    this.sink = NO_CLIENT;
    this.sql = "";
    this.parameters = NO_INPUTS;
  }

  private digestOf(event: StatementEvent): DigestSummary | undefined {
    const { profile } = this;
    if (profile === undefined || event.digestText === undefined) return undefined;
    return this.session.instance.monitor.digests.summaryFor(profile, event.digestText, event);
  }

  get requestFile(): ResultSink["requestFile"] {
    return this.sink.requestFile?.bind(this.sink);
  }

  beginRows(columns: readonly ResultColumn[], areOutParameters?: boolean): void {
    this.sink.beginRows(columns, areOutParameters);
  }

  row(values: readonly LentValue[]): boolean {
    this.counts[Count.ROWS_SENT]++;
    return this.sink.row(values);
  }

  drain(): Task {
    return this.sink.drain();
  }

  finish(outcome: Outcome, moreResults: boolean): void {
    this.counts[Count.ROWS_AFFECTED] += outcome.affectedRows;
    this.sink.finish(outcome, moreResults);
  }
}
