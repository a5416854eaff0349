/**
 * One table's file: its trees and definition, and the checkpoints that make them durable.
 *
 * Invariant: the pages of the last checkpoint stay frozen until both headers name the next one. So
 * whenever the power fails, an intact header leads to a whole and consistent table.
 *
 * @module
 */
import { crc32 } from "node:zlib";
import type { Task } from "../base/task.ts";
import { ER_OPEN_AS_READONLY } from "../errors/session.ts";
import type { Exact } from "../values/types.ts";
import { randomIdentity, viewOf } from "./bytes.ts";
import { complete, type Disk, type DiskFile } from "./disk/disk.ts";
import { type HeaderCopies, readHeaderCopies, writeSpare } from "./header_copies.ts";
import type { LogPosition } from "./log/segment.ts";
import { applyManifest, encodeManifest, hasBit, readManifestChain } from "./manifest.ts";
import { PackedPages, readLegend } from "./packed/packed_pages.ts";
import { FIRST_PAGE, MANIFEST_PAGE, NO_PAGE, PAGE_SIZE, roleOf } from "./page.ts";
import { PageCache } from "./page_cache.ts";
import { type Freeze, PageSpace } from "./page_space.ts";
import {
  CHANGES_SET_ASIDE,
  encodeHeader,
  FORMAT_VERSION,
  NO_PACKED_PLACES,
  PACKED_LAYOUT,
  PLAIN_LAYOUT,
  roomForManifest,
  type TableHeader,
  UNMARKED,
} from "./table_header.ts";
import { writeChain } from "./tree/chain.ts";
import { Tree } from "./tree/tree.ts";

const PAGES_PER_PAUSE = 16;
/** For a file that is read or written from end to end, beside the cache of any store. */
export const OWN_CACHE_BYTES = 1024 * 1024;

/** A checkpoint on its way to the disk. It gets its manifest once its pages are written. */
export interface Checkpoint {
  header: TableHeader;
  readonly freeze: Freeze;
  readonly definition: Uint8Array;
  readonly usedPages: Uint8Array;
  manifestPages: readonly number[];
}

/** "db/t.tbl" is "db.t" in messages. */
export function tableNameOf(path: string): string {
  return path.replace(/\.tbl$/, "").replace("/", ".");
}

/** Writes the two headers one after the other, so that a power cut can tear only one. */
export function* writeHeaders(file: DiskFile, header: Uint8Array, firstCopy: number): Task<void> {
  for (const copy of [firstCopy, 1 - firstCopy]) {
    file.write(header, copy * PAGE_SIZE);
    yield* complete(file.sync());
  }
}

export class TableFile {
  readonly space: PageSpace;
  /** The committed state. */
  readonly trees: Tree[] = [];
  nextAutoIncrement: Exact = 1;
  nextRowNumber = 1;
  /** The header on disk, if there is one yet. */
  header: TableHeader | undefined = undefined;
  /** The copy of the header that is damaged or behind, if one is. It is the first to be replaced. */
  staleCopy: number | undefined = undefined;
  /** Trees being built in this file, which no checkpoint includes. Each tracks its own pages. */
  readonly unfinishedTrees = new Set<Tree>();
  /** The pages of the intact copies of a manifest that is too long for the header. */
  manifestPages: readonly number[] = [];
  /** What the next header will say. */
  crashMark = UNMARKED;
  /** The copies of the header that were damaged when the file was opened. */
  damagedHeaders: readonly number[] = [];
  /** Whether a packed file has lost its directory or a copy of its legend. */
  hasDamagedBlocks = false;
  packed: PackedPages | undefined = undefined;
  /** When the file was opened. The spare is written only once both headers are synced. */
  private hasCurrentSpare = false;
  private durable: Freeze | undefined = undefined;

  constructor(cache: PageCache, file: DiskFile, name: string, public definition: Uint8Array) {
    this.space = new PageSpace(cache, file, name);
  }

  static open(cache: PageCache, file: DiskFile, path: string): TableFile {
    const table = new TableFile(cache, file, tableNameOf(path), new Uint8Array(0));
    try {
      table.load(readHeaderCopies(file, path));
    } catch (error) {
      table.close();
      throw error;
    }
    return table;
  }

  /** Opens the file as it lies on disk, with a small cache of its own. */
  static openAlone(disk: Disk, path: string): TableFile {
    return TableFile.open(new PageCache(OWN_CACHE_BYTES), disk.open(path), path);
  }

  private load(copies: HeaderCopies | undefined): void {
    const { space } = this;
    if (copies === undefined) throw space.damageAt(0);
    const { header, damaged, behind } = copies;
    this.hasCurrentSpare = copies.hasCurrentSpare ?? false;
    this.damagedHeaders = damaged;
    this.staleCopy = behind ?? damaged[0];
    // A killed process may have left the newer copy unsynced, and we are about to rely on it.
    if (this.staleCopy !== undefined) space.file.syncNow();
    this.header = header;
    // The spare may be out of date, which only a repair can tell.
    this.crashMark = header.crashMark || (damaged.length > 1 ? CHANGES_SET_ASIDE : UNMARKED);
    this.nextAutoIncrement = header.nextAutoIncrement;
    this.nextRowNumber = header.nextRowNumber;
    for (const [id, state] of header.trees.entries()) this.tree(id).restore(state);
    space.adopt(header.pageCount, header.generation);
    if (header.layout === PACKED_LAYOUT) this.loadPacked(header);
    else this.loadPlain(header);
    this.durable = space.freeze();
  }

  private loadPacked(header: TableHeader): void {
    const { space } = this;
    const legend = readLegend(space.file, header);
    if (legend === undefined) throw space.damageAt(0);
    this.definition = legend.definition;
    const packed = space.source = this.packed = new PackedPages(
      space.file,
      legend.formats,
      header,
    );
    this.hasDamagedBlocks = legend.hasDamagedCopy || packed.wasScanned;
    for (let number = FIRST_PAGE; number < header.pageCount && !packed.wasScanned; number++) {
      if (packed.sizeOf(number) === 0) space.free(number);
    }
  }

  /** Either copy of the manifest will do. The pages of a damaged one count as free. */
  private loadPlain(header: TableHeader): void {
    const { space } = this;
    const chains = header.manifestChains.filter((first: number) => first !== NO_PAGE);
    const copies = chains.flatMap((first: number) => readManifestChain(space, header, first) ?? []);
    if (chains.length > 0 && copies.length === 0) throw space.damageAt(chains[0]);
    this.manifestPages = copies.flatMap((copy) => copy.pages);
    const manifest = copies[0]?.manifest ?? header.manifest;
    this.definition = applyManifest(manifest, header, new Set(this.manifestPages), space);
  }

  /**
   * Completes a checkpoint that a crash cut short, before anyone builds on it. Otherwise harm to
   * the newer header would later bring the older state back without a word.
   */
  settleHeaders(): void {
    const { header, staleCopy, space: { file, pageCount } } = this;
    if (header?.layout !== PLAIN_LAYOUT || this.damagedHeaders.length > 0) return;
    if (staleCopy === undefined && this.hasCurrentSpare) return;
    const bytes = encodeHeader(header);
    try {
      if (staleCopy !== undefined) file.write(bytes, staleCopy * PAGE_SIZE);
      file.syncNow();
    } catch {
      // The table can be read all the same, as it must be from a write-protected disk.
      return;
    }
    this.staleCopy = undefined;
    writeSpare(file, bytes, pageCount);
  }

  tree(id: number): Tree {
    while (this.trees.length <= id) this.trees.push(new Tree(this.space, this.trees.length));
    return this.trees[id];
  }

  /** One byte for each page: 1 if the newest state does not use it. */
  unusedPages(): Uint8Array {
    const isUnused = new Uint8Array(this.space.pageCount);
    this.space.forEachUnusedPage((number: number) => isUnused[number] = 1);
    return isUnused;
  }

  /** Freezes the newest state, which `trees` and `definition` describe. */
  beginCheckpoint(
    trees: readonly Tree[],
    definition: Uint8Array,
    logPosition: LogPosition,
  ): Checkpoint {
    const { space } = this;
    if (this.packed !== undefined) throw ER_OPEN_AS_READONLY({ table: space.name });
    const usedPages = this.usedPages();
    const freeze = space.freeze();
    const header: TableHeader = {
      version: FORMAT_VERSION,
      layout: PLAIN_LAYOUT,
      generation: freeze.generation,
      stamp: randomIdentity(),
      previousStamp: this.header?.stamp ?? 0,
      logPosition,
      nextRowNumber: this.nextRowNumber,
      nextAutoIncrement: this.nextAutoIncrement,
      pageCount: space.pageCount,
      trees: trees.map((tree: Tree) => tree.state()),
      definitionLength: definition.length,
      manifest: new Uint8Array(0),
      manifestChains: [NO_PAGE, NO_PAGE],
      manifestChecksum: 0,
      crashMark: this.crashMark,
      packedPlaces: NO_PACKED_PLACES,
    };
    return { header, freeze, definition, usedPages, manifestPages: [] };
  }

  /** One bit for each page: 1 if a tree of the newest state uses it. */
  usedPages(): Uint8Array {
    const bitmap = new Uint8Array(Math.ceil(this.space.pageCount / 8));
    const clear = (number: number): void => {
      bitmap[number >> 3] &= ~(1 << (number & 7));
    };
    bitmap.fill(0xff);
    for (let number = 0; number < FIRST_PAGE; number++) clear(number);
    for (let number = this.space.pageCount; number < 8 * bitmap.length; number++) clear(number);
    this.space.forEachUnusedPage(clear);
    this.manifestPages.forEach(clear);
    for (const tree of this.unfinishedTrees) tree.ownPages?.forEach(clear);
    return bitmap;
  }

  /** Writes the checkpoint's pages in file order, without a sync. Commits may go on meanwhile. */
  *writePages(checkpoint: Checkpoint): Task<void> {
    const { space } = this;
    const { header, usedPages } = checkpoint;
    let written = 0;
    for (let number = FIRST_PAGE; number < header.pageCount; number++) {
      if (!hasBit(usedPages, number) || !space.flush(number)) continue;
      if (++written % PAGES_PER_PAUSE === 0) yield;
    }
    this.writeManifest(checkpoint);
    // New pages may have overwritten the spare, which must be there while a header is replaced.
    if (this.header !== undefined && space.pageCount > this.header.pageCount) {
      writeSpare(space.file, encodeHeader(this.header), space.pageCount);
    }
  }

  private writeManifest(checkpoint: Checkpoint): void {
    const { space } = this;
    const { header, definition, usedPages } = checkpoint;
    const manifest = encodeManifest(definition, usedPages, space);
    if (manifest.length <= roomForManifest(header.trees.length)) {
      checkpoint.header = { ...header, manifest };
      return;
    }
    const writeCopy = (): number[] =>
      writeChain(space, roleOf(MANIFEST_PAGE, 0, 0), viewOf(manifest), 0, manifest.length);
    const [first, second] = [writeCopy(), writeCopy()];
    checkpoint.manifestPages = [...first, ...second];
    checkpoint.header = {
      ...header,
      pageCount: space.pageCount,
      manifestChains: [first[0], second[0]],
      manifestChecksum: crc32(manifest),
    };
    for (const number of checkpoint.manifestPages) space.flush(number);
  }

  /** Completes a file that nobody knows of yet, so that one sync serves its pages and headers. */
  *writeWhole(logPosition: LogPosition, isVolatile: boolean): Task<void> {
    const { file } = this.space;
    const checkpoint = this.beginCheckpoint(this.trees, this.definition, logPosition);
    yield* this.writePages(checkpoint);
    const header = encodeHeader(checkpoint.header);
    // Taking all their room now keeps a full disk from ever tearing a header.
    if (!isVolatile) file.write(new Uint8Array(FIRST_PAGE * PAGE_SIZE), 0);
    file.write(header, 0);
    file.write(header, PAGE_SIZE);
    writeSpare(file, header, this.space.pageCount);
  }

  /** Commits a checkpoint whose pages are synced. */
  writeHeaders(checkpoint: Checkpoint): Task<void> {
    return writeHeaders(this.space.file, encodeHeader(checkpoint.header), this.staleCopy ?? 0);
  }

  /** Lets go of the checkpoint before, now that both headers name this one. */
  endCheckpoint(checkpoint: Checkpoint): void {
    if (this.durable !== undefined) this.space.thaw(this.durable);
    for (const number of this.manifestPages) this.space.free(number);
    this.durable = checkpoint.freeze;
    this.manifestPages = checkpoint.manifestPages;
    this.header = checkpoint.header;
    this.staleCopy = undefined;
    this.damagedHeaders = [];
    writeSpare(this.space.file, encodeHeader(checkpoint.header), this.space.pageCount);
  }

  abandonCheckpoint(checkpoint: Checkpoint): void {
    this.space.thaw(checkpoint.freeze);
    for (const number of checkpoint.manifestPages) this.space.free(number);
  }

  /** Drops whatever no checkpoint has written. */
  close(): void {
    this.space.clear();
    this.space.file.close();
  }
}
