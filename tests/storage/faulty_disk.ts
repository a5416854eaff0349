/**
 * A disk that does the worst that a real one may, from a seed.
 *
 * At a power cut each unsynced write is kept, dropped, or torn into sectors, and each unsynced
 * change of a name is kept or dropped, all independently of each other. On request it also does
 * one harm that it does not report: it flips a bit, loses a write, or puts one in the wrong place.
 *
 * @module
 */
import { ER_DISK_FULL, ER_ERROR_ON_READ, ER_ERROR_ON_WRITE } from "../../src/errors/storage.ts";
import { type Disk, type DiskFile, folderOf } from "../../src/storage/disk/disk.ts";
import { MemoryFile } from "../../src/storage/disk/memory_disk.ts";
import { PAGE_SIZE } from "../../src/storage/page.ts";
import type { Random } from "./random.ts";

const SECTOR_SIZE = 512;
const NO_BYTES = new Uint8Array(0);

export const FAULTS = ["bit rot", "lost write", "misdirected write"] as const;
export const TARGETS = ["log", "page", "header", "packed", "intent", "definition", "work"] as const;

export interface Harm {
  readonly fault: typeof FAULTS[number];
  readonly target: typeof TARGETS[number];
  /** So many writes to the target go well first. */
  delay: number;
  isDone?: boolean;
  /** Where the log no longer has what was written to it. */
  inLog?: { path: string; position: number }[];
}

/** A file that is being staged counts as what it will be. */
function targetOf(path: string, bytes: Uint8Array): Harm["target"] {
  const start = String.fromCharCode(...bytes.subarray(0, 20));
  if (path.startsWith("#redo/")) return "log";
  if (start.startsWith("VAQTABLE")) return "header";
  if (start.startsWith('{"format"')) return start.includes("steps") ? "intent" : "definition";
  return path.endsWith(".tbl") ? "page" : "work";
}

class Inode {
  visible = new MemoryFile();
  durable = new MemoryFile();
  unsynced: { bytes: Uint8Array; position: number; truncates?: boolean }[] = [];

  write(bytes: Uint8Array, position: number) {
    this.visible.write(bytes, position);
    this.unsynced.push({ bytes: bytes.slice(), position });
  }

  /** Changes the medium behind the back of whoever uses the file. */
  overwrite(bytes: Uint8Array, position: number) {
    this.visible.write(bytes, position);
    this.durable.write(bytes, position);
  }

  bytesAt(position: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    this.visible.read(bytes, position);
    return bytes;
  }

  keep({ bytes, position, truncates }: Inode["unsynced"][number]) {
    if (truncates) this.durable.truncate(position);
    else this.durable.write(bytes, position);
  }

  /** Ends the doubt about all unsynced writes, for better or worse. */
  settleAtRandom(random: Random) {
    for (const change of this.unsynced.splice(0)) {
      const { bytes, position } = change;
      const fate = random.pick(["kept", "kept", "dropped", "torn"]);
      if (fate === "kept") this.keep(change);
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
  harm: Harm | undefined;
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
    next.harm = this.harm;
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

  /** Returns whether the write fell victim to the harm. */
  private harms(path: string, inode: Inode, bytes: Uint8Array, position: number): boolean {
    const { harm, random } = this;
    if (harm === undefined || harm.isDone || targetOf(path, bytes) !== harm.target) return false;
    if (harm.delay-- > 0) return false;
    this.noteHarm(path, position);
    // These are read only after a crash, and soon removed.
    if (harm.target === "intent" || (harm.target === "log" && random.oneIn(2))) {
      this.dieAtChange = this.changes + 3 + random.below(10);
    }
    if (harm.fault === "misdirected write") this.misdirect(inode, bytes, position);
    if (harm.fault !== "bit rot") return true;
    const rotten = bytes.slice();
    rotten[random.below(bytes.length)] ^= 1 << random.below(8);
    inode.write(rotten, position);
    return true;
  }

  private noteHarm(path: string, position: number) {
    this.harm!.isDone = true;
    if (path.startsWith("#redo/")) (this.harm!.inLog ??= []).push({ path, position });
  }

  /** To any file. Between table files it keeps to the pages' bounds, and often to its position. */
  private misdirect(source: Inode, bytes: Uint8Array, position: number) {
    const { random } = this;
    const files = [...this.names].filter(([, entry]) =>
      entry instanceof Inode && entry.visible.size() > 1
    );
    if (files.length === 0) return;
    const own = files.find(([, entry]) => entry === source);
    const [path] = own !== undefined && random.oneIn(2) ? own : random.pick(files);
    const victim = this.inode(path);
    const size = victim.visible.size();
    // A copy that is still as it was made cannot tell its original's next header from its own.
    const stampOf = (file: Inode) => String(file.bytesAt(32, 8));
    if (victim !== source && stampOf(victim) === stampOf(source)) return;
    const page = random.below(Math.ceil(size / PAGE_SIZE)) * PAGE_SIZE;
    const aligned = victim !== source && position < size && random.oneIn(2) ? position : page;
    const place = path.endsWith(".tbl") ? aligned : 1 + random.below(size - 1);
    victim.overwrite(bytes.subarray(0, size - place), place);
    this.noteHarm(path, place);
  }

  /** Does the harm to a file at rest, if no write has met it. */
  harmAtRest(path: string) {
    const { harm, random } = this;
    const inode = this.inode(path);
    const size = inode.visible.size();
    if (harm === undefined || harm.isDone || size === 0) return;
    const position = harm.target === "header"
      ? random.below(2) * PAGE_SIZE + random.below(160)
      : random.below(size);
    const length = harm.fault === "bit rot" ? 1 : Math.min(SECTOR_SIZE, size - position);
    const bytes = inode.bytesAt(harm.fault === "bit rot" ? position : random.below(size), length);
    if (harm.fault === "bit rot") bytes[0] ^= 1 << random.below(8);
    if (harm.fault === "lost write") bytes.fill(0);
    inode.overwrite(bytes, position);
    this.noteHarm(path, position);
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
      while (writes.includes(inode.unsynced[0])) inode.keep(inode.unsynced.shift()!);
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
        if (this.harms(path, inode, bytes, position)) return;
        const room = inode.visible.size() - position;
        if (!this.isFull || bytes.length <= room) return inode.write(bytes, position);
        if (room > 0) writePart(room);
        throw ER_DISK_FULL({ path });
      },
      truncate: (size) => {
        this.enter(path, true);
        inode.visible.truncate(size);
        inode.unsynced.push({ bytes: NO_BYTES, position: size, truncates: true });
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
