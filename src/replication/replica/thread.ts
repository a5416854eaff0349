/** A replica's receiver or applier. MySQL calls them threads, and lists them as connections. */
import { REPLICATION } from "../../base/error_log.ts";
import { ServerError } from "../../client/failures.ts";
import { ER_INTERNAL_ERROR } from "../../errors/general.ts";
import { SqlError } from "../../errors/sql_error.ts";
import { reasonOf } from "../../host/files.ts";
import { Session } from "../../session/session.ts";
import type { Channel } from "./channel.ts";

export interface Failure {
  readonly errno: number;
  readonly message: string;
  /** In milliseconds since 1970. */
  readonly at: number;
}

export abstract class ReplicaThread {
  state = "";
  failure: Failure | undefined;
  protected isStopping = false;
  protected readonly session: Session;
  private running: Promise<void> | undefined;

  constructor(protected readonly channel: Channel, command: string) {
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

  async stop(): Promise<void> {
    this.isStopping = true;
    this.interrupt();
    this.channel.signal();
    await this.running;
  }

  /** Cuts short whatever it waits for, beside the channel. */
  protected abstract interrupt(): void;

  protected launch(work: () => Promise<void>): void {
    const { channel, session, session: { instance: { sessions } } } = this;
    this.isStopping = false;
    this.failure = undefined;
    session.startedAt = Date.now();
    sessions.set(session.connectionId, session);
    this.running = work().catch((error: unknown) => this.fail(error)).finally(() => {
      sessions.delete(session.connectionId);
      this.running = undefined;
      this.state = "";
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
