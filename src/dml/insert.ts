/** INSERT and REPLACE. */
import { assertExists } from "@std/assert";
import { isDue } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { Execution } from "../execution/execution.ts";
import { affected, type Outcome } from "../execution/results.ts";
import type { Planning } from "../query/bind/planning.ts";
import { readLiteral } from "../query/bind/variables.ts";
import { isPlainValue, signedLiteral } from "../query/insert.ts";
import { PlanCache } from "../query/plan_cache.ts";
import { planInsert } from "../query/planner.ts";
import type { PlanRun } from "../query/runtime/plan_run.ts";
import { RowBuffer } from "../query/runtime/row_buffer.ts";
import type { Expression, Insert, PackedRows } from "../sql/mod.ts";
import { CompiledTarget } from "../table/compiled_target.ts";
import { implicitValue, type PartialRow } from "../table/row_rules.ts";
import { RowWriter } from "../table/row_writer.ts";
import { StoredTable } from "../table/stored_table.ts";
import { negateExact } from "../values/exact.ts";
import { isStrict } from "../values/sql_mode.ts";
import { decimalType, type Exact, type TypedValue } from "../values/types.ts";
import { ColumnFeeder } from "./column_feeder.ts";
import { runPlan } from "./running.ts";
import { type PreparedQuery, prepareQuery, replay, sinkOf } from "./select.ts";
import { ValueBatches } from "./value_batches.ts";

interface PreparedInsert {
  readonly statement: Insert;
  readonly target: CompiledTarget;
  readonly rows: PackedRows | undefined;
  readonly feeders: readonly ColumnFeeder[];
  readonly values: ValueBatches | undefined;
  readonly query: PreparedQuery | undefined;
  readonly readsTarget: boolean;
  readonly warnings: readonly SqlError[];
}

function* prepareInsert(planning: Planning, statement: Insert): Task<PreparedInsert> {
  const plan = yield* planInsert(planning, statement);
  const { target, columns, rows, block, found, rejected, warnings } = plan;
  return {
    statement,
    rows,
    warnings,
    target: new CompiledTarget(target, { otherSource: rejected, found, foundAt: columns.length }),
    feeders: columns.map((position) => new ColumnFeeder(position, target.table.columns[position])),
    values: rows && new ValueBatches(plan, rows),
    query: block && prepareQuery(block),
    readsTarget: planning.tables.filter((use) => use.table === target.table).length > 1 ||
      target.table.definition.foreignKeys.length > 0,
  };
}

export const INSERTS = new PlanCache(prepareInsert);

export function insert(execution: Execution, statement: Insert): Task<Outcome> {
  return runPlan(execution, INSERTS, statement, runInsert);
}

function* runInsert(prepared: PreparedInsert, run: PlanRun): Task<Outcome> {
  const { execution } = run;
  const { statement: { ignore, replace, onDuplicate }, feeders, rows, values, target } = prepared;
  execution.strict = !ignore && isStrict(execution.sqlMode);
  for (const warning of prepared.warnings) execution.note(warning, "Warning");
  const duplicateMode = replace || onDuplicate.length > 0 ? "exclusive" : "shared";
  const writer = new RowWriter(run, new StoredTable(run, target.planned.table, duplicateMode), {
    target,
    ignore,
    onDuplicate: replace ? "replace" : onDuplicate.length > 0 ? "update" : undefined,
    nullsFail: !ignore && rows?.count === 1,
  });
  if (rows === undefined || values === undefined) {
    return outcomeOf(writer, execution, yield* insertQuery(prepared, run, writer), true);
  }

  const { count, width, cells } = rows;
  if (count > 1 && duplicateMode === "exclusive") {
    yield* execution.transaction.locks.takeTurn(target.planned.table.store);
  }
  let batch = values.first;
  for (let index = 0; index < count; index++) {
    execution.rowNumber = index + 1;
    const row: PartialRow = writer.rules.template.slice();
    for (
      let position = 0;
      (position = fillPlain(rows, feeders, run, row, index, position)) < width;
      position++
    ) {
      const expression = cells.expressionIndexAt(index * width + position);
      if (expression >= batch.end) batch = yield* values.batchWith(execution, expression);
      const visible = batch.readsOwnRow ? withImplicitValues(row, writer) : row;
      row[feeders[position].position] = yield* batch.compute(run, visible, expression);
    }
    const work = writer.insert(row, count - index);
    if (work !== undefined) yield* work;
    if (isDue()) yield;
  }
  return outcomeOf(writer, execution, count, count > 1);
}

/** Stores the cells of a row from `position` on, up to the first that must be computed. */
function fillPlain(
  { width, cells }: PackedRows,
  feeders: readonly ColumnFeeder[],
  run: PlanRun,
  row: PartialRow,
  index: number,
  position: number,
): number {
  const { execution } = run;
  for (; position < width; position++) {
    const feeder = feeders[position];
    const cell = cells.at(index * width + position);
    if (cell === null) row[feeder.position] = null;
    else if (typeof cell === "string") row[feeder.position] = feeder.storeText(cell, execution);
    else if (typeof cell === "number") {
      row[feeder.position] = feeder.storeNumber(
        cell,
        cells.scaleAt(index * width + position),
        execution,
      );
    } else {
      const plain = plainValue(cell, execution);
      if (plain !== undefined) {
        row[feeder.position] = feeder.store(plain.value, plain.type, execution);
      } else if (!isPlainValue(cell)) break;
    }
  }
  return position;
}

/** A literal or placeholder. */
function plainValue(
  expression: Expression,
  { inputs, settings }: Execution,
): TypedValue | undefined {
  if (expression.kind === "placeholder") {
    return { value: inputs.values[expression.position], type: inputs.types[expression.position] };
  }
  const literal = signedLiteral(expression);
  if (literal === undefined) return undefined;
  const { collationConnection, characterSetClient } = settings;
  const given = inputs.liftedSlots !== undefined && literal.slot >= 0
    ? { value: inputs.values[literal.slot], type: inputs.types[literal.slot] }
    : readLiteral(literal, collationConnection, characterSetClient, settings);
  if (literal === expression) return given;
  const { value, type } = given;
  if (type.kind === "double") return { value: -(value as number), type };
  return {
    value: negateExact(value as Exact),
    type: type.unsigned ? decimalType(type.length, 0) : type,
  };
}

/** A value that refers to a column which has none yet sees the column's implicit one. */
function withImplicitValues(row: PartialRow, { destination: { shape } }: RowWriter): PartialRow {
  return row.map((value, at) => {
    const column = shape.columns[at];
    return value === undefined || (value === null && column.autoIncrement)
      ? implicitValue(column)
      : value;
  });
}

/** Returns how many rows the query had. */
function* insertQuery(
  { query, feeders, readsTarget }: PreparedInsert,
  run: PlanRun,
  writer: RowWriter,
): Task<number> {
  const { execution } = run;
  assertExists(query, "An INSERT has either rows or a query");
  const { columns } = query;
  let count = 0;
  const sink = sinkOf(columns, (found) => {
    execution.rowNumber = ++count;
    const row: PartialRow = writer.rules.template.slice();
    feeders.forEach((feeder, at) =>
      row[feeder.position] = feeder.store(found[at], columns[at].type, execution)
    );
    return writer.insert(row, 0, found);
  });
  if (!readsTarget) {
    yield* query.query(run, sink);
    return count;
  }
  // The query must not meet the rows that are inserted, so it runs to its end first.
  const buffer = new RowBuffer(run);
  yield* query.query(run, buffer);
  yield* replay(buffer, sink);
  return count;
}

function outcomeOf(
  writer: RowWriter,
  execution: Execution,
  records: number,
  hasInfo: boolean,
): Outcome {
  const { inserted, changed, matched, deleted, firstGenerated } = writer;
  if (firstGenerated !== undefined) execution.counters.lastInsertId = firstGenerated;
  const unchanged = execution.session.client.countsFoundRows ? matched - changed : 0;
  const duplicates = deleted + changed + unchanged + (records - inserted - matched);
  const { diagnostics, variables } = execution;
  const info = hasInfo || (diagnostics.count > 0 && variables.get("sql_warnings") === 1)
    ? `Records: ${records}  Duplicates: ${duplicates}  Warnings: ${diagnostics.count}`
    : "";
  const insertId = firstGenerated ?? execution.assignedInsertId ?? writer.lastAutoValue ?? 0;
  return affected(inserted + deleted + 2 * changed + unchanged, info, insertId);
}
