/** Seeded randomness, and a way to interleave tasks that depends on the seed alone. */
import type { Task } from "../../src/base/task.ts";

export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  below(limit: number): number {
    this.state = this.state + 0x9e3779b9 | 0;
    let mixed = Math.imul(this.state ^ this.state >>> 16, 0x85ebca6b);
    mixed = Math.imul(mixed ^ mixed >>> 13, 0xc2b2ae35);
    return ((mixed ^ mixed >>> 16) >>> 0) % limit;
  }

  oneIn(odds: number): boolean {
    return this.below(odds) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** Lets other tasks run for a while, without the event loop or the clock. */
  async delay(longest: number): Promise<void> {
    for (let ticks = this.below(longest); ticks > 0; ticks--) await undefined;
  }

  /** Drives a task, taking every pause that it offers. */
  async run<Result>(task: Task<Result>): Promise<Result> {
    let step = task.next();
    while (!step.done) {
      step = await (step.value ?? this.delay(4)).then(
        (value) => task.next(value),
        (error) => task.throw(error),
      );
    }
    return step.value;
  }
}
