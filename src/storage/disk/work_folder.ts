/**
 * Files that mean nothing after a restart: spills, temporary tables and tables being built.
 *
 * @module
 */
import type { Disk, DiskFile, Pending } from "./disk.ts";

export const WORK_FOLDER = "#work";

/** A file that is created by its first write, since most never need one. */
export class WorkFile implements DiskFile {
  private file: DiskFile | undefined;
  private chosenPath: string | undefined;

  constructor(private readonly folder: WorkFolder) {}

  get path(): string {
    return this.chosenPath ??= this.folder.newPath();
  }

  size(): number {
    return this.file?.size() ?? 0;
  }

  read(into: Uint8Array, position: number): number {
    return this.file?.read(into, position) ?? 0;
  }

  write(bytes: Uint8Array, position: number): void {
    this.file ??= this.folder.disk.create(this.path);
    this.file.write(bytes, position);
  }

  truncate(size: number): void {
    this.file?.truncate(size);
  }

  sync(): Pending {
    return this.file?.sync();
  }

  syncNow(): void {
    this.file?.syncNow();
  }

  close(): void {
    this.file?.close();
  }

  /** Gives the space back. The next write starts a new file. */
  discard(): void {
    if (this.file === undefined) return;
    this.file.close();
    this.folder.discard(this.path);
    this.file = undefined;
    this.chosenPath = undefined;
  }
}

export class WorkFolder {
  /** Keeps this run's names apart from those that a power cut might bring back. */
  private readonly run = Math.random().toString(36).slice(2);
  private fileCount = 0;

  constructor(readonly disk: Disk) {}

  newPath(): string {
    return `${WORK_FOLDER}/${this.run}-${++this.fileCount}`;
  }

  discard(path: string): void {
    try {
      this.disk.remove(path);
    } catch {
      // The next start clears the folder.
    }
  }

  clear(): void {
    for (const name of this.disk.list(WORK_FOLDER)) this.discard(`${WORK_FOLDER}/${name}`);
  }
}
