/** Plans INSERT and REPLACE, and the part of LOAD DATA that is like them. */
import type { Privilege } from "../access/mod.ts";
import { runToEnd, type Task } from "../base/task.ts";
import {
  ER_FIELD_SPECIFIED_TWICE,
  ER_NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN,
  ER_NON_INSERTABLE_TABLE,
  ER_VIEW_DELETE_MERGE_VIEW,
  ER_VIEW_MULTIUPDATE,
  ER_WRONG_VALUE_COUNT_ON_ROW,
} from "../errors/changes.ts";
import { ER_VIEW_WRONG_LIST } from "../errors/queries.ts";
import type { SqlError } from "../errors/sql_error.ts";
import {
  type ColumnReference,
  type Expression,
  type Insert,
  type Literal,
  type PackedRows,
  packRows,
  printExpression,
  type Query,
} from "../sql/mod.ts";
import { isStrict } from "../values/sql_mode.ts";
import { nullable } from "../values/types.ts";
import { toStored } from "./bind/defaults.ts";
import { bindExpression } from "./bind/expression.ts";
import { bindFrom } from "./bind/from.ts";
import { fromStored } from "./bind/operators/conversion.ts";
import { adaptToColumns } from "./bind/outputs.ts";
import type { Planning } from "./bind/planning.ts";
import { bindQuery } from "./bind/query.ts";
import { findColumns, findTarget, type Names, Scope, type ScopeTable } from "./bind/scope.ts";
import {
  addAssignment,
  checkSubqueries,
  makeTarget,
  storedColumnOf,
  type Target,
} from "./changes.ts";
import { optimize, optimizeSubqueries } from "./optimize/optimize.ts";
import { type Block, Source, sourcesOf, valuesToKeep } from "./plan/block.ts";
import type { Bound } from "./plan/bound.ts";
import { asChange, asCopy, type ReadLockRule } from "./read_locks.ts";

export interface InsertTarget {
  readonly scope: Scope;
  /** Its assignments are those of ON DUPLICATE KEY UPDATE. */
  readonly target: Target;
  /** The columns that are given values, by position in the table. */
  readonly columns: readonly number[];
}

/**
 * The expressions among the rows of a long INSERT are planned so many at a time, as their rows are
 * reached. So planning them all keeps nobody waiting, and only one batch's plan is in memory.
 */
export const BATCH_SIZE = 256;

/** For each expression of a batch, its value ready for its column, unless it `isPlainValue`. */
export type ComputedValues = readonly (Bound | undefined)[];

export interface InsertPlan extends InsertTarget {
  readonly rows: PackedRows | undefined;
  /** Of the first batch. */
  readonly computed: ComputedValues;
  /** Plans the batch that starts at `first` among the rows' expressions. */
  readonly planBatch?: (planning: Planning, first: number) => ComputedValues;
  /** Of INSERT … SELECT. Its outputs are the values for `columns`, then those of `found`. */
  readonly block: Block | undefined;
  readonly found: readonly Bound[];
  /** Holds the row that met a duplicate key. */
  readonly rejected: Source;
  /** For every run. */
  readonly warnings: readonly SqlError[];
}

/** The literal of `5` or `-5`. */
export function signedLiteral(value: Expression): Literal | undefined {
  if (value.kind === "literal") return value;
  if (value.kind !== "unary" || value.operator !== "-" || value.operand.kind !== "literal") {
    return undefined;
  }
  const { type } = value.operand;
  return type === "integer" || type === "decimal" || type === "double" ? value.operand : undefined;
}

/** Literals, placeholders and DEFAULT are stored without being compiled. */
export function isPlainValue(value: Expression): boolean {
  return signedLiteral(value) !== undefined || value.kind === "placeholder" ||
    (value.kind === "default" && value.column === undefined);
}

export function planInsertTarget(
  planning: Planning,
  { table: name, partitions }: Pick<Insert, "table" | "partitions">,
  named: readonly ColumnReference[] | undefined,
  privileges: readonly Privilege[],
  locksReads: ReadLockRule = asChange,
): InsertTarget {
  planning.locksReads = locksReads;
  const scope = Scope.forStatement(planning);
  const from = runToEnd(
    bindFrom(scope, { kind: "table", table: name, partitions, hints: [] }, true),
  );
  scope.names = from.names;
  const [table] = scope.names.tables;
  const given = named?.map((column) => findTarget(scope.names, column)) ??
    table.columns.filter((column) => !column.isHidden);
  if (table.writable.length === 0) {
    throw table.refusal?.() ?? ER_NON_INSERTABLE_TABLE({ table: table.alias });
  }
  const stored = given.map((column) => storedColumnOf(column, "INSERT"));
  for (const { use } of given) {
    if (use === undefined) continue;
    use.write("INSERT");
    use.isImplied = named === undefined;
  }
  const writable = stored[0]?.writable ?? table.writable[0];
  if (stored.some((other) => other.writable !== writable)) {
    throw ER_VIEW_MULTIUPDATE({ view: `${table.database}.${table.alias}` });
  }
  const columns = stored.map(({ position }) => position);
  const repeated = columns.findIndex((column, index) => columns.indexOf(column) < index);
  if (repeated >= 0) throw ER_FIELD_SPECIFIED_TWICE({ column: given[repeated].name });
  const target = makeTarget(planning, writable, privileges);
  if (!privileges.includes("DELETE")) return { scope, target, columns };
  if (sourcesOf(from.group).length > 1) {
    throw ER_VIEW_DELETE_MERGE_VIEW({ view: `${table.database}.${table.alias}` });
  }
  const shownIf = from.group.conditions;
  runToEnd(optimizeSubqueries(planning, shownIf, 1));
  return { scope, target: { ...target, shownIf }, columns };
}

export function* planInsert(planning: Planning, insert: Insert): Task<InsertPlan> {
  const plan = yield* planRows(planning, insert);
  const { block, computed, target: { source, assignments } } = plan;
  const values = [...computed, ...assignments.map(({ value }) => value)]
    .filter((value) => value !== undefined);
  const verb = insert.replace ? "REPLACE" : "INSERT";
  planning.outline = { block, change: { verb, targets: [source], values } };
  return plan;
}

function* planRows(planning: Planning, insert: Insert): Task<InsertPlan> {
  const privileges: Privilege[] = ["INSERT"];
  if (insert.replace) privileges.push("DELETE");
  if (insert.onDuplicate.length > 0) privileges.push("UPDATE");
  const locksReads = insert.source.kind === "query" ? asCopy : asChange;
  const into = planInsertTarget(planning, insert, insert.columns, privileges, locksReads);
  const { scope, target } = into;
  const rejected = Source.computed([...target.source.types]);
  const { source } = insert;
  if (source.kind === "query") return yield* planFromQuery(into, insert, source, rejected);

  const rows = source.kind === "values" ? packRows(source) : source;
  checkWidths(into, rows, insert.columns !== undefined);
  const planBatch = source.kind === "values" ? undefined : batchPlanner(into, rows);
  const computed = planValues(into, rows, 0, planBatch ? BATCH_SIZE : Infinity);
  const warnings = checkGeneratedValues(into, rows);
  if (insert.rowAlias !== undefined) {
    const alias = rowAliasTable(into, rejected, insert.rowAlias);
    const columns = [...scope.names.columns, ...insert.rowAlias.columns ? alias.columns : []];
    scope.names = { tables: [...scope.names.tables, alias], columns };
  }
  bindOnDuplicate(into, insert, rejected, scope.names);
  checkSubqueries(scope, "INSERT");
  return { ...into, rows, computed, planBatch, block: undefined, found: [], rejected, warnings };
}

function rejectGenerated({ target: { table } }: InsertTarget, column: number): void {
  const { generated, name } = table.columns[column];
  if (generated) {
    throw ER_NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN({ column: name, table: table.name });
  }
}

function checkWidths({ columns }: InsertTarget, rows: PackedRows, hasColumnList: boolean): void {
  const { width, unevenRow } = rows;
  const isAllDefaults = !hasColumnList && width === 0;
  if (width !== columns.length && !isAllDefaults) throw ER_WRONG_VALUE_COUNT_ON_ROW({ row: 1 });
  if (unevenRow >= 0) throw ER_WRONG_VALUE_COUNT_ON_ROW({ row: unevenRow + 1 });
}

/** A later batch has the same target, whatever has become of its name. */
function batchPlanner(into: InsertTarget, rows: PackedRows): InsertPlan["planBatch"] {
  const { target, columns, scope: { names, planning: { tables, requirements } } } = into;
  const [ownTables, ownRequirements] = [[...tables], [...requirements]];
  return (planning, first) => {
    planning.locksReads = asChange;
    planning.tables.push(...ownTables);
    planning.requirements.push(...ownRequirements);
    const scope = Scope.forStatement(planning);
    scope.names = names;
    return planValues({ scope, target, columns }, rows, first, BATCH_SIZE);
  };
}

function planValues(
  { scope, target: { table }, columns }: InsertTarget,
  { width, cells }: PackedRows,
  first: number,
  count: number,
): ComputedValues {
  const { liftedSlots } = scope.planning.inputs;
  const bareCalls = new Map<string, Bound>();
  const computed = cells.expressions.slice(first, first + count).map((cell, index) => {
    const place = cells.expressionPositions[first + index] % width;
    const slot = signedLiteral(cell)?.slot ?? -1;
    if (slot >= 0) liftedSlots?.add(slot);
    if (isPlainValue(cell)) return undefined;
    // NOW() or UUID() in every row is one piece of code, run for each.
    const isBareCall = cell.kind === "call" && cell.arguments.length === 0;
    const name = isBareCall ? `${place} ${printExpression(cell)}` : undefined;
    const bound = (name && bareCalls.get(name)) ||
      toStored(bindExpression(scope, cell), table.columns[columns[place]]);
    if (name !== undefined) bareCalls.set(name, bound);
    return bound;
  });
  runToEnd(optimizeSubqueries(scope.planning, computed.filter((bound) => bound !== undefined), 1));
  return computed;
}

/** mariadb-dump gives generated columns their values, in a mode that is not strict. */
function checkGeneratedValues(into: InsertTarget, { cells, width }: PackedRows): SqlError[] {
  const { scope, target: { table }, columns } = into;
  return columns.flatMap((column, place) => {
    const { generated, name } = table.columns[column];
    if (generated === undefined || width === 0) return [];
    let position = place;
    while (position < cells.length && isNothing(cells.at(position))) position += width;
    if (position >= cells.length) return [];
    if (isStrict(scope.settings.sqlMode)) rejectGenerated(into, column);
    return ER_NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN({ column: name, table: table.name });
  });
}

/** What other dumps give a generated column. */
function isNothing(cell: Expression | number | string | null): boolean {
  if (typeof cell !== "object") return false;
  return cell === null || cell.kind === "default" ||
    (cell.kind === "literal" && cell.type === "null");
}

function rowAliasTable(
  { scope, columns, target }: InsertTarget,
  rejected: Source,
  alias: NonNullable<Insert["rowAlias"]>,
): ScopeTable {
  if (alias.columns !== undefined && alias.columns.length !== columns.length) {
    throw ER_VIEW_WRONG_LIST();
  }
  const table: ScopeTable = {
    alias: alias.name,
    database: undefined,
    requirement: undefined,
    writable: [],
    columns: [],
  };
  table.columns = columns.map((column, position) => ({
    name: alias.columns?.[position] ?? target.table.columns[column].name,
    value: fromStored(scope, rejected.column(column)),
    table,
  }));
  return table;
}

function bindOnDuplicate(
  { scope, target }: InsertTarget,
  insert: Insert,
  rejected: Source,
  visible: Names,
): void {
  const [own] = scope.names.tables;
  const ownNames = { tables: [own], columns: own.columns };
  const positionOf = (name: ColumnReference): number =>
    storedColumnOf(findTarget(ownNames, name), "INSERT").position;
  const insertedValue = (name: ColumnReference): Bound => {
    const value = fromStored(scope, rejected.column(positionOf(name)));
    return { ...value, type: nullable(value.type) };
  };
  scope.with({ names: visible, insertedValue }, () => {
    for (const assignment of insert.onDuplicate) {
      addAssignment(scope, target, positionOf(assignment.column), assignment);
      findTarget(ownNames, assignment.column).use?.write("UPDATE");
    }
  });
  const values = target.assignments.map(({ value }) => value);
  const others = own.writable.map(({ source }) => source).filter((source) =>
    source !== target.source
  );
  if (valuesToKeep(values, others).length > 0) {
    throw ER_VIEW_MULTIUPDATE({ view: `${own.database}.${own.alias}` });
  }
  runToEnd(optimizeSubqueries(scope.planning, values, 1));
}

function* planFromQuery(
  into: InsertTarget,
  insert: Insert,
  query: Query,
  rejected: Source,
): Task<InsertPlan> {
  const { scope, columns } = into;
  const { block, scope: selected } = yield* bindQuery(Scope.forStatement(scope.planning), query);
  if (block.outputs.length !== columns.length) throw ER_WRONG_VALUE_COUNT_ON_ROW({ row: 1 });
  columns.forEach((column) => rejectGenerated(into, column));

  // ON DUPLICATE KEY UPDATE also sees the tables of a SELECT that neither groups nor merges rows.
  const seesTables = block.grouping === undefined && !block.isDistinct;
  const others = seesTables ? selected.names : { tables: [], columns: [] };
  const prefersTarget = scope.allows("ambiguous name in ON DUPLICATE KEY UPDATE");
  const isSeen = ({ name }: { name: string }): boolean =>
    !prefersTarget || findColumns(scope.names, { kind: "column", name }).length === 0;
  bindOnDuplicate(into, insert, rejected, {
    tables: [
      ...scope.names.tables,
      ...others.tables.filter(({ alias }) => !prefersTarget || alias !== into.target.source.alias),
    ],
    columns: [...scope.names.columns, ...others.columns.filter(isSeen)],
  });
  const found = valuesToKeep(
    into.target.assignments.map(({ value }) => value),
    sourcesOf(block.from),
  );
  adaptToColumns(block, columns.map((column) => into.target.table.columns[column].type));
  block.outputs = [...block.outputs, ...found];
  yield* optimize(scope.planning, block, 1, true);
  return { ...into, rows: undefined, computed: [], block, found, rejected, warnings: [] };
}
