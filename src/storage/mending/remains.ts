/** Whatever can still be learned of a table file, however damaged it is. */
import { isError } from "../../errors/sql_error.ts";
import { ER_CRASHED_ON_USAGE } from "../../errors/storage.ts";
import type { Disk } from "../disk/disk.ts";
import { readHeaderCopies } from "../header_copies.ts";
import type { EntryFormats } from "../packed/entry_format.ts";
import { PackedPages } from "../packed/packed_pages.ts";
import { PAGE_SIZE } from "../page.ts";
import { PageCache } from "../page_cache.ts";
import { PageSpace } from "../page_space.ts";
import { OWN_CACHE_BYTES, TableFile, tableNameOf } from "../table_file.ts";
import { PLAIN_LAYOUT, type TableHeader } from "../table_header.ts";
import { tryToRead } from "./suspect_pages.ts";

export interface Remains {
  readonly space: PageSpace;
  readonly header?: TableHeader;
  readonly isHeaderTheSpare: boolean;
  readonly definition?: Uint8Array;
  /** 1 for each page that no tree uses. Without it, current leaves look like old ones. */
  readonly unusedPages?: Uint8Array;
  close(): void;
}

/** The pages of a checkpointed table that is open. Its cache may still have what the disk lost. */
export function remainsOfOpen(file: TableFile): Remains {
  const { space, header, definition } = file;
  const isHeaderTheSpare = file.damagedHeaders.length > 1;
  const unusedPages = file.unusedPages();
  return { space, header, isHeaderTheSpare, definition, unusedPages, close: (): void => {} };
}

/** `formats` serve if the file is packed and has lost its own. */
export function openRemains(disk: Disk, path: string, formats: EntryFormats = []): Remains {
  try {
    const file = TableFile.openAlone(disk, path);
    return { ...remainsOfOpen(file), close: (): void => file.close() };
  } catch (error) {
    if (!isError(error, ER_CRASHED_ON_USAGE)) throw error;
  }
  const file = disk.open(path);
  const close = (): void => file.close();
  try {
    const { header, damaged = [] } = readHeaderCopies(file, path) ?? {};
    const space = new PageSpace(new PageCache(OWN_CACHE_BYTES), file, tableNameOf(path));
    const found = { space, header, isHeaderTheSpare: damaged.length > 1, close };
    space.adopt(header?.pageCount ?? Math.floor(file.size() / PAGE_SIZE), 1);
    if (header === undefined ? hasPlainPage(space) : header.layout === PLAIN_LAYOUT) return found;
    const packed = new PackedPages(file, formats, header);
    if (packed.pageCount === 0) return found;
    space.source = packed;
    space.adopt(packed.pageCount, 1);
    // A packed file holds no old pages.
    return { ...found, unusedPages: new Uint8Array(space.pageCount) };
  } catch (error) {
    close();
    throw error;
  }
}

function hasPlainPage(space: PageSpace): boolean {
  for (let number = 0; number < space.pageCount; number++) {
    if (tryToRead(space, number) !== undefined) return true;
  }
  return false;
}
