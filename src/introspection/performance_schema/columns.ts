/** The kinds of column that `performance_schema` and `sys` have in many tables. */
import { Count, type Counts, rowsExamined } from "../../metrics/counts.ts";
import type { Summary } from "../../metrics/summary.ts";
import { clampExact, MAX_UNSIGNED, toExact } from "../../values/exact.ts";
import { datetimeType, type Exact, nullable, UNSIGNED_BIGINT } from "../../values/types.ts";
import type { Column, Columns } from "../information_schema/listing.ts";
import { enumeration } from "../information_schema/types.ts";

export type Reader<Entry, Result = number> = (entry: Entry) => Result;

/** Always NULL. */
export const UNMEASURED = [UNSIGNED_BIGINT] as const;
export const YES_OR_NO = enumeration("YES", "NO");
export const ENGINE = [enumeration("PRIMARY", "SECONDARY"), "PRIMARY"] as const;

export function picoseconds(milliseconds: number): Exact {
  return clampExact(toExact(BigInt(Math.round(milliseconds * 1e6)) * 1000n), 0, MAX_UNSIGNED);
}

export function figure<Entry>(read: Reader<Entry>): Column<Entry> {
  return [UNSIGNED_BIGINT, read];
}

export function optionalFigure<Entry>(read: Reader<Entry, number | undefined>): Column<Entry> {
  return [nullable(UNSIGNED_BIGINT), read];
}

/** From milliseconds. */
export function timer<Entry>(read: Reader<Entry, number | undefined>): Column<Entry> {
  return [nullable(UNSIGNED_BIGINT), (entry) => {
    const milliseconds = read(entry);
    return milliseconds && picoseconds(milliseconds);
  }];
}

/** From milliseconds since 1970. */
export function moment<Entry>(read: Reader<Entry>): Column<Entry> {
  return [datetimeType(6), (entry) => read(entry) / 1000];
}

export function averageOf({ duration, statements }: Summary): number {
  return statements && duration / statements;
}

/** What a statement did, from ERRORS on, in MySQL's order. */
export function countColumns<Entry>(
  prefix: string,
  countsOf: Reader<Entry, Counts>,
): Columns<Entry> {
  const count = (at: Count): Column<Entry> => figure((entry) => countsOf(entry)[at]);
  const never = [UNSIGNED_BIGINT, 0] as const;
  const columns: Columns<Entry> = {
    ERRORS: count(Count.ERRORS),
    WARNINGS: count(Count.WARNINGS),
    ROWS_AFFECTED: count(Count.ROWS_AFFECTED),
    ROWS_SENT: count(Count.ROWS_SENT),
    ROWS_EXAMINED: figure((entry) => rowsExamined(countsOf(entry))),
    CREATED_TMP_DISK_TABLES: count(Count.TEMPORARY_TABLES_ON_DISK),
    CREATED_TMP_TABLES: count(Count.TEMPORARY_TABLES),
    SELECT_FULL_JOIN: count(Count.FULL_JOIN),
    SELECT_FULL_RANGE_JOIN: count(Count.RANGE_JOIN),
    SELECT_RANGE: count(Count.SELECT_RANGE),
    SELECT_RANGE_CHECK: never,
    SELECT_SCAN: count(Count.SELECT_SCAN),
    SORT_MERGE_PASSES: count(Count.SORTS_ON_DISK),
    SORT_RANGE: never,
    SORT_ROWS: count(Count.SORTED_ROWS),
    SORT_SCAN: count(Count.SORTS),
    NO_INDEX_USED: count(Count.NO_INDEX_USED),
    // MySQL sets this together with SELECT_RANGE_CHECK.
    NO_GOOD_INDEX_USED: never,
  };
  return Object.fromEntries(
    Object.entries(columns).map(([name, column]) => [prefix + name, column]),
  );
}

export function summaryColumns<Entry>(summaryOf: Reader<Entry, Summary>): Columns<Entry> {
  const time = (read: Reader<Summary>): Column<Entry> => timer((entry) => read(summaryOf(entry)));
  return {
    COUNT_STAR: figure((entry) => summaryOf(entry).statements),
    SUM_TIMER_WAIT: time(({ duration }) => duration),
    MIN_TIMER_WAIT: time(({ statements, shortest }) => statements && shortest),
    AVG_TIMER_WAIT: time(averageOf),
    MAX_TIMER_WAIT: time(({ longest }) => longest),
    SUM_LOCK_TIME: time(({ counts }) => counts[Count.LOCK_MILLISECONDS]),
    ...countColumns("SUM_", (entry: Entry) => summaryOf(entry).counts),
    SUM_CPU_TIME: UNMEASURED,
    MAX_CONTROLLED_MEMORY: UNMEASURED,
    MAX_TOTAL_MEMORY: UNMEASURED,
    COUNT_SECONDARY: [UNSIGNED_BIGINT, 0],
  };
}
