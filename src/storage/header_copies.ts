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
  /** The copies, of 0 and 1, that are damaged. If both are, `header` is the spare, or in doubt. */
  readonly damaged: readonly number[];
  /** The copy that is intact but older, if one is. */
  readonly behind?: number;
  readonly hasCurrentSpare?: boolean;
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

/** The spare is written last, without a sync. It matters only if the disk has failed the others. */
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
  const spare = readSpare(file, path);
  const copies = chooseCopy(
    first,
    second ?? (first ? undefined : readPackedEnding(file, path)),
    spare,
  );
  if (spare === undefined) return copies;
  // The spare can be ahead only if the disk has lost the write of a header.
  if (copies === undefined || spare.previousStamp === copies.header.stamp) {
    return { header: spare, damaged: [0, 1] };
  }
  return { ...copies, hasCurrentSpare: spare.stamp === copies.header.stamp };
}

/** Whether they are of one checkpoint of a file, or of two in a row. Format 1 does not say. */
function isAkin(one: TableHeader, other: TableHeader): boolean {
  return one.stamp === other.stamp || one.previousStamp === other.stamp ||
    other.previousStamp === one.stamp || (one.version === 1 && other.version === 1);
}

function chooseCopy(
  first: TableHeader | undefined,
  second: TableHeader | undefined,
  spare: TableHeader | undefined,
): HeaderCopies | undefined {
  if (first === undefined) return second && { header: second, damaged: [0] };
  if (second === undefined) return { header: first, damaged: [1] };
  const header = second.generation > first.generation ? second : first;
  const other = header === first ? 1 : 0;
  if (first.stamp === second.stamp) return { header, damaged: [] };
  if (isAkin(first, second)) return { header, damaged: [], behind: other };
  // One has missed two checkpoints, or was meant for another file.
  if (spare !== undefined && isAkin(header, spare)) return { header, damaged: [other] };
  return { header: spare ?? header, damaged: [0, 1] };
}
