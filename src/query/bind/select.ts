/** Binds the clauses of one SELECT. */
import type { Task } from "../../base/task.ts";
import {
  ER_BAD_FIELD_ERROR,
  ER_NO_TABLES_USED,
  ER_WINDOW_DUPLICATE_NAME,
  ER_WRONG_GROUP_FIELD,
} from "../../errors/queries.ts";
import { ER_AGGREGATE_ORDER_NON_AGG_QUERY } from "../../errors/refusals.ts";
import { ER_BAD_TABLE_ERROR, ER_TOO_MANY_FIELDS } from "../../errors/schema.ts";
import type { ResultColumn } from "../../execution/results.ts";
import type { Expression, OrderItem, Select, SelectExpression, Star } from "../../sql/mod.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { BINARY_COLLATION, nullable, stringType } from "../../values/types.ts";
import { Block, type SortKey, type Source } from "../plan/block.ts";
import { type Bound, conjunctsOf, isFixed, isVolatile } from "../plan/bound.ts";
import { bindAhead, bindConditionWithPauses } from "./ahead.ts";
import { bindExpression } from "./expression.ts";
import { bindFrom } from "./from.ts";
import { checkFullGrouping } from "./grouping/full_grouping.ts";
import { GroupKeys } from "./grouping/grouping.ts";
import { fromStored } from "./operators/conversion.ts";
import {
  type BoundQuery,
  findTables,
  type Output,
  type Scope,
  type ScopeTable,
  withName,
} from "./scope.ts";
import { bindProgramVariable } from "./variables.ts";

const NO_BYTES = nullable(stringType(0, BINARY_COLLATION));
const MAX_NAME_LENGTH = 255;
/** A string names its column from its first visible character up to a zero byte. */
const NAME_IN_STRING = /^[\0- ]*([^\0]*)/;
/** A `*` may stand for a thousand, so a short text can ask for any number. */
const MAX_OUTPUTS = 200_000;

export function* bindSelect(
  scope: Scope,
  select: Select,
  orderBy: readonly OrderItem[],
): Task<BoundQuery> {
  const block = scope.block = new Block();
  const from = select.from && (yield* bindFrom(scope, select.from));
  if (from !== undefined) {
    block.from = from.group;
    scope.names = from.names;
  }
  block.isStraight = select.straightJoin;
  block.isDistinct = select.distinct;
  block.countsFoundRows = select.calculateFoundRows;
  scope.windows = select.windows;
  for (const { name } of select.windows) {
    const [, duplicate] = withName(select.windows, name);
    if (duplicate !== undefined) throw ER_WINDOW_DUPLICATE_NAME({ name: duplicate.name });
  }

  const keys = new GroupKeys(scope, block, select.rollup);
  // Literals in these clauses name columns or are matched with each other, so they stay as written.
  const afterGrouping = { allowsAggregates: true, allowsWindows: true, liftsLiterals: false };
  const outputs: Output[] = [];
  const inSelectList = { ...afterGrouping, earlierOutputs: outputs };
  yield* scope.during(inSelectList, bindItems(scope, select.items, outputs));
  const where = yield* bindWhere(scope, block, select.where);

  scope.outputs = outputs;
  scope.with({ clause: "group statement", liftsLiterals: false }, () => {
    for (const { expression, descending } of select.groupBy) {
      keys.add(bindGroupKey(scope, block, expression), descending);
    }
  });
  const { having } = select;
  if (having !== undefined) {
    const inHaving = { clause: "having clause", allowsAggregates: true, groupKeys: keys.values };
    const condition = yield* scope.during(inHaving, bindConditionWithPauses(scope, having));
    block.having = [...conjunctsOf(condition)];
  }
  const isAggregated = block.grouping !== undefined || select.groupBy.length > 0;
  block.orderBy = yield* scope.during(afterGrouping, bindOrder(scope, orderBy));
  if (!isAggregated) checkAggregateInOrder(scope, block);
  block.outputs = outputs.map((output) => output.value);

  if (scope.settings.sqlMode & SqlMode.ONLY_FULL_GROUP_BY && !scope.origin.isOfOtherDialect) {
    checkFullGrouping(scope, block, keys.values, select.rollup);
  }
  keys.finish();
  const keepsRows = block.grouping === undefined && !block.isDistinct;
  if (orderBy.length === 0 && keepsRows) block.orderBy = [...from?.order ?? []];
  return finish(scope, block, outputs, where);
}

function checkAggregateInOrder(scope: Scope, { grouping, orderBy }: Block): void {
  if (grouping === undefined || scope.allows("aggregate only in ORDER BY")) return;
  const index = orderBy.findIndex(({ value }) => value.sources.includes(grouping.source));
  throw ER_AGGREGATE_ORDER_NON_AGG_QUERY({ position: index + 1 });
}

function* bindItems(scope: Scope, items: Select["items"], outputs: Output[]): Task {
  for (const item of items) {
    if (item.kind === "star") {
      for (const output of expandStar(scope, item)) outputs.push(output);
    } else {
      yield* bindAhead(scope, item.expression);
      outputs.push(bindItem(scope, item));
    }
    if (outputs.length > MAX_OUTPUTS) throw ER_TOO_MANY_FIELDS();
  }
}

export function* bindWhere(
  scope: Scope,
  block: Block,
  where: Expression | undefined,
): Task<readonly Bound[]> {
  if (where === undefined) return [];
  const conditions = conjunctsOf(
    yield* scope.during({ clause: "where clause" }, bindConditionWithPauses(scope, where)),
  );
  block.from.conditions = [...block.from.conditions, ...conditions];
  return conditions;
}

/** The block around a set operation or VALUES, which sorts and limits its rows. */
export function* selectAllFrom(
  scope: Scope,
  source: Source,
  names: readonly string[],
  orderBy: readonly OrderItem[],
  inUtc: readonly boolean[] = [],
): Task<BoundQuery> {
  const block = new Block();
  block.from.members.push({ source });
  block.outputs = source.columns().map((column, at) =>
    inUtc[at] ? fromStored(scope, column) : column
  );
  const table: ScopeTable = {
    alias: "",
    database: undefined,
    requirement: undefined,
    writable: [],
    columns: [],
  };
  table.columns = names.map((name, position) => ({ name, value: block.outputs[position], table }));
  scope.names = { tables: [], columns: table.columns };
  scope.outputs = table.columns.map((column) => ({ ...column, column }));
  block.orderBy = yield* bindOrder(scope, orderBy);
  return finish(scope, block, scope.outputs, []);
}

function finish(
  scope: Scope,
  block: Block,
  outputs: readonly Output[],
  where: readonly Bound[],
): BoundQuery {
  block.columns = outputs.map(({ name, column }, position): ResultColumn => {
    const alias = column?.table.alias ?? "";
    const stored = column?.stored;
    const { op, type } = block.outputs[position];
    const origin = stored?.source.table && { table: stored.source.table, column: stored.column };
    return {
      name: shownName(scope, name),
      type,
      // A table, also one that a union or a window fills, has no column of the type of NULL.
      announcedType: type.kind === "null" && op === "column" ? NO_BYTES : undefined,
      tableAlias: scope.planning.spellings.get(alias) ?? alias,
      origin,
      computedIn: column === undefined || origin !== undefined ? undefined : {
        database: column.table.database,
        table: column.table.requirement?.table ?? column.table.alias,
        column: column.name,
      },
    };
  });
  const writable = scope.names.tables.flatMap((table) => table.writable);
  return { block, outputs, where, writable, scope };
}

/** MySQL keeps names in utf8mb3. */
function shownName(scope: Scope, name: string): string {
  if (scope.allows("result's name beyond utf8mb3")) return name;
  return name.replace(/[\u{10000}-\u{10ffff}]/gu, "?");
}

function expandStar(scope: Scope, star: Star): Output[] {
  const { names } = scope;
  const tables = star.table === undefined
    ? names.tables
    : findTables(names, star.table, star.database);
  if (tables.length === 0) {
    throw star.table === undefined
      ? ER_NO_TABLES_USED()
      : ER_BAD_TABLE_ERROR({ table: star.table });
  }
  const all = star.table === undefined ? names.columns : tables.flatMap((table) => table.columns);
  const columns = all.filter((column) => !column.isHidden);
  scope.origin.onStar?.(star, columns);
  for (const { use } of columns) {
    if (use === undefined) continue;
    use.read();
    use.isImplied = true;
  }
  return columns.map((column) => ({ name: column.name, value: column.value, column }));
}

export function nameOfItem({ expression, alias, text }: SelectExpression): string {
  if (alias !== undefined) return alias;
  if (expression.kind === "column") return expression.name;
  if (expression.kind === "call" && expression.name.toUpperCase() === "NAME_CONST") {
    const [first] = expression.arguments;
    if (first?.kind === "literal") return first.text;
  }
  const isString = expression.kind === "literal" && expression.type === "string";
  const name = isString
    ? NAME_IN_STRING.exec(expression.text.slice(0, 4 * MAX_NAME_LENGTH))?.[1]
    : text;
  return (name ?? "").slice(0, MAX_NAME_LENGTH);
}

function bindItem(scope: Scope, item: SelectExpression): Output {
  const { expression } = item;
  const name = nameOfItem(item);
  if (expression.kind === "column") {
    const variable = bindProgramVariable(scope, expression);
    if (variable !== undefined) return { name, value: variable };
    const { value, column } = scope.resolve(expression);
    // As in MySQL 8, whose clients read TABLE_NAME however they spelled it.
    const isDeclaredName = item.alias === undefined &&
      column?.table.database === "information_schema";
    return { name: isDeclaredName ? column.name : name, value, column };
  }
  return { name, value: bindExpression(scope, expression) };
}

/** The item of the select list that a number in GROUP BY or ORDER BY stands for. */
function outputAt(scope: Scope, expression: Expression): Output | undefined {
  if (expression.kind !== "literal" || expression.type !== "integer") return undefined;
  const output = scope.outputs[Number(expression.text) - 1];
  if (output === undefined) {
    throw ER_BAD_FIELD_ERROR({ column: expression.text, clause: scope.clause });
  }
  return output;
}

function bindGroupKey(scope: Scope, block: Block, expression: Expression): Bound {
  const isBareName = expression.kind === "column" && expression.table === undefined;
  const candidates = isBareName ? withName(scope.names.columns, expression.name) : [];
  // A column goes before an alias, but the select list settles which of two columns is meant.
  const output = isBareName && candidates.length !== 1
    ? scope.findOutput(expression)
    : outputAt(scope, expression);
  const value = output?.value ?? bindExpression(scope, expression);
  const madeLater = [block.grouping, ...block.windows].map((stage) => stage?.source);
  if (value.sources.some((source) => madeLater.includes(source))) {
    throw ER_WRONG_GROUP_FIELD({ name: output?.name ?? "?" });
  }
  return value;
}

export function* bindOrder(scope: Scope, orderBy: readonly OrderItem[]): Task<SortKey[]> {
  const keys: SortKey[] = [];
  for (const { expression, descending } of orderBy) {
    const value = yield* scope.during({ clause: "order clause" }, bindSortKey(scope, expression));
    if (!isFixed(value)) keys.push({ value, descending });
  }
  return keys;
}

function* bindSortKey(scope: Scope, expression: Expression): Task<Bound> {
  const output = expression.kind === "column"
    ? scope.findOutput(expression)
    : outputAt(scope, expression);
  yield* bindAhead(scope, expression);
  const value = output?.value ?? bindExpression(scope, expression);
  // An assignment in the select list is meant to happen in the sorted order.
  const isAssignment = output !== undefined && value.op === "call" && value.name === ":=";
  return isAssignment && !isVolatile(value.operands[0]) ? value.operands[0] : value;
}
