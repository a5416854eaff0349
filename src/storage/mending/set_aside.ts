/**
 * What becomes of logged changes that recovery cannot apply, because their table is damaged.
 *
 * Invariant: before the log is cut, such a table's header carries a mark that only a repair takes
 * off. Changes to its rows wait in a tree of their own, so that the repair can still apply them.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { copyBytes } from "../../base/copy_bytes.ts";
import type { Task } from "../../base/task.ts";
import type { Disk } from "../disk/disk.ts";
import { readHeaderCopies } from "../header_copies.ts";
import { type TableFile, writeHeaders } from "../table_file.ts";
import { CHANGES_LOST, encodeHeader, PLAIN_LAYOUT, type TableHeader } from "../table_header.ts";
import { REMOVED } from "../tree/cursor.ts";

/** Maps a row's key to the row followed by one byte, or to nothing if the row was removed. */
export const SET_ASIDE_TREE = 255;

export function setAside(
  file: TableFile,
  key: ByteBuffer,
  source: DataView,
  start: number,
  length: number,
): void {
  const value = new ByteBuffer(length + 1);
  if (length !== REMOVED) copyBytes(source, start, length, value.view, 0);
  file.tree(SET_ASIDE_TREE).put(key, value.view, 0, length === REMOVED ? 0 : length + 1);
}

/** Marks a table that cannot be opened, if it has a header and that `lacksChanges`. */
export function* markChangesLost(
  disk: Disk,
  path: string,
  lacksChanges: (header: TableHeader) => boolean,
): Task<void> {
  const file = disk.open(path);
  try {
    const { header, damaged = [], behind } = readHeaderCopies(file, path) ?? {};
    if (header?.layout !== PLAIN_LAYOUT || header.crashMark === CHANGES_LOST) return;
    if (!lacksChanges(header)) return;
    const marked = encodeHeader({ ...header, crashMark: CHANGES_LOST });
    yield* writeHeaders(file, marked, behind ?? damaged[0] ?? 0);
  } finally {
    file.close();
  }
}
