/** What is counted of a connection's work. Each counter is a place in an array of `Counts`. */

export const Count = {
  // Kept for each statement too.
  LOCK_MILLISECONDS: 0,
  ERRORS: 1,
  WARNINGS: 2,
  ROWS_AFFECTED: 3,
  ROWS_SENT: 4,
  /** The rows that were read: by a whole unique key, along an index either way, and in a scan. */
  READ_UNIQUE: 5,
  READ_NEXT: 6,
  READ_PREVIOUS: 7,
  READ_SCANNED: 8,
  /** Readings that began, and those of them that began at an end of a tree. */
  SEARCHES: 9,
  FROM_FIRST: 10,
  FROM_LAST: 11,
  /** How the first table of a join is read, and how the others are. */
  SELECT_SCAN: 12,
  SELECT_RANGE: 13,
  FULL_JOIN: 14,
  RANGE_JOIN: 15,
  /** At most 1 for a statement. */
  NO_INDEX_USED: 16,
  SORTS: 17,
  SORTED_ROWS: 18,
  SORTS_ON_DISK: 19,
  TEMPORARY_TABLES: 20,
  TEMPORARY_TABLES_ON_DISK: 21,

  // Kept only in sum.
  INSERTED: 22,
  UPDATED: 23,
  DELETED: 24,
  COMMITS: 25,
  ROLLBACKS: 26,
  QUESTIONS: 27,
  /** Statements of stored programs. */
  INNER_STATEMENTS: 28,
  SLOW_STATEMENTS: 29,
  PREPARES: 30,
  EXECUTES: 31,
  TABLE_LOCKS_AT_ONCE: 32,
  TABLE_LOCKS_AWAITED: 33,
} as const;

export type Count = typeof Count[keyof typeof Count];
export type Counts = Float64Array;

export const COUNTS_OF_STATEMENT = Count.INSERTED;
export const COUNTS_OF_SESSION = Object.keys(Count).length;

export function addCounts(sum: Counts, counts: Counts, factor = 1): Counts {
  for (let at = 0; at < sum.length; at++) sum[at] += factor * counts[at];
  return sum;
}

export function rowsExamined(counts: Counts): number {
  return counts[Count.READ_UNIQUE] + counts[Count.READ_NEXT] + counts[Count.READ_PREVIOUS] +
    counts[Count.READ_SCANNED];
}
