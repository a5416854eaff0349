/** The checksummed blocks that a packed file is a row of (see docs/storage.md). */
import { crc32 } from "node:zlib";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { viewOf } from "../bytes.ts";
import type { DiskFile } from "../disk/disk.ts";
import { PAGE_SIZE } from "../page.ts";
import { SLACK } from "./lanes.ts";

export const LEAF_BLOCK = 1;
export const PAGE_BLOCK = 2;
export const LEGEND_BLOCK = 3;
export const DIRECTORY_BLOCK = 4;

const LENGTH_AT = 4;
const PAGE_AT = 8;
export const KIND_AT = 12;
export const TREE_AT = 13;
export const BLOCK_HEADER_SIZE = 14;
/** No block that holds a page is longer. */
export const MAX_PAGE_BLOCK_SIZE = 2 * PAGE_SIZE;
const SCAN_WINDOW = 64 * MAX_PAGE_BLOCK_SIZE;

/** Seeded with the block's place, so that bytes from elsewhere never pass for a block. */
function checksumOf(block: Uint8Array, position: number): number {
  return crc32(block.subarray(LENGTH_AT), position % 2 ** 32);
}

export interface Block {
  readonly kind: number;
  readonly content: Uint8Array;
  readonly page?: number;
  readonly tree?: number;
}

export function encodeBlock({ kind, content, page, tree }: Block, position: number): Uint8Array {
  const bytes = new Uint8Array(BLOCK_HEADER_SIZE + content.length);
  const view = viewOf(bytes);
  view.setUint32(LENGTH_AT, bytes.length, true);
  view.setUint32(PAGE_AT, page ?? 0, true);
  bytes[KIND_AT] = kind;
  bytes[TREE_AT] = tree ?? 0;
  bytes.set(content, BLOCK_HEADER_SIZE);
  view.setUint32(0, checksumOf(bytes, position), true);
  return bytes;
}

/** Reads a block whose length is known, and returns whether it is intact. */
export function readBlock(
  file: DiskFile,
  position: number,
  length: number,
  into: ByteBuffer,
): boolean {
  into.length = 0;
  into.reserve(length + SLACK);
  into.length = length;
  const block = into.content();
  return length >= BLOCK_HEADER_SIZE && file.read(block, position) === length &&
    into.view.getUint32(0, true) === checksumOf(block, position);
}

/** The content of the block at a position, if it is intact. */
export function readContent(file: DiskFile, position: number): Uint8Array | undefined {
  const block = new ByteBuffer(BLOCK_HEADER_SIZE);
  file.read(block.bytes, position);
  const length = block.view.getUint32(LENGTH_AT, true);
  if (position + length > file.size() || !readBlock(file, position, length, block)) return;
  return block.content().subarray(BLOCK_HEADER_SIZE);
}

/** Finds the intact blocks that hold pages, trying every position where there is damage. */
export function scanPageBlocks(
  file: DiskFile,
  visit: (page: number, position: number, length: number) => void,
): void {
  const window = new Uint8Array(SCAN_WINDOW + MAX_PAGE_BLOCK_SIZE);
  const view = viewOf(window);
  for (let start = 0, size = file.size(); start < size;) {
    const filled = file.read(window, start);
    let at = 0;
    while (at < SCAN_WINDOW) {
      if (at + BLOCK_HEADER_SIZE > filled) return;
      const length = view.getUint32(at + LENGTH_AT, true);
      const kind = window[at + KIND_AT];
      const isBlock = (kind === LEAF_BLOCK || kind === PAGE_BLOCK) && length > BLOCK_HEADER_SIZE &&
        length <= MAX_PAGE_BLOCK_SIZE && at + length <= filled &&
        view.getUint32(at, true) === checksumOf(window.subarray(at, at + length), start + at);
      if (isBlock) visit(view.getUint32(at + PAGE_AT, true), start + at, length);
      at += isBlock ? length : 1;
    }
    start += at;
  }
}
