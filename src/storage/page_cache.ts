/**
 * The frames that hold pages, carved from slabs as they are needed, with clock eviction.
 *
 * Invariant: pages are evicted only inside `makeRoom`, which callers run between operations.
 * Taking a frame never evicts, so a change to a tree needs no pins and cannot fail half-way on a
 * write; in return the cache may exceed its limit by the few pages of one operation.
 *
 * @module
 */
import { Page, PAGE_SIZE } from "./page.ts";

const MIN_SLAB_PAGES = 16;
const MAX_SLAB_PAGES = 1024;
const MIN_FRAMES = 4;
/** A cache line apart from a power of two, or all page headers would compete for the same lines. */
const FRAME_STRIDE = PAGE_SIZE + 64;

export class PageCache {
  /** How often a page was asked for, and how many were read, written and made. */
  readonly traffic = { requests: 0, reads: 0, writes: 0, creations: 0 };
  private readonly frames: Page[] = [];
  private readonly spare: Page[] = [];
  private slab = new ArrayBuffer(0);
  private slabUsed = 0;
  private hand = 0;
  readonly capacity: number;
  /** The capacity, or less while bulk work runs. */
  private limit: number;
  private bulkJobs = 0;

  constructor(bytes: number) {
    this.capacity = Math.max(MIN_FRAMES, Math.floor(bytes / PAGE_SIZE));
    this.limit = this.capacity;
  }

  get usedFrames(): number {
    return this.frames.length - this.spare.length;
  }

  countDirtyFrames(): number {
    return this.frames.reduce(
      (count, page) => count + Number(page.home !== undefined && page.isDirty),
      0,
    );
  }

  takeFrame(): Page {
    return this.spare.pop() ?? this.addFrame();
  }

  private addFrame(): Page {
    if (this.slabUsed === this.slab.byteLength) {
      const pages = Math.min(MAX_SLAB_PAGES, Math.max(MIN_SLAB_PAGES, this.frames.length));
      this.slab = new ArrayBuffer(pages * FRAME_STRIDE);
      this.slabUsed = 0;
    }
    const page = new Page(this.slab, this.slabUsed, this.spare);
    this.slabUsed += FRAME_STRIDE;
    this.frames.push(page);
    return page;
  }

  /** For readers, who go on even if the disk takes no more writes. */
  makeRoom(): void {
    if (this.usedFrames > this.limit) this.evict();
  }

  /** For writers: throws if the cache is full of pages that cannot be written. */
  requireRoom(): void {
    if (this.usedFrames <= this.limit) return;
    const failure = this.evict();
    if (failure !== undefined) throw failure;
  }

  /** Returns the error that kept it from getting under the limit, if any did. */
  private evict(): unknown {
    const { frames } = this;
    let failure: unknown;
    for (let steps = 2 * frames.length; steps > 0; steps--) {
      this.hand = (this.hand + 1) % frames.length;
      const page = frames[this.hand];
      if (page.home === undefined || page.pins > 0) continue;
      if (page.wasUsed) {
        page.wasUsed = false;
        continue;
      }
      if (page.isDirty && failure === undefined) {
        try {
          page.home.writeBack(page);
        } catch (error) {
          failure = error;
        }
      }
      if (page.isDirty) continue;
      page.home.evict(page);
      if (this.usedFrames <= this.limit) return undefined;
    }
    return failure;
  }

  /** Until `endBulkWork`, the cache grows by no more than `bytes`. */
  beginBulkWork(bytes: number): void {
    if (this.bulkJobs++ > 0) return;
    this.limit = Math.min(this.capacity, this.frames.length + bytes / PAGE_SIZE);
  }

  endBulkWork(): void {
    if (--this.bulkJobs === 0) this.limit = this.capacity;
  }
}
