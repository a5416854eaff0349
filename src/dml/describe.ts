/** What a statement would return, without running it. */
import { runToEnd, type Task } from "../base/task.ts";
import type { Execution } from "../execution/execution.ts";
import type { ResultColumn } from "../execution/results.ts";
import type { ScopeColumn } from "../query/bind/scope.ts";
import { nameOfItem } from "../query/bind/select.ts";
import { sourcesOf } from "../query/plan/block.ts";
import type { PlanCache } from "../query/plan_cache.ts";
import { beginPlanning, bindStatementQuery } from "../query/planner.ts";
import {
  type Delete,
  type Insert,
  mapFields,
  printQuery,
  type Query,
  type SelectExpression,
  type SelectItem,
  type SelectStatement,
  type Star,
  type Update,
} from "../sql/mod.ts";
import { CHANGES } from "./change.ts";
import { INSERTS } from "./insert.ts";
import { checkPrivileges } from "./running.ts";
import { CLIENT_QUERIES, INNER_QUERIES } from "./select.ts";

/** Plans a tree and checks the privileges that it needs, as running it would. */
function* checkPlan<Tree extends object, Compiled>(
  execution: Execution,
  cache: PlanCache<Tree, Compiled>,
  tree: Tree,
): Task<Compiled> {
  const plan = cache.find(execution, tree) ?? (yield* cache.make(execution, tree));
  checkPrivileges(execution, plan);
  return plan.compiled;
}

export function describeQuery(execution: Execution, query: Query): readonly ResultColumn[] {
  return runToEnd(checkPlan(execution, INNER_QUERIES, query)).columns;
}

export function* describeSelect(
  execution: Execution,
  { query, into, procedure }: SelectStatement,
): Task<readonly ResultColumn[]> {
  const { columns } = yield* checkPlan(execution, CLIENT_QUERIES, query);
  return into === undefined && procedure === undefined ? columns : [];
}

export function* describeChange(
  execution: Execution,
  statement: Insert | Update | Delete,
): Task<readonly ResultColumn[]> {
  if (statement.kind === "insert") yield* checkPlan(execution, INSERTS, statement);
  else yield* checkPlan(execution, CHANGES, statement);
  return [];
}

/**
 * The text to keep for a view in `database`. Each `*` is written out and each column names its
 * table, so that columns added later do not change the view. Tables of the current database are
 * named in full if it is another.
 */
export function defineView(
  execution: Execution,
  query: Query,
  database: string,
): { sql: string; columns: readonly ResultColumn[]; isUpdatable: boolean } {
  const stars = new Map<unknown, readonly ScopeColumn[]>();
  const tables = new Map<unknown, string>();
  const aliases = new Map<unknown, string>();
  const inputs = { ...execution.inputs, liftedSlots: undefined };
  const planning = beginPlanning(execution.child({ inputs }), query);
  const block = bindStatementQuery(planning, query, {
    onColumn: (node, { table }) => aliases.set(node, table.alias),
    onStar: (star: Star, found) => stars.set(star, found),
    onObject: (node, home) => tables.set(node, home),
  });
  checkPrivileges(execution, planning);

  const isUpdatable = block.isPlainJoin &&
    sourcesOf(block.from).some(({ table }) => table !== undefined);
  const itemsOf = (column: ScopeColumn): SelectItem => ({
    kind: "expression",
    expression: { kind: "column", table: column.table.alias || undefined, name: column.name },
    alias: column.name,
    text: column.name,
  });
  const rewrite = (node: unknown): unknown => {
    if (Array.isArray(node)) {
      return node.flatMap((item) => stars.get(item)?.map(itemsOf) ?? [rewrite(item)]);
    }
    if (typeof node !== "object" || node === null) return node;
    const copy = mapFields(node, rewrite);
    if (aliases.get(node)) copy.table ??= aliases.get(node);
    const home = tables.get(node);
    if (home !== undefined) copy.database = home === database ? undefined : home;
    // A column that takes its name from its text must keep it when the text is printed otherwise.
    const item = copy as Partial<SelectItem>;
    if (item.kind === "expression" && item.alias === undefined) {
      copy.alias = nameOfItem(item as SelectExpression);
    }
    return copy;
  };
  return { sql: printQuery(rewrite(query) as Query), columns: block.columns, isUpdatable };
}
