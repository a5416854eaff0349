/** A mutex for tasks inside the store. Unlike a lock it is held briefly, and in a fixed order. */
import type { Task } from "../base/task.ts";

export class Latch {
  isHeld = false;
  private waiters: (() => void)[] = [];

  *acquire(): Task<void> {
    while (this.isHeld) yield this.released();
    this.isHeld = true;
  }

  /** Resolves at the next release. Someone else may have taken the latch by then. */
  released(): Promise<void> {
    return new Promise((resolve: () => void) => this.waiters.push(resolve));
  }

  release(): void {
    this.isHeld = false;
    for (const wake of this.waiters.splice(0)) wake();
  }

  *around<Result>(task: Task<Result>): Task<Result> {
    yield* this.acquire();
    try {
      return yield* task;
    } finally {
      this.release();
    }
  }
}
