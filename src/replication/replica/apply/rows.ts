/**
 * Applies row events through the row writer. The log has what the source's triggers did, so none
 * fire here. It does not have what its cascades did, so those happen again.
 *
 * @module
 */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { isDue } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import type { Table } from "../../../catalog/table.ts";
import {
  ER_COULD_NOT_APPLY_JSON_DIFF,
  ER_KEY_NOT_FOUND,
  ER_REPLICA_CORRUPT_EVENT,
} from "../../../errors/replica.ts";
import { ER_NO_SUCH_TABLE } from "../../../errors/session.ts";
import type { Execution } from "../../../execution/execution.ts";
import { Router } from "../../../query/partitions/router.ts";
import { PlanRun } from "../../../query/runtime/plan_run.ts";
import type { SpillFile } from "../../../storage/mod.ts";
import { type Destination, RowWriter } from "../../../table/row_writer.ts";
import { StoredTable } from "../../../table/stored_table.ts";
import type { Value } from "../../../values/types.ts";
import { RowsFlag } from "../../format/constants.ts";
import type { RowsEvent, TableMapEvent } from "../../format/decode/events.ts";
import type { RowChange } from "../../format/decode/rows.ts";
import { applyEdits } from "./json_edits.ts";
import { RowFinder } from "./row_finder.ts";
import { TableMapping } from "./table_mapping.ts";

/** `map` has the table's name as it is here. Returns how many rows the event had. */
export function* applyRows(outer: Execution, map: TableMapEvent, event: RowsEvent): Task<number> {
  const announced = outer.session.replay.table;
  if (announced?.database === map.database && announced.statement.table.name === map.name) {
    const rows = announced.rows ??= new AnnouncedRows(outer, map, event);
    if (rows instanceof AnnouncedRows) rows.add(event);
    return 0;
  }
  const execution = withKeyChecks(outer, (event.flags & RowsFlag.NO_FOREIGN_KEY_CHECKS) === 0);
  const table = yield* lockTable(execution, map);
  const mapping = TableMapping.of(execution, map, table);
  const run = new PlanRun(execution);
  try {
    const stored = new StoredTable(run, table);
    if (event.change === "insert") return yield* insertRows(run, stored, mapping, event);
    return table.definition.discardsRows ? 0 : yield* changeRows(stored, mapping, event);
  } finally {
    run.close();
  }
}

function withKeyChecks(execution: Execution, isOn: boolean): Execution {
  if (execution.settings.foreignKeyChecks === isOn) return execution;
  const own = new Map([["foreign_key_checks", Number(isOn)]]);
  return execution.child({ variables: execution.variables.forStatement(own) });
}

function* lockTable(execution: Execution, { database, name }: TableMapEvent): Task<Table> {
  const { instance: { catalog }, transaction } = execution;
  if (!catalog.isSurveyed) yield* catalog.survey();
  while (true) {
    const table = catalog.findTable(database, name);
    if (table === undefined) throw ER_NO_SUCH_TABLE({ database, table: name });
    transaction.checkUse(table, undefined, true);
    if (transaction.open().lockTable(table.store, "write")) return table;
    yield* transaction.open().waitForTable(table.store, "write");
  }
}

function writerFor(
  run: PlanRun,
  destination: Destination,
  mapping: TableMapping,
  event: RowsEvent,
): RowWriter {
  const given = mapping.columnsIn(event.after);
  const keepsGenerated = destination.shape.columns.every(({ generated }, at) =>
    generated === undefined || given.includes(at)
  );
  const options = { nullsFail: true, keepsZero: true, skipsTriggers: true, keepsGenerated };
  return new RowWriter(run, destination, options);
}

function* insertRows(
  run: PlanRun,
  destination: Destination,
  mapping: TableMapping,
  event: RowsEvent,
): Task<number> {
  const writer = writerFor(run, destination, mapping, event);
  for (const { after } of mapping.changesIn(event)) {
    const inserting = writer.insert(mapping.rowOf(run.execution, after), 1);
    if (inserting !== undefined) yield* inserting;
    if (isDue()) yield;
  }
  return writer.inserted;
}

function* changeRows(stored: StoredTable, mapping: TableMapping, event: RowsEvent): Task<number> {
  const { run, run: { execution }, table } = stored;
  const writer = writerFor(run, stored, mapping, event);
  const finder = new RowFinder(stored, mapping.columnsIn(event.before));
  const changes = [...mapping.changesIn(event)];
  const images = changes.map(({ before }) => mapping.rowOf(execution, before) as Value[]);
  const router = table.partitioning && finder.usesIndex ? new Router(execution, table) : undefined;
  for (const image of images) {
    if (router) image[table.partitionColumn] = router.leafOf(image)?.id ?? 0;
  }
  for (let at = 0; at < changes.length; at++) {
    const rowKey = yield* finder.find(images, at);
    if (rowKey !== undefined) {
      yield* event.change === "delete"
        ? writer.remove(rowKey)
        : writer.updateRow(rowKey, (row) => assignImage(stored, mapping, row, changes[at]));
    }
    if (writer.matched + writer.deleted === at) throw ER_KEY_NOT_FOUND({ table: table.name });
    if (isDue()) yield;
  }
  return changes.length;
}

function assignImage(
  { run, table }: StoredTable,
  mapping: TableMapping,
  row: Value[],
  { after, edits }: RowChange,
): void {
  mapping.fill(run.execution, row, after);
  for (const [logged, list] of edits ?? []) {
    const at = mapping.targets.at(logged);
    // A column that the image leaves out, or makes NULL, has no edits whatever its bit says.
    if (at === undefined || list.length === 0) continue;
    const document = row[at];
    const edited = typeof document === "string" ? applyEdits(document, list) : undefined;
    if (edited === undefined) {
      throw ER_COULD_NOT_APPLY_JSON_DIFF({ table: table.name, column: table.columns[at].name });
    }
    row[at] = edited;
  }
}

/** The rows of a CREATE TABLE … SELECT, which wait for their table. All its events are alike. */
class AnnouncedRows {
  private readonly images: SpillFile;

  constructor(
    private readonly execution: Execution,
    private readonly map: TableMapEvent,
    private readonly first: RowsEvent,
  ) {
    this.images = execution.instance.store.createSpillFile();
  }

  add({ change, images }: RowsEvent): void {
    if (change !== "insert") throw ER_REPLICA_CORRUPT_EVENT();
    this.images.append(ByteBuffer.from(images));
  }

  *fill(destination: Destination): Task {
    const mapping = TableMapping.of(this.execution, this.map, destination.shape);
    const run = new PlanRun(this.execution);
    try {
      for (const reader = this.images.reader(); reader.next();) {
        const event = { ...this.first, images: reader.record.content() };
        yield* insertRows(run, destination, mapping, event);
      }
    } finally {
      run.close();
    }
  }

  discard(): void {
    this.images.discard();
  }
}
