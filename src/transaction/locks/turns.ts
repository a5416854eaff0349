/**
 * Keeps statements that lock several rows in no order, as upserts do, from deadlocking needlessly.
 *
 * InnoDB frees a transaction's locks before it syncs its log, and we free them afterwards. So here
 * such a statement often stops halfway, for a lock that InnoDB would have given it at once. If
 * others began meanwhile they would stop halfway too, and deadlock. They let it end first.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import { clearTimeout, setTimeout } from "../../host/timers.ts";
import type { Waiter } from "./waiting.ts";

/** The commit may be a large one, or the lock may pass to someone who keeps it. */
const PATIENCE_MILLISECONDS = 100;

export class Turns {
  /** Whose turn it is. */
  private holder: Waiter | undefined = undefined;
  /** Present while the holder waits for nothing but commits. */
  private briefWait: Promise<void> | undefined = undefined;

  *take(waiter: Waiter): Task {
    while (this.briefWait !== undefined) yield this.briefWait;
    this.holder = waiter;
  }

  /** Runs a wait for a lock that `blockers` have. */
  *watch(waiter: Waiter, blockers: readonly Waiter[], wait: Task): Task {
    const isBrief = waiter === this.holder && blockers.every(({ isCommitting }) => isCommitting);
    if (!isBrief) return yield* wait;
    const { promise, resolve } = Promise.withResolvers<void>();
    const end = (): void => {
      if (this.briefWait === promise) this.briefWait = undefined;
      resolve();
    };
    const timer = setTimeout(end, PATIENCE_MILLISECONDS);
    this.briefWait = promise;
    try {
      yield* wait;
    } finally {
      clearTimeout(timer);
      end();
    }
  }
}
