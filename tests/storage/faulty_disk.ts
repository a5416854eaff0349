/**
 * A disk that does the worst that a real one may, from a seed.
 *
 * At a power cut each unsynced write is kept, dropped, or torn into sectors, and each unsynced
 * change of a name is kept or dropped, all independently of each other.
 *
 * @module
 */
import { ER_DISK_FULL, ER_ERROR_ON_READ, ER_ERROR_ON_WRITE } from "../../src/errors/storage.ts";
import { type Disk, type DiskFile, folderOf } from "../../src/storage/disk/disk.ts";
import { MemoryFile } from "../../src/storage/disk/memory_disk.ts";
import type { Random } from "./random.ts";

const SECTOR_SIZE = 512;

class Inode {
  visible = new MemoryFile();
  durable = new MemoryFile();
  unsynced: { bytes: Uint8Array; position: number }[] = [];

  write(bytes: Uint8Array, position: number) {
    this.visible.write(bytes, position);
    this.unsynced.push({ bytes: bytes.slice(), position });
  }

  /** Ends the doubt about all unsynced writes, for better or worse. */
  settleAtRandom(random: Random) {
    for (const { bytes, position } of this.unsynced.splice(0)) {
      const fate = random.pick(["kept", "kept", "dropped", "torn"]);
      if (fate === "kept") this.durable.write(bytes, position);
      for (let at = 0; fate === "torn" && at < bytes.length;) {
        const sector = bytes.subarray(at, at + SECTOR_SIZE - (position + at) % SECTOR_SIZE);
        // A write shorter than a sector may be garbled, but it never harms its neighbours.
        if (random.oneIn(2)) this.durable.write(sector, position + at);
        else if (random.oneIn(4)) this.durable.write(sector.map((byte) => ~byte), position + at);
        at += sector.length;
      }
    }
  }
}

type Entry = Inode | "folder";
/** One atomic change of names. Syncing the folder of its first path makes it durable. */
type NameChange = [path: string, entry: Entry | undefined][];

function applyChange(names: Map<string, Entry>, change: NameChange) {
  for (const [path, entry] of change) {
    if (entry !== undefined) {
      names.set(path, entry);
      continue;
    }
    names.delete(path);
    for (const inner of names.keys()) if (inner.startsWith(`${path}/`)) names.delete(inner);
  }
}

export class FaultyDisk implements Disk {
  readonly isVolatile = false;
  /** Calls that read or change anything. */
  calls = 0;
  /** Calls that change anything. */
  changes = 0;
  /** At this change the process dies: it and all later calls fail. */
  dieAtChange = Infinity;
  isDead = false;
  failAtCall = Infinity;
  /** Writes that would make a file longer fail. */
  isFull = false;
  /** Syncs of these files and folders report success and do nothing. */
  skipsSync = (_path: string) => false;
  private names = new Map<string, Entry>([["", "folder"]]);
  private durableNames = new Map(this.names);
  private unsyncedNames: NameChange[] = [];

  constructor(private readonly random: Random) {}

  /** What the next process finds after `kill -9`: everything, still as unsynced as it was. */
  afterKill(): FaultyDisk {
    const next = new FaultyDisk(this.random);
    this.isDead = true;
    next.names = this.names;
    next.durableNames = this.durableNames;
    next.unsyncedNames = this.unsyncedNames;
    next.skipsSync = this.skipsSync;
    return next;
  }

  afterPowerCut(): FaultyDisk {
    const next = this.afterKill();
    const survivors = next.durableNames;
    for (const change of next.unsyncedNames.splice(0)) {
      if (this.random.oneIn(2)) applyChange(survivors, change);
    }
    for (const [path, entry] of survivors) {
      if (!survivors.has(folderOf(path))) survivors.delete(path);
      if (entry === "folder") continue;
      entry.settleAtRandom(this.random);
      entry.visible = entry.durable.copy();
    }
    next.names = new Map(survivors);
    return next;
  }

  private enter(path: string, isChange: boolean, partly?: () => void) {
    const kind = isChange ? ER_ERROR_ON_WRITE : ER_ERROR_ON_READ;
    if (this.isDead) throw kind({ path, reason: "the process is dead" });
    this.isDead = isChange && ++this.changes === this.dieAtChange;
    if (++this.calls !== this.failAtCall && !this.isDead) return;
    partly?.();
    throw kind({ path, reason: "Input/output error" });
  }

  private inode(path: string): Inode {
    const entry = this.names.get(path);
    if (!(entry instanceof Inode)) throw new Error(`No file ${path}`);
    return entry;
  }

  private changeNames(...change: NameChange) {
    const [path] = change[0];
    this.enter(path, true);
    if (!this.names.has(folderOf(path))) throw new Error(`No folder for ${path}`);
    applyChange(this.names, change);
    this.unsyncedNames.push(change);
  }

  lock() {}

  unlock() {}

  open(path: string): DiskFile {
    const inode = this.inode(path);
    const syncWrites = (writes: Inode["unsynced"]) => {
      // As on Linux, a failed sync may lose the data, and the next one reports success.
      this.enter(path, true, () => this.isDead || inode.settleAtRandom(this.random));
      if (this.skipsSync(path)) return;
      while (writes.includes(inode.unsynced[0])) {
        const { bytes, position } = inode.unsynced.shift()!;
        inode.durable.write(bytes, position);
      }
    };
    return {
      size: () => inode.visible.size(),
      read: (into, position) => {
        this.enter(path, false);
        return inode.visible.read(into, position);
      },
      write: (bytes, position) => {
        const writePart = (length: number) => inode.write(bytes.subarray(0, length), position);
        this.enter(path, true, () => writePart(this.random.below(bytes.length)));
        const room = inode.visible.size() - position;
        if (!this.isFull || bytes.length <= room) return inode.write(bytes, position);
        if (room > 0) writePart(room);
        throw ER_DISK_FULL({ path });
      },
      sync: async () => {
        const writes = [...inode.unsynced];
        await this.random.delay(40);
        syncWrites(writes);
      },
      syncNow: () => syncWrites([...inode.unsynced]),
      close: () => {},
    };
  }

  create(path: string): DiskFile {
    this.changeNames([path, new Inode()]);
    return this.open(path);
  }

  exists(path: string): boolean {
    this.enter(path, false);
    return this.names.has(path);
  }

  isFolder(path: string): boolean {
    return this.exists(path) && this.names.get(path) === "folder";
  }

  list(folder: string): string[] {
    this.enter(folder, false);
    const paths = [...this.names.keys()].filter((path) => path !== "" && folderOf(path) === folder);
    return paths.map((path) => path.slice(path.lastIndexOf("/") + 1)).sort();
  }

  readFile(path: string): Uint8Array {
    const file = this.open(path);
    const bytes = new Uint8Array(file.size());
    file.read(bytes, 0);
    return bytes;
  }

  async copyFile(from: string, to: string) {
    await this.random.delay(10);
    this.create(to).write(this.readFile(from), 0);
  }

  async linkFile(from: string, to: string) {
    await this.random.delay(10);
    this.changeNames([to, this.inode(from)]);
  }

  rename(from: string, to: string) {
    this.changeNames([to, this.inode(from)], [from, undefined]);
  }

  remove(path: string) {
    if (!this.exists(path)) return;
    if (this.list(path).length > 0) throw new Error(`Folder ${path} is not empty`);
    this.changeNames([path, undefined]);
  }

  createFolder(path: string) {
    if (!this.exists(path)) this.changeNames([path, "folder"]);
  }

  async syncFolder(folder: string) {
    const covered = this.unsyncedNames.filter(([[path]]) => folderOf(path) === folder);
    await this.random.delay(40);
    this.enter(folder, true);
    if (this.skipsSync(`${folder}/`)) return;
    for (const change of covered) {
      const index = this.unsyncedNames.indexOf(change);
      if (index < 0) continue;
      applyChange(this.durableNames, change);
      // What came before it on the same names can no longer undo it.
      const isOverruled = ([path]: NameChange[0]) =>
        change.some(([own, entry]) => own === path || (!entry && path.startsWith(`${own}/`)));
      for (const earlier of this.unsyncedNames.slice(0, index)) {
        if (!earlier.some(isOverruled)) continue;
        applyChange(this.durableNames, earlier.filter((part) => !isOverruled(part)));
        this.unsyncedNames.splice(this.unsyncedNames.indexOf(earlier), 1);
      }
      this.unsyncedNames.splice(this.unsyncedNames.indexOf(change), 1);
    }
  }
}
