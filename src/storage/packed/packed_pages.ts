/**
 * Reads a packed file. Each of its blocks unpacks to one ordinary page of the cache, so nothing
 * above the cache can tell a packed table from a plain one.
 *
 * @module
 */
import zlib from "node:zlib";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { viewOf } from "../bytes.ts";
import type { DiskFile } from "../disk/disk.ts";
import { FIRST_PAGE, NODE_PAGE, type Page, PAGE_IDENTITY_SIZE, roleOf } from "../page.ts";
import type { PageSource } from "../page_space.ts";
import { headerLength, type TableHeader } from "../table_header.ts";
import {
  BLOCK_HEADER_SIZE,
  KIND_AT,
  LEAF_BLOCK,
  readBlock,
  readContent,
  scanPageBlocks,
  TREE_AT,
} from "./blocks.ts";
import type { EntryFormats } from "./entry_format.ts";
import { unpackLeaf } from "./unpack_leaf.ts";

const block = new ByteBuffer();

export interface Legend {
  readonly definition: Uint8Array;
  readonly formats: EntryFormats;
  readonly hasDamagedCopy: boolean;
}

/** Either copy will do. */
export function readLegend(file: DiskFile, header: TableHeader): Legend | undefined {
  const places = [headerLength(header), header.packedPlaces.secondLegend];
  const [first, second] = places.map((position: number) => readContent(file, position));
  const deflated = first ?? second;
  if (deflated === undefined) return undefined;
  const legend = new Uint8Array(zlib.inflateRawSync(deflated));
  return {
    definition: legend.slice(0, header.definitionLength),
    formats: JSON.parse(new TextDecoder().decode(legend.subarray(header.definitionLength))),
    hasDamagedCopy: first === undefined || second === undefined,
  };
}

export class PackedPages implements PageSource {
  /** Of each page's block. A page without a length is not in the file. */
  private readonly positions: number[] = [];
  private readonly lengths: number[] = [];
  /** Whether the directory is lost, so that the blocks had to be searched for. */
  readonly wasScanned: boolean;

  constructor(
    private readonly file: DiskFile,
    private readonly formats: EntryFormats,
    header: TableHeader | undefined,
  ) {
    const directory = header && readContent(file, header.packedPlaces.directory);
    this.wasScanned = directory === undefined;
    if (header === undefined || directory === undefined) scanPageBlocks(file, this.add.bind(this));
    else this.readDirectory(directory, header.packedPlaces.directory);
  }

  private add(page: number, position: number, length: number): void {
    this.positions[page] = position;
    this.lengths[page] = length;
  }

  /** The blocks lie in page order, and end where the directory starts. */
  private readDirectory(directory: Uint8Array, end: number): void {
    const view = viewOf(directory);
    let position = end;
    for (let at = 0; at < directory.length; at += 2) position -= view.getUint16(at, true);
    for (let page = 0; page < FIRST_PAGE + directory.length / 2; page++) {
      const length = page < FIRST_PAGE ? 0 : view.getUint16(2 * (page - FIRST_PAGE), true);
      this.add(page, position, length);
      position += length;
    }
  }

  get pageCount(): number {
    return this.lengths.length;
  }

  /** The bytes that a page takes in the file. */
  sizeOf(number: number): number {
    return this.lengths[number] ?? 0;
  }

  read(number: number, page: Page): boolean {
    if (!readBlock(this.file, this.positions[number], this.sizeOf(number), block)) return false;
    page.bytes.fill(0, 0, PAGE_IDENTITY_SIZE);
    try {
      if (block.bytes[KIND_AT] === LEAF_BLOCK) {
        const tree = block.bytes[TREE_AT];
        const format = this.formats[tree];
        if (!format) return false;
        page.format(roleOf(NODE_PAGE, tree, 0));
        unpackLeaf(block, BLOCK_HEADER_SIZE, format, page);
      } else {
        const content = zlib.inflateRawSync(block.content().subarray(BLOCK_HEADER_SIZE));
        page.bytes.set(content, PAGE_IDENTITY_SIZE);
      }
      return true;
    } catch {
      // Its checksum holds, but it was not made for these formats.
      return false;
    }
  }
}
