/** SELECT, and queries and expressions on behalf of other statements. */
import { assertExists } from "@std/assert";
import { isDue } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { ColumnDefinition } from "../catalog/definitions.ts";
import {
  ER_SP_FETCH_NO_DATA,
  ER_SP_UNDECLARED_VAR,
  ER_TOO_BIG_SELECT,
  ER_TOO_MANY_ROWS,
  ER_WRONG_NUMBER_OF_COLUMNS_IN_SELECT,
} from "../errors/queries.ts";
import { ER_QUERY_TIMEOUT } from "../errors/session.ts";
import type { Execution } from "../execution/execution.ts";
import {
  affected,
  type Outcome,
  type ResultColumn,
  ROWS_SENT,
  type RowSink,
} from "../execution/results.ts";
import { clearTimeout, setTimeout } from "../host/timers.ts";
import { adaptToClient, adaptToColumns, keepHiddenDigits } from "../query/bind/outputs.ts";
import { isSameName } from "../query/bind/scope.ts";
import { type CompiledQuery, compileQuery } from "../query/generate/compile.ts";
import type { Block } from "../query/plan/block.ts";
import { constant } from "../query/plan/bound.ts";
import { planOf, readsIn } from "../query/plan/operators.ts";
import { PlanCache } from "../query/plan_cache.ts";
import { planQuery } from "../query/planner.ts";
import { asCopy, asExpression, asQuery, type ReadLockRule } from "../query/read_locks.ts";
import type { PlanRun } from "../query/runtime/plan_run.ts";
import type { RowBuffer } from "../query/runtime/row_buffer.ts";
import type { Expression, Into, Query, SelectStatement } from "../sql/mod.ts";
import { BIGINT, type SqlType, type TypedValue, type Value } from "../values/types.ts";
import { setUserVariable } from "../variables/mod.ts";
import { runPlan } from "./running.ts";

export interface PreparedQuery {
  readonly columns: readonly ResultColumn[];
  readonly query: CompiledQuery;
  readonly estimatedRows: number;
}

export function prepareQuery(
  block: Block,
  passesStored = false,
): PreparedQuery {
  const query = compileQuery(block, passesStored);
  const examined = readsIn(planOf(block)).reduce(
    (rows, read) => rows * Math.max(read.rowsRead, 1),
    1,
  );
  return { columns: block.columns, query, estimatedRows: examined };
}

export const CLIENT_QUERIES = new PlanCache<Query, PreparedQuery>(function* (planning, query) {
  const { selectLimit } = planning.settings;
  const isLimited = selectLimit <= Number.MAX_SAFE_INTEGER &&
    planning.inputs.variables === undefined;
  const block = yield* planQuery(planning, query, (bound) => {
    if (isLimited) bound.limit ??= constant(selectLimit, BIGINT);
    adaptToClient(bound);
  });
  return prepareQuery(block, true);
});

function innerQueries(
  locksReads: ReadLockRule,
  adapt?: (block: Block) => void,
): PlanCache<Query, PreparedQuery> {
  return new PlanCache(function* (planning, query) {
    planning.locksReads = locksReads;
    return prepareQuery(yield* planQuery(planning, query, adapt));
  });
}

export const INNER_QUERIES = innerQueries(asQuery);
const VARIABLE_QUERIES = innerQueries(asQuery, keepHiddenDigits);
const EXPRESSIONS = innerQueries(asExpression, keepHiddenDigits);

/** For a query that fills a new table: its outputs go to the columns that have their names. */
export function queriesInto(columns: readonly ColumnDefinition[]): typeof INNER_QUERIES {
  const typeOf = ({ name, type }: ResultColumn): SqlType =>
    columns.find((column) => isSameName(column.name, name))?.type ?? type;
  return innerQueries(asCopy, (block) => adaptToColumns(block, block.columns.map(typeOf)));
}

function* sendResult(prepared: PreparedQuery, run: PlanRun): Task<Outcome> {
  const { execution, execution: { sink } } = run;
  if (prepared.estimatedRows > execution.settings.maxJoinSize) throw ER_TOO_BIG_SELECT();
  sink.beginRows(prepared.columns);
  yield* prepared.query(run, sink);
  execution.counters.foundRows = run.foundRows;
  return ROWS_SENT;
}

/** Sends the rows to the client, or puts them into variables. */
export function select(execution: Execution, statement: SelectStatement): Task<Outcome> {
  const { query, into } = statement;
  const task = into?.kind === "variables"
    ? selectIntoVariables(execution, query, into)
    : runPlan(execution, CLIENT_QUERIES, query, sendResult);
  const limit = execution.settings.maxExecutionTime;
  return limit > 0 && execution.inputs.variables === undefined
    ? withinTime(execution, limit, task)
    : task;
}

function* withinTime(
  execution: Execution,
  milliseconds: number,
  task: Task<Outcome>,
): Task<Outcome> {
  const timer = setTimeout(
    () => execution.session.interrupt(ER_QUERY_TIMEOUT()),
    Math.min(milliseconds, 2 ** 31 - 1),
  );
  try {
    return yield* task;
  } finally {
    clearTimeout(timer);
  }
}

export type RowHandler = (row: readonly Value[], columns: readonly ResultColumn[]) => Task | void;

/** A sink that hands each row, valid only until it returns, to a function that may pause. */
export function sinkOf(columns: readonly ResultColumn[], onRow: RowHandler): RowSink {
  let pending: Task | void;
  return {
    row(values: readonly Value[]): boolean {
      pending = onRow(values, columns);
      return pending !== undefined;
    },
    drain: (): Task => pending as Task,
  };
}

/** Passes on rows that had to be found first. */
export function* replay(buffer: RowBuffer, sink: RowSink): Task {
  for (const rows = buffer.read(); rows.next();) {
    if (sink.row(rows.row)) yield* sink.drain();
    if (isDue()) yield;
  }
}

/** Runs a query for another statement. */
export function runQuery(
  execution: Execution,
  query: Query,
  onRow: RowHandler,
  plans = INNER_QUERIES,
): Task {
  return runPlan(
    execution,
    plans,
    query,
    (prepared, run) => prepared.query(run, sinkOf(prepared.columns, onRow)),
  );
}

function* selectIntoVariables(
  execution: Execution,
  query: Query,
  { targets }: Into & { kind: "variables" },
): Task<Outcome> {
  const { inputs: { variables } } = execution;
  const unknown = targets.find((target) => target.kind === "column" && !variables?.find(target));
  if (unknown !== undefined) throw ER_SP_UNDECLARED_VAR({ name: unknown.name });
  const { columns } = VARIABLE_QUERIES.planFor(execution, query).compiled;
  if (columns.length !== targets.length) throw ER_WRONG_NUMBER_OF_COLUMNS_IN_SELECT();
  let found: Value[] | undefined;
  yield* runQuery(execution, query, (row) => {
    if (found !== undefined) throw ER_TOO_MANY_ROWS();
    found = row.slice();
  }, VARIABLE_QUERIES);
  execution.counters.foundRows = found === undefined ? 0 : 1;
  if (found === undefined) execution.note(ER_SP_FETCH_NO_DATA(), "Warning");
  (found ?? []).forEach((value: Value, position) => {
    const [target, { type }] = [targets[position], columns[position]];
    if (target.kind === "column") variables?.assign(target, value, type);
    else setUserVariable(execution.userVariables, target.name, { type, value });
  });
  return affected(execution.counters.foundRows);
}

const expressionQueries = new WeakMap<Expression, Query>();

function queryOf(expression: Expression): Query {
  let query = expressionQueries.get(expression);
  if (query === undefined) {
    const items = [{ kind: "expression" as const, expression, text: "" }];
    const flags = {
      distinct: false,
      straightJoin: false,
      calculateFoundRows: false,
      rollup: false,
    };
    query = {
      kind: "query",
      body: { kind: "select", ...flags, items, groupBy: [], windows: [] },
      orderBy: [],
    };
    expressionQueries.set(expression, query);
  }
  return query;
}

export function* evaluate(execution: Execution, expression: Expression): Task<TypedValue> {
  // SET and DO may have any number of them.
  if (isDue()) yield;
  let result: TypedValue | undefined;
  yield* runQuery(execution, queryOf(expression), ([value], [{ type }]) => {
    result = { type, value };
  }, EXPRESSIONS);
  assertExists(result, "A query without tables has one row");
  return result;
}
