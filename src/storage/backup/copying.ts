/** Copies of a whole data directory within one process: to a folder, and into memory. */
import type { Task } from "../../base/task.ts";
import { CR_NO_DATA_DIRECTORY } from "../../errors/backup.ts";
import { complete, type Disk, type DiskFile, mayBeOurs } from "../disk/disk.ts";
import { FileDisk, FILES_FOLDER, LOCK_FILE } from "../disk/file_disk.ts";
import { MemoryDisk } from "../disk/memory_disk.ts";
import { BLOCK_SIZE } from "./blocks.ts";
import { BackupFolder } from "./folder.ts";
import { type HeldFile, type HeldFiles, heldWhole } from "./held_files.ts";

function* copyBlocks(from: HeldFile, to: DiskFile): Task<void> {
  const buffer = new Uint8Array(BLOCK_SIZE);
  for (let block = 0; block * BLOCK_SIZE < from.size; block++) {
    if (!from.needs(block)) continue;
    const bytes = buffer.subarray(0, from.size - block * BLOCK_SIZE);
    from.read(bytes, block);
    to.write(bytes, block * BLOCK_SIZE);
    yield;
  }
}

/** Writes a backup, which replaces an earlier one in that folder all at once. */
export function* saveInFolder({ folders, files }: HeldFiles, root: string): Task<void> {
  using folder = new BackupFolder(root);
  yield* folder.prepare();
  for (const [path, file] of files) {
    const copy = folder.disk.create(folder.stage(path));
    try {
      yield* copyBlocks(file, copy);
      yield* complete(copy.sync());
    } finally {
      copy.close();
    }
  }
  yield* folder.commit(new Set(folders), new Set(files.keys()));
}

export function* copyToMemory({ folders, files }: HeldFiles): Task<MemoryDisk> {
  const memory = new MemoryDisk();
  for (const folder of folders) memory.createFolder(folder);
  for (const [path, file] of files) yield* copyBlocks(file, memory.create(path));
  return memory;
}

function* copyFolder(disk: Disk, folder: string, memory: MemoryDisk): Task<void> {
  for (const name of disk.list(folder)) {
    if (folder === "" && (!mayBeOurs(name) || name === LOCK_FILE || name === FILES_FOLDER)) {
      continue;
    }
    const path = folder === "" ? name : `${folder}/${name}`;
    if (disk.isFolder(path)) {
      memory.createFolder(path);
      yield* copyFolder(disk, path, memory);
      continue;
    }
    const file = disk.open(path);
    try {
      yield* copyBlocks(heldWhole(file), memory.create(path));
    } finally {
      file.close();
    }
  }
}

/** Takes no lock and writes nothing, so any number may read one folder. No server may be using it. */
export function* loadIntoMemory(root: string): Task<MemoryDisk> {
  const memory = new MemoryDisk();
  yield* copyFolder(new FileDisk(root), "", memory);
  if (!memory.isFolder("mysql")) throw CR_NO_DATA_DIRECTORY({ path: root });
  return memory;
}
