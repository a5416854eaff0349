/**
 * The SQL thread: applies the relay log's groups in order, and decides which to wait with or skip.
 * Its commits do not wait for the disk. What a crash loses is lost with its position, and comes again.
 *
 * @module
 */
import { letOthersRun, runTask, type Task } from "../../base/task.ts";
import { ER_QUERY_INTERRUPTED } from "../../errors/general.ts";
import { ER_REPLICA_FATAL_ERROR } from "../../errors/replica.ts";
import { isError, SqlError } from "../../errors/sql_error.ts";
import { ER_LOCK_DEADLOCK, ER_LOCK_WAIT_TIMEOUT } from "../../errors/storage.ts";
import { Execution, type UpperLayers } from "../../execution/execution.ts";
import { formatGtid, type Gtid, parseUuid } from "../../values/gtid_set.ts";
import type { LogEvent } from "../format/decode/events.ts";
import { Applier } from "./apply/applier.ts";
import { Filters } from "./apply/filters.ts";
import { prepareToApply } from "./apply/statements.ts";
import type { Channel } from "./channel.ts";
import { positionAfter } from "./position.ts";
import { noteOf, type StoredSource } from "./stored_source.ts";
import { ReplicaThread } from "./thread.ts";
import { FOR_EVER, type Until } from "./until.ts";

const IDLE = "Replica has read all relay log; waiting for more updates";
const DELAYED = "Waiting until SOURCE_DELAY seconds after source executed event";
const PASSING = [ER_LOCK_DEADLOCK, ER_LOCK_WAIT_TIMEOUT];
const SKIP_COUNTER = "sql_replica_skip_counter";
/** These only move the position, and are no transactions. */
const BETWEEN_GROUPS: readonly LogEvent["kind"][] = [
  "format",
  "rotate",
  "heartbeat",
  "previousGtids",
  "ignorable",
];

export class ApplierThread extends ReplicaThread {
  readonly applier: Applier;
  until = FOR_EVER;
  /** When the source committed the group in hand, in seconds by its clock. */
  groupSeconds: number | undefined;
  retries = 0;
  /** While it holds a group back, in milliseconds since 1970. */
  private dueAt: number | undefined;

  constructor(channel: Channel, private readonly layers: UpperLayers) {
    super(channel, "SQL_THREAD", "Query");
    const { nameCase } = channel.instance.catalog;
    const { session } = this;
    this.applier = new Applier(channel.relay, new Filters({}, (name) => nameCase.fold(name)));
    session.replay.isApplier = true;
    session.provenance.waitsForSync = false;
    prepareToApply(session.variables);
  }

  /** In seconds. */
  get remainingDelay(): number | undefined {
    return this.dueAt && Math.max(Math.ceil((this.dueAt - Date.now()) / 1000), 0);
  }

  start(source: StoredSource, until: Until): void {
    const { session, channel: { instance: { variables } } } = this;
    this.until = until;
    session.variables.set("sql_log_bin", variables.get("log_replica_updates"));
    session.variables.set("innodb_lock_wait_timeout", variables.get("innodb_lock_wait_timeout"));
    session.interruption = undefined;
    this.launch(async () => await runTask(this.applyAll(source), () => session.interruption));
  }

  protected override interrupt(): void {
    this.session.interrupt(ER_QUERY_INTERRUPTED());
  }

  private *applyAll(source: StoredSource): Task {
    const { channel, session, until, channel: { relay, instance: { store } } } = this;
    // The statement that started it is answered first.
    yield letOthersRun();
    try {
      while (!this.isStopping) {
        const first = relay.hasGroup ? this.applier.peek() : undefined;
        const next = first?.kind === "gtid" ? first.gtid : undefined;
        if (until.isReached(channel.applied, store.history.executed, next)) break;
        const isTransaction = first !== undefined && !BETWEEN_GROUPS.includes(first.kind);
        if (isTransaction) this.groupSeconds = secondsOf(first);
        const wait = isTransaction ? this.delayOf(first, source.options.SOURCE_DELAY) : 0;
        this.dueAt = wait > 0 ? Date.now() + wait : undefined;
        session.startedAt = Date.now();
        if (first === undefined || wait > 0) {
          this.state = wait > 0 ? DELAYED : IDLE;
          yield channel.changed(wait > 0 ? wait : Infinity);
        } else if (!(yield* this.applyNext(source, first, isTransaction))) break;
      }
    } finally {
      this.groupSeconds = this.dueAt = undefined;
      if (store.failure === undefined) yield* store.syncLog();
    }
  }

  private delayOf(first: LogEvent, delay: number): number {
    return delay === 0
      ? 0
      : (secondsOf(first) + this.channel.clockLead + delay) * 1000 - Date.now();
  }

  /** Returns whether it can go on. */
  private *applyNext(source: StoredSource, first: LogEvent, isTransaction: boolean): Task<boolean> {
    const { session, channel: { instance: { variables } } } = this;
    this.state = "Applying batch of row changes";
    const start = this.channel.relay.applied;
    this.beginGroup(first);
    for (let retries = 0;; retries++) {
      try {
        session.sql = "";
        yield* this.applyOnce(source, first, isTransaction);
        return true;
      } catch (error) {
        if (this.isStopping || session.interruption !== undefined) return false;
        const mayPass = PASSING.some((kind) => isError(error, kind)) &&
          this.channel.relay.applied === start;
        if (mayPass && retries < variables.number("replica_transaction_retries")) {
          this.noteRetry(error);
          continue;
        }
        this.fail(error, (message) => this.explain(first, message));
        return false;
      } finally {
        session.sql = null;
      }
    }
  }

  private noteRetry(error: unknown): void {
    const { current } = this;
    this.retries++;
    if (current === undefined || !(error instanceof SqlError)) return;
    current.retries++;
    current.retriedFor = { errno: error.errno, message: error.message, at: Date.now() };
  }

  private *applyOnce(source: StoredSource, first: LogEvent, isTransaction: boolean): Task {
    const { channel, session, channel: { instance: { variables } } } = this;
    const { serverId } = first.header;
    const isIgnored = serverId === variables.number("server_id") ||
      source.options.IGNORE_SERVER_IDS.includes(serverId);
    const toSkip = isTransaction ? variables.number(SKIP_COUNTER) : 0;
    const gtid = isTransaction && !isIgnored ? this.gtidOf(first, source) : undefined;
    let position = channel.applied;
    let count = 0;
    const observe = (event: LogEvent, isLast: boolean): void => {
      count++;
      position = positionAfter(event, position);
      // A file that is left behind may be purged, so a new one is worth a commit of its own.
      const isNews = isTransaction || position.file !== channel.applied.file;
      if (isLast && isNews) session.provenance.note = noteOf(source, position);
    };
    const execution = new Execution(session, this.layers, {});
    const skips = isTransaction && (isIgnored || toSkip > 0);
    const start = channel.relay.applied;
    try {
      yield* this.applier.applyGroup(execution, { gtid, skips, observe });
    } finally {
      if (channel.relay.applied > start) channel.applied = position;
    }
    if (toSkip > 0) variables.set(SKIP_COUNTER, Math.max(toSkip - count, 0));
    this.endGroup();
    channel.signal();
  }

  private gtidOf(first: LogEvent, { options }: StoredSource): Gtid | undefined {
    const { variables, store: { history } } = this.channel.instance;
    const { ASSIGN_GTIDS_TO_ANONYMOUS_TRANSACTIONS: assigned } = options;
    const mode = variables.text("gtid_mode");
    const gtid = first.kind === "gtid" ? first.gtid : undefined;
    if (gtid === undefined && assigned !== "OFF" && mode !== "OFF") {
      const source = parseUuid(assigned) ?? variables.text("server_uuid");
      return { source, number: history.executed.union(history.owned).firstMissing(source) };
    }
    if (mode !== (gtid === undefined ? "ON" : "OFF")) return gtid;
    const kind = gtid === undefined ? "anonymous" : "GTID";
    throw ER_REPLICA_FATAL_ERROR({
      reason: `Cannot replicate ${kind} transaction when @@GLOBAL.GTID_MODE = ${mode}`,
    });
  }

  private explain(first: LogEvent, message: string): string {
    const { applier: { doing }, channel: { applied: { file, offset } } } = this;
    const name = first.kind === "gtid" && first.gtid ? formatGtid(first.gtid) : "ANONYMOUS";
    return `Failed executing transaction '${name}' at source log ${file}, position ${offset}; ` +
      (doing === "" ? message : `could not ${doing}: ${message}`);
  }
}

function secondsOf(first: LogEvent): number {
  return first.kind === "gtid" && first.committedAt
    ? first.committedAt / 1e6
    : first.header.seconds;
}
