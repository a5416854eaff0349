/**
 * Brings a statement's entry to the first lasting change that the statement makes. DDL reaches that
 * change in many ways, through code that knows nothing of the history.
 *
 * Invariant: the cargo is in reach only while its own task runs, and never across a pause.
 *
 * @module
 */
import type { Pause, Task } from "../../base/task.ts";
import type { Entry } from "./entry.ts";

/** Asked just before each change is made, with its list of `FileChange`s. */
export type Cargo = (changes: readonly object[]) => Task<Entry | undefined>;

export class Carrier {
  private cargo: Cargo | undefined = undefined;

  /** Whether the running task has been given a cargo. */
  get isLoaded(): boolean {
    return this.cargo !== undefined;
  }

  *carry<Result>(cargo: Cargo, task: Task<Result>): Task<Result> {
    let resume = (): IteratorResult<Pause, Result> => task.next();
    while (true) {
      const step = this.withCargo(cargo, resume);
      if (step.done) return step.value;
      try {
        const outcome = yield step.value;
        resume = () => task.next(outcome);
      } catch (error) {
        resume = () => task.throw(error);
      }
    }
  }

  *unload(changes: readonly object[] = []): Task<Entry | undefined> {
    return this.cargo && (yield* this.cargo(changes));
  }

  private withCargo<Result>(cargo: Cargo, action: () => Result): Result {
    const outer = this.cargo;
    this.cargo = cargo;
    try {
      return action();
    } finally {
      this.cargo = outer;
    }
  }
}
