/**
 * All that storage asks of a file system. Paths are relative to the data directory, with `/`
 * between their parts; the directory itself is "". Failures are thrown as `SqlError`s.
 *
 * A write is safe from a power cut once its file is synced, and a name once its folder is.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import { isError, SqlError } from "../../errors/sql_error.ts";
import {
  ER_DISK_FULL,
  ER_ERROR_ON_READ,
  ER_ERROR_ON_WRITE,
  ER_WRITES_STOPPED,
} from "../../errors/storage.ts";

/** Work that goes on off the main thread, or `undefined` if it is already done. */
export type Pending = Promise<void> | undefined;

export interface DiskFile {
  size(): number;
  /** Fills `into`, and returns fewer bytes than its length only at the end of the file. */
  read(into: Uint8Array, position: number): number;
  write(bytes: Uint8Array, position: number): void;
  /** Makes it shorter. */
  truncate(size: number): void;
  sync(): Pending;
  /** Syncs on the main thread. */
  syncNow(): void;
  close(): void;
}

export interface Disk {
  /** Nothing outlives the process, so nothing needs a log. */
  readonly isVolatile: boolean;
  /** How many descriptors it holds, if it has such. */
  readonly openFileCount?: number;
  /** Creates the data directory if need be, and keeps other stores out of it. */
  lock(): void;
  unlock(): void;
  /** Once the file is renamed or removed, all that may be done with this is to close it. */
  open(path: string): DiskFile;
  /** Opens a new, empty file. */
  create(path: string): DiskFile;
  exists(path: string): boolean;
  isFolder(path: string): boolean;
  /** The sorted names in a folder; none if there is no such folder. */
  list(folder: string): string[];
  readFile(path: string): Uint8Array;
  copyFile(from: string, to: string): Pending;
  /** Gives a file a second name, or copies it where the file system cannot. */
  linkFile(from: string, to: string): Pending;
  /** Replaces `to` in one step. */
  rename(from: string, to: string): void;
  /** Removes a file or an empty folder, if it is there. */
  remove(path: string): void;
  /** Does nothing if the folder is there. */
  createFolder(path: string): void;
  syncFolder(path: string): Pending;
}

/** Waits for the disk. Unlike a bare `yield`, it never offers a pause that could be interrupted. */
export function* complete(pending: Pending): Task<void> {
  if (pending !== undefined) yield pending;
}

/** A name for a copy of a file that no earlier copy has. */
export function freeBackupPath(disk: Disk, path: string, extension: string): string {
  let backup = `${path}.${extension}`;
  for (let number = 2; disk.exists(backup); number++) backup = `${path}.${extension}${number}`;
  return backup;
}

/** Durably keeps a file that is about to be replaced or removed. */
export function* keepCopy(disk: Disk, path: string, backup: string): Task<void> {
  yield* complete(disk.linkFile(path, backup));
  // It is a copy where the file system has no links.
  const file = disk.open(backup);
  try {
    yield* complete(file.sync());
  } finally {
    file.close();
  }
  yield* complete(disk.syncFolder(folderOf(backup)));
}

export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

/** Whether we could have made this entry of the data directory, unlike `lost+found` or `.snapshot`. */
export function mayBeOurs(name: string): boolean {
  return /^#?[\w$%\-\u0080-\uffff]+$/.test(name);
}

const HOST_FAILURES = [ER_ERROR_ON_READ, ER_ERROR_ON_WRITE, ER_DISK_FULL, ER_WRITES_STOPPED];

/** Unlike damage, such an error says nothing about the file. It never means that there is none. */
export function isHostFailure(error: unknown): boolean {
  return HOST_FAILURES.some((kind) => isError(error, kind));
}

/** Whether the error is the fault of a stored object, which may then be passed over. */
export function isFaultOfObject(error: unknown): error is SqlError {
  return error instanceof SqlError && !isHostFailure(error);
}
