/**
 * What a checkpoint says of a plain file beside its trees: the table's definition, a bit for each
 * page that a tree uses, and for each bit the checksum that its page must have, and its tally.
 *
 * @module
 */
import { crc32 } from "node:zlib";
import { ByteBuffer } from "../base/byte_buffer.ts";
import { isError } from "../errors/sql_error.ts";
import { ER_CRASHED_ON_USAGE } from "../errors/storage.ts";
import { viewOf } from "./bytes.ts";
import { FIRST_PAGE, MANIFEST_PAGE } from "./page.ts";
import type { PageSpace } from "./page_space.ts";
import type { TableHeader } from "./table_header.ts";
import { readChain } from "./tree/chain.ts";

/** A checksum and a tally. */
const BYTES_PER_PAGE = 4 + 2;
/** With their byte of the bitmap. */
const BYTES_PER_EIGHT_PAGES = 1 + 8 * BYTES_PER_PAGE;

export function hasBit(bitmap: Uint8Array, index: number): boolean {
  return (bitmap[index >> 3] >> (index & 7) & 1) === 1;
}

/** The used pages must have been written. */
export function encodeManifest(
  definition: Uint8Array,
  usedPages: Uint8Array,
  { checksums, tallies }: PageSpace,
): Uint8Array {
  const manifest = new Uint8Array(definition.length + usedPages.length * BYTES_PER_EIGHT_PAGES);
  manifest.set(definition);
  manifest.set(usedPages, definition.length);
  const view = viewOf(manifest.subarray(definition.length + usedPages.length));
  for (let number = FIRST_PAGE; number < 8 * usedPages.length; number++) {
    if (!hasBit(usedPages, number)) continue;
    view.setInt32(BYTES_PER_PAGE * number, checksums[number], true);
    view.setUint16(BYTES_PER_PAGE * number + 4, tallies[number], true);
  }
  return manifest;
}

/** Tells the space which pages are free, and what the others must hold. Returns the definition. */
export function applyManifest(
  manifest: Uint8Array,
  { version, definitionLength, pageCount }: TableHeader,
  manifestPages: ReadonlySet<number>,
  space: PageSpace,
): Uint8Array {
  const rest = manifest.subarray(definitionLength);
  const hasChecksums = version > 1;
  const usedPages = hasChecksums ? rest.subarray(0, rest.length / BYTES_PER_EIGHT_PAGES) : rest;
  const view = viewOf(rest.subarray(usedPages.length));
  for (let number = pageCount - 1; number >= FIRST_PAGE; number--) {
    if (!hasBit(usedPages, number)) {
      if (!manifestPages.has(number)) space.free(number);
    } else if (hasChecksums) {
      space.checksums[number] = view.getInt32(BYTES_PER_PAGE * number, true);
      space.tallies[number] = view.getUint16(BYTES_PER_PAGE * number + 4, true);
    }
  }
  return manifest.slice(0, definitionLength);
}

/** One copy of a manifest that is too long for the header, if it is intact. */
export function readManifestChain(
  space: PageSpace,
  header: TableHeader,
  first: number,
): { manifest: Uint8Array; pages: number[] } | undefined {
  try {
    const content = new ByteBuffer();
    const pages = readChain(space, first, content);
    const manifest = content.content();
    // Once found damaged and freed, a page may have been used for something else.
    const isOurs = (number: number): boolean => {
      const { kind, generation } = space.read(number);
      return kind === MANIFEST_PAGE && (header.version > 1 || generation === header.generation);
    };
    const isCurrent = header.version === 1 || crc32(manifest) === header.manifestChecksum;
    return isCurrent && pages.every(isOurs) ? { manifest, pages } : undefined;
  } catch (error) {
    if (isError(error, ER_CRASHED_ON_USAGE)) return undefined;
    throw error;
  }
}
