/**
 * FLUSH TABLES WITH READ LOCK. It waits for running commits and for those who hold tables to change
 * them. Open transactions go on, but wait at their next write or their commit.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import { ER_CANT_UPDATE_WITH_READLOCK } from "../../errors/storage.ts";
import { type Waiter, WaitQueue } from "./waiting.ts";

export class GlobalReadLock {
  private readonly holders = new Set<Waiter>();
  /** Owners with lasting locks for writing. */
  private readonly writers = new Set<Waiter>();
  private readonly queue = new WaitQueue();
  private runningCommits = 0;
  private readonly commitWatchers: (() => void)[] = [];

  get isHeld(): boolean {
    return this.holders.size > 0;
  }

  /** Those who wait to take it, or for its end. */
  isAwaitedBy(waiter: Waiter): boolean {
    return this.queue.requests.some((request) => request.waiter === waiter);
  }

  isHeldBy(waiter: Waiter): boolean {
    return this.holders.has(waiter);
  }

  *acquire(waiter: Waiter, seconds: number): Task<void> {
    yield* waiter.waitFor(this.queue, {
      waiter,
      blockers: (): Waiter[] => [...this.writers].filter((writer: Waiter) => writer !== waiter),
      grant: (): void => void this.holders.add(waiter),
    }, seconds);
    if (this.runningCommits > 0) {
      yield new Promise<void>((resolve: () => void) => this.commitWatchers.push(resolve));
    }
  }

  release(waiter: Waiter): void {
    if (this.holders.delete(waiter)) this.queue.wake();
  }

  *waitUntilFree(waiter: Waiter, seconds: number): Task<void> {
    if (this.holders.has(waiter)) throw ER_CANT_UPDATE_WITH_READLOCK();
    const request = { waiter, blockers: (): Waiter[] => [...this.holders], grant: (): void => {} };
    while (this.isHeld) yield* waiter.waitFor(this.queue, request, seconds);
  }

  addWriter(waiter: Waiter): void {
    this.writers.add(waiter);
  }

  removeWriter(waiter: Waiter): void {
    if (this.writers.delete(waiter)) this.queue.wake();
  }

  beginCommit(): void {
    this.runningCommits++;
  }

  endCommit(): void {
    if (--this.runningCommits > 0 || this.commitWatchers.length === 0) return;
    for (const resolve of this.commitWatchers.splice(0)) resolve();
  }
}
