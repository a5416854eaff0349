/** How the results of a statement reach whoever ran it. */
import { isDue } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { Table } from "../catalog/table.ts";
import { type LentValue, plainValue } from "../values/text/mod.ts";
import type { Exact, SqlType, Value } from "../values/types.ts";

export interface ResultColumn {
  readonly name: string;
  readonly type: SqlType;
  /** What a client is told instead, as where decimals with their own digits come as text. */
  readonly announcedType?: SqlType;
  /** The table's name or alias in the query; empty for an expression. */
  readonly tableAlias: string;
  /** The stored column, where the result shows one unchanged. */
  readonly origin?: { readonly table: Table; readonly column: number };
  /** Where it shows a column that a view, derived table or system table computes. */
  readonly computedIn?: {
    readonly database?: string;
    readonly table: string;
    readonly column: string;
  };
}

export interface Outcome {
  /** Whether the statement began a row set. */
  readonly hasRows: boolean;
  readonly affectedRows: number;
  readonly insertId: Exact;
  /** The text of `mysql_info()`. */
  readonly info: string;
}

export const DONE: Outcome = { hasRows: false, affectedRows: 0, insertId: 0, info: "" };
export const ROWS_SENT: Outcome = { hasRows: true, affectedRows: 0, insertId: 0, info: "" };

export function affected(affectedRows: number, info = "", insertId: Exact = 0): Outcome {
  return { hasRows: false, affectedRows, insertId, info };
}

export interface RowSink {
  /**
   * Takes one row, which is valid only during the call. Returns true to have `drain` run before the
   * next.
   */
  row(values: readonly LentValue[]): boolean;
  drain(): Task;
}

export interface ResultSink extends RowSink {
  /** The same array comes with every run of a plan, so its encoding can be kept in a WeakMap. */
  beginRows(columns: readonly ResultColumn[], areOutParameters?: boolean): void;
  /** Ends one result, with or without rows. A statement that fails ends with its error instead. */
  finish(outcome: Outcome, moreResults: boolean): void;
  /** Asks the client for a file of LOAD DATA LOCAL. Absent if it cannot send one. */
  requestFile?(path: string): Task<LocalFile>;
}

export interface LocalFile {
  /** The next piece, or null at the end. Must be read to the end, whatever happens. */
  read(): Task<Uint8Array | null>;
}

export interface CollectedResult {
  readonly columns: readonly ResultColumn[];
  readonly rows: Value[][];
  readonly outcome: Outcome;
}

/** Keeps results in memory. */
export class ResultCollector implements ResultSink {
  readonly results: CollectedResult[] = [];
  /** Of the result that is not finished yet. */
  columns: readonly ResultColumn[] = [];
  rows: Value[][] = [];

  beginRows(columns: readonly ResultColumn[]): void {
    this.columns = columns;
    this.rows = [];
  }

  row(values: readonly LentValue[]): boolean {
    this.rows.push(values.map(plainValue));
    return false;
  }

  *drain(): Task {}

  finish(outcome: Outcome): void {
    this.results.push({ columns: this.columns, rows: this.rows, outcome });
    this.beginRows([]);
  }
}

/** For what sends no rows. */
export const NO_CLIENT: ResultSink = new ResultCollector();

/** Sends rows that a statement has made itself. */
export function* sendRows(
  sink: ResultSink,
  columns: readonly ResultColumn[],
  rows: Iterable<readonly Value[]>,
): Task<Outcome> {
  sink.beginRows(columns);
  for (const row of rows) {
    if (sink.row(row)) yield* sink.drain();
    if (isDue()) yield;
  }
  return ROWS_SENT;
}
