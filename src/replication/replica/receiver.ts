/** The I/O thread: keeps a connection to the source, and puts its events in the relay log. */
import { runTask } from "../../base/task.ts";
import { ServerError } from "../../client/failures.ts";
import {
  ER_REPLICA_FATAL_ERROR,
  ER_SERVER_SOURCE_FATAL_ERROR_READING_BINLOG,
} from "../../errors/replica.ts";
import { isError, SqlError } from "../../errors/sql_error.ts";
import { CR_SERVER_LOST } from "../../errors/tools.ts";
import { GtidSet } from "../../values/gtid_set.ts";
import { EventReader } from "../format/decode/event_reader.ts";
import { Acknowledger } from "./acknowledger.ts";
import type { Channel } from "./channel.ts";
import { GroupTracker } from "./groups.ts";
import { comparePositions, type Position, positionAfter, START_OF_LOG } from "./position.ts";
import { type SourceFacts, SourceLink } from "./source_link.ts";
import type { SourceOptions } from "./source_options.ts";
import { ReplicaThread } from "./thread.ts";

const SOURCE_CANNOT_READ = 1236;
/** A new connection would meet these again. */
const FATAL = [ER_REPLICA_FATAL_ERROR, ER_SERVER_SOURCE_FATAL_ERROR_READING_BINLOG];
/** Keeps a source that hangs up at once from being called in a tight loop. */
const SHORTEST_RETRY_MILLISECONDS = 100;
const WAITING = "Waiting for source to send event";

export class Receiver extends ReplicaThread {
  /** Whether the source is sending its log. */
  isConnected = false;
  isSemiSync = false;
  heartbeats = 0;
  /** In milliseconds since 1970. */
  lastHeartbeatAt: number | undefined;
  private link: SourceLink | undefined;
  private wasConnected = false;

  constructor(channel: Channel) {
    super(channel, "IO_THREAD", "Connect");
  }

  start(options: SourceOptions): void {
    this.launch(() => this.keepConnected(options));
  }

  protected override interrupt(): void {
    this.link?.close();
  }

  private async keepConnected(options: SourceOptions): Promise<void> {
    const { SOURCE_RETRY_COUNT: limit, SOURCE_CONNECT_RETRY: seconds } = options;
    const source = `${options.SOURCE_USER}@${options.SOURCE_HOST}:${options.SOURCE_PORT}`;
    for (let attempt = 0; !this.isStopping;) {
      this.state = "Connecting to source";
      this.wasConnected = false;
      const error = await this.connectOnce(options).catch((error: unknown) => error);
      if (this.isStopping) return;
      if (!(error instanceof SqlError) || FATAL.some((kind) => isError(error, kind))) throw error;
      // A connection that had worked is made again at once, unless we could not take what it sent.
      const wasCut = error instanceof ServerError || isError(error, CR_SERVER_LOST);
      attempt = this.wasConnected && wasCut ? 0 : attempt + 1;
      this.state = "Reconnecting after a failed source event read";
      if (attempt > 0) {
        this.state = "Connecting to source";
        this.fail(
          error,
          (message) =>
            `Error connecting to source '${source}'. This was attempt ${attempt}/${limit}, with a ` +
            `delay of ${seconds} seconds between attempts. Message: ${message}`,
        );
        if (attempt === limit) return;
      }
      await this.rest(Math.max(attempt > 0 ? seconds * 1000 : 0, SHORTEST_RETRY_MILLISECONDS));
    }
  }

  private async rest(milliseconds: number): Promise<void> {
    const end = Date.now() + milliseconds;
    while (!this.isStopping && Date.now() < end) await this.channel.changed(end - Date.now());
  }

  private async connectOnce(options: SourceOptions): Promise<void> {
    const { channel, channel: { instance: { variables, store } } } = this;
    const link = this.link = new SourceLink(options, variables);
    try {
      const facts = await link.logIn();
      this.checkSource(options, facts);
      channel.sourceId = facts.serverId;
      channel.sourceUuid = facts.uuid;
      channel.clockLead = Math.floor(Date.now() / 1000) - facts.seconds;
      // A replica in memory can vouch for nothing.
      const isSemiSync = facts.offersSemiSync && !store.disk.isVolatile &&
        variables.get("rpl_semi_sync_replica_enabled") === 1;
      await link.introduce(facts, isSemiSync);
      // The source takes all that we do not ask for as acknowledged, so that must be durable.
      let from: Position | GtidSet = isSemiSync ? channel.applied : channel.received;
      if (options.SOURCE_AUTO_POSITION) {
        const waiting = isSemiSync || !channel.relay.hasGroup ? new GtidSet() : channel.retrieved;
        from = store.history.executed.union(waiting);
      }
      if (isSemiSync) await runTask(store.syncLog());
      this.isSemiSync = isSemiSync;
      await this.receive(link, from, facts);
    } catch (error) {
      if (!(error instanceof ServerError) || error.errno !== SOURCE_CANNOT_READ) throw error;
      const { errno, message: reason } = error;
      throw ER_SERVER_SOURCE_FATAL_ERROR_READING_BINLOG({ errno, reason });
    } finally {
      this.isConnected = this.isSemiSync = false;
      this.current = undefined;
      link.close();
      channel.relay.dropUnfinishedGroup();
    }
  }

  private checkSource(options: SourceOptions, { serverId, uuid, gtidMode }: SourceFacts): void {
    const { variables } = this.channel.instance;
    const ownMode = variables.text("gtid_mode");
    const refuse = (cause: string): SqlError =>
      ER_REPLICA_FATAL_ERROR({ reason: `The replica I/O thread stops because ${cause}.` });
    if (serverId === variables.number("server_id")) {
      throw refuse("source and replica have equal server ids; give each its own --server-id");
    }
    if (uuid === variables.text("server_uuid")) {
      throw refuse("source and replica have equal server UUIDs; these must be different");
    }
    const assigns = options.ASSIGN_GTIDS_TO_ANONYMOUS_TRANSACTIONS !== "OFF";
    const isTooWeak = options.SOURCE_AUTO_POSITION
      ? gtidMode !== "ON"
      : ownMode === "ON" && gtidMode.startsWith("OFF") && !assigns;
    if (isTooWeak || (ownMode === "OFF" && gtidMode.startsWith("ON"))) {
      throw refuse(`the source has GTID_MODE = ${gtidMode} and this server has ${ownMode}`);
    }
  }

  private async receive(
    link: SourceLink,
    from: Position | GtidSet,
    { hasChecksums }: SourceFacts,
  ): Promise<void> {
    const { channel, channel: { relay, instance: { variables } } } = this;
    const byGtid = from instanceof GtidSet;
    const reader = new EventReader(hasChecksums);
    const tracker = new GroupTracker();
    const acknowledger = new Acknowledger(channel, link, byGtid);
    // By position, what was asked for again is in the relay log already.
    let had = byGtid || from === channel.received ? undefined : channel.received;
    let position = byGtid ? START_OF_LOG : from;
    const isFull = (): boolean => {
      const limit = variables.number("relay_log_space_limit");
      return limit > 0 && relay.size >= limit && relay.hasGroup;
    };
    const take = (bytes: Uint8Array, wantsAcknowledgement: boolean): void => {
      const content = reader.check(bytes);
      const event = reader.skim(content);
      const before = position;
      position = positionAfter(event, before);
      if (!this.isConnected) this.noteConnected();
      if (event.kind === "heartbeat") this.noteHeartbeat();
      if (wantsAcknowledgement) acknowledger.owe(position);
      if (had !== undefined && comparePositions(position, had) <= 0) return;
      had = undefined;
      const isIdle = tracker.isInGroup || comparePositions(position, before) <= 0;
      if (event.kind === "heartbeat" && isIdle) return void (position = before);
      if (tracker.breaksOff(event)) {
        relay.dropUnfinishedGroup();
        tracker.reset();
      }
      if (!tracker.isInGroup) this.beginGroup(event);
      const isLast = tracker.take(event);
      relay.append(content, isLast);
      if (!isLast) return;
      channel.received = position;
      const gtid = this.current?.transaction.gtid;
      if (gtid !== undefined) channel.retrieved.add(gtid);
      this.endGroup();
      channel.signal();
    };
    const unwatch = channel.watch(() => {
      link.setPaused(isFull());
      if (this.isConnected) {
        this.state = isFull()
          ? "Waiting for the replica SQL thread to free relay log space"
          : WAITING;
      }
    });
    try {
      await link.follow(from, this.isSemiSync, take);
    } finally {
      unwatch();
      acknowledger.end();
    }
  }

  private noteHeartbeat(): void {
    this.heartbeats++;
    this.lastHeartbeatAt = Date.now();
  }

  private noteConnected(): void {
    this.isConnected = this.wasConnected = true;
    this.failure = undefined;
    this.state = WAITING;
    this.session.startedAt = Date.now();
  }
}
