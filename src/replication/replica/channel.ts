/** What a replica's receiver and applier share. */
import { clearTimeout, setTimeout } from "../../host/timers.ts";
import type { Instance } from "../../session/session.ts";
import { GtidSet } from "../../values/gtid_set.ts";
import { type Position, START_OF_LOG } from "./position.ts";
import { RelayLog } from "./relay_log.ts";

const LONGEST_TIMER = 2 ** 31 - 1;

export class Channel {
  readonly relay: RelayLog;
  /** Where the last whole group in the relay log ends, and the last applied one. */
  received: Position = START_OF_LOG;
  applied: Position = START_OF_LOG;
  retrieved = new GtidSet();
  sourceId = 0;
  sourceUuid = "";
  /** How many seconds our clock is ahead of the source's. */
  clockLead = 0;
  /** Called at each `signal`. */
  readonly waiters = new Set<() => void>();

  constructor(readonly instance: Instance) {
    this.relay = new RelayLog(instance.store);
  }

  /** Forgets what was received and not applied. Both threads are stopped. */
  restartAt(position: Position): void {
    this.relay.clear();
    this.received = this.applied = position;
    this.retrieved = new GtidSet();
  }

  /** Calls back at each `signal`, until the function that it returns is called. */
  watch(listener: () => void): () => void {
    this.waiters.add(listener);
    return () => this.waiters.delete(listener);
  }

  /** Resolves at the next `signal`, or after so long. */
  changed(milliseconds = Infinity): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waiters.delete(wake);
        resolve();
      };
      const timer = milliseconds === Infinity
        ? undefined
        : setTimeout(wake, Math.min(milliseconds, LONGEST_TIMER));
      this.waiters.add(wake);
    });
  }

  /** Says that a group was received or applied, or that a thread is to stop. */
  signal(): void {
    for (const wake of this.waiters) wake();
  }
}
