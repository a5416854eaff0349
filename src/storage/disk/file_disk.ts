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
import type { Disk, DiskFile } from "./disk.ts";

/** Well under 256, the smallest limit that systems set by default. */
const MAX_DESCRIPTORS = 128;
const FILE_MODE = 0o600;
const FOLDER_MODE = 0o700;
const LOCK_FILE = "#lock";

function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.replace(/ \(os error.*/s, "");
}

function readError(path: string, error: unknown): Error {
  return ER_ERROR_ON_READ({ path, reason: reasonOf(error) });
}

function writeError(path: string, error: unknown): Error {
  const reason = reasonOf(error);
  const isFull = /no space left|not enough space|quota exceeded/i.test(reason);
  return isFull ? ER_DISK_FULL({ path }) : ER_ERROR_ON_WRITE({ path, reason });
}

function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw writeError(path, error);
  }
}

function isMissing(error: unknown): boolean {
  return error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory;
}

/** A file that may not be written can still be read, as a backup that is to be checked. */
function openAsAllowed(path: string, options: Deno.OpenOptions): Deno.FsFile {
  try {
    return Deno.openSync(path, options);
  } catch (error) {
    if (options.create || !isWriteProtected(error)) throw error;
    return Deno.openSync(path);
  }
}

export function isWriteProtected(error: unknown): boolean {
  return /permission denied|access is denied|read-only file system/i.test(reasonOf(error));
}

class RealFile implements DiskFile {
  private descriptor: Deno.FsFile | undefined;
  /** Where the descriptor stands, or -1 if unknown. Saves the seek between sequential calls. */
  private position = -1;
  private runningSyncs = 0;
  private wasUsed = false;

  constructor(
    private readonly path: string,
    private readonly fullPath: string,
    private readonly openFiles: Set<RealFile>,
  ) {}

  openDescriptor(isNew: boolean): Deno.FsFile {
    this.wasUsed = true;
    if (this.descriptor !== undefined) return this.descriptor;
    this.closeIdleFiles();
    const options = { read: true, write: true, create: isNew, truncate: isNew, mode: FILE_MODE };
    this.descriptor = openAsAllowed(this.fullPath, options);
    this.position = 0;
    this.openFiles.add(this);
    return this.descriptor;
  }

  private closeIdleFiles(): void {
    for (const file of this.openFiles) {
      if (this.openFiles.size < MAX_DESCRIPTORS) return;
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

  private descriptorAt(position: number): Deno.FsFile {
    const descriptor = this.openDescriptor(false);
    if (this.position !== position) descriptor.seekSync(position, Deno.SeekMode.Start);
    this.position = -1;
    return descriptor;
  }

  size(): number {
    try {
      return this.openDescriptor(false).statSync().size;
    } catch (error) {
      throw readError(this.path, error);
    }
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
  private lockFile: Deno.FsFile | undefined;

  constructor(readonly root: string) {}

  private resolve(path: string): string {
    return `${this.root}/${path}`;
  }

  lock(): void {
    const file = writing(this.root, () => {
      Deno.mkdirSync(this.root, { recursive: true, mode: FOLDER_MODE });
      return Deno.openSync(this.resolve(LOCK_FILE), { write: true, create: true, mode: FILE_MODE });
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

  private inspect(path: string): Deno.FileInfo | undefined {
    try {
      return Deno.statSync(this.resolve(path));
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw readError(path, error);
    }
  }

  exists(path: string): boolean {
    return this.inspect(path) !== undefined;
  }

  isFolder(path: string): boolean {
    return this.inspect(path)?.isDirectory ?? false;
  }

  list(folder: string): string[] {
    try {
      const entries = [...Deno.readDirSync(this.resolve(folder))];
      return entries.map((entry: Deno.DirEntry) => entry.name).sort();
    } catch (error) {
      if (isMissing(error)) return [];
      throw readError(folder, error);
    }
  }

  readFile(path: string): Uint8Array {
    try {
      return Deno.readFileSync(this.resolve(path));
    } catch (error) {
      throw readError(path, error);
    }
  }

  async copyFile(from: string, to: string): Promise<void> {
    try {
      await Deno.copyFile(this.resolve(from), this.resolve(to));
    } catch (error) {
      throw writeError(to, error);
    }
  }

  async linkFile(from: string, to: string): Promise<void> {
    try {
      Deno.linkSync(this.resolve(from), this.resolve(to));
    } catch {
      await this.copyFile(from, to);
    }
  }

  rename(from: string, to: string): void {
    writing(to, () => Deno.renameSync(this.resolve(from), this.resolve(to)));
  }

  remove(path: string): void {
    try {
      Deno.removeSync(this.resolve(path));
    } catch (error) {
      if (!isMissing(error)) throw writeError(path, error);
    }
  }

  createFolder(path: string): void {
    writing(path, () => Deno.mkdirSync(this.resolve(path), { recursive: true, mode: FOLDER_MODE }));
  }

  async syncFolder(path: string): Promise<void> {
    // Windows cannot open a folder, and journals its names itself.
    if (Deno.build.os === "windows") return;
    let folder: Deno.FsFile | undefined;
    try {
      folder = Deno.openSync(this.resolve(path));
      await folder.sync();
    } catch (error) {
      throw writeError(path, error);
    } finally {
      folder?.close();
    }
  }
}
