/** Sends a listing as the result of a SHOW, through its LIKE or WHERE. */
import type { Task } from "../../base/task.ts";
import { describeQuery, runQuery } from "../../dml/mod.ts";
import type { Execution } from "../../execution/execution.ts";
import { type Outcome, type ResultColumn, ROWS_SENT } from "../../execution/results.ts";
import type { Expression, ObjectName, Query } from "../../sql/mod.ts";
import { compileLike, getCollation } from "../../values/text/mod.ts";
import type { Value } from "../../values/types.ts";
import {
  type Columns,
  describeColumns,
  type Listing,
  readCell,
  rowsOf,
  type Scan,
} from "../information_schema/listing.ts";
import { scanOf, withTable } from "../information_schema/mod.ts";
import { comparedAs } from "../information_schema/types.ts";

export interface Selection {
  readonly like?: string;
  /** The column that LIKE tests, if not the first. */
  readonly likeColumn?: string;
  readonly where?: Expression;
  readonly wanted?: Scan["wanted"];
}

export function filterListing<Entry>(
  listing: Listing<Entry>,
  keeps: (entry: Entry, execution: Execution) => boolean,
): Listing<Entry> {
  function* entries(scan: Scan): Iterable<Entry> {
    for (const entry of listing.entries(scan)) if (keeps(entry, scan.execution)) yield entry;
  }
  return { ...listing, entries };
}

function applyLike<Entry>(
  listing: Listing<Entry>,
  selection: Selection,
  foldsNames: boolean,
): Listing<Entry> {
  const { like, likeColumn = Object.keys(listing.columns)[0] } = selection;
  if (like === undefined) return listing;
  const column = listing.columns[likeColumn];
  const matches = compileLike(
    like,
    "\\",
    getCollation(comparedAs(column[0], foldsNames).collation),
  );
  return filterListing(
    listing,
    (entry, execution) => matches(`${readCell(column, entry, execution)}`),
  );
}

function selectAll(table: ObjectName, where: Expression): Query {
  const flags = { distinct: false, straightJoin: false, calculateFoundRows: false, rollup: false };
  const from = { kind: "table", table, alias: "listing", hints: [] } as const;
  const items = [{ kind: "star" }] as const;
  const body = { kind: "select", ...flags, items, from, where, groupBy: [], windows: [] } as const;
  return { kind: "query", body, orderBy: [] };
}

export function* sendListing<Entry>(
  execution: Execution,
  listing: Listing<Entry>,
  selection: Selection = {},
): Task<Outcome> {
  const { sink } = execution;
  const { where, wanted = new Map() } = selection;
  const columns = describeColumns(listing.columns)
    .map((column): ResultColumn => ({ ...column, tableAlias: "" }));
  const rows = (): Iterable<Value[] | undefined> =>
    rowsOf(
      applyLike(listing, selection, execution.instance.catalog.nameCase.folds),
      scanOf(execution, wanted),
    );
  let count = 0;
  const send = (row: readonly Value[]): Task | void => {
    count++;
    return sink.row(row) ? sink.drain() : undefined;
  };
  if (where === undefined) {
    sink.beginRows(columns);
    for (const row of rows()) {
      if (row === undefined) yield;
      else yield* send(row) ?? [];
    }
  } else {
    yield* withTable({ name: "", columns, rows }, (table) => {
      const query = selectAll(table, where);
      // A fault in the condition is reported before the result begins.
      describeQuery(execution, query);
      sink.beginRows(columns);
      return runQuery(execution, query, send);
    });
  }
  execution.counters.foundRows = count;
  return ROWS_SENT;
}

export function sendOneRow<Entry>(
  execution: Execution,
  entry: Entry,
  columns: Columns<Entry>,
): Task<Outcome> {
  return sendListing(execution, { columns, entries: () => [entry] });
}
