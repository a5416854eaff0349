/** The locks of GET_LOCK. A connection may take one again, and must release it as often. */
import type { Task } from "../../base/task.ts";
import { isError } from "../../errors/sql_error.ts";
import {
  ER_LOCK_DEADLOCK,
  ER_LOCK_WAIT_TIMEOUT,
  ER_USER_LOCK_DEADLOCK,
} from "../../errors/storage.ts";
import { type Waiter, WaitQueue } from "./waiting.ts";

export interface NamedLock {
  holder: Waiter | undefined;
  count: number;
  readonly queue: WaitQueue;
}

/** The store's named locks, as one connection sees them. */
export class NamedLocks {
  constructor(private readonly locks: Map<string, NamedLock>, private readonly waiter: Waiter) {}

  /** A negative timeout waits for ever. Returns whether the lock was taken. */
  *acquire(name: string, timeoutSeconds: number, state?: string): Task<boolean> {
    const { waiter } = this;
    const lock = this.locks.get(name) ?? { holder: undefined, count: 0, queue: new WaitQueue() };
    this.locks.set(name, lock);
    const blockers = (): Waiter[] =>
      lock.holder === undefined || lock.holder === waiter ? [] : [lock.holder];
    const grant = (): void => {
      lock.holder = waiter;
      lock.count++;
    };
    try {
      yield* waiter.waitFor(
        lock.queue,
        { subject: "name", waiter, state, blockers, grant },
        timeoutSeconds,
      );
      return true;
    } catch (error) {
      if (isError(error, ER_LOCK_WAIT_TIMEOUT)) return false;
      throw isError(error, ER_LOCK_DEADLOCK) ? ER_USER_LOCK_DEADLOCK() : error;
    }
  }

  /** Returns false if another connection holds the lock, and null if none does. */
  release(name: string): boolean | null {
    const lock = this.locks.get(name);
    if (lock === undefined) return null;
    if (lock.holder !== this.waiter) return false;
    if (--lock.count === 0) this.passOn(name, lock);
    return true;
  }

  releaseAll(): number {
    let released = 0;
    for (const [name, lock] of this.locks) {
      if (lock.holder !== this.waiter) continue;
      released += lock.count;
      this.passOn(name, lock);
    }
    return released;
  }

  private passOn(name: string, lock: NamedLock): void {
    lock.holder = undefined;
    lock.count = 0;
    lock.queue.wake();
    if (lock.count === 0) this.locks.delete(name);
  }

  /** The id of the connection that holds the lock. */
  holder(name: string): number | null {
    return this.locks.get(name)?.holder?.connectionId ?? null;
  }
}
