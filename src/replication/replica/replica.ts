/** An instance's part as a replica: its source, its two threads, and the statements that run them. */
import type { Task } from "../../base/task.ts";
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import {
  ER_AUTO_POSITION_REQUIRES_GTID_MODE_NOT_OFF,
  ER_BAD_REPLICA,
  ER_REPLICA_CHANNEL_IO_THREAD_MUST_STOP,
  ER_REPLICA_CHANNEL_MUST_STOP,
  ER_REPLICA_CHANNEL_SQL_THREAD_MUST_STOP,
  ER_SQLTHREAD_WITH_SECURE_REPLICA,
} from "../../errors/replica.ts";
import type { UpperLayers } from "../../execution/execution.ts";
import type { ChannelReport, ReplicaHandle } from "../../session/replay.ts";
import type { Instance, Session } from "../../session/session.ts";
import type {
  FilterRules,
  ReplicaThreads,
  SourceOptionValue,
  StartReplica,
} from "../../sql/tree/replica.ts";
import { Latch } from "../../transaction/latch.ts";
import type { Value } from "../../values/types.ts";
import { FIRST_EVENT_AT } from "../format/constants.ts";
import { ApplierThread } from "./applier_thread.ts";
import { Channel } from "./channel.ts";
import { comparePositions, fileNumberOf, type Position, START_OF_LOG } from "./position.ts";
import { Receiver } from "./receiver.ts";
import { changeOptions, DEFAULT_OPTIONS, isOfApplier } from "./source_options.ts";
import {
  loadSource,
  saveSource,
  startingAt,
  storedPosition,
  type StoredSource,
} from "./stored_source.ts";
import { untilOf } from "./until.ts";

export class Replica implements ReplicaHandle {
  source: StoredSource | undefined;
  readonly channel: Channel;
  readonly receiver: Receiver;
  readonly applier: ApplierThread;
  /** Its statements go one at a time. */
  readonly latch = new Latch();
  private isLoaded = false;

  static of(instance: Instance, layers: UpperLayers): Replica {
    if (instance.replica instanceof Replica) return instance.replica;
    return instance.replica = new Replica(instance, layers);
  }

  private constructor(private readonly instance: Instance, layers: UpperLayers) {
    this.channel = new Channel(instance);
    this.receiver = new Receiver(this.channel);
    this.applier = new ApplierThread(this.channel, layers);
  }

  /** Apart from the constructor, so that RESET REPLICA ALL can remove a damaged file. */
  load(): void {
    if (this.isLoaded) return;
    const { store } = this.instance;
    this.source = loadSource(store.disk);
    if (this.source !== undefined) this.channel.restartAt(storedPosition(store, this.source));
    this.isLoaded = true;
  }

  get isSemiSync(): boolean {
    return this.receiver.isSemiSync;
  }

  report(): ChannelReport | undefined {
    if (this.source === undefined) return undefined;
    const { receiver, applier, channel: { sourceUuid, retrieved }, source: { options } } = this;
    const { SOURCE_PASSWORD: _secret, IGNORE_SERVER_IDS: _list, ...plain } = options;
    const shown: Record<string, string | number> = {
      ...plain,
      SOURCE_HEARTBEAT_PERIOD: options.SOURCE_HEARTBEAT_PERIOD ??
        this.instance.variables.number("replica_net_timeout") / 2,
    };
    return { option: (name) => shown[name], sourceUuid, retrieved, receiver, applier };
  }

  *changeSource(given: ReadonlyMap<string, SourceOptionValue>): Task {
    const { channel, receiver, applier, instance: { variables } } = this;
    const before = this.source?.options ?? DEFAULT_OPTIONS;
    const names = [...given.keys()];
    if (receiver.isRunning && !names.every(isOfApplier)) {
      throw ER_REPLICA_CHANNEL_IO_THREAD_MUST_STOP();
    }
    const options = changeOptions(before, given);
    const isElsewhere = options.SOURCE_HOST !== before.SOURCE_HOST ||
      options.SOURCE_PORT !== before.SOURCE_PORT;
    const moves = isElsewhere || given.has("SOURCE_LOG_FILE") || given.has("SOURCE_LOG_POS");
    const keepsRelayLog = !moves || (applier.isRunning && options.SOURCE_AUTO_POSITION !== 0);
    const concernsApplier = (name: string): boolean =>
      isOfApplier(name) || name === "IGNORE_SERVER_IDS" || name.startsWith("ASSIGN");
    if (applier.isRunning && (!keepsRelayLog || names.some(concernsApplier))) {
      throw ER_REPLICA_CHANNEL_SQL_THREAD_MUST_STOP();
    }
    if (options.SOURCE_AUTO_POSITION && variables.get("gtid_mode") === "OFF") {
      throw ER_AUTO_POSITION_REQUIRES_GTID_MODE_NOT_OFF();
    }
    if (keepsRelayLog && this.source !== undefined) {
      return yield* this.save({ ...this.source, options });
    }
    const known = isElsewhere ? START_OF_LOG : channel.applied;
    const file = given.get("SOURCE_LOG_FILE");
    const offset = given.get("SOURCE_LOG_POS") ?? (file === undefined ? known.offset : 0);
    const start = {
      file: String(file ?? known.file),
      offset: Math.max(Number(offset), FIRST_EVENT_AT),
    };
    if (start.offset >= 2 ** 32) throw ER_WRONG_ARGUMENTS({ name: "SOURCE_LOG_POS" });
    yield* this.save(startingAt(options, start));
    this.restartAt(start);
  }

  changeFilters(rules: FilterRules): void {
    const { applier: { applier, isRunning } } = this;
    if (isRunning) throw ER_REPLICA_CHANNEL_SQL_THREAD_MUST_STOP();
    applier.filters = applier.filters.with(rules);
  }

  /** Returns whether a thread was started. */
  start(statement: Omit<StartReplica, "kind">): boolean {
    const { source, receiver, applier, instance: { variables } } = this;
    if (source === undefined) throw ER_BAD_REPLICA();
    const { options } = source;
    const { user = options.SOURCE_USER, password = options.SOURCE_PASSWORD } = statement;
    if (!statement.receiver && (statement.user ?? statement.password) !== undefined) {
      throw ER_SQLTHREAD_WITH_SECURE_REPLICA();
    }
    const until = untilOf(statement.until);
    const startsReceiver = statement.receiver && !receiver.isRunning;
    const startsApplier = statement.applier && !applier.isRunning;
    if (startsReceiver && options.SOURCE_AUTO_POSITION && variables.get("gtid_mode") === "OFF") {
      throw ER_AUTO_POSITION_REQUIRES_GTID_MODE_NOT_OFF();
    }
    if (startsReceiver) {
      receiver.start({ ...options, SOURCE_USER: user, SOURCE_PASSWORD: password });
    }
    if (startsApplier) applier.start(source, until);
    return startsReceiver || startsApplier;
  }

  /** Returns whether a thread was running. */
  async stop(threads: ReplicaThreads = { receiver: true, applier: true }): Promise<boolean> {
    const named = [threads.receiver ? [this.receiver] : [], threads.applier ? [this.applier] : []];
    const running = named.flat().filter(({ isRunning }) => isRunning);
    await Promise.all(running.map((thread) => thread.stop()));
    return running.length > 0;
  }

  *reset(forgetsSource: boolean): Task {
    const { receiver, applier } = this;
    if (receiver.isRunning || applier.isRunning) throw ER_REPLICA_CHANNEL_MUST_STOP();
    if (!forgetsSource) this.load();
    const kept = forgetsSource ? undefined : this.source;
    yield* this.save(kept && startingAt(kept.options, START_OF_LOG));
    this.restartAt(START_OF_LOG);
    applier.applier.statements.dropTemporaryTables();
  }

  async close(): Promise<void> {
    await this.stop();
    this.channel.relay.clear();
    this.applier.applier.statements.dropTemporaryTables();
  }

  /** Gives 0 once the position is applied, -1 if the time runs out, and NULL if it never will be. */
  *waitForPosition(wanted: Position, seconds: number, sleep: Session["sleep"]): Task<Value> {
    const { applier, channel } = this;
    const deadline = Date.now() + seconds * 1000;
    const baseOf = ({ file }: Position): string => file.replace(/\.\d+$/, "");
    if (Number.isNaN(fileNumberOf(wanted.file))) return null;
    while (applier.isRunning) {
      const { applied } = channel;
      if (applied.file !== "" && baseOf(applied) !== baseOf(wanted)) break;
      if (comparePositions(applied, wanted) >= 0) return 0;
      if (Date.now() >= deadline) return -1;
      if (!(yield* sleep((deadline - Date.now()) / 1000, channel.waiters))) break;
    }
    return null;
  }

  private restartAt(position: Position): void {
    const { channel } = this;
    channel.restartAt(position);
    channel.sourceId = 0;
    channel.sourceUuid = "";
    for (const thread of [this.receiver, this.applier]) {
      thread.failure = thread.current = thread.last = undefined;
    }
  }

  private *save(source: StoredSource | undefined): Task {
    yield* saveSource(this.instance.store.disk, source);
    this.source = source;
    this.isLoaded = true;
  }
}
