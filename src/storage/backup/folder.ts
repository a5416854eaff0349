/**
 * The folder that a backup goes into.
 *
 * Invariant: it holds a whole backup, or the mark that keeps servers from opening it. New files are
 * staged in its work folder, and all take their places by one intent.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import { CR_NOT_A_BACKUP } from "../../errors/backup.ts";
import { complete, isFaultOfObject, mayBeOurs } from "../disk/disk.ts";
import { FileDisk, FILES_FOLDER, LOCK_FILE } from "../disk/file_disk.ts";
import { WORK_FOLDER, WorkFolder } from "../disk/work_folder.ts";
import { WriteGuard } from "../disk/write_guard.ts";
import { FilePlan, fulfilIntent, readIntent } from "../file_plan.ts";
import { FIRST_PAGE } from "../page.ts";
import { TableFile } from "../table_file.ts";
import {
  BACKUP_RECORD,
  fingerprintOfContent,
  fingerprintOfTable,
  isTablePath,
  UNFINISHED_MARK,
} from "./blocks.ts";

export class BackupFolder implements Disposable {
  readonly disk: FileDisk;
  private readonly work: WorkFolder;
  private readonly plan: FilePlan;

  /** Refuses a folder that holds anything else, or that a server or another backup is using. */
  constructor(root: string) {
    const disk = this.disk = new FileDisk(root);
    const names = disk.list("").filter((name) => name !== LOCK_FILE && name !== "lost+found");
    if (names.length > 0 && !names.includes(BACKUP_RECORD) && !names.includes(UNFINISHED_MARK)) {
      throw CR_NOT_A_BACKUP({ path: root });
    }
    disk.lock();
    this.work = new WorkFolder(disk);
    this.plan = new FilePlan(this.work, new WriteGuard());
  }

  /** Completes or clears what an interrupted run has left. */
  *prepare(): Task<void> {
    const { disk } = this;
    const intent = readIntent(disk);
    if (Array.isArray(intent)) yield* fulfilIntent(disk, intent);
    if (!disk.exists(BACKUP_RECORD)) {
      disk.create(UNFINISHED_MARK).close();
      yield* complete(disk.syncFolder(""));
    }
    disk.createFolder(WORK_FOLDER);
    this.work.clear();
    yield* complete(disk.syncFolder(""));
  }

  /** Whether the file at `place`, which stands for `path`, is just that one, and sound throughout. */
  *holds(path: string, fingerprint: string, place: string = path): Task<boolean> {
    const { disk } = this;
    if (!disk.exists(place) || disk.isFolder(place)) return false;
    if (isTablePath(path)) return yield* this.holdsTable(place, fingerprint);
    const file = disk.open(place);
    try {
      return (yield* fingerprintOfContent(file)) === fingerprint;
    } finally {
      file.close();
    }
  }

  private *holdsTable(place: string, fingerprint: string): Task<boolean> {
    let table: TableFile | undefined;
    try {
      table = TableFile.openAlone(this.disk, place);
      if (table.header === undefined || fingerprintOfTable(table.header) !== fingerprint) {
        return false;
      }
      const isUnused = table.unusedPages();
      for (let number = FIRST_PAGE; number < isUnused.length; number++) {
        if (!isUnused[number]) table.space.read(number);
        yield;
      }
      return table.staleCopy === undefined && !table.hasDamagedBlocks;
    } catch (error) {
      if (isFaultOfObject(error)) return false;
      throw error;
    } finally {
      table?.close();
    }
  }

  /** Where to write the file that is to replace `path`. It must be synced before `commit`. */
  stage(path: string): string {
    const staged = this.work.newPath();
    this.plan.install(staged, path);
    return staged;
  }

  /** Leaves just these. A server that was tried on the backup may have added others, and logs. */
  commit(folders: ReadonlySet<string>, files: ReadonlySet<string>): Task<void> {
    const { disk, plan } = this;
    const removeOthers = (paths: readonly string[]): void => {
      for (const path of paths) {
        if (folders.has(path)) removeOthers(disk.list(path).map((name) => `${path}/${name}`));
        else if (disk.isFolder(path)) plan.removeFolder(path);
        else if (!files.has(path)) plan.remove(path);
      }
    };
    removeOthers(
      disk.list("").filter((name) =>
        mayBeOurs(name) && ![WORK_FOLDER, LOCK_FILE, FILES_FOLDER].includes(name)
      ),
    );
    for (const folder of folders) if (!disk.exists(folder)) plan.createFolder(folder);
    return plan.commit();
  }

  [Symbol.dispose](): void {
    this.plan.discard();
    this.disk.unlock();
  }
}
