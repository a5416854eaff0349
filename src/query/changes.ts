/**
 * Plans UPDATE and DELETE. Both find and lock their rows with an ordinary block. Where a change
 * could affect what that finds, all rows are found first, so one that moves is never met twice.
 *
 * @module
 */
import { assertExists } from "@std/assert";
import type { Privilege } from "../access/mod.ts";
import { runToEnd, type Task } from "../base/task.ts";
import type { Table } from "../catalog/table.ts";
import {
  ER_NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN,
  ER_NON_UPDATABLE_TABLE,
  ER_NONUPDATEABLE_COLUMN,
  ER_VIEW_DELETE_MERGE_VIEW,
  ER_VIEW_MULTIUPDATE,
} from "../errors/changes.ts";
import { ER_NOT_SUPPORTED_YET, ER_WRONG_USAGE } from "../errors/general.ts";
import { CHECK_OPTION_ON_JOIN } from "../errors/phrases.ts";
import { ER_UNKNOWN_TABLE } from "../errors/queries.ts";
import { ER_UPDATE_TABLE_USED, ER_VIEW_PREVENT_UPDATE } from "../errors/refusals.ts";
import type { ColumnAssignment, Delete, Update } from "../sql/mod.ts";
import { bindAhead } from "./bind/ahead.ts";
import { declareCommonTables } from "./bind/common_tables.ts";
import { storedDefault, toStored } from "./bind/defaults.ts";
import { bindExpression } from "./bind/expression.ts";
import { bindFrom } from "./bind/from.ts";
import type { Planning } from "./bind/planning.ts";
import { bindLimit } from "./bind/query.ts";
import {
  findTables,
  findTarget,
  Scope,
  type ScopeColumn,
  type ScopeTable,
  type WritableTable,
} from "./bind/scope.ts";
import { bindOrder, bindWhere } from "./bind/select.ts";
import { optimize, optimizeSubqueries } from "./optimize/optimize.ts";
import { Block, ROW_KEY, type Source, sourcesOf, valuesToKeep } from "./plan/block.ts";
import type { Bound } from "./plan/bound.ts";
import { indexesOf, planOf, readsIn } from "./plan/operators.ts";
import { asChange, asCopy } from "./read_locks.ts";

export interface Assignment {
  readonly column: number;
  /** In the form in which it is stored. */
  readonly value: Bound;
}

export interface ViewCheck {
  readonly view: string;
  readonly conditions: readonly Bound[];
}

export interface Target {
  readonly table: Table;
  readonly source: Source;
  readonly assignments: Assignment[];
  readonly viewChecks: readonly ViewCheck[];
  /** For REPLACE: what a row must pass to be shown by the view that the statement names. */
  readonly shownIf?: readonly Bound[];
}

export interface ChangePlan {
  /** Its outputs are the row key of each target, then the values of `found`. */
  readonly block: Block;
  readonly targets: readonly Target[];
  readonly found: readonly Bound[];
  /** Otherwise each row is changed as it is found. */
  readonly findsAllFirst: boolean;
}

/** Notes that a table is written, and with which privilege. */
export function makeTarget(
  planning: Planning,
  { source, requirements }: WritableTable,
  privileges: readonly Privilege[],
): Target {
  const { table } = source;
  assertExists(table, "Only a stored table is written");
  for (const requirement of requirements) {
    for (const privilege of privileges) requirement.privileges.add(privilege);
  }
  const isThisUse = (use: Planning["tables"][number]): boolean =>
    use.table === table && (use.alias ?? source.alias) === source.alias;
  planning.tables.filter(isThisUse).forEach((use) => use.writes = true);
  const mixesTables = ({ sources }: Bound): boolean =>
    sources.length > 1 && sources.includes(source);
  if (
    !privileges.includes("DELETE") &&
    planning.viewChecks.some((check) => check.conditions.some(mixesTables))
  ) {
    throw ER_NOT_SUPPORTED_YET({ feature: CHECK_OPTION_ON_JOIN });
  }
  const viewChecks = planning.viewChecks.map(({ view, conditions }) => ({
    view,
    conditions: conditions.filter(({ sources }) => sources.every((used) => used === source)),
  })).filter((check) => check.conditions.length > 0);
  for (const check of viewChecks) runToEnd(optimizeSubqueries(planning, check.conditions, 1));
  return { table, source, assignments: [], viewChecks };
}

/**
 * MySQL changes rows as it finds them, so it lets no subquery read their table. One in an INSERT
 * may, under another name.
 */
export function checkSubqueries(scope: Scope, statement: string): void {
  if (scope.allows("subquery on the changed table")) return;
  const { tables } = scope.planning;
  for (const target of tables.filter((use) => use.writes && !use.isInSubquery)) {
    const read = tables.find((use) =>
      use.isInSubquery && use.table === target.table &&
      (statement !== "INSERT" || use.localName === target.localName)
    );
    if (read === undefined) continue;
    const table = target.view ?? target.alias ?? target.table.name;
    const view = read.view ?? target.view;
    if (view === undefined || read.view === target.view) throw ER_UPDATE_TABLE_USED({ table });
    throw ER_VIEW_PREVENT_UPDATE({ view, statement, table });
  }
}

/** The stored column behind a name that is given a value. */
export function storedColumnOf(
  column: ScopeColumn,
  statement: string,
): { writable: WritableTable; position: number } {
  const { table, stored, name } = column;
  if (table.writable.length === 0) {
    throw table.refusal?.() ?? ER_NON_UPDATABLE_TABLE({ table: table.alias, statement });
  }
  const writable = table.writable.find(({ source }) => source === stored?.source);
  if (stored === undefined || writable === undefined) {
    throw ER_NONUPDATEABLE_COLUMN({ column: name });
  }
  return { writable, position: stored.column };
}

export function addAssignment(
  scope: Scope,
  target: Target,
  column: number,
  { value }: Pick<ColumnAssignment, "value">,
): void {
  const { table, source } = target;
  const definition = table.columns[column];
  const isDefault = value.kind === "default" && value.column === undefined;
  if (definition.generated !== undefined) {
    if (isDefault) return;
    throw ER_NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN({ column: definition.name, table: table.name });
  }
  const stored = isDefault
    ? storedDefault(scope.planning, table, source, column)
    : toStored(bindExpression(scope, value), definition);
  target.assignments.push({ column, value: stored });
}

function isPlainUpdate({ kind, from }: Update | Delete): boolean {
  return kind === "update" && from.kind !== "join";
}

function* bindRows(
  planning: Planning,
  statement: Update | Delete,
): Task<{ scope: Scope; block: Block }> {
  planning.locksReads = isPlainUpdate(statement) ? asCopy : asChange;
  const scope = Scope.forStatement(planning);
  if (statement.with !== undefined) declareCommonTables(scope, statement.with);
  const block = new Block();
  const from = yield* bindFrom(scope, statement.from, true);
  block.from = from.group;
  scope.names = from.names;
  yield* bindWhere(scope, block, statement.where);
  block.orderBy = yield* scope.during(
    { liftsLiterals: false },
    bindOrder(scope, statement.orderBy),
  );
  if (statement.limit !== undefined) bindLimit(scope, block, statement.limit);
  return { scope, block };
}

function* finish(
  verb: "UPDATE" | "DELETE",
  scope: Scope,
  block: Block,
  targets: readonly Target[],
  early: readonly Bound[],
): Task<ChangePlan> {
  const { planning } = scope;
  for (const { requirement } of scope.names.tables) {
    if (requirement?.privileges.size === 0) requirement.privileges.add("SELECT");
  }
  const sources = sourcesOf(block.from);
  // A target's own columns are read from its row as it changes; the rest is found beforehand.
  const found = [
    ...new Set(targets.flatMap(({ source, assignments }) => {
      const others = sources.filter((other) => other !== source);
      return valuesToKeep(assignments.map(({ value }) => value), others, early);
    })),
  ];
  block.outputs = [...targets.map(({ source }) => source.column(ROW_KEY)), ...found];
  const isOneUpdate = sources.length === 1 && planning.locksReads === asCopy;
  for (const { source } of targets) {
    source.locking = { mode: "exclusive", whenLocked: isOneUpdate ? "peek" : "wait" };
  }
  yield* optimize(planning, block.seal());
  const values = targets.flatMap(({ assignments }) => assignments.map(({ value }) => value));
  yield* optimizeSubqueries(planning, values, planOf(block).rows);
  planning.outline = {
    block,
    change: { verb, targets: targets.map(({ source }) => source), values },
  };
  return { block, targets, found, findsAllFirst: affectsSearch(planning, block, targets[0]) };
}

/** Whether changing one row could change which of the others are found. */
function affectsSearch(planning: Planning, block: Block, { table, assignments }: Target): boolean {
  const reads = readsIn(planOf(block));
  const { triggers, foreignKeys } = table.definition;
  const isSimple = reads.length === 1 && planning.tables.length === 1 &&
    !planning.callsStoredFunctions && !table.isTemporary && triggers.length === 0 &&
    foreignKeys.every(({ parentTable }) => parentTable !== table.name);
  if (!isSimple) return true;
  const [{ access }] = reads;
  // A merge of partitions stands on a row of each, and a change to one may shift the others.
  if (access.partitions?.keepsOrder) return true;
  if (assignments.length === 0) return false;
  const searched = indexesOf(access).flatMap(({ columns }) => columns);
  const placing = [...table.primaryKey?.columns ?? [], ...table.partitioning?.columns ?? []];
  return [...searched, ...placing].some((position) => {
    const { generated, onUpdateNow } = table.columns[position];
    return generated !== undefined || onUpdateNow ||
      assignments.some(({ column }) => column === position);
  });
}

export function planChange(planning: Planning, statement: Update | Delete): Task<ChangePlan> {
  return statement.kind === "update"
    ? planUpdate(planning, statement)
    : planDelete(planning, statement);
}

function* planUpdate(planning: Planning, update: Update): Task<ChangePlan> {
  const { scope, block } = yield* bindRows(planning, update);
  if (update.from.kind === "join" && (update.orderBy.length > 0 || update.limit !== undefined)) {
    throw ER_WRONG_USAGE({
      first: "UPDATE",
      second: update.orderBy.length > 0 ? "ORDER BY" : "LIMIT",
    });
  }
  const targets: Target[] = [];
  const named = update.assignments.map(({ column }) => findTarget(scope.names, column));
  const early: Bound[] = [];
  const stored = named.map((column) => storedColumnOf(column, "UPDATE"));
  for (const { use } of named) use?.write("UPDATE");
  const changed = new Set(stored.map(({ writable }) => writable.source.table));
  const reached = new Map<ScopeTable, WritableTable>();
  for (const [index, assignment] of update.assignments.entries()) {
    const { writable, position } = stored[index];
    const { table: view } = named[index];
    if ((reached.get(view) ?? writable) !== writable) {
      throw ER_VIEW_MULTIUPDATE({ view: `${view.database}.${view.alias}` });
    }
    reached.set(view, writable);
    let target = targets.find(({ source }) => source === writable.source);
    if (target === undefined) targets.push(target = makeTarget(planning, writable, ["UPDATE"]));
    const usedBefore = planning.tables.length;
    yield* bindAhead(scope, assignment.value);
    addAssignment(scope, target, position, assignment);
    // A subquery must see a changed table as it was, so its value is worked out before any change.
    const readsTarget = planning.tables.slice(usedBefore).some((use) => changed.has(use.table));
    const assigned = target.assignments.at(-1);
    if (readsTarget && assigned !== undefined) early.push(assigned.value.operands[0]);
  }
  checkSubqueries(scope, "UPDATE");
  return yield* finish("UPDATE", scope, block, targets, early);
}

function* planDelete(planning: Planning, statement: Delete): Task<ChangePlan> {
  const { scope, block } = yield* bindRows(planning, statement);
  const tables = statement.targets?.map(({ name, database }) => {
    const found = findTables(scope.names, name, database);
    const table = found.find((other) => other.database === (database ?? scope.origin.database)) ??
      found[0];
    if (table === undefined) throw ER_UNKNOWN_TABLE({ table: name, place: "MULTI DELETE" });
    return table;
  }) ?? scope.names.tables;
  const targets = [...new Set(tables)].map(({ writable, alias, database, refusal }) => {
    if (writable.length === 0) {
      throw refusal?.() ?? ER_NON_UPDATABLE_TABLE({ table: alias, statement: "DELETE" });
    }
    if (writable.length > 1) throw ER_VIEW_DELETE_MERGE_VIEW({ view: `${database}.${alias}` });
    return makeTarget(planning, writable[0], ["DELETE"]);
  });
  checkSubqueries(scope, "DELETE");
  return yield* finish("DELETE", scope, block, targets, []);
}
