/**
 * The rows that one loop has read and that are not yet counted. Adding to a small integer here
 * costs a scan far less than adding to the counters themselves would.
 *
 * @module
 */
import type { Count, Counts } from "./counts.ts";
import type { IndexUsage } from "./table_usage.ts";

export class LoopTally {
  rows = 0;

  constructor(private readonly count: Count, private readonly usage: IndexUsage) {}

  settle(counts: Counts): void {
    counts[this.count] += this.rows;
    this.usage.fetched += this.rows;
    this.rows = 0;
  }
}
