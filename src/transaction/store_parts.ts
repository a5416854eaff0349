/**
 * What the pieces of one store share.
 *
 * Latches are taken in this order: `roundLatch`, `namesLatch`, tables by rank, the history's `gate`,
 * `intentLatch`.
 *
 * @module
 */
import { runTask, type Task } from "../base/task.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { Disk } from "../storage/disk/disk.ts";
import { WorkFolder } from "../storage/disk/work_folder.ts";
import { WriteGuard } from "../storage/disk/write_guard.ts";
import { RedoLog } from "../storage/log/redo_log.ts";
import { PageCache } from "../storage/page_cache.ts";
import { History } from "./history/history.ts";
import { Latch } from "./latch.ts";
import { OpenTables } from "./open_tables.ts";
import { RunningWrites } from "./running_writes.ts";
import { Snapshots } from "./snapshots.ts";
import type { TableStore } from "./table_store.ts";

const MEGABYTE = 1024 * 1024;

export interface StoreOptions {
  /** For pages of tables. Write sets and scratch trees get a quarter as much, up to 64 MB. */
  readonly cacheBytes?: number;
  /** A round of checkpoints starts when the log has grown by this much. */
  readonly checkpointBytes?: number;
  /** A commit of more writes than this is applied to a draft, with pauses. */
  readonly smallCommitWrites?: number;
  /** A commit of more bytes than this is made durable by a checkpoint instead of the log. */
  readonly loggedCommitBytes?: number;
  /** Drives work that nobody waits for. A simulation passes one that ignores the clock. */
  readonly runInBackground?: (task: Task<void>) => void | Promise<void>;
  /** Told what recovery finds, before it removes the log, and of failures that no caller sees. */
  readonly report?: (message: SqlError, level: "system" | "warning" | "error") => void;
  /** What becomes of the commits behind damage to the log. By default the store does not open. */
  readonly onLogDamage?: "refuse" | "stop" | "skip";
}

export class StoreParts {
  readonly options: Required<StoreOptions>;
  readonly guard = new WriteGuard((failure) => this.options.report(failure, "error"));
  readonly snapshots = new Snapshots();
  readonly runningWrites = new RunningWrites();
  readonly cache: PageCache;
  readonly scratchCache: PageCache;
  readonly work: WorkFolder;
  readonly log: RedoLog;
  readonly tables: OpenTables;
  readonly history: History;
  /** One round of checkpoints at a time. */
  readonly roundLatch = new Latch();
  /** Held from the planning of a change to files until it is durable. */
  readonly namesLatch = new Latch();
  /** There is one intent file. */
  readonly intentLatch = new Latch();

  constructor(readonly disk: Disk, options: StoreOptions) {
    this.options = {
      // What a memory disk's cache evicts is still in memory, and quick to fetch.
      cacheBytes: options.cacheBytes ?? (disk.isVolatile ? 256 : 1024) * MEGABYTE,
      checkpointBytes: options.checkpointBytes ?? 64 * MEGABYTE,
      smallCommitWrites: options.smallCommitWrites ?? 1000,
      loggedCommitBytes: options.loggedCommitBytes ?? 8 * MEGABYTE,
      runInBackground: options.runInBackground ?? runTask,
      report: options.report ?? ((): void => {}),
      onLogDamage: options.onLogDamage ?? "refuse",
    };
    this.cache = new PageCache(this.options.cacheBytes);
    this.scratchCache = new PageCache(Math.min(64 * MEGABYTE, this.options.cacheBytes / 4));
    this.work = new WorkFolder(disk);
    this.log = new RedoLog(disk, this.guard);
    this.tables = new OpenTables(disk, this.cache, this.snapshots);
    this.history = new History(this);
  }

  /** Runs a task while no commit or checkpoint of these tables is under way. */
  *whileStill<Result>(tables: Iterable<TableStore>, task: Task<Result>): Task<Result> {
    const ranked = [...tables].sort((a: TableStore, b: TableStore) => a.rank - b.rank);
    const held: Latch[] = [];
    try {
      for (const table of ranked) {
        yield* table.latch.acquire();
        held.push(table.latch);
      }
      for (const table of ranked) {
        yield* table.gate.acquire();
        held.push(table.gate);
      }
      if (ranked.some((table: TableStore) => table.commitsInFlight > 0)) yield* this.log.sync();
      return yield* task;
    } finally {
      for (const latch of held) latch.release();
    }
  }
}
