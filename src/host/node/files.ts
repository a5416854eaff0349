/** Files over `node:fs`. */
import type { Stats } from "node:fs";
import { builtIn } from "../built_ins.ts";
import type { FileFacts, FileSystem, HostFile, OpenOptions } from "../file_system.ts";

type Fs = typeof import("node:fs");

/** Flags of `open` that take the lock, which Node passes on but does not name. */
const LOCKING_FLAGS: Partial<Record<string, number>> = {
  darwin: 0x20 | 0x4,
  freebsd: 0x20 | 0x4,
  win32: 0x1000_0000,
};
const STATUS_IF_LOCKED = 1;

function factsOf(stats: Stats): FileFacts {
  return {
    isFile: stats.isFile(),
    isDirectory: stats.isDirectory(),
    isSocket: stats.isSocket(),
    size: stats.size,
    mode: builtIn("process").platform === "win32" ? null : stats.mode,
  };
}

function flagsOf({ constants }: Fs, options: OpenOptions): number {
  const { read, write, append, create, createNew, truncate } = options;
  const writing = read ? constants.O_RDWR : constants.O_WRONLY;
  return (write || append ? writing : constants.O_RDONLY) |
    (append ? constants.O_APPEND : 0) |
    (truncate ? constants.O_TRUNC : 0) |
    (create || createNew ? constants.O_CREAT : 0) |
    (createNew ? constants.O_EXCL : 0);
}

class NodeFile implements HostFile {
  private descriptor: number;
  /** Null until a seek. The system then keeps the place, as it must for a file that is appended to. */
  private position: number | null = null;

  constructor(private readonly fs: Fs, private readonly path: string, options: OpenOptions) {
    this.descriptor = fs.openSync(path, flagsOf(fs, options), options.mode);
  }

  readSync(into: Uint8Array): number | null {
    const count = this.fs.readSync(this.descriptor, into, 0, into.length, this.position);
    return count === 0 && into.length > 0 ? null : this.advance(count);
  }

  writeSync(bytes: Uint8Array): number {
    return this.advance(this.fs.writeSync(this.descriptor, bytes, 0, bytes.length, this.position));
  }

  private advance(count: number): number {
    if (this.position !== null) this.position += count;
    return count;
  }

  seekSync(position: number): number {
    return this.position = position;
  }

  statSync(): FileFacts {
    return factsOf(this.fs.fstatSync(this.descriptor));
  }

  truncateSync(size: number): void {
    this.fs.ftruncateSync(this.descriptor, size);
  }

  sync(): Promise<void> {
    return this.inBackground(this.fs.fsync);
  }

  syncData(): Promise<void> {
    return this.inBackground(this.fs.fdatasync);
  }

  private inBackground(
    call: (descriptor: number, done: (error: unknown) => void) => void,
  ): Promise<void> {
    return new Promise((resolve, reject) => {
      call(this.descriptor, (error) => error ? reject(error) : resolve());
    });
  }

  syncDataSync(): void {
    this.fs.fdatasyncSync(this.descriptor);
  }

  /** Node has no call for it, yet it must be the very lock that a server in Deno takes. */
  tryLockSync(): boolean {
    const flags = LOCKING_FLAGS[builtIn("process").platform];
    return flags === undefined ? this.lockThroughProgram() : this.reopenLocked(flags);
  }

  /** The lock belongs to the open file, and so stays with us when `flock` has ended. */
  private lockThroughProgram(): boolean {
    const { spawnSync } = builtIn("child_process");
    const { status, error } = spawnSync("flock", ["-xn", "0"], {
      stdio: [this.descriptor, "ignore", "ignore"],
    });
    if (status === 0 || status === STATUS_IF_LOCKED) return status === 0;
    throw new Error("Cannot lock without the program flock", { cause: error });
  }

  private reopenLocked(flags: number): boolean {
    this.close();
    try {
      this.descriptor = this.fs.openSync(this.path, this.fs.constants.O_WRONLY | flags);
      return true;
    } catch (error) {
      if (["EAGAIN", "EBUSY"].includes((error as { code: string }).code)) return false;
      throw error;
    }
  }

  close(): void {
    if (this.descriptor >= 0) this.fs.closeSync(this.descriptor);
    this.descriptor = -1;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

export function nodeFileSystem(): FileSystem {
  const fs = builtIn("fs");
  return {
    openSync: (path, options = {}) => new NodeFile(fs, path, options),
    readFileSync: (path) => new Uint8Array(fs.readFileSync(path)),
    readDirSync: (path) => fs.readdirSync(path, { withFileTypes: true }),
    statSync: (path) => factsOf(fs.statSync(path)),
    lstatSync: (path) => factsOf(fs.lstatSync(path)),
    realPathSync: (path) => fs.realpathSync(path),
    mkdirSync: fs.mkdirSync,
    copyFile: (from, to) => fs.promises.copyFile(from, to),
    linkSync: fs.linkSync,
    renameSync: fs.renameSync,
    removeSync: (path) =>
      fs.lstatSync(path).isDirectory() ? fs.rmdirSync(path) : fs.unlinkSync(path),
  };
}
