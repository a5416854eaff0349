/**
 * The whole data directory at one instant, held for a backup while commits and DDL go on.
 *
 * It is a checkpoint of all tables together, so it needs no log. Taking it holds up only what any
 * checkpoint does, large commits and DDL, and for about as long.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import type { Task } from "../base/task.ts";
import { BACKUP_RECORD, fingerprintOfTable, isTablePath } from "../storage/backup/blocks.ts";
import {
  heldBytes,
  type HeldFile,
  type HeldFiles,
  HeldTable,
  heldWhole,
} from "../storage/backup/held_files.ts";
import { complete, type Disk, type DiskFile, mayBeOurs } from "../storage/disk/disk.ts";
import { FILES_FOLDER, LOCK_FILE } from "../storage/disk/file_disk.ts";
import { WORK_FOLDER } from "../storage/disk/work_folder.ts";
import { LOG_FOLDER } from "../storage/log/segment.ts";
import { checkpointAll, saveTables } from "./checkpoints.ts";
import { HISTORY_PATH, seedHistory } from "./history/state.ts";
import type { StoreParts } from "./store_parts.ts";
import type { TableStore } from "./table_store.ts";

/** A copy that followed a replica's source, under the same id, would cut the replica off. */
const SOURCE_FILE = "#replica";
const LEFT_OUT: ReadonlySet<string> = new Set([
  LOG_FOLDER,
  WORK_FOLDER,
  LOCK_FILE,
  FILES_FOLDER,
  BACKUP_RECORD,
  HISTORY_PATH,
  SOURCE_FILE,
]);
/** What a repair or a packing keeps of a table's earlier file. */
const KEPT_COPY = /\.(BAK|OLD)\d*$/;

/** Databases, and our own files beside them. Logs and keys that lie there belong to the machine. */
function isData(disk: Disk, name: string): boolean {
  return mayBeOurs(name) && !LEFT_OUT.has(name) && (name.startsWith("#") || disk.isFolder(name));
}

function* pathsIn(disk: Disk, folder: string): Generator<string> {
  for (const name of disk.list(folder)) {
    if (folder === "" ? !isData(disk, name) : KEPT_COPY.test(name)) continue;
    const path = folder === "" ? name : `${folder}/${name}`;
    yield path;
    if (disk.isFolder(path)) yield* pathsIn(disk, path);
  }
}

export class HeldDirectory implements HeldFiles, Disposable {
  readonly folders: string[] = [];
  readonly files = new Map<string, HeldFile>();
  private readonly links = new Map<string, DiskFile>();
  private readonly tables: HeldTable[] = [];
  private readonly follow = ({ file }: TableStore): void => {
    for (const table of this.tables) table.follow(file);
  };

  private constructor(private readonly parts: StoreParts) {}

  /** Close it when done. */
  static *take(parts: StoreParts): Task<HeldDirectory> {
    // One table at a time, this leaves little for the checkpoint that holds them all.
    yield* checkpointAll(parts);
    const held = new HeldDirectory(parts);
    parts.tables.watchers.add(held.follow);
    try {
      yield* parts.namesLatch.around(held.holdFiles());
      return held;
    } catch (error) {
      held.close();
      throw error;
    }
  }

  private *holdFiles(): Task<void> {
    const { disk } = this.parts;
    const tablePaths: string[] = [];
    for (const path of pathsIn(disk, "")) {
      if (disk.isFolder(path)) this.folders.push(path);
      else if (isTablePath(path)) tablePaths.push(path);
      else this.files.set(path, heldWhole(yield* this.link(path)));
      yield;
    }
    while (!(yield* this.latchAndHold(tablePaths))) yield;
  }

  /** Returns false if FLUSH TABLES closed one of them before we had its latch. */
  private *latchAndHold(
    paths: readonly string[],
  ): Task<boolean> {
    const tables: TableStore[] = [];
    for (const path of paths) {
      const table = this.parts.tables.open(path);
      if (table !== undefined) tables.push(table);
      yield;
    }
    const latched: TableStore[] = [];
    try {
      for (const table of tables.sort((one, other) => one.rank - other.rank)) {
        yield* table.latch.acquire();
        latched.push(table);
      }
      if (tables.some(({ isClosed }) => isClosed)) return false;
      yield* this.holdTables(tables);
      return true;
    } finally {
      for (const table of latched) table.latch.release();
    }
  }

  private *holdTables(
    tables: readonly TableStore[],
  ): Task<void> {
    const plain = tables.filter(({ readOnly }) => !readOnly);
    // There is no pause from here until the checkpoint has begun.
    for (const table of tables) if (table.failure !== undefined) throw table.failure;
    for (const { file } of plain) this.tables.push(new HeldTable(file));
    this.recordInstant();
    yield* saveTables(this.parts, plain.filter(({ needsCheckpoint }) => needsCheckpoint));

    // Only now, as a link is a copy where the disk has none.
    for (const [index, { path }] of plain.entries()) {
      this.tables[index].keepCheckpoint(yield* this.link(path));
      this.files.set(path, this.tables[index]);
    }
    for (const { path, readOnly, file: { header } } of tables) {
      if (!readOnly || header === undefined) continue;
      this.files.set(path, heldWhole(yield* this.link(path), fingerprintOfTable(header)));
    }
  }

  private recordInstant(): void {
    const { history } = this.parts;
    const point = history.point();
    if (!history.executed.isEmpty || point.file !== "") {
      this.files.set(HISTORY_PATH, heldBytes(seedHistory(history.executed, point)));
    }
    const record = { time: new Date().toISOString(), ...point };
    this.files.set(BACKUP_RECORD, heldBytes(Buffer.from(`${JSON.stringify(record, null, 2)}\n`)));
  }

  private *link(path: string): Task<DiskFile> {
    const { disk, work } = this.parts;
    const link = work.newPath();
    yield* complete(disk.linkFile(path, link));
    const file = disk.open(link);
    this.links.set(link, file);
    return file;
  }

  close(): void {
    this.parts.tables.watchers.delete(this.follow);
    for (const table of this.tables.splice(0)) table.release();
    for (const [link, file] of this.links) {
      file.close();
      this.parts.work.discard(link);
    }
    this.links.clear();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
