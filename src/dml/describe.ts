/** What a statement would return, without running it. */
import type { StatementContext } from "../execution/handler.ts";
import type { Inputs } from "../execution/inputs.ts";
import type { ResultColumn } from "../execution/results.ts";
import type { ScopeColumn } from "../query/bind/scope.ts";
import { nameOfItem } from "../query/bind/select.ts";
import { EVALUATOR } from "../query/generate/compile.ts";
import { sourcesOf } from "../query/plan/block.ts";
import { bindStatementQuery, Planning } from "../query/planner.ts";
import {
  printQuery,
  type Query,
  type SelectExpression,
  type SelectItem,
  type Star,
  type Statement,
} from "../sql/mod.ts";
import { NULL_TYPE } from "../values/types.ts";
import { CHANGES } from "./change.ts";
import { INSERTS } from "./insert.ts";
import { checkPrivileges } from "./running.ts";
import { CLIENT_QUERIES, INNER_QUERIES } from "./select.ts";

export function describeQuery(
  { session, inputs }: StatementContext,
  query: Query,
): readonly ResultColumn[] {
  const plan = INNER_QUERIES.planFor(session, inputs, query);
  checkPrivileges(session, plan);
  return plan.compiled.columns;
}

/** Stand-ins for placeholders that have no values yet. */
export function unknownInputs(count: number): Inputs {
  return { values: Array(count).fill(null), types: Array(count).fill(NULL_TYPE) };
}

/** Checks a statement that is being prepared, and gives the columns of its result if it has any. */
export function describeStatement(
  { session }: StatementContext,
  statement: Statement,
  placeholderCount: number,
): readonly ResultColumn[] {
  const inputs = unknownInputs(placeholderCount);
  if (statement.kind === "insert") {
    checkPrivileges(session, INSERTS.planFor(session, inputs, statement));
  }
  if (statement.kind === "update" || statement.kind === "delete") {
    checkPrivileges(session, CHANGES.planFor(session, inputs, statement));
  }
  if (statement.kind !== "selectStatement") return [];
  const plan = CLIENT_QUERIES.planFor(session, inputs, statement.query);
  checkPrivileges(session, plan);
  return statement.into === undefined && statement.procedure === undefined
    ? plan.compiled.columns
    : [];
}

/**
 * The text to keep for a view in `database`. Each `*` is written out, so that columns added later
 * do not change the view, and tables of the current database are named in full if it is another.
 */
export function defineView(
  { session, inputs }: StatementContext,
  query: Query,
  database: string,
): { sql: string; columns: readonly ResultColumn[]; isUpdatable: boolean } {
  const stars = new Map<unknown, readonly ScopeColumn[]>();
  const tables = new Map<unknown, string>();
  const planning = new Planning(session, { ...inputs, liftedSlots: undefined }, EVALUATOR, query);
  const block = bindStatementQuery(planning, query, {
    onStar: (star: Star, found) => stars.set(star, found),
    onObject: (node, home) => tables.set(node, home),
  });
  checkPrivileges(session, planning);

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
    const copy = Object.fromEntries(
      Object.entries(node).map(([key, part]) => [key, rewrite(part)]),
    );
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
