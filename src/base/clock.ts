/** The time of day as an engine sees it. A test gives it one that it moves itself. */

export interface Clock {
  /** In milliseconds since 1970. */
  now(): number;
  /** Calls `wake` once, at that time or earlier. Returns what cancels that. Keeps no process alive. */
  wakeBy(time: number, wake: () => void): () => void;
}

/** A timer does not notice that the machine's clock was set, or that it slept. */
const LONGEST_WAIT_MILLISECONDS = 60_000;

export const SYSTEM_CLOCK: Clock = {
  now: () => Date.now(),
  wakeBy(time: number, wake: () => void): () => void {
    const timer = setTimeout(
      wake,
      Math.max(0, Math.min(time - Date.now(), LONGEST_WAIT_MILLISECONDS)),
    );
    timer.unref();
    return () => clearTimeout(timer);
  },
};
