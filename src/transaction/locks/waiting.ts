/**
 * Waiting for a lock of any kind: queues, timeouts and deadlocks.
 *
 * Each waiter asks for one thing at a time, and whoever is granted a lock is not waiting then.
 * So a cycle can only be closed by a new wait, and that is when we look for one.
 *
 * @module
 */
import { assertExists } from "@std/assert";
import type { Task } from "../../base/task.ts";
import { ER_LOCK_DEADLOCK, ER_LOCK_WAIT_TIMEOUT } from "../../errors/storage.ts";
import { clearTimeout, performance, setTimeout, type Timer } from "../../host/timers.ts";
import { Count, type Counts } from "../../metrics/counts.ts";

/** Timers cannot count further. */
const MAX_TIMEOUT_MILLISECONDS = 2 ** 31 - 1;

export interface Request {
  readonly waiter: Waiter;
  /** Absent for a lock on the whole store. */
  readonly subject?: "key" | "table" | "name";
  /** What the processlist says of the wait. */
  readonly state?: string;
  /** Whom it has to wait for as things stand. */
  blockers(): Waiter[];
  grant(): void;
}

/** The requests that wait for one thing, in the order in which they came. */
export class WaitQueue<Kind extends Request = Request> {
  readonly requests: Kind[] = [];

  /** Call when something was released. */
  wake(): void {
    const { requests } = this;
    for (let index = 0; index < requests.length; index++) {
      const request = requests[index];
      try {
        if (request.blockers().length > 0) continue;
      } catch (error) {
        // Locks may lie on disk. That fails the waiter, whose leaving wakes the rest, not the releaser.
        return request.waiter.interrupt(error);
      }
      requests.splice(index--, 1);
      request.grant();
      request.waiter.resume();
    }
  }
}

/** What the waits of one store have come to. Times are in milliseconds. */
export class WaitRecord {
  /** For keys. */
  started = 0;
  current = 0;
  time = 0;
  longest = 0;
  timeouts = 0;
  deadlocks = 0;
  /** Told of a deadlock before it is broken. */
  onDeadlock: ((cycle: readonly Waiter[], victim: Waiter) => void) | undefined;

  noteEnd(milliseconds: number): void {
    this.current--;
    this.time += milliseconds;
    this.longest = Math.max(this.longest, milliseconds);
  }
}

interface Wait {
  /** By `performance.now`. */
  readonly began: number;
  readonly request: Request;
  readonly queue: WaitQueue;
  readonly timer: Timer | undefined;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

export class Waiter {
  /** The rows that its transaction has written, and the groups of locks that InnoDB would keep. */
  rowsWritten = 0;
  lockGroups = 0;
  /** While its transaction is being made durable, after which its locks are free. */
  isCommitting = false;
  /** Those of its connection, if it has one. */
  counts: Counts | undefined = undefined;
  private wait: Wait | undefined = undefined;

  constructor(readonly connectionId: number, private readonly record: WaitRecord) {}

  /** How much would be lost by failing it. The lightest in a deadlock fails, or else the latest. */
  get weight(): number {
    return this.rowsWritten + this.lockGroups;
  }

  get isWaiting(): boolean {
    return this.wait !== undefined;
  }

  get request(): Request | undefined {
    return this.wait?.request;
  }

  /** In milliseconds, of the wait that is going on. */
  get timeWaited(): number {
    return this.wait === undefined ? 0 : performance.now() - this.wait.began;
  }

  get waitState(): string | undefined {
    return this.wait && (this.wait.request.state ?? "Waiting for lock");
  }

  /** Returns once the request is granted. A negative timeout never ends. */
  *waitFor<Kind extends Request>(
    queue: WaitQueue<Kind>,
    request: Kind,
    seconds: number,
  ): Task<void> {
    if (request.blockers().length === 0) return request.grant();
    if (seconds === 0) throw ER_LOCK_WAIT_TIMEOUT();
    const { promise, resolve, reject } = Promise.withResolvers<void>();
    const giveUp = (): void => {
      if (request.subject === "key") this.record.timeouts++;
      this.interrupt(ER_LOCK_WAIT_TIMEOUT());
    };
    const milliseconds = Math.min(MAX_TIMEOUT_MILLISECONDS, seconds * 1000);
    const timer = seconds < 0 ? undefined : setTimeout(giveUp, milliseconds);
    queue.requests.push(request);
    this.wait = { began: performance.now(), request, queue, timer, resolve, reject };
    if (request.subject === "key") {
      this.record.started++;
      this.record.current++;
    }
    try {
      this.breakDeadlocks();
      yield promise;
    } finally {
      // Whoever drives the task may have given up on it.
      if (this.wait?.request === request) this.leaveQueue();
    }
  }

  private endWait(): Wait {
    const { wait, timeWaited, counts } = this;
    assertExists(wait, "Only a wait that is going on can end");
    const { subject } = wait.request;
    if (subject === "key") this.record.noteEnd(timeWaited);
    if (subject !== "name" && counts !== undefined) counts[Count.LOCK_MILLISECONDS] += timeWaited;
    this.wait = undefined;
    clearTimeout(wait.timer);
    return wait;
  }

  private leaveQueue(): Wait {
    const wait = this.endWait();
    wait.queue.requests.splice(wait.queue.requests.indexOf(wait.request), 1);
    wait.queue.wake();
    return wait;
  }

  resume(): void {
    this.endWait().resolve();
  }

  /** Fails the wait that is going on, if one is. */
  interrupt(error: unknown): void {
    if (this.wait !== undefined) this.leaveQueue().reject(error);
  }

  private breakDeadlocks(): void {
    for (let cycle = this.findCycle(); cycle !== undefined; cycle = this.findCycle()) {
      const lighter = (a: Waiter, b: Waiter): Waiter => b.weight < a.weight ? b : a;
      const victim = cycle.reduce(lighter, this);
      this.record.deadlocks++;
      this.record.onDeadlock?.([...cycle, this], victim);
      victim.interrupt(ER_LOCK_DEADLOCK());
    }
  }

  /** The others on a chain of waits that leads from this waiter back to it. */
  private findCycle(): Waiter[] | undefined {
    const reachedFrom = new Map<Waiter, Waiter>();
    const unvisited: Waiter[] = [this];
    for (const waiter of unvisited) {
      for (const blocker of waiter.wait?.request.blockers() ?? []) {
        if (blocker === this) {
          const cycle: Waiter[] = [];
          for (let link = waiter; link !== this; link = reachedFrom.get(link) ?? this) {
            cycle.push(link);
          }
          return cycle;
        }
        if (reachedFrom.has(blocker)) continue;
        reachedFrom.set(blocker, waiter);
        unvisited.push(blocker);
      }
    }
    return undefined;
  }
}
