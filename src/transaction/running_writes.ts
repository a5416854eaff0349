/** The statements that are changing stored data just now, for those who must see them end. */
import { type Linked, LinkedStack } from "../base/linked_stack.ts";
import type { Task } from "../base/task.ts";
import type { LockOwner } from "./locks/lock_owner.ts";
import { WaitQueue } from "./locks/waiting.ts";

export interface RunningWrite extends Linked<RunningWrite> {
  readonly owner: LockOwner;
  hasEnded: boolean;
}

export class RunningWrites {
  private readonly writes = new LinkedStack<RunningWrite>();
  private readonly queue = new WaitQueue();

  begin(owner: LockOwner): RunningWrite {
    const write = { owner, hasEnded: false, older: undefined, newer: undefined };
    this.writes.push(write);
    return write;
  }

  end(write: RunningWrite): void {
    write.hasEnded = true;
    this.writes.remove(write);
    this.queue.wake();
  }

  /**
   * Calls `action` once those that are running now have ended, and at a moment when nothing is
   * being committed. Later ones are not waited for, or a busy server would never get there.
   */
  *afterAll(waiter: LockOwner, action: () => void): Task {
    const { globalReadLock } = waiter.manager;
    // Writes that wait for the global read lock cannot end, and cannot commit either.
    if (globalReadLock.isHeldBy(waiter)) return action();
    if (!globalReadLock.isHeld) yield* this.waitForRunning(waiter);
    try {
      yield* waiter.holdGlobalReadLock();
      action();
    } finally {
      waiter.releaseGlobalReadLock();
    }
  }

  private waitForRunning(waiter: LockOwner): Task {
    const awaited: RunningWrite[] = [];
    for (let write = this.writes.newest; write !== undefined; write = write.older) {
      awaited.push(write);
    }
    const blockers = (): LockOwner[] =>
      awaited.filter((write) => !write.hasEnded).map((write) => write.owner);
    const request = { waiter, blockers, grant: (): void => {} };
    return waiter.waitFor(this.queue, request, waiter.tableLockWaitSeconds);
  }
}
