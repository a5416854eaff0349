/**
 * Answers a semi-synchronous source for one connection.
 *
 * Invariant: a position is acknowledged only once all before it is applied and synced. So it
 * survives a crash of the replica, and a promotion has nothing to wait for.
 *
 * @module
 */
import { letOthersRun, runTask } from "../../base/task.ts";
import type { Channel } from "./channel.ts";
import { comparePositions, type Position } from "./position.ts";
import type { SourceLink } from "./source_link.ts";

export class Acknowledger {
  /** The last position that the source asked about, until it has been answered. */
  private owed: Position | undefined;
  private answered: Position | undefined;
  private isSyncing = false;
  /** By GTID, what the relay log held before may be of another server, with other positions. */
  private readonly ownFrom: number;
  readonly end: () => void;

  constructor(
    private readonly channel: Channel,
    private readonly link: SourceLink,
    byGtid: boolean,
  ) {
    this.ownFrom = byGtid ? channel.relay.whole : -1;
    this.end = channel.watch(() => this.answer());
  }

  owe(position: Position): void {
    this.owed = position;
    this.answer();
  }

  private answer(): void {
    const { owed, answered, channel: { applied, relay } } = this;
    if (owed === undefined || this.isSyncing || relay.applied <= this.ownFrom) return;
    if (answered === undefined || comparePositions(applied, answered) > 0) this.send();
  }

  private async send(): Promise<void> {
    this.isSyncing = true;
    // The commits of this turn share the sync.
    await letOthersRun();
    const position = this.channel.applied;
    try {
      await runTask(this.channel.instance.store.syncLog());
      this.link.acknowledge(position);
    } catch {
      // The disk has failed, which the applier reports. Nothing more is acknowledged.
      return;
    }
    this.isSyncing = false;
    this.answered = position;
    if (this.owed !== undefined && comparePositions(this.owed, position) <= 0) {
      this.owed = undefined;
    }
    this.answer();
  }
}
