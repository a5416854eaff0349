/** Binds a query: its WITH, its body, and the ORDER BY, LIMIT and locking around them. */
import type { Task } from "../../base/task.ts";
import { ER_WRONG_VALUE_COUNT_ON_ROW } from "../../errors/changes.ts";
import { ER_TOO_DEEP, ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import {
  ER_SP_UNDECLARED_VAR,
  ER_UNRESOLVED_TABLE_LOCK,
  ER_WRONG_NUMBER_OF_COLUMNS_IN_SELECT,
} from "../../errors/queries.ts";
import type {
  Expression,
  Limit,
  Locking,
  Query,
  SetOperation,
  ValuesTable,
} from "../../sql/mod.ts";
import { commonType } from "../../values/conversion/mod.ts";
import { BIGINT, type Exact, type SqlType, withNullability } from "../../values/types.ts";
import { type Block, type Feed, feedOf, Source, sourcesOf } from "../plan/block.ts";
import { anyNullable, type Bound, call, Changes } from "../plan/bound.ts";
import { declareCommonTables } from "./common_tables.ts";
import { bindExpression } from "./expression.ts";
import { convert } from "./operators/conversion.ts";
import {
  findTables,
  type Output,
  type Scope,
  type ScopeTable,
  type WritableTable,
} from "./scope.ts";
import { bindSelect, selectAllFrom } from "./select.ts";
import { bindProgramVariable } from "./variables.ts";

export interface BoundQuery {
  readonly block: Block;
  readonly outputs: readonly Output[];
  /** For a view that is merged: its own WHERE, and the tables that a change can reach. */
  readonly where: readonly Bound[];
  readonly writable: readonly WritableTable[];
  /** The scope of its select list. */
  readonly scope: Scope;
}

/** A query takes about as much of the stack as this many levels of an expression. */
const DEPTH_OF_QUERY = 15;
const MAX_QUERY_DEPTH = 64;

export function* bindQuery(outer: Scope, query: Query): Task<BoundQuery> {
  const { planning } = outer;
  if (++planning.queryDepth > MAX_QUERY_DEPTH) throw ER_TOO_DEEP({ limit: MAX_QUERY_DEPTH });
  planning.depth += DEPTH_OF_QUERY;
  const scope = outer.child();
  if (query.with !== undefined) declareCommonTables(scope, query.with);

  const bound = yield* bindBody(scope, query);
  if (query.limit !== undefined) bindLimit(scope, bound.block, query.limit);
  if (query.locking !== undefined) bindLocking(bound, query.locking);
  bound.block.seal();
  planning.depth -= DEPTH_OF_QUERY;
  planning.queryDepth--;
  return bound;
}

function* bindBody(scope: Scope, { body, orderBy }: Query): Task<BoundQuery> {
  if (body.kind === "select") return yield* bindSelect(scope, body, orderBy);
  if (body.kind === "values") {
    const source = yield* bindValues(scope, body);
    return yield* selectAllFrom(
      scope,
      source,
      source.types.map((_, index) => `column_${index}`),
      orderBy,
    );
  }
  const operands = yield* bindQueries(scope, body.kind === "query" ? [body] : body.operands);
  const names = operands[0].outputs.map((output) => output.name);
  const operation = body.kind === "query" ? { operator: "union" as const, all: true } : body;
  const whole = yield* selectAllFrom(
    scope,
    yield* combine(scope, operation, operands),
    names,
    orderBy,
  );
  whole.block.countsFoundRows = operands[0].block.countsFoundRows;
  return whole;
}

export function* bindQueries(scope: Scope, queries: readonly Query[]): Task<BoundQuery[]> {
  const bound: BoundQuery[] = [];
  for (const query of queries) bound.push(yield* bindQuery(scope, query));
  return bound;
}

function commonTypes(scope: Scope, rows: readonly (readonly Bound[])[]): SqlType[] {
  return rows[0].map((_, position) => {
    const values = rows.map((row) => row[position]);
    const type = commonType(
      [...new Set(values.map((value) => value.type))],
      "UNION",
      scope.collation,
    );
    return withNullability(type, anyNullable(values));
  });
}

export function* combine(
  scope: Scope,
  { operator, all }: Pick<SetOperation, "operator" | "all">,
  operands: readonly BoundQuery[],
): Task<Source> {
  const blocks = operands.map((operand) => operand.block);
  if (blocks.some((block) => block.outputs.length !== blocks[0].outputs.length)) {
    throw ER_WRONG_NUMBER_OF_COLUMNS_IN_SELECT();
  }
  const types = commonTypes(scope, blocks.map((block) => block.outputs));
  const convertAll = (columns: Bound[]): Bound[] =>
    columns.map((column, position) => convert(column, types[position]));
  const feeds: Feed[] = [];
  for (const block of blocks) {
    feeds.push(feedOf(block, convertAll));
    yield;
  }
  return new Source("", types, { kind: operator, all, feeds });
}

function* bindValues(scope: Scope, values: ValuesTable): Task<Source> {
  const uneven = values.rows.findIndex((row) =>
    row.length !== values.rows[0].length || !row.length
  );
  if (uneven >= 0) throw ER_WRONG_VALUE_COUNT_ON_ROW({ row: uneven + 1 });
  const bound: Bound[][] = [];
  for (const row of values.rows) {
    bound.push(row.map((value) => bindExpression(scope, value)));
    yield;
  }
  const types = commonTypes(scope, bound);
  const rows = bound.map((row) => row.map((value, position) => convert(value, types[position])));
  return new Source("", types, { kind: "values", rows });
}

export function bindLimit(scope: Scope, block: Block, limit: Limit): void {
  block.limit = bindRowCount(scope, limit.count);
  block.offset = limit.offset && bindRowCount(scope, limit.offset);
}

export function bindRowCount(scope: Scope, expression: Expression): Bound {
  const count = expression.kind === "column"
    ? bindProgramVariable(scope, expression)
    : bindExpression(scope, expression);
  if (count === undefined) {
    throw ER_SP_UNDECLARED_VAR({ name: (expression as { name: string }).name });
  }
  const isLiteral = expression.kind === "literal" && count.type.kind === "integer";
  if (isLiteral && !count.type.unsigned) return count;
  const evaluate = (value: Exact | null): number => {
    if (value === null || value < 0) throw ER_WRONG_ARGUMENTS({ name: "LIMIT" });
    return Number(value);
  };
  const details = { name: "ROW_COUNT", evaluate, takesNulls: true };
  return call(details, BIGINT, [convert(count, BIGINT)], Changes.PER_STATEMENT);
}

function bindLocking({ block, scope }: BoundQuery, locking: Locking): void {
  const named = locking.tables.flatMap((table): ScopeTable[] => {
    const found = findTables(scope.names, table);
    if (found.length === 0) throw ER_UNRESOLVED_TABLE_LOCK({ table });
    return found;
  });
  const sources = named.length > 0
    ? named.flatMap((table) => table.writable.map(({ source }) => source))
    : sourcesOf(block.from).filter((source) => source.table !== undefined);
  block.lock = { mode: locking.mode, whenLocked: locking.whenLocked, sources };
  scope.planning.takesRowLocks = true;
  if (locking.mode !== "update") return;
  for (const use of scope.planning.tables) {
    use.isForUpdate ||= sources.some((source) => source.table === use.table);
  }
  for (const { requirement } of named.length > 0 ? named : scope.names.tables) {
    if (requirement !== undefined) requirement.isForUpdate = true;
  }
}
