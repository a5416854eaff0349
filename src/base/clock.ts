/** The time of day as an engine sees it. A test may set it. */
import { clearTimeout, setTimeout } from "../host/timers.ts";

/** A timer does not notice that the machine's clock was set, or that it slept. */
const LONGEST_WAIT_MILLISECONDS = 60_000;

export class Clock {
  private readonly sleepers = new Set<() => void>();

  /** `reader` stands in for the machine's clock. */
  constructor(private reader?: () => number) {}

  /** In milliseconds since 1970. */
  now(): number {
    return this.reader === undefined ? Date.now() : this.reader();
  }

  set(reader: (() => number) | undefined): void {
    this.reader = reader;
    for (const wake of [...this.sleepers]) wake();
  }

  copy(): Clock {
    return new Clock(this.reader);
  }

  /** Calls `wake` once, at that time or earlier. Returns what cancels that. Keeps no process alive. */
  wakeBy(time: number, wake: () => void): () => void {
    const cancel = (): void => {
      clearTimeout(timer);
      this.sleepers.delete(wakeOnce);
    };
    const wakeOnce = (): void => {
      cancel();
      wake();
    };
    const wait = Math.max(0, Math.min(time - this.now(), LONGEST_WAIT_MILLISECONDS));
    const timer = setTimeout(wakeOnce, wait);
    timer.unref();
    this.sleepers.add(wakeOnce);
    return cancel;
  }
}
