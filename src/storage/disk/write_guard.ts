/**
 * Stops all writing once the state of the disk is unknown. After a failed sync the system may have
 * dropped the data and still report the next sync as a success, so trying again would lie.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { ER_WRITES_STOPPED } from "../../errors/storage.ts";
import { complete, type Disk, type DiskFile } from "./disk.ts";

export class WriteGuard {
  failure: Error | undefined;

  constructor(private readonly onStop?: (failure: SqlError) => void) {}

  check(): void {
    if (this.failure !== undefined) throw this.failure;
  }

  stop(cause: unknown): void {
    if (this.failure !== undefined) return;
    const reason = cause instanceof Error ? cause.message : String(cause);
    const failure = this.failure = ER_WRITES_STOPPED({ reason });
    this.onStop?.(failure);
  }

  close(): void {
    this.failure ??= ER_WRITES_STOPPED({ reason: "the store is closed" });
  }

  /** Runs steps that must not be left half done. */
  *critical(steps: Task<void>): Task<void> {
    this.check();
    try {
      yield* steps;
    } catch (error) {
      this.stop(error);
      throw error;
    }
  }

  sync(file: DiskFile): Task<void> {
    return this.critical(function* (): Task<void> {
      yield* complete(file.sync());
    }());
  }

  syncFolder(disk: Disk, folder: string): Task<void> {
    return this.critical(function* (): Task<void> {
      yield* complete(disk.syncFolder(folder));
    }());
  }
}
