/** INSERT and REPLACE. */
import type { Task } from "../base/task.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { StatementContext } from "../execution/handler.ts";
import { affected, type Outcome, type TypedValue } from "../execution/results.ts";
import { readLiteral } from "../query/bind/variables.ts";
import { compileChoice, type CompiledChoice } from "../query/generate/compile.ts";
import { signedLiteral } from "../query/insert.ts";
import { PlanCache } from "../query/plan_cache.ts";
import { planInsert, type Planning } from "../query/planner.ts";
import type { Execution } from "../query/runtime/plan_run.ts";
import { RowBuffer } from "../query/runtime/row_buffer.ts";
import type { Session } from "../session/session.ts";
import type { Expression, Insert, PackedRows } from "../sql/mod.ts";
import { CompiledTarget, RowChanger } from "../table/row_changer.ts";
import { implicitValue, type PartialRow } from "../table/row_rules.ts";
import { negateExact } from "../values/exact.ts";
import { isStrict } from "../values/sql_mode.ts";
import { decimalType, type Exact } from "../values/types.ts";
import { ColumnFeeder } from "./column_feeder.ts";
import { runPlan } from "./running.ts";
import { type PreparedQuery, prepareQuery, sinkOf, streamQuery } from "./select.ts";

interface PreparedInsert {
  readonly statement: Insert;
  readonly target: CompiledTarget;
  readonly rows: PackedRows | undefined;
  readonly feeders: readonly ColumnFeeder[];
  /** Where `compute` has each value that is not plain. */
  readonly computed: ReadonlyMap<Expression, number>;
  readonly compute: CompiledChoice | undefined;
  /** Whether a value uses another column of its row. */
  readonly readsOwnRow: boolean;
  readonly query: PreparedQuery | undefined;
  readonly readsTarget: boolean;
  readonly warnings: readonly SqlError[];
}

function prepareInsert(planning: Planning, statement: Insert): PreparedInsert {
  const { target, columns, rows, computed, block, found, rejected, warnings } = planInsert(
    planning,
    statement,
  );
  const expressions = [...new Set(computed.values())];
  const choices = new Map(expressions.map((expression, index) => [expression, index]));
  return {
    statement,
    rows,
    warnings,
    target: new CompiledTarget(target, { otherSource: rejected, found, foundAt: columns.length }),
    feeders: columns.map((position) => new ColumnFeeder(position, target.table.columns[position])),
    computed: new Map([...computed].map(([cell, expression]) => [cell, choices.get(expression)!])),
    compute: expressions.length > 0 ? compileChoice(target.source, expressions) : undefined,
    readsOwnRow: expressions.some(({ sources }) => sources.length > 0),
    query: block && prepareQuery(planning, block),
    readsTarget: planning.tables.filter((use) => use.table === target.table).length > 1 ||
      target.table.definition.foreignKeys.length > 0,
  };
}

export const INSERTS = new PlanCache(prepareInsert);

export function insert(context: StatementContext, statement: Insert): Task<Outcome> {
  return runPlan(context, INSERTS, statement, runInsert);
}

const ROWS_BETWEEN_CHECKS = 64;

function* runInsert(prepared: PreparedInsert, run: Execution): Task<Outcome> {
  const { session } = run;
  const { statement: { ignore, replace, onDuplicate }, feeders, rows } = prepared;
  session.strict = !ignore && isStrict(session.sqlMode);
  session.assignedInsertId = undefined;
  for (const warning of prepared.warnings) session.note(warning, "Warning");
  const changer = new RowChanger(run, prepared.target, {
    ignore,
    onDuplicate: replace ? "replace" : onDuplicate.length > 0 ? "update" : undefined,
    nullsFail: !ignore && rows?.count === 1,
  });
  if (rows === undefined) {
    return outcomeOf(changer, session, yield* insertQuery(prepared, run, changer), true);
  }

  const { count, width, cells } = rows;
  for (let index = 0; index < count; index++) {
    session.rowNumber = index + 1;
    const row: PartialRow = changer.rules.template.slice();
    for (
      let position = 0;
      (position = fillPlain(prepared, run, row, index, position)) < width;
      position++
    ) {
      const visible = prepared.readsOwnRow ? withImplicitValues(row, changer) : row;
      const choice = prepared.computed.get(cells.at(index * width + position) as Expression)!;
      row[feeders[position].position] = yield* prepared.compute!(run, visible, choice);
    }
    yield* changer.insert(row, count - index);
    if (index % ROWS_BETWEEN_CHECKS === 1 && run.isDue()) yield;
  }
  return outcomeOf(changer, session, count, count > 1);
}

/** Stores the cells of a row from `position` on, up to the first that must be computed. */
function fillPlain(
  { rows, feeders, computed }: PreparedInsert,
  run: Execution,
  row: PartialRow,
  index: number,
  position: number,
): number {
  const { width, cells } = rows!;
  const { session } = run;
  for (; position < width; position++) {
    const feeder = feeders[position];
    const cell = cells.at(index * width + position);
    if (cell === null) row[feeder.position] = null;
    else if (typeof cell === "string") row[feeder.position] = feeder.storeText(cell, session);
    else if (typeof cell === "number") {
      row[feeder.position] = feeder.storeNumber(
        cell,
        cells.scaleAt(index * width + position),
        session,
      );
    } else {
      const plain = plainValue(cell, run);
      if (plain !== undefined) {
        row[feeder.position] = feeder.store(plain.value, plain.type, session);
      } else if (computed.has(cell)) break;
    }
  }
  return position;
}

/** A literal or placeholder. */
function plainValue(
  expression: Expression,
  { session, inputs }: Execution,
): TypedValue | undefined {
  if (expression.kind === "placeholder") {
    return { value: inputs.values[expression.position], type: inputs.types[expression.position] };
  }
  const literal = signedLiteral(expression);
  if (literal === undefined) return undefined;
  const { collationConnection, characterSetClient } = session.settings;
  const given = inputs.liftedSlots !== undefined && literal.slot >= 0
    ? { value: inputs.values[literal.slot], type: inputs.types[literal.slot] }
    : readLiteral(literal, collationConnection, characterSetClient);
  if (literal === expression) return given;
  const { value, type } = given;
  if (type.kind === "double") return { value: -(value as number), type };
  return {
    value: negateExact(value as Exact),
    type: type.unsigned ? decimalType(type.length, 0) : type,
  };
}

/** A value that refers to a column which has none yet sees the column's implicit one. */
function withImplicitValues(row: PartialRow, { writer: { table } }: RowChanger): PartialRow {
  return row.map((value, at) => {
    const column = table.columns[at];
    return value === undefined || (value === null && column.autoIncrement)
      ? implicitValue(column)
      : value;
  });
}

/** Returns how many rows the query had. */
function* insertQuery(
  { query, feeders, readsTarget }: PreparedInsert,
  run: Execution,
  changer: RowChanger,
): Task<number> {
  const { session } = run;
  const { columns } = query!;
  let count = 0;
  const sink = sinkOf(columns, (found) => {
    session.rowNumber = ++count;
    const row: PartialRow = changer.rules.template.slice();
    feeders.forEach((feeder, at) =>
      row[feeder.position] = feeder.store(found[at], columns[at].type, session)
    );
    return changer.insert(row, 0, found);
  });
  if (!readsTarget) {
    yield* streamQuery(query!, run, sink);
    return count;
  }
  // The query must not meet the rows that are inserted, so it runs to its end first.
  const buffer = new RowBuffer(run);
  yield* streamQuery(query!, run, buffer);
  for (const rows = buffer.read(); rows.next();) {
    if (sink.row(rows.row)) yield* sink.drain();
    if (count % ROWS_BETWEEN_CHECKS === 0 && run.isDue()) yield;
  }
  return count;
}

function outcomeOf(
  changer: RowChanger,
  session: Session,
  records: number,
  hasInfo: boolean,
): Outcome {
  const { inserted, changed, matched, deleted, firstGenerated } = changer;
  if (firstGenerated !== undefined) session.lastInsertId = firstGenerated;
  const unchanged = session.client.countsFoundRows ? matched - changed : 0;
  const duplicates = deleted + changed + unchanged + (records - inserted - matched);
  const info = hasInfo
    ? `Records: ${records}  Duplicates: ${duplicates}  Warnings: ${session.diagnostics.count}`
    : "";
  const insertId = firstGenerated ?? session.assignedInsertId ?? changer.lastAutoValue ?? 0;
  return affected(inserted + deleted + 2 * changed + unchanged, info, insertId);
}
