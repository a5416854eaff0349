/**
 * The pages of one file: which are cached, which are free, and which may be changed in place.
 *
 * `freeze` ends a generation and keeps every page in use at that moment as it is. Snapshots,
 * checkpoints and drafts are all such freezes.
 *
 * Invariant: no page is changed or reused while a freeze can reach it. A page that is replaced is
 * handed to the newest freeze that reaches it, passed on to an older one when that thaws, and freed
 * when none is left. So a long-lived snapshot holds on to its own pages and to no others.
 *
 * @module
 */
import { ER_CRASHED_ON_USAGE } from "../errors/storage.ts";
import type { DiskFile } from "./disk/disk.ts";
import { FIRST_PAGE, type Page, PAGE_SIZE, type PageHome } from "./page.ts";
import type { PageCache } from "./page_cache.ts";

/** The birth of pages that were on disk when the file was opened, and of free pages. */
const LONG_AGO = 0;
/** The birth of a page that is set apart: no freeze reaches it. */
const NOT_YET = Infinity;
const NOTHING_FROZEN = -1;
/** In place of the checksum of a page from format 1 that has not been read yet. */
const UNKNOWN = 0;

export interface Freeze {
  readonly generation: number;
  /** Pages that it reaches and that no later state does. */
  readonly retired: number[];
}

/** Gives the pages of a file that does not hold them as they are. */
export interface PageSource {
  /** Returns false if the page is damaged. */
  read(number: number, into: Page): boolean;
}

export class PageSpace implements PageHome {
  source: PageSource | undefined = undefined;
  generation = 1;
  /** Of each page as it was last written. A lost write leaves an intact page with another. */
  checksums: number[] = [UNKNOWN, UNKNOWN];
  /** Each page's `tally` as it was last written, so that a leaf can be freed without being read. */
  tallies: number[] = [0, 0];
  private frozenGeneration = NOTHING_FROZEN;
  /** Oldest first. */
  private freezes: Freeze[] = [];
  private cached: (Page | undefined)[] = [undefined, undefined];
  private cachedCount = 0;
  /** The generation in which each page was allocated. */
  private births: number[] = [LONG_AGO, LONG_AGO];
  private freePages: number[] = [];

  /** `name` is what errors call the table. */
  constructor(readonly cache: PageCache, readonly file: DiskFile, public name: string) {}

  get pageCount(): number {
    return this.births.length;
  }

  /** Those that the newest state does not use. */
  get unusedCount(): number {
    return this.freezes.reduce(
      (count, { retired }) => count + retired.length,
      this.freePages.length,
    );
  }

  /** Whether no read can go to the disk. */
  get isFullyCached(): boolean {
    return this.cachedCount === this.pageCount - FIRST_PAGE - this.freePages.length;
  }

  /** Takes on the pages of an existing file. */
  adopt(pageCount: number, generation: number): void {
    this.generation = generation;
    while (this.births.length < pageCount) this.addPage();
  }

  private addPage(): number {
    this.cached.push(undefined);
    this.checksums.push(UNKNOWN);
    this.tallies.push(0);
    return this.births.push(LONG_AGO) - 1;
  }

  read(number: number): Page {
    const page = this.cached[number] ?? this.load(number);
    page.wasUsed = true;
    this.cache.traffic.requests++;
    return page;
  }

  private load(number: number): Page {
    const page = this.cache.takeFrame();
    try {
      if (!this.fetch(number, page)) throw this.damageAt(number);
    } catch (error) {
      page.release();
      throw error;
    }
    this.attach(page, number);
    this.cache.traffic.reads++;
    return page;
  }

  private fetch(number: number, page: Page): boolean {
    if (number < FIRST_PAGE || number >= this.pageCount) return false;
    if (this.source !== undefined) return this.source.read(number, page);
    if (this.file.read(page.bytes, number * PAGE_SIZE) < PAGE_SIZE) return false;
    if (!page.isIntact(number)) return false;
    if (this.checksums[number] === UNKNOWN) this.checksums[number] = page.checksum;
    return this.checksums[number] === page.checksum;
  }

  damageAt(page: number): Error {
    return ER_CRASHED_ON_USAGE({ table: this.name, page });
  }

  private attach(page: Page, number: number): void {
    page.home = this;
    page.number = number;
    page.wasUsed = true;
    this.cached[number] = page;
    this.cachedCount++;
  }

  private detach(page: Page): void {
    this.cached[page.number] = undefined;
    this.cachedCount--;
  }

  evict(page: Page): void {
    this.detach(page);
    page.release();
  }

  writeBack(page: Page): void {
    page.seal(Math.min(this.births[page.number], this.generation));
    this.file.write(page.bytes, page.number * PAGE_SIZE);
    this.checksums[page.number] = page.checksum;
    this.tallies[page.number] = page.tally;
    page.isDirty = false;
    this.cache.traffic.writes++;
  }

  /** 0 if the page must be read to learn more. */
  tallyOf(number: number): number {
    return this.cached[number]?.tally ?? this.tallies[number];
  }

  /** Writes a page if the disk lacks it, and returns whether it did. */
  flush(number: number): boolean {
    const page = this.cached[number];
    if (page === undefined || !page.isDirty) return false;
    this.writeBack(page);
    return true;
  }

  private attachAsNew(page: Page): Page {
    const number = this.freePages.pop() ?? this.addPage();
    this.births[number] = this.generation;
    this.attach(page, number);
    page.isDirty = true;
    return page;
  }

  allocate(role: number): Page {
    const page = this.attachAsNew(this.cache.takeFrame());
    page.format(role);
    this.cache.traffic.creations++;
    return page;
  }

  /** For a new page of a tree that is built beside the file's states, while those come and go. */
  setApart(number: number): void {
    this.births[number] = NOT_YET;
  }

  /** Makes a page that was set apart one of the newest state. */
  admit(number: number): void {
    this.births[number] = this.generation;
  }

  isFrozen(number: number): boolean {
    return this.births[number] <= this.frozenGeneration;
  }

  /** Returns the page itself, or a copy under a new number that its parent must be told. */
  makeWritable(page: Page): Page {
    const { number } = page;
    if (!this.isFrozen(number)) {
      page.isDirty = true;
      return page;
    }
    let copy = page;
    if (page.isDirty || page.pins > 0) {
      copy = this.cache.takeFrame();
      copy.copyFrom(page);
    } else {
      // The disk has the old state, so the frame can simply change its number.
      this.detach(page);
    }
    this.retire(number);
    return this.attachAsNew(copy);
  }

  /** Puts a filled frame in the place of a writable page, whose bytes cursors may go on reading. */
  replace(page: Page, frame: Page): void {
    this.evict(page);
    this.attach(frame, page.number);
    frame.isDirty = true;
  }

  /** Takes a page out of the newest state. */
  retire(number: number): void {
    if (this.isFrozen(number)) this.freezes[this.freezes.length - 1].retired.push(number);
    else this.free(number);
  }

  /** Frees a page that nothing can reach. */
  free(number: number): void {
    const page = this.cached[number];
    if (page !== undefined) this.evict(page);
    this.births[number] = LONG_AGO;
    this.freePages.push(number);
  }

  freeze(): Freeze {
    const freeze = { generation: this.generation++, retired: [] };
    this.freezes.push(freeze);
    this.frozenGeneration = freeze.generation;
    return freeze;
  }

  /** Also keeps those of the free pages that someone still reads from the file's earlier state. */
  freezeWith(isRead: (number: number) => boolean): Freeze {
    const freeze = this.freeze();
    for (const number of this.freePages.splice(0)) {
      (isRead(number) ? freeze.retired : this.freePages).push(number);
    }
    return freeze;
  }

  /** Does nothing if the freeze has already ended. */
  thaw(freeze: Freeze): void {
    const { freezes } = this;
    const index = freezes.lastIndexOf(freeze);
    if (index < 0) return;
    const older = index > 0 ? freezes[index - 1] : undefined;
    for (const number of freeze.retired) {
      if (older !== undefined && this.births[number] <= older.generation) {
        older.retired.push(number);
      } else this.free(number);
    }
    if (index === freezes.length - 1) {
      freezes.pop();
      this.frozenGeneration = older?.generation ?? NOTHING_FROZEN;
    } else {
      freezes.splice(index, 1);
    }
  }

  /** Makes a frozen state the newest again. It stays frozen; all later freezes end. */
  revertTo(freeze: Freeze): void {
    this.freezes.length = this.freezes.lastIndexOf(freeze) + 1;
    this.frozenGeneration = freeze.generation;
    freeze.retired.length = 0;
    for (let number = this.pageCount - 1; number >= FIRST_PAGE; number--) {
      const birth = this.births[number];
      if (birth > freeze.generation && birth !== NOT_YET) this.free(number);
    }
  }

  /** Calls `visit` for each page that the newest state does not use. */
  forEachUnusedPage(visit: (number: number) => void): void {
    for (const number of this.freePages) visit(number);
    for (const freeze of this.freezes) for (const number of freeze.retired) visit(number);
  }

  /** Forgets every page, written or not. */
  clear(): void {
    for (const page of this.cached) page?.release();
    this.cached = [undefined, undefined];
    this.cachedCount = 0;
    this.checksums = [UNKNOWN, UNKNOWN];
    this.tallies = [0, 0];
    this.births = [LONG_AGO, LONG_AGO];
    this.freePages = [];
    this.freezes = [];
    this.generation = 1;
    this.frozenGeneration = NOTHING_FROZEN;
  }
}
