/**
 * Work that can pause. Statements are generators rather than async functions, so one that never
 * has to wait runs from start to end without a promise or a turn of the event loop.
 *
 * A task yields a promise to wait for it (a rejection is thrown into the task), or `undefined` to
 * offer a pause. Long loops make that offer when `pace.ts` says so; the driver takes it
 * once the task has used up its time slice.
 *
 * @module
 */
import { performance, setImmediate, setTimeout } from "../host/timers.ts";
import { pace } from "./pace.ts";

export type Pause = Promise<unknown> | undefined;
export type Task<Result = void> = Generator<Pause, Result, unknown>;

/** Asked at every pause. An error that it returns is thrown into the task. */
export type Interruption = () => Error | undefined;

const TIME_SLICE_MILLISECONDS = 3;

/** Waits for a promise inside a task. */
export function* waitFor<Result>(promise: Promise<Result>): Task<Result> {
  return (yield promise) as Result;
}

/** Runs a task, and returns its result directly if it never paused. */
export function runTask<Result>(
  task: Task<Result>,
  interruption?: Interruption,
): Result | Promise<Result> {
  pace.start();
  const step = task.next();
  return step.done ? step.value : resume(task, step.value, interruption);
}

async function resume<Result>(
  task: Task<Result>,
  firstPause: Pause,
  interruption: Interruption | undefined,
): Promise<Result> {
  let pause = firstPause;
  let sliceEnd = (pace.firstLook || performance.now()) + TIME_SLICE_MILLISECONDS;
  let socketsPolled: Promise<void> | undefined;
  while (true) {
    let outcome: unknown;
    let failure: unknown;
    if (pause !== undefined) {
      try {
        outcome = await pause;
      } catch (error) {
        failure = error;
      }
    }
    const now = performance.now();
    if (now >= sliceEnd) {
      // After one long step, those who wrote meanwhile must not wait for another.
      await (now > sliceEnd + TIME_SLICE_MILLISECONDS ? pollSockets() : socketsPolled);
      await letOthersRun();
      // Asked for a slice ahead, so that its timer has run out by the time it is awaited.
      socketsPolled = pollSockets();
      const sliceStart = performance.now();
      sliceEnd = sliceStart + TIME_SLICE_MILLISECONDS;
      pace.resume(sliceStart);
    } else if (pause !== undefined) pace.resume(now);
    // Only an offered pause is interrupted: an awaited one may be a commit that is already durable.
    if (pause === undefined) failure = interruption?.();
    const step = failure === undefined ? task.next(outcome) : task.throw(failure);
    if (step.done) return step.value;
    pause = step.value;
  }
}

/** A chain of `setImmediate` lets Deno look at its sockets only every 60 turns or so. A timer forces it. */
function pollSockets(): Promise<void> {
  return new Promise((resolve: () => void) => setTimeout(resolve, 0));
}

/** Resolves after the event loop has run whatever else is ready. */
export function letOthersRun(): Promise<void> {
  return new Promise((resolve: () => void) => setImmediate(resolve));
}

/** Runs a task that has nothing to wait for, without pausing. */
export function runToEnd<Result>(task: Task<Result>): Result {
  let step = task.next();
  while (!step.done) {
    const mustWait = step.value !== undefined;
    step = mustWait ? task.throw(new Error("Cannot wait outside a running task")) : task.next();
  }
  return step.value;
}
