/**
 * HANDLER. An open handler holds no lock and no cursor, only the key at which it stands. Each read
 * sees what a SELECT in its place would.
 *
 * @module
 */
import { assert } from "@std/assert";
import { qualify, sameName } from "../authorization/object_names.ts";
import type { ByteBuffer } from "../base/byte_buffer.ts";
import { isDue } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import { columnStore } from "../catalog/column_values.ts";
import { readRow, type Table } from "../catalog/table.ts";
import { type Index, ROW_TREE } from "../catalog/table_shape.ts";
import { noSuchTable } from "../ddl/locking.ts";
import { describeQuery } from "../dml/describe.ts";
import { runPlan } from "../dml/running.ts";
import { evaluate } from "../dml/select.ts";
import { ER_NOT_SUPPORTED_YET, ER_WRONG_ARGUMENTS } from "../errors/general.ts";
import { ER_NONUNIQ_TABLE } from "../errors/queries.ts";
import { ER_ILLEGAL_HA } from "../errors/refusals.ts";
import { ER_KEY_DOES_NOT_EXITS, ER_TOO_MANY_KEY_PARTS } from "../errors/schema_keys.ts";
import { ER_LOCK_OR_ACTIVE_TRANSACTION } from "../errors/session.ts";
import { ER_UNKNOWN_HANDLER } from "../errors/statements.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome, type ResultColumn, ROWS_SENT } from "../execution/results.ts";
import { adaptToClient } from "../query/bind/outputs.ts";
import {
  compileAssignments,
  type CompiledAssignments,
  type CompiledTests,
  compileTests,
} from "../query/generate/compile.ts";
import { PlanCache } from "../query/plan_cache.ts";
import { bindStatementQuery } from "../query/planner.ts";
import type { PlanRun } from "../query/runtime/plan_run.ts";
import { fetchRow } from "../query/runtime/table_reading.ts";
import { Diagnostics } from "../session/diagnostics.ts";
import type { OpenHandler } from "../session/open_handler.ts";
import { type Expression, parseQuery, type Query, quoteIdentifier } from "../sql/mod.ts";
import { quoteQualified } from "../sql/printer/quoting.ts";
import type * as Syntax from "../sql/tree/handler.ts";
import { rowCompleter } from "../table/row_rules.ts";
import { AFTER_ALL, BEFORE_ALL, justAfter, keyString, writeKey } from "../transaction/mod.ts";
import { AdjustedContext } from "../values/context.ts";
import { zeroValue } from "../values/conversion/mod.ts";
import { advancePastPrefix } from "../values/encoding/key_part.ts";

const HANDLER_READ = { name: "HANDLER ... READ" };

interface ReadPlan {
  readonly columns: readonly ResultColumn[];
  readonly firstFailed: CompiledTests;
  /** Puts the result's values after those of the row. */
  readonly output: CompiledAssignments;
}

/** The tree is a SELECT of the whole table, of which only the condition and the outputs are used. */
const READS = PlanCache.withoutPauses<Query, ReadPlan>((planning, query) => {
  const block = bindStatementQuery(planning, query);
  adaptToClient(block);
  const [source] = block.ownSources();
  const { conditions } = block.from;
  if (conditions.some(({ hasSubquery }) => hasSubquery)) throw ER_WRONG_ARGUMENTS(HANDLER_READ);
  const outputs = block.outputs.map((value, at) => ({ column: source.types.length + at, value }));
  return {
    columns: block.columns,
    firstFailed: compileTests(source, conditions, false),
    output: compileAssignments(source, outputs),
  };
});

function handlersOf({ session }: Execution): Map<string, OpenHandler> {
  if (session.transaction.lockedTables !== undefined) throw ER_LOCK_OR_ACTIVE_TRANSACTION();
  return session.handlers ??= new Map();
}

/** A handler closes when its table is dropped or changed, and loses its place at a flush. */
function findHandler(execution: Execution, name: string): OpenHandler | undefined {
  const handlers = handlersOf(execution);
  const handler = handlers.get(name.toLowerCase());
  if (handler === undefined) return undefined;
  const { table: old } = handler;
  const table = execution.findTable(old.database, old.name);
  if (table === old) return handler;
  if (table !== undefined && JSON.stringify(table.definition) === JSON.stringify(old.definition)) {
    return Object.assign(handler, { table, place: undefined });
  }
  handlers.delete(name.toLowerCase());
  return undefined;
}

function getHandler(execution: Execution, name: string): OpenHandler {
  const handler = findHandler(execution, name);
  if (handler === undefined) throw ER_UNKNOWN_HANDLER({ table: name });
  return handler;
}

export function openHandler(
  execution: Execution,
  { table: written, name }: Syntax.OpenHandler,
): Outcome {
  if (findHandler(execution, name) !== undefined) throw ER_NONUNIQ_TABLE({ table: name });
  const qualified = qualify(execution, written);
  const table = execution.findTable(qualified.database, qualified.name);
  if (table === undefined) throw noSuchTable(execution.instance.catalog, qualified);
  if (table.partitioning !== undefined) {
    throw ER_NOT_SUPPORTED_YET({ feature: "HANDLER on a partitioned table" });
  }
  handlersOf(execution).set(name.toLowerCase(), { table, place: undefined });
  return DONE;
}

export function closeHandler(execution: Execution, { name }: Syntax.CloseHandler): Outcome {
  getHandler(execution, name);
  handlersOf(execution).delete(name.toLowerCase());
  return DONE;
}

function queryFor({ database, name: table }: Table, { name, where }: Syntax.ReadHandler): Query {
  const query = parseQuery(
    `SELECT * FROM ${quoteQualified(database, table)} ${quoteIdentifier(name)}`,
    0,
  );
  assert(query.body.kind === "select", "It is the SELECT that was just written");
  return { ...query, body: { ...query.body, where } };
}

export function describeHandlerRead(
  execution: Execution,
  statement: Syntax.ReadHandler,
): readonly ResultColumn[] {
  return describeQuery(execution, queryFor(getHandler(execution, statement.name).table, statement));
}

export function* readHandler(execution: Execution, statement: Syntax.ReadHandler): Task<Outcome> {
  const { name, limit } = statement;
  const count = function* (written: Expression | undefined, fallback: number): Task<number> {
    return written === undefined ? fallback : Number((yield* evaluate(execution, written)).value);
  };
  const [wanted, skipped] = [yield* count(limit?.count, 1), yield* count(limit?.offset, 0)];
  const query = queryFor(getHandler(execution, name).table, statement);
  return yield* runPlan(execution, READS, query, function* (plan, run): Task<Outcome> {
    // The table may have changed while its lock was waited for.
    const handler = getHandler(execution, name);
    const walk = yield* walkFor(run, handler, statement);
    execution.sink.beginRows(plan.columns);
    yield* send(run, plan, handler, walk, skipped, skipped + wanted);
    return ROWS_SENT;
  });
}

/** The keys `[low, high)` of a tree. */
interface Walk {
  readonly tree: number;
  readonly low: string;
  readonly high: string;
  readonly backward: boolean;
}

function indexNamed(table: Table, name: string): Index {
  const index = table.indexes.find((index) =>
    sameName(index.name, name) && !index.definition.invisible
  );
  if (index === undefined) throw ER_KEY_DOES_NOT_EXITS({ key: name, table: table.name });
  if (!index.isOrdered) throw ER_ILLEGAL_HA({ table: table.name });
  return index;
}

function* walkFor(
  run: PlanRun,
  { table, place }: OpenHandler,
  statement: Syntax.ReadHandler,
): Task<Walk> {
  const { move, values } = statement;
  const index = statement.index === undefined ? undefined : indexNamed(table, statement.index);
  const tree = index?.tree ?? ROW_TREE;
  const backward = move === "prev" || move === "last" || move.startsWith("<");
  const whole = { tree, low: BEFORE_ALL, high: AFTER_ALL, backward };
  if (index === undefined || values.length === 0) {
    if (place?.tree !== tree || move === "first" || move === "last") return whole;
    return backward ? { ...whole, high: place.below } : { ...whole, low: place.above };
  }
  const key = yield* prefixOf(run, table, index, values);
  const start = keyString(key);
  const end = advancePastPrefix(key) ? keyString(key) : AFTER_ALL;
  if (move === "=") return { ...whole, low: start, high: end };
  const edge = move === "<" || move === ">=" ? start : end;
  return backward ? { ...whole, high: edge } : { ...whole, low: edge };
}

/** As in MySQL, each value is first made to fit its column. */
function* prefixOf(
  run: PlanRun,
  table: Table,
  index: Index,
  values: readonly Expression[],
): Task<ByteBuffer> {
  const { execution } = run;
  if (values.length > index.parts.length) {
    throw ER_TOO_MANY_KEY_PARTS({ limit: index.parts.length });
  }
  const quiet = execution.child({ diagnostics: new Diagnostics(execution.settings) });
  const key = run.buffer();
  key.length = 0;
  for (const [at, written] of values.entries()) {
    const { value, type } = yield* evaluate(execution, written);
    const column = table.columns[index.columns[at]];
    const missing = column.type.nullable ? null : zeroValue(column.type);
    index.parts[at].write(
      key,
      value === null
        ? missing
        : columnStore(type, column)(value as never, new AdjustedContext(quiet, false)),
    );
  }
  return key;
}

/** Sends the rows that pass, from the one numbered `first` up to the one numbered `end`. */
function* send(
  run: PlanRun,
  plan: ReadPlan,
  handler: OpenHandler,
  walk: Walk,
  first: number,
  end: number,
): Task {
  const { execution, execution: { sink } } = run;
  const { table } = handler;
  const { tree, low, high, backward } = walk;
  const entries = run.cursor(table, tree, "snapshot");
  const rows = tree === ROW_TREE ? entries : run.cursor(table, ROW_TREE, "snapshot");
  const complete = table.unstoredColumns.length > 0 ? rowCompleter(execution, table) : undefined;
  entries.seek(writeKey(run.buffer(), low), writeKey(run.buffer(), high), backward);
  for (let passed = 0; passed < end;) {
    if (low >= high || !entries.next()) {
      const edge = backward ? low : high;
      handler.place = { tree, below: edge, above: edge };
      return;
    }
    const key = keyString(entries.readKey());
    handler.place = { tree, below: key, above: justAfter(key) };
    if (rows !== entries) fetchRow(table, entries, rows);
    const row = readRow(table, rows);
    complete?.(row);
    if ((yield* plan.firstFailed(run, row)) < 0 && passed++ >= first) {
      yield* plan.output(run, row);
      if (sink.row(row.slice(table.columns.length))) yield* sink.drain();
    }
    if (isDue()) yield;
  }
}
