/** One tool's work on one table file, on whichever thread it runs. */
import { join } from "node:path";
import { runTask, type Task } from "../../src/base/task.ts";
import { SqlError } from "../../src/errors/sql_error.ts";
import { complete, folderOf, freeBackupPath, keepCopy } from "../../src/storage/disk/disk.ts";
import { WORK_FOLDER, WorkFolder } from "../../src/storage/disk/work_folder.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import type { Workshop } from "../../src/table/files/build_indexes.ts";
import { messageOf } from "../cli/language.ts";
import type { Target } from "./targets.ts";

/** Progress is passed on in steps of this share of a job. */
const PROGRESS_STEP = 0.005;

export interface JobResult {
  /** Warnings and errors go to standard error. */
  readonly lines: { readonly text: string; readonly isProblem: boolean }[];
  hasFailed: boolean;
}

export type Work = (job: Job) => Task;

export class Job {
  readonly disk: FileDisk;
  readonly result: JobResult = { lines: [], hasFailed: false };
  private sharePerPage = 0;
  private shareDone = 0;
  private shareReported = 0;

  constructor(readonly target: Target, private readonly advance: (bytes: number) => void) {
    this.disk = new FileDisk(target.root);
  }

  print(text: string): void {
    this.result.lines.push({ text, isProblem: false });
  }

  /** A line that starts with the table's name. */
  say(message: SqlError | string): void {
    this.print(
      `${this.target.name}: ${typeof message === "string" ? message : messageOf(message)}`,
    );
  }

  warn(problem: SqlError, level: "warning" | "error" = "warning"): void {
    const text = `${this.target.name}: ${level}: ${messageOf(problem)}`;
    this.result.lines.push({ text, isProblem: true });
  }

  fail(error: SqlError): void {
    this.warn(error, "error");
    this.result.hasFailed = true;
  }

  /** Says how often `onPage` will be called, roughly. */
  expectPages(count: number): void {
    this.sharePerPage = (1 - this.shareDone) / Math.max(1, count);
  }

  readonly onPage = (): void => {
    this.shareDone = Math.min(1, this.shareDone + this.sharePerPage);
    if (this.shareDone - this.shareReported >= PROGRESS_STEP) this.reportProgress();
  };

  private reportProgress(): void {
    this.advance((this.shareDone - this.shareReported) * this.target.size);
    this.shareReported = this.shareDone;
  }

  /** New files are made on the table's own file system, so that a rename can install them. */
  workshop(sortBytes: number): Workshop {
    this.disk.createFolder(WORK_FOLDER);
    return { work: new WorkFolder(this.disk), sortBytes, onPage: this.onPage };
  }

  /**
   * Puts a synced file in the table's place, by one rename, so that an interruption leaves the old
   * table or the new. Returns the path of the backup, if `backupExtension` asks for one.
   */
  *install(staged: string, backupExtension?: string): Task<string | undefined> {
    const { disk, target: { root, path } } = this;
    const backup = backupExtension && freeBackupPath(disk, path, backupExtension);
    if (disk.exists(path)) copyOwnership(join(root, path), join(root, staged));
    if (backup) yield* keepCopy(disk, path, backup);
    disk.rename(staged, path);
    yield* complete(disk.syncFolder(folderOf(path)));
    return backup && join(root, backup);
  }

  async run(work: Work): Promise<JobResult> {
    try {
      await runTask(work(this));
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      this.fail(error);
    }
    this.shareDone = 1;
    this.reportProgress();
    return this.result;
  }
}

/** A table that root has repaired must still be the server's. */
function copyOwnership(from: string, to: string): void {
  if (Deno.build.os === "windows") return;
  const { mode, uid, gid } = Deno.statSync(from);
  try {
    if (mode !== null) Deno.chmodSync(to, mode & 0o777);
    Deno.chownSync(to, uid, gid);
  } catch {
    // Only root may give a file away, and some file systems keep no owners.
  }
}
