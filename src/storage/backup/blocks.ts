/** How the two ends of a backup tell what differs: files by fingerprint, and blocks by digest. */
import type { Task } from "../../base/task.ts";
import { builtIn } from "../../host/built_ins.ts";
import type { DiskFile } from "../disk/disk.ts";
import { PAGE_SIZE } from "../page.ts";
import type { TableHeader } from "../table_header.ts";

/** Says when the backup in a folder was taken, and of which transactions. */
export const BACKUP_RECORD = "#backup";
/** Lies in a folder until its first backup is whole. */
export const UNFINISHED_MARK = "#unfinished";

export const BLOCK_SIZE = PAGE_SIZE;
export const DIGEST_SIZE = 16;

export function isTablePath(path: string): boolean {
  return path.endsWith(".tbl");
}

/** A page's own checksum will not do: among a billion changed pages, one would keep it. */
export function digestOf(block: Uint8Array): Uint8Array {
  return builtIn("crypto").hash("sha256", block, "buffer").subarray(
    0,
    DIGEST_SIZE,
  );
}

/** Each checkpoint draws a new stamp, and vouches for its pages through their checksums. */
export function fingerprintOfTable({ stamp, generation }: TableHeader): string {
  return `${stamp}/${generation}`;
}

export function* fingerprintOfContent(file: Pick<DiskFile, "read">): Task<string> {
  const hash = builtIn("crypto").createHash("sha256");
  const block = new Uint8Array(BLOCK_SIZE);
  for (let position = 0, count = BLOCK_SIZE; count === BLOCK_SIZE; position += count) {
    count = file.read(block, position);
    hash.update(block.subarray(0, count));
    yield;
  }
  return hash.digest("hex");
}
