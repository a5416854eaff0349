/**
 * Rows in a file, by position. Their readers mostly move forwards, so the pages that were read last
 * serve nearly all of them.
 *
 * @module
 */
import { Allowance } from "../../../base/budget.ts";
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import type { SpillFile } from "../../../transaction/mod.ts";
import { sizeOfRow, type Value } from "../../../values/types.ts";
import type { PlanRun } from "../plan_run.ts";
import { appendRecord, readValues } from "../spill_format.ts";

const PAGE_SIZE = 16 << 10;
const CACHE_SHARE_OF_ROOM = 1 / 16;

interface Page {
  readonly first: number;
  readonly rows: readonly Value[][];
  readonly size: number;
}

export class PagedRows {
  private count = 0;
  private readonly file: SpillFile;
  private readonly allowance: Allowance;
  private readonly tail = new ByteBuffer(PAGE_SIZE);
  private readonly spare = new ByteBuffer(0);
  /** By page, the position of its first row, and lastly that after the last. */
  private readonly firsts = [0];
  /** By number, in the order in which they were read. */
  private readonly cached = new Map<number, Page>();
  private cachedBytes = 0;
  private last: Page = { first: 0, rows: [], size: 0 };

  /** However little room there is, a page stays in memory for each of the readers. */
  constructor(private readonly run: PlanRun, private readonly readerCount: number) {
    this.file = run.spillFile();
    this.allowance = new Allowance(run);
  }

  get pageCount(): number {
    return this.firsts.length - 1;
  }

  add(row: readonly Value[]): void {
    appendRecord(this.tail, row);
    this.count++;
    if (this.tail.length >= PAGE_SIZE) this.endPage();
  }

  /** Must follow the last `add`. */
  endPage(): void {
    if (this.tail.length === 0) return;
    this.file.writeBlock(this.tail);
    this.tail.length = 0;
    this.firsts.push(this.count);
  }

  /** The rows are the caller's own. */
  readPage(number: number): Value[][] {
    const rows: Value[][] = [];
    const reader = this.file.reader(number, number + 1, this.spare);
    while (reader.next()) rows.push(readValues(reader.record));
    return rows;
  }

  get(position: number): readonly Value[] {
    let page = this.last;
    if (position < page.first || position >= page.first + page.rows.length) {
      const number = this.pageOf(position);
      page = this.last = this.cached.get(number) ?? this.cache(number);
    }
    return page.rows[position - page.first];
  }

  private pageOf(position: number): number {
    let [low, high] = [0, this.pageCount - 1];
    while (low < high) {
      const middle = low + high + 1 >> 1;
      if (this.firsts[middle] <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private cache(number: number): Page {
    const { cached, allowance } = this;
    for (const [oldest, { size }] of cached) {
      if (cached.size < this.readerCount) break;
      if (this.cachedBytes <= CACHE_SHARE_OF_ROOM * allowance.room) break;
      cached.delete(oldest);
      this.cachedBytes -= size;
    }
    const rows = this.readPage(number);
    const size = rows.reduce((sum, row) => sum + sizeOfRow(row), 0);
    const page = { first: this.firsts[number], rows, size };
    cached.set(number, page);
    allowance.hold(this.cachedBytes += size);
    return page;
  }

  discard(): void {
    this.allowance.release();
    this.run.discard(this.file);
  }
}
