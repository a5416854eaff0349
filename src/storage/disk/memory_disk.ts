/**
 * The disk in memory. Copies of a file share its chunks until one of them writes.
 *
 * @module
 */
import { ER_CANT_LOCK, ER_ERROR_ON_READ, ER_ERROR_ON_WRITE } from "../../errors/storage.ts";
import { PAGE_SIZE } from "../page.ts";
import { type Disk, type DiskFile, folderOf, type Pending } from "./disk.ts";

const CHUNK_SIZE = PAGE_SIZE;
const NO_BYTES = new Uint8Array(0);
const MISSING = "No such file or directory";

export class MemoryFile implements DiskFile {
  /** A chunk is only as long as what was written to it; the rest reads as zeros. */
  private chunks: Uint8Array[] = [];
  /** The chunks that no copy shares. */
  private readonly ownChunks = new Set<number>();
  private length = 0;

  copy(): MemoryFile {
    const copy = new MemoryFile();
    copy.chunks = this.chunks.slice();
    copy.length = this.length;
    this.ownChunks.clear();
    return copy;
  }

  size(): number {
    return this.length;
  }

  read(into: Uint8Array, position: number): number {
    const total = Math.max(0, Math.min(into.length, this.length - position));
    for (let done = 0; done < total;) {
      const start = (position + done) % CHUNK_SIZE;
      const count = Math.min(total - done, CHUNK_SIZE - start);
      const chunk = this.chunks[Math.floor((position + done) / CHUNK_SIZE)];
      const stored = chunk.subarray(start, start + count);
      into.set(stored, done);
      into.fill(0, done + stored.length, done + count);
      done += count;
    }
    return total;
  }

  write(bytes: Uint8Array, position: number): void {
    for (let done = 0; done < bytes.length;) {
      const start = (position + done) % CHUNK_SIZE;
      const count = Math.min(bytes.length - done, CHUNK_SIZE - start);
      const chunk = this.ownChunk(Math.floor((position + done) / CHUNK_SIZE), start + count);
      chunk.set(bytes.subarray(done, done + count), start);
      done += count;
    }
    this.length = Math.max(this.length, position + bytes.length);
  }

  private ownChunk(index: number, length: number): Uint8Array {
    while (this.chunks.length <= index) this.chunks.push(NO_BYTES);
    const old = this.chunks[index];
    if (old.length >= length && this.ownChunks.has(index)) return old;
    const chunk = new Uint8Array(Math.max(length, old.length));
    chunk.set(old);
    this.ownChunks.add(index);
    return this.chunks[index] = chunk;
  }

  truncate(size: number): void {
    const whole = Math.floor(size / CHUNK_SIZE);
    if (whole < this.chunks.length) {
      this.chunks[whole] = this.chunks[whole].slice(0, size % CHUNK_SIZE);
      this.chunks.length = whole + 1;
    }
    this.length = Math.min(this.length, size);
  }

  sync(): Pending {
    return undefined;
  }

  syncNow(): void {}

  close(): void {}
}

type Folder = Map<string, MemoryFile | Folder>;

function copyFolder(folder: Folder): Folder {
  const copy: Folder = new Map();
  for (const [name, entry] of folder) {
    copy.set(name, entry instanceof MemoryFile ? entry.copy() : copyFolder(entry));
  }
  return copy;
}

function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

export class MemoryDisk implements Disk {
  readonly isVolatile = true;
  private root: Folder = new Map();
  private isLocked = false;

  /** An independent disk with the same content. */
  fork(): MemoryDisk {
    const copy = new MemoryDisk();
    copy.root = copyFolder(this.root);
    return copy;
  }

  private find(path: string): MemoryFile | Folder | undefined {
    if (path === "") return this.root;
    const parent = this.find(folderOf(path));
    return parent instanceof Map ? parent.get(nameOf(path)) : undefined;
  }

  private place(path: string, entry: MemoryFile | Folder): void {
    const parent = this.find(folderOf(path));
    if (!(parent instanceof Map)) throw ER_ERROR_ON_WRITE({ path, reason: MISSING });
    parent.set(nameOf(path), entry);
  }

  lock(): void {
    if (this.isLocked) throw ER_CANT_LOCK({ path: "memory" });
    this.isLocked = true;
  }

  unlock(): void {
    this.isLocked = false;
  }

  open(path: string): MemoryFile {
    const file = this.find(path);
    if (!(file instanceof MemoryFile)) throw ER_ERROR_ON_READ({ path, reason: MISSING });
    return file;
  }

  create(path: string): MemoryFile {
    const file = new MemoryFile();
    this.place(path, file);
    return file;
  }

  exists(path: string): boolean {
    return this.find(path) !== undefined;
  }

  isFolder(path: string): boolean {
    return this.find(path) instanceof Map;
  }

  list(folder: string): string[] {
    const found = this.find(folder);
    return found instanceof Map ? [...found.keys()].sort() : [];
  }

  readFile(path: string): Uint8Array {
    const file = this.open(path);
    const bytes = new Uint8Array(file.size());
    file.read(bytes, 0);
    return bytes;
  }

  copyFile(from: string, to: string): Pending {
    this.place(to, this.open(from).copy());
    return undefined;
  }

  linkFile(from: string, to: string): Pending {
    this.place(to, this.open(from));
    return undefined;
  }

  rename(from: string, to: string): void {
    this.place(to, this.open(from));
    if (from !== to) this.remove(from);
  }

  remove(path: string): void {
    const parent = this.find(folderOf(path));
    if (parent instanceof Map) parent.delete(nameOf(path));
  }

  createFolder(path: string): void {
    if (this.exists(path)) return;
    this.createFolder(folderOf(path));
    this.place(path, new Map());
  }

  syncFolder(): Pending {
    return undefined;
  }
}
