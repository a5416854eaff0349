/**
 * The disk over real files. Descriptors are opened on demand and the least recently used are
 * closed, so any number of tables can be open.
 *
 * @module
 */
import {
  ER_CANT_LOCK,
  ER_DISK_FULL,
  ER_ERROR_ON_READ,
  ER_ERROR_ON_WRITE,
} from "../../errors/storage.ts";
import * as host from "../../host/files.ts";
import type { Disk, DiskFile } from "./disk.ts";

/** Well under 256, the smallest limit that systems set by default. */
const MAX_DESCRIPTORS = 128;
const FILE_MODE = 0o600;
const FOLDER_MODE = 0o700;
export const LOCK_FILE = "#lock";
/** Where a server keeps statements that use files by default. What lies there is its users'. */
export const FILES_FOLDER = "#files";

function readError(path: string, error: unknown): Error {
  return ER_ERROR_ON_READ({ path, reason: host.reasonOf(error) });
}

function writeError(path: string, error: unknown): Error {
  if (host.isOutOfSpace(error)) return ER_DISK_FULL({ path });
  return ER_ERROR_ON_WRITE({ path, reason: host.reasonOf(error) });
}

function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw writeError(path, error);
  }
}

function reading<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw readError(path, error);
  }
}

/** A file that may not be written can still be read, as a backup that is to be checked. */
function openAsAllowed(path: string, options: host.OpenOptions): host.HostFile {
  try {
    return host.openFile(path, options);
  } catch (error) {
    if (options.create || !host.isWriteProtected(error)) throw error;
    return host.openFile(path);
  }
}

class RealFile implements DiskFile {
  private descriptor: host.HostFile | undefined;
  /** Where the descriptor stands, or -1 if unknown. Saves the seek between sequential calls. */
  private position = -1;
  private runningSyncs = 0;
  private wasUsed = false;

  constructor(
    private readonly path: string,
    private readonly fullPath: string,
    private readonly openFiles: Set<RealFile>,
  ) {}

  openDescriptor(isNew: boolean): host.HostFile {
    this.wasUsed = true;
    if (this.descriptor !== undefined) return this.descriptor;
    this.closeIdleFiles(MAX_DESCRIPTORS);
    const options = { read: true, write: true, create: isNew, truncate: isNew, mode: FILE_MODE };
    try {
      this.descriptor = openAsAllowed(this.fullPath, options);
    } catch (error) {
      if (!host.isOutOfDescriptors(error)) throw error;
      this.closeIdleFiles(0);
      this.descriptor = openAsAllowed(this.fullPath, options);
    }
    this.position = 0;
    this.openFiles.add(this);
    return this.descriptor;
  }

  private closeIdleFiles(limit: number): void {
    for (const file of this.openFiles) {
      if (this.openFiles.size < limit) return;
      if (file.runningSyncs > 0) continue;
      if (file.wasUsed) {
        // A second chance: the loop meets it again at the end of the set.
        file.wasUsed = false;
        this.openFiles.delete(file);
        this.openFiles.add(file);
      } else {
        file.close();
      }
    }
  }

  private descriptorAt(position: number): host.HostFile {
    const descriptor = this.openDescriptor(false);
    if (this.position !== position) descriptor.seekSync(position, host.FROM_START);
    this.position = -1;
    return descriptor;
  }

  size(): number {
    return reading(this.path, () => this.openDescriptor(false).statSync().size);
  }

  read(into: Uint8Array, position: number): number {
    try {
      const descriptor = this.descriptorAt(position);
      let done = 0;
      while (done < into.length) {
        const count = descriptor.readSync(done === 0 ? into : into.subarray(done));
        if (count === null) break;
        done += count;
      }
      this.position = position + done;
      return done;
    } catch (error) {
      throw readError(this.path, error);
    }
  }

  write(bytes: Uint8Array, position: number): void {
    try {
      const descriptor = this.descriptorAt(position);
      let done = descriptor.writeSync(bytes);
      while (done < bytes.length) done += descriptor.writeSync(bytes.subarray(done));
      this.position = position + done;
    } catch (error) {
      throw writeError(this.path, error);
    }
  }

  truncate(size: number): void {
    writing(this.path, () => this.openDescriptor(false).truncateSync(size));
  }

  async sync(): Promise<void> {
    this.runningSyncs++;
    try {
      await this.openDescriptor(false).syncData();
    } catch (error) {
      throw writeError(this.path, error);
    } finally {
      this.runningSyncs--;
    }
  }

  syncNow(): void {
    writing(this.path, () => this.openDescriptor(false).syncDataSync());
  }

  close(): void {
    this.descriptor?.close();
    this.descriptor = undefined;
    this.openFiles.delete(this);
  }
}

export class FileDisk implements Disk {
  readonly isVolatile = false;
  private readonly openFiles = new Set<RealFile>();
  private lockFile: host.HostFile | undefined;

  constructor(readonly root: string) {}

  get openFileCount(): number {
    return this.openFiles.size;
  }

  private resolve(path: string): string {
    return `${this.root}/${path}`;
  }

  lock(): void {
    const file = writing(this.root, () => {
      host.makeFolders(this.root, FOLDER_MODE);
      return host.openFile(this.resolve(LOCK_FILE), { write: true, create: true, mode: FILE_MODE });
    });
    if (!file.tryLockSync(true)) {
      file.close();
      throw ER_CANT_LOCK({ path: this.root });
    }
    this.lockFile = file;
  }

  unlock(): void {
    for (const file of this.openFiles) file.close();
    this.lockFile?.close();
    this.lockFile = undefined;
  }

  open(path: string): DiskFile {
    return new RealFile(path, this.resolve(path), this.openFiles);
  }

  create(path: string): DiskFile {
    const file = new RealFile(path, this.resolve(path), this.openFiles);
    writing(path, () => file.openDescriptor(true));
    return file;
  }

  private inspect(path: string): host.FileFacts | undefined {
    return reading(path, () => host.unlessMissing(() => host.inspect(this.resolve(path))));
  }

  exists(path: string): boolean {
    return this.inspect(path) !== undefined;
  }

  isFolder(path: string): boolean {
    return this.inspect(path)?.isDirectory ?? false;
  }

  list(folder: string): string[] {
    const list = (): string[] => host.listFolder(this.resolve(folder));
    return reading(folder, () => host.unlessMissing(list)) ?? [];
  }

  readFile(path: string): Uint8Array {
    return reading(path, () => host.readFile(this.resolve(path)));
  }

  async copyFile(from: string, to: string): Promise<void> {
    try {
      await host.copyFile(this.resolve(from), this.resolve(to));
    } catch (error) {
      throw writeError(to, error);
    }
  }

  async linkFile(from: string, to: string): Promise<void> {
    try {
      host.linkFile(this.resolve(from), this.resolve(to));
    } catch {
      await this.copyFile(from, to);
    }
  }

  rename(from: string, to: string): void {
    writing(to, () => host.rename(this.resolve(from), this.resolve(to)));
  }

  remove(path: string): void {
    writing(path, () => host.unlessMissing(() => host.remove(this.resolve(path))));
  }

  createFolder(path: string): void {
    writing(path, () => host.makeFolders(this.resolve(path), FOLDER_MODE));
  }

  async syncFolder(path: string): Promise<void> {
    try {
      await host.syncFolder(this.resolve(path));
    } catch (error) {
      throw writeError(path, error);
    }
  }
}
