/**
 * Finds the header that counts among a file's copies. A plain file has two at its start and a spare
 * at its end. A packed file has one at either end.
 *
 * @module
 */
import { viewOf } from "./bytes.ts";
import type { DiskFile } from "./disk/disk.ts";
import { FIRST_PAGE, PAGE_SIZE } from "./page.ts";
import { PACKED_LAYOUT, PLAIN_LAYOUT, readHeader, type TableHeader } from "./table_header.ts";

export interface HeaderCopies {
  readonly header: TableHeader;
  /** The copies, of 0 and 1, that are damaged. If both are, `header` is the spare. */
  readonly damaged: readonly number[];
  /** The copy that is intact but older, if one is. */
  readonly behind?: number;
}

function readPackedEnding(file: DiskFile, path: string): TableHeader | undefined {
  const lengthAt = file.size() - 4;
  if (lengthAt < 0) return undefined;
  const length = new Uint8Array(4);
  file.read(length, lengthAt);
  const position = lengthAt - viewOf(length).getUint32(0, true);
  const header = position > 0 ? readHeader(file, position, path) : undefined;
  return header?.layout === PACKED_LAYOUT ? header : undefined;
}

function readSpare(file: DiskFile, path: string): TableHeader | undefined {
  const page = Math.floor(file.size() / PAGE_SIZE);
  const header = page >= FIRST_PAGE ? readHeader(file, page * PAGE_SIZE, path) : undefined;
  return header?.layout === PLAIN_LAYOUT ? header : undefined;
}

/** The spare is written last and never synced: it matters only once both headers are destroyed. */
export function writeSpare(file: DiskFile, header: Uint8Array, pageCount: number): void {
  try {
    file.write(header, Math.max(pageCount, Math.floor(file.size() / PAGE_SIZE)) * PAGE_SIZE);
  } catch {
    // The table is whole without it.
  }
}

export function readHeaderCopies(file: DiskFile, path: string): HeaderCopies | undefined {
  const first = readHeader(file, 0, path);
  if (first?.layout === PACKED_LAYOUT) {
    return { header: first, damaged: readPackedEnding(file, path) ? [] : [1] };
  }
  const second = readHeader(file, PAGE_SIZE, path);
  if (first !== undefined && second !== undefined) {
    const header = second.generation > first.generation ? second : first;
    if (first.stamp === second.stamp) return { header, damaged: [] };
    return { header, damaged: [], behind: header === first ? 1 : 0 };
  }
  if (first !== undefined) return { header: first, damaged: [1] };
  const other = second ?? readPackedEnding(file, path);
  if (other !== undefined) return { header: other, damaged: [0] };
  const spare = readSpare(file, path);
  return spare && { header: spare, damaged: [0, 1] };
}
