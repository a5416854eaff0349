/** ALTER TABLE's two ways with rows: copying them into a new file, or indexing them where they are. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { readRow } from "../../catalog/table.ts";
import { duplicateEntry } from "../../catalog/violations.ts";
import { ER_BAD_FIELD_ERROR } from "../../errors/queries.ts";
import { PlanRun } from "../../query/runtime/plan_run.ts";
import { IndexLoader } from "../../table/index_loader.ts";
import { RowRules } from "../../table/row_rules.ts";
import type { Cursor, TableBuilder } from "../../transaction/mod.ts";
import { KeyPart } from "../../values/encoding/key_part.ts";
import { isHeldAsString, type Value } from "../../values/types.ts";
import type { BulkLoader } from "../bulk/bulk_loader.ts";
import { ReferenceCheck } from "../bulk/reference_check.ts";
import {
  addedColumn,
  alteredColumn,
  type ColumnSource,
  keepsContent,
  rowFeeder,
} from "../bulk/row_conversion.ts";
import { RowSorter } from "../bulk/row_sorter.ts";
import { columnReader, fetchRow, scanRows } from "../bulk/scan.ts";
import type { Alteration } from "./alteration.ts";
import { RowSplicer } from "./row_splicer.ts";

export function* copyRows(alteration: Alteration, loader: BulkLoader): Task {
  const { table, shape, ignore, draft: { execution, columns } } = alteration;
  const spliced = splicedColumns(alteration);
  const sources = columns.map(({ source, definition }, at): ColumnSource => {
    if (source === undefined) return addedColumn(execution, definition);
    if (spliced.has(at)) return () => "";
    return alteredColumn(execution, source, table.columns[source], definition);
  });
  const wasCounter = columns[shape.autoIncrementColumn]?.source === table.autoIncrementColumn;
  const feed = rowFeeder(loader, sources, { keepsZero: wasCounter, ignore });
  if (alteration.order === undefined) {
    const decoded = columns.flatMap(({ source }, at) => spliced.has(at) ? [] : source ?? []);
    const read = columnReader(execution, table, decoded);
    const splicer = new RowSplicer(table, shape.layout, spliced);
    if (spliced.size > 0) loader.encoder = splicer;
    yield* scanRows(execution, table, (cursor: Cursor): Task | void => {
      if (spliced.size > 0) splicer.takeOldRow(cursor);
      return feed(read(cursor));
    });
  } else {
    yield* scanInOrder(alteration, feed);
  }
  yield* loader.finish();
}

/** The strings that stay as they are and that no key or expression reads: old position by new. */
function splicedColumns({ table, shape, order, draft }: Alteration): Map<number, number> {
  const spliced = new Map<number, number>();
  const hasExpressions = shape.definition.checks.length > 0 ||
    shape.columns.some((column) => column.generated || column.default?.kind === "expression");
  if (hasExpressions || order !== undefined) return spliced;
  const indexed = new Set(shape.indexes.flatMap((index) => index.columns));
  for (const [at, { source, definition }] of draft.columns.entries()) {
    if (source === undefined || indexed.has(at) || !isHeldAsString(definition.type)) continue;
    const before = table.columns[source];
    const hasRoomForNull = definition.type.nullable || !before.type.nullable;
    if (hasRoomForNull && keepsContent(before, definition)) spliced.set(at, source);
  }
  return spliced;
}

function* scanInOrder(
  { table, order, draft }: Alteration,
  visit: (row: readonly Value[]) => Task | void,
): Task {
  const terms = order!.flatMap(({ column: name = "", descending }) => {
    const column = draft.findColumn(name);
    if (column === undefined) throw ER_BAD_FIELD_ERROR({ column: name, clause: "order clause" });
    const { source } = column;
    if (source === undefined) return [];
    return [{ source, part: new KeyPart(table.columns[source].type, descending) }];
  });
  const rows = new RowSorter(draft.execution, table);
  const key = new ByteBuffer();
  try {
    yield* scanRows(draft.execution, table, (cursor: Cursor): void => {
      const row = readRow(table, cursor);
      key.length = 0;
      for (const { source, part } of terms) part.write(key, row[source]);
      rows.add(key, row);
    });
    yield* rows.drain(visit);
  } finally {
    rows.discard();
  }
}

/** Tests the rows against the new constraints, and builds the new indexes in `revision`. */
export function* indexRows(alteration: Alteration, revision: TableBuilder): Task {
  const { table, target, shape, newIndexes, draft: { execution } } = alteration;
  if (alteration.hasNewChecks) {
    const rules = RowRules.of(execution, shape);
    const run = new PlanRun(execution);
    try {
      yield* scanRows(
        execution,
        table,
        (cursor) => rules.finish(run, readRow(table, cursor), true),
      );
    } finally {
      run.close();
    }
  }
  const references = alteration.newForeignKeys.map((foreignKey) =>
    new ReferenceCheck(execution, target, shape, foreignKey)
  );
  if (newIndexes.length === 0 && references.length === 0) return;
  const indexes = new IndexLoader(execution, newIndexes);
  const read = columnReader(
    execution,
    table,
    [...newIndexes, ...references].flatMap(({ columns }) => columns),
  );
  try {
    yield* scanRows(execution, table, (cursor: Cursor): void => {
      const row = read(cursor);
      indexes.add(row, cursor.readKey());
      for (const reference of references) reference.add(row);
    });
    const duplicate = yield* indexes.writeTo(revision);
    if (duplicate !== undefined) {
      const row = fetchRow(execution, table, duplicate.rowKey);
      throw duplicateEntry(table.name, duplicate.index, row, execution);
    }
    for (const reference of references) yield* reference.finish();
  } finally {
    for (const part of [indexes, ...references]) part.discard();
  }
}
