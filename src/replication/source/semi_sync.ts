/**
 * Makes commits wait until enough replicas have their events. After a time-out they stop waiting,
 * until the replicas have caught up.
 *
 * @module
 */
import { clearTimeout, performance, setTimeout, type Timer } from "../../host/timers.ts";
import type { Instance } from "../../session/session.ts";

const LONGEST_TIMER = 2 ** 31 - 1;

/** A place in the log. A file is known by its number. */
export interface Position {
  readonly file: number;
  readonly offset: number;
}

function compare(left: Position, right: Position): number {
  return left.file - right.file || left.offset - right.offset;
}

interface Wait {
  readonly position: Position;
  readonly since: number;
  readonly resolve: () => void;
}

const START: Position = { file: 0, offset: 0 };

export class SemiSync {
  /** How far each replica that acknowledges has come. */
  private readonly replicas = new Map<object, Position>();
  private latest = START;
  /** Oldest first. */
  private waits: Wait[] = [];
  private timer: Timer | undefined;
  private hasFallenBack = false;
  private isClosed = false;
  private wasEnabled = false;
  private readonly counts = { yes: 0, no: 0, fallbacks: 0, waits: 0, microseconds: 0 };

  constructor(private readonly instance: Instance) {}

  get isEnabled(): boolean {
    return !this.isClosed && this.instance.variables.get("rpl_semi_sync_source_enabled") === 1;
  }

  /** Returns a promise unless the commit may go on at once. */
  waitFor(position: Position): Promise<void> | undefined {
    this.latest = position;
    if (!this.isEnabled) return undefined;
    this.review();
    if (this.hasFallenBack) {
      this.counts.no++;
      return undefined;
    }
    const { promise, resolve } = Promise.withResolvers<void>();
    this.waits.push({ position, since: performance.now(), resolve });
    if (this.waits.length === 1) this.setTimer();
    return promise;
  }

  /** A replica has all up to here. The first call makes it one that acknowledges. */
  acknowledge(replica: object, position: Position): void {
    const known = this.replicas.get(replica) ?? START;
    this.replicas.set(replica, compare(position, known) > 0 ? position : known);
    this.review();
  }

  leave(replica: object): void {
    if (this.replicas.delete(replica)) this.review();
  }

  /** Follows a change of the settings, or of the replicas. */
  review(): void {
    const { variables } = this.instance;
    const { isEnabled, replicas } = this;
    if (isEnabled && !this.wasEnabled) this.hasFallenBack = false;
    this.wasEnabled = isEnabled;
    if (!isEnabled) return this.endWaits(this.waits.length, "no");
    const needed = variables.number("rpl_semi_sync_source_wait_for_replica_count");
    const reached = [...replicas.values()].sort(compare).at(-needed);
    if (reached !== undefined) {
      const isSafe = ({ position }: Wait): boolean => compare(position, reached) <= 0;
      this.endWaits(this.waits.findLastIndex(isSafe) + 1, "yes");
      if (compare(reached, this.latest) >= 0) this.hasFallenBack = false;
    } else if (variables.get("rpl_semi_sync_source_wait_no_replica") === 0) this.giveUp();
  }

  /** No client is left to be answered. */
  close(): void {
    this.isClosed = true;
    this.review();
  }

  private giveUp(): void {
    if (!this.hasFallenBack) this.counts.fallbacks++;
    this.hasFallenBack = true;
    this.endWaits(this.waits.length, "no");
  }

  /** The log begins anew, and so do its positions. */
  forgetPositions(): void {
    this.replicas.clear();
    this.latest = START;
  }

  /** By the ends of their names. Times are in microseconds. */
  status(): Record<string, string | number> {
    const { yes, no, fallbacks, waits, microseconds } = this.counts;
    return {
      clients: this.replicas.size,
      no_times: fallbacks,
      no_tx: no,
      status: this.isEnabled && !this.hasFallenBack ? "ON" : "OFF",
      tx_avg_wait_time: Math.round(microseconds / Math.max(waits, 1)),
      tx_wait_time: Math.round(microseconds),
      tx_waits: waits,
      wait_sessions: this.waits.length,
      yes_tx: yes,
    };
  }

  private endWaits(count: number, outcome: "yes" | "no"): void {
    if (count === 0) return;
    const now = performance.now();
    for (const { since, resolve } of this.waits.splice(0, count)) {
      this.counts[outcome]++;
      this.counts.waits++;
      this.counts.microseconds += 1000 * (now - since);
      resolve();
    }
    this.setTimer();
  }

  private setTimer(): void {
    clearTimeout(this.timer);
    if (this.waits.length === 0) return;
    const end = this.waits[0].since +
      this.instance.variables.number("rpl_semi_sync_source_timeout");
    const left = end - performance.now();
    // A longer wait than a timer can keep is taken in parts.
    const onEnd = (): void => left > LONGEST_TIMER ? this.setTimer() : this.giveUp();
    this.timer = setTimeout(onEnd, Math.min(left, LONGEST_TIMER));
  }
}
