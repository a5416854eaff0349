/** A replica's receiver or applier. MySQL calls them threads, and lists them as connections. */
import { REPLICATION } from "../../base/error_log.ts";
import { ServerError } from "../../client/failures.ts";
import { ER_REPLICA_THREAD_STARTED, ER_REPLICA_THREAD_STOPPED } from "../../errors/error_log.ts";
import { ER_INTERNAL_ERROR } from "../../errors/general.ts";
import { SqlError } from "../../errors/sql_error.ts";
import { reasonOf } from "../../host/files.ts";
import type { Failure, Handling, ThreadReport } from "../../session/replay.ts";
import { Session } from "../../session/session.ts";
import type { LogEvent } from "../format/decode/events.ts";
import type { Channel } from "./channel.ts";

export abstract class ReplicaThread implements ThreadReport {
  state = "";
  failure: Failure | undefined;
  current: Handling | undefined;
  last: Handling | undefined;
  protected isStopping = false;
  protected readonly session: Session;
  private running: Promise<void> | undefined;

  /** `name` is its word in STOP REPLICA. */
  constructor(protected readonly channel: Channel, private readonly name: string, command: string) {
    const { instance } = channel;
    const client = { user: "system user", host: "", disconnect: (): void => void this.stop() };
    const { ownerRights } = instance.access;
    this.session = new Session(instance, instance.nextConnectionId(), client, ownerRights);
    this.session.command = command;
    this.session.progress = () => this.state;
  }

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  get threadId(): number | undefined {
    return this.isRunning ? this.session.connectionId : undefined;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    this.interrupt();
    this.channel.signal();
    await this.running;
  }

  /** Cuts short whatever it waits for, beside the channel. */
  protected abstract interrupt(): void;

  /** Only a group that begins with a GTID's event, even an anonymous one, is reported. */
  protected beginGroup(first: LogEvent): void {
    this.current = first.kind !== "gtid" ? undefined : {
      transaction: first,
      startedAt: Date.now(),
      endedAt: undefined,
      retries: 0,
      retriedFor: undefined,
    };
  }

  protected endGroup(): void {
    if (this.current === undefined) return;
    this.current.endedAt = Date.now();
    this.last = this.current;
    this.current = undefined;
  }

  protected launch(work: () => Promise<void>): void {
    const { channel, name: thread, session, session: { instance: { errorLog, sessions } } } = this;
    const position = (): string => `${channel.applied.file}:${channel.applied.offset}`;
    errorLog.announce(ER_REPLICA_THREAD_STARTED({ thread, position: position() }), REPLICATION);
    this.isStopping = false;
    this.failure = this.current = undefined;
    session.startedAt = Date.now();
    sessions.set(session.connectionId, session);
    this.running = work().catch((error: unknown) => this.fail(error)).finally(() => {
      sessions.delete(session.connectionId);
      this.running = undefined;
      this.state = "";
      errorLog.announce(ER_REPLICA_THREAD_STOPPED({ thread, position: position() }), REPLICATION);
      channel.signal();
    });
  }

  /** `explain` puts the error's own words in their setting. */
  protected fail(error: unknown, explain = (message: string): string => message): void {
    const { errorLog, hooks } = this.channel.instance;
    if (!(error instanceof SqlError)) hooks.internalError?.(error, this.session.sql ?? "");
    const { errno, sqlState, message: reason } = error instanceof SqlError
      ? error
      : ER_INTERNAL_ERROR({ reason: reasonOf(error) });
    const message = explain(reason);
    this.failure = { errno, message, at: Date.now() };
    errorLog.error(new ServerError(errno, sqlState, message), REPLICATION);
  }
}
