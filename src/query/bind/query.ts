/** Binds a query: its WITH, its body, and the ORDER BY, LIMIT and locking around them. */
import type { Task } from "../../base/task.ts";
import { ER_WRONG_VALUE_COUNT_ON_ROW } from "../../errors/changes.ts";
import { ER_TOO_DEEP } from "../../errors/general.ts";
import { ER_DUPLICATE_TABLE_LOCK, ER_UNRESOLVED_TABLE_LOCK } from "../../errors/queries.ts";
import type { Limit, Locking, Query, ValuesTable } from "../../sql/mod.ts";
import { type Block, Source, sourcesOf } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { declareCommonTables } from "./common_tables.ts";
import { bindComparable, bindExpression } from "./expression.ts";
import { convert } from "./operators/conversion.ts";
import { keepInstants } from "./outputs.ts";
import { type Binders, type BoundQuery, findTables, type Scope, type ScopeTable } from "./scope.ts";
import { bindSelect, selectAllFrom } from "./select.ts";
import { bindQueries, bindRowCount, combine, commonTypes } from "./set_operations.ts";

/** A query takes about as much of the stack as this many levels of an expression. */
const DEPTH_OF_QUERY = 15;
const MAX_QUERY_DEPTH = 64;

export const BINDERS: Binders = {
  expression: bindExpression,
  comparable: bindComparable,
  query: bindQuery,
};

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
  const inUtc = keepInstants(operands.map(({ block }) => block));
  const whole = yield* selectAllFrom(
    scope,
    yield* combine(scope, operation, operands),
    names,
    orderBy,
    inUtc,
  );
  whole.block.countsFoundRows = operands[0].block.countsFoundRows;
  return whole;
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

/** `taken` are the sources that earlier clauses have named. */
function bindLocking(query: BoundQuery, locking: Locking, taken: readonly Source[] = []): void {
  const { block, scope } = query;
  const named = locking.tables.flatMap((table): ScopeTable[] => {
    const found = findTables(scope.names, table);
    if (found.length === 0) throw ER_UNRESOLVED_TABLE_LOCK({ table });
    return found;
  });
  const sources = named.length > 0
    ? named.flatMap((table) => table.writable.map(({ source }) => source))
    : sourcesOf(block.from).filter((source) => source.table !== undefined);
  const repeated = sources.find((source) => taken.includes(source));
  if (repeated !== undefined) throw ER_DUPLICATE_TABLE_LOCK({ table: repeated.alias });
  if (locking.next !== undefined) bindLocking(query, locking.next, [...taken, ...sources]);
  const mode = locking.mode === "update" ? "exclusive" : "shared";
  for (const source of sources) {
    // A derived table that was merged may have asked for more.
    if (source.locking?.mode !== "exclusive") {
      source.locking = { mode, whenLocked: locking.whenLocked };
    }
  }
  if (locking.mode !== "update") return;
  for (const use of scope.planning.tables) {
    use.isForUpdate ||= sources.some((source) => source.table === use.table);
  }
  for (const { requirement } of named.length > 0 ? named : scope.names.tables) {
    if (requirement !== undefined) requirement.isForUpdate = true;
  }
}
