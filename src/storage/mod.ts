/**
 * Storage knows only bytes: disks, cached pages, B+trees, table files and the redo log.
 * docs/storage.md gives the formats and says why each interruption is safe.
 *
 * @module
 */
export type { Disk, DiskFile } from "./disk/disk.ts";
export { FileDisk } from "./disk/file_disk.ts";
export { MemoryDisk } from "./disk/memory_disk.ts";
export { checkTableFile } from "./mending/checker.ts";
export { PAGE_SIZE } from "./page.ts";
export { CUT_KEY_LENGTH, type KeyCompleter } from "./scratch/cut_keys.ts";
export { EntryBatch, type EntryPlace, valueStartOf } from "./scratch/entry_batch.ts";
export { EntrySorter } from "./scratch/entry_sorter.ts";
export { ScratchTree } from "./scratch/scratch_tree.ts";
export { SpillFile, SpillReader } from "./scratch/spill_file.ts";
export { Cursor } from "./tree/cursor.ts";
export { MAX_KEY_LENGTH } from "./tree/tree.ts";
