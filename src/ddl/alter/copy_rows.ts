/** Makes the rows of a rebuilt table of the old ones. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import { ER_BAD_FIELD_ERROR } from "../../errors/queries.ts";
import type { PlanRun } from "../../query/runtime/plan_run.ts";
import { rowNumberOf } from "../../table/files/stored_rows.ts";
import type { Destination } from "../../table/row_writer.ts";
import type { Cursor, Moment } from "../../transaction/mod.ts";
import { KeyPart } from "../../values/encoding/key_part.ts";
import { isHeldAsString, type Value } from "../../values/types.ts";
import type { BulkLoader } from "../bulk/bulk_loader.ts";
import {
  addedColumn,
  alteredColumn,
  type ColumnSource,
  keepsContent,
  rowFeeder,
} from "../bulk/row_conversion.ts";
import { RowSorter } from "../bulk/row_sorter.ts";
import { columnReader, scanRows } from "../bulk/scan.ts";
import type { Alteration } from "./alteration.ts";
import { RowSplicer } from "./row_splicer.ts";

type Feed = (source: readonly Value[]) => Task | void;

export function* copyRows(alteration: Alteration, loader: BulkLoader, moment: Moment): Task {
  const { table, shape, order, draft: { execution, columns } } = alteration;
  const rows = moment.cursor(table.store, ROW_TREE);
  const spliced = splicedColumns(alteration);
  const feed = feeder(alteration, loader.run, loader, spliced);
  if (order === undefined) {
    const decoded = columns.flatMap(({ source }, at) => spliced.has(at) ? [] : source ?? []);
    const read = columnReader(execution, table, decoded);
    const splicer = new RowSplicer(table, shape.layout, spliced);
    if (spliced.size > 0) loader.encoder = splicer;
    yield* scanRows(execution, rows, (cursor: Cursor): Task | void => {
      if (spliced.size > 0) splicer.takeOldRow(cursor);
      if (alteration.keepsRowNumbers) loader.builder.nextRowNumber = rowNumberOf(cursor.readKey());
      return feed(read(cursor));
    });
  } else {
    yield* scanInOrder(alteration, order, rows, feed);
  }
  yield* loader.finish(moment);
}

/** For single rows, after the copy. */
export function rowConverter(
  alteration: Alteration,
  run: PlanRun,
  destination: Destination,
): (old: Cursor) => Task | void {
  const read = columnReader(run.execution, alteration.table);
  const feed = feeder(alteration, run, destination, new Map());
  return (old: Cursor): Task | void => feed(read(old));
}

function feeder(
  { table, draft: { execution, columns }, statement: { ignore }, numbersRows }: Alteration,
  run: PlanRun,
  destination: Destination,
  spliced: ReadonlyMap<number, number>,
): Feed {
  const sources = columns.map(({ source, definition }, at): ColumnSource => {
    if (source === undefined) return addedColumn(execution, definition);
    if (spliced.has(at)) return () => "";
    return alteredColumn(execution, source, table.columns[source], definition);
  });
  return rowFeeder(run, destination, sources, { keepsZero: !numbersRows, ignore });
}

/** The strings that stay as they are and that no key or expression reads: old position by new. */
function splicedColumns({ table, shape, order, draft }: Alteration): Map<number, number> {
  const spliced = new Map<number, number>();
  const hasExpressions = shape.definition.checks.length > 0 ||
    shape.columns.some((column) => column.generated || column.default?.kind === "expression");
  if (hasExpressions || table.unstoredColumns.length > 0 || order !== undefined) return spliced;
  const indexed = new Set([
    ...shape.keyColumnsOf(shape.indexes),
    ...shape.partitioning?.columns ?? [],
  ]);
  for (const [at, { source, definition }] of draft.columns.entries()) {
    if (source === undefined || indexed.has(at) || !isHeldAsString(definition.type)) continue;
    const before = table.columns[source];
    const hasRoomForNull = definition.type.nullable || !before.type.nullable;
    if (hasRoomForNull && keepsContent(before, definition)) spliced.set(at, source);
  }
  return spliced;
}

function* scanInOrder(
  { table, draft }: Alteration,
  order: NonNullable<Alteration["order"]>,
  cursor: Cursor,
  visit: Feed,
): Task {
  const terms = order.flatMap(({ column: name = "", descending }) => {
    const column = draft.findColumn(name);
    if (column === undefined) throw ER_BAD_FIELD_ERROR({ column: name, clause: "order clause" });
    const { source } = column;
    if (source === undefined) return [];
    return [{ source, part: new KeyPart(table.columns[source].type, descending) }];
  });
  const rows = new RowSorter(draft.execution, table);
  const read = columnReader(draft.execution, table);
  const key = new ByteBuffer();
  try {
    yield* scanRows(draft.execution, cursor, (): void => {
      const row = read(cursor);
      key.length = 0;
      for (const { source, part } of terms) part.write(key, row[source]);
      rows.add(key, row);
    });
    yield* rows.drain(visit);
  } finally {
    rows.discard();
  }
}
