/**
 * A page as it lies in the cache, and the header that all pages share (see docs/storage.md).
 *
 * @module
 */
import { crc32 } from "node:zlib";
import { copyBytes } from "../base/copy_bytes.ts";
import { getCounter, setCounter } from "./bytes.ts";

export const PAGE_SIZE = 16384;
export const PAGE_HEADER_SIZE = 40;
export const SLOT_SIZE = 8;
/** Pages 0 and 1 are a file's headers, so 0 also stands for "no page". */
export const FIRST_PAGE = 2;
export const NO_PAGE = 0;

export const NODE_PAGE = 1;
export const OVERFLOW_PAGE = 2;
export const MANIFEST_PAGE = 3;

// The header's 32-bit words.
const CHECKSUM = 0;
const NUMBER = 1;
/** The kind, the tree and the level, a byte each. */
export const ROLE = 4;
export const COUNT = 5;
export const HEAP_START = 6;
/** Bytes of the heap that no slot points to. */
export const GARBAGE = 7;
export const PREFIX_LENGTH = 8;
/** The first child of an inner node, or the next page of a chain. */
export const LINK = 9;

const GENERATION_AT = 8;
/** The checksum, the number and the generation, which only a plain file keeps. */
export const PAGE_IDENTITY_SIZE = 16;

/** The file that a cached page belongs to. */
export interface PageHome {
  writeBack(page: Page): void;
  /** Lets go of a clean page whose frame is needed. */
  evict(page: Page): void;
}

export function roleOf(kind: number, tree: number, level: number): number {
  return kind | tree << 8 | level << 16;
}

export class Page {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly view: DataView;
  home: PageHome | undefined = undefined;
  number = NO_PAGE;
  /** The cursors that stand on this page. While there are any, its frame is not reused. */
  pins = 0;
  isDirty = false;
  wasUsed = false;

  constructor(slab: ArrayBuffer, offset: number, private readonly spareFrames: Page[]) {
    this.words = new Int32Array(slab, offset, PAGE_SIZE / 4);
    this.bytes = new Uint8Array(slab, offset, PAGE_SIZE);
    this.view = new DataView(slab, offset, PAGE_SIZE);
  }

  get kind(): number {
    return this.words[ROLE] & 0xff;
  }

  get tree(): number {
    return this.words[ROLE] >> 8 & 0xff;
  }

  /** Leaves are at level 0. */
  get level(): number {
    return this.words[ROLE] >> 16;
  }

  get count(): number {
    return this.words[COUNT];
  }

  /** The entries of a leaf whose values all lie in it. Of any other page, 0. */
  get tally(): number {
    const { words, count } = this;
    if (this.kind !== NODE_PAGE || this.level > 0) return 0;
    // The second word of a slot is negative if the value overflows.
    for (let slot = 0; slot < count; slot++) {
      if (words[(PAGE_HEADER_SIZE + slot * SLOT_SIZE >> 2) + 1] < 0) return 0;
    }
    return count;
  }

  /** As of the last time that it was sealed or read. */
  get checksum(): number {
    return this.words[CHECKSUM];
  }

  get generation(): number {
    return getCounter(this.view, GENERATION_AT);
  }

  format(role: number): void {
    const { words } = this;
    words[ROLE] = role;
    words[COUNT] = 0;
    words[HEAP_START] = PAGE_SIZE;
    words[GARBAGE] = 0;
    words[PREFIX_LENGTH] = 0;
    words[LINK] = NO_PAGE;
  }

  /** Copies all but the gap. */
  copyFrom({ view, words, count }: Page): void {
    const heapStart = words[HEAP_START];
    copyBytes(view, 0, PAGE_HEADER_SIZE + count * SLOT_SIZE, this.view, 0);
    copyBytes(view, heapStart, PAGE_SIZE - heapStart, this.view, heapStart);
  }

  /** Takes the page out of its file. Its frame is reused once no cursor stands on it. */
  release(): void {
    this.home = undefined;
    this.isDirty = false;
    if (this.pins === 0) this.spareFrames.push(this);
  }

  unpin(): void {
    if (--this.pins === 0 && this.home === undefined) this.spareFrames.push(this);
  }

  /** The gap holds whatever used the frame last, which must not reach the disk. */
  wipeGap(): void {
    this.bytes.fill(0, PAGE_HEADER_SIZE + this.count * SLOT_SIZE, this.words[HEAP_START]);
  }

  /** Readies the page for the disk. */
  seal(generation: number): void {
    this.wipeGap();
    this.words[NUMBER] = this.number;
    setCounter(this.view, GENERATION_AT, generation);
    this.words[CHECKSUM] = crc32(this.bytes.subarray(4));
  }

  /** Whether these bytes are what was sealed as page `number`. */
  isIntact(number: number): boolean {
    return this.words[NUMBER] === number &&
      this.words[CHECKSUM] === (crc32(this.bytes.subarray(4)) | 0);
  }
}
