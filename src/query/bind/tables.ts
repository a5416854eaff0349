/** Binds one table of a FROM clause: stored, system, view, common, derived or JSON_TABLE. */
import { virtualDatabase } from "../../access/mod.ts";
import type { Task } from "../../base/task.ts";
import { resolveDataType } from "../../catalog/data_types.ts";
import type { ViewDefinition } from "../../catalog/definitions.ts";
import type { Leaf } from "../../catalog/partitions/partitioning.ts";
import type { Table } from "../../catalog/table.ts";
import { ER_PARTITION_CLAUSE_ON_NONPARTITIONED } from "../../errors/partitions.ts";
import {
  ER_BAD_FIELD_ERROR,
  ER_SP_DOES_NOT_EXIST,
  ER_UNKNOWN_TABLE,
  ER_VIEW_INVALID,
} from "../../errors/queries.ts";
import { ER_CANT_REOPEN_TABLE, ER_VIEW_RECURSIVE } from "../../errors/schema.ts";
import { ER_KEY_DOES_NOT_EXITS } from "../../errors/schema_keys.ts";
import { ER_BAD_DB_ERROR, ER_NO_DB_ERROR, ER_NO_SUCH_TABLE } from "../../errors/session.ts";
import { isError } from "../../errors/sql_error.ts";
import type { Execution, SystemTable } from "../../execution/execution.ts";
import { compileJsonTable } from "../../functions/json/mod.ts";
import {
  type DerivedTable,
  type JsonTable,
  type NamedTable,
  parseQueryWithPauses,
} from "../../sql/mod.ts";
import { castConverter } from "../../values/conversion/mod.ts";
import { dialectOf } from "../../values/dialect.ts";
import { JSON_TYPE, type Value } from "../../values/types.ts";
import { Source } from "../plan/block.ts";
import type { Bound } from "../plan/bound.ts";
import { bindCommonTable, findCommonTable } from "./common_tables.ts";
import { bindExpression } from "./expression.ts";
import { applyConverter } from "./operators/conversion.ts";
import type { Requirement } from "./planning.ts";
import { type BoundQuery, isSameName, Scope } from "./scope.ts";
import {
  type BoundFrom,
  canMerge,
  computedTable,
  materialize,
  merge,
  type Placement,
  queryAsTable,
  single,
  storedTable,
} from "./sources.ts";
import { yielding } from "./yielding.ts";

const INFORMATION_SCHEMA = "information_schema";

export function* bindNamedTable(
  scope: Scope,
  reference: NamedTable,
  placement: Placement,
): Task<BoundFrom> {
  const { environment, planning, origin } = scope;
  const { name } = reference.table;
  const alias = reference.alias ?? name;
  if (reference.spelling !== undefined) planning.spellings.set(alias, reference.spelling);
  const common = reference.table.database === undefined ? findCommonTable(scope, name) : undefined;
  if (common !== undefined) {
    return yield* setApart(scope, bindCommonTable(scope, common, alias, placement));
  }

  const database = reference.table.database ?? origin.database;
  if (database === null) throw ER_NO_DB_ERROR();
  if (!origin.isStored) planning.requireVisible(database, name, placement.mayBeTarget);
  origin.onObject?.(reference.table, database);
  const privileges: Requirement["privileges"] = new Set(placement.mayBeTarget ? [] : ["SELECT"]);
  const requirement = {
    database,
    table: name,
    definer: origin.definer,
    view: origin.outermostView,
    privileges,
  };
  const temporary = origin.isStored ? undefined : environment.findTemporaryTable(database, name);
  const table = temporary ?? environment.findTable(database, name);
  if (table !== undefined) {
    const hints = reference.hints.map((hint) => ({
      ...hint,
      indexes: hint.indexes.map((key) => hintedIndex(table, key, alias)),
    }));
    if (!table.isTemporary) planning.requirements.push(requirement);
    else checkFirstUse(scope, table);
    planning.tables.push({
      table,
      alias: origin.isStored ? undefined : alias,
      localName: alias,
      writes: false,
      isInSubquery: scope.parent !== undefined,
    });
    const types = table.columns.map((column) => column.type);
    const source = new Source(alias, types, {
      kind: "table",
      table,
      hints,
      leaves: namedLeaves(table, reference),
    });
    if (environment.read(planning.locksReads)) {
      source.locking = { mode: "shared", whenLocked: "wait" };
    }
    return single(scope, source, storedTable(scope, table, source, requirement));
  }

  const view = environment.findView(database, name);
  if (view !== undefined) {
    planning.requirements.push(requirement);
    return yield* bindView(scope, view, alias, requirement, placement);
  }
  const system = environment.findSystemTable(database, name);
  if (system !== undefined) {
    // No requirement stands for it, so the plan serves only those who may see as much.
    environment.read(({ rights }) => rights.canSee(database, name));
    return bindSystemTable(scope, system, alias, database.toLowerCase());
  }
  if (isSameName(database, INFORMATION_SCHEMA)) {
    throw ER_UNKNOWN_TABLE({ table: name.toUpperCase(), place: database });
  }
  const hasDatabase = virtualDatabase(database) !== undefined ||
    environment.read(({ instance }) => instance.catalog.findDatabase(database));
  if (!hasDatabase && !origin.isStored) throw ER_BAD_DB_ERROR({ database });
  throw ER_NO_SUCH_TABLE({ database, table: name });
}

function namedLeaves(
  { partitioning, name }: Table,
  { partitions }: NamedTable,
): ReadonlySet<Leaf> | undefined {
  if (partitions === undefined) return undefined;
  if (partitioning === undefined) throw ER_PARTITION_CLAUSE_ON_NONPARTITIONED();
  return partitioning.leavesNamed(partitions, name);
}

/** A hint may shorten an index's name, as long as no other begins alike. */
function hintedIndex(table: Table, key: string, alias: string): string {
  const names = table.indexes.filter((index) => !index.definition.invisible).map(({ name }) =>
    name
  );
  const longer = names.filter((name) => isSameName(name.slice(0, key.length), key));
  const meant = longer.length === 1 ? longer[0] : longer.find((name) => isSameName(name, key));
  if (meant === undefined) throw ER_KEY_DOES_NOT_EXITS({ key, table: alias });
  return meant;
}

function checkFirstUse(scope: Scope, temporary: Table): void {
  const earlier = scope.planning.tables.find((use) => use.table === temporary);
  if (earlier === undefined || scope.allows("temporary table named twice")) return;
  throw ER_CANT_REOPEN_TABLE({ table: earlier.alias ?? temporary.name });
}

/** Binds what may read a table that the statement changes, also in MySQL. */
function* setApart<Result>({ planning }: Scope, binding: Task<Result>): Task<Result> {
  const usedBefore = planning.tables.length;
  const result = yield* binding;
  for (const use of planning.tables.slice(usedBefore)) use.isInSubquery = false;
  return result;
}

function bindSystemTable(
  scope: Scope,
  system: SystemTable,
  alias: string,
  database: string,
): BoundFrom {
  const operands: Bound[] = [];
  const wantedColumns: string[] = [];
  const source = new Source(alias, system.columns.map((column) => column.type), {
    kind: "function",
    operands,
    offer(column: number, value: Bound): void {
      wantedColumns.push(system.columns[column].name);
      operands.push(value);
    },
    rows(execution: Execution, values: readonly Value[]): Iterable<readonly Value[] | undefined> {
      if (values.includes(null)) return [];
      const wanted = new Map(wantedColumns.map((name, at) => [name, values[at] as string]));
      return system.rows(execution, wanted);
    },
  });
  const names = system.columns.map((column) => column.name);
  const refusal = (): Error => scope.environment.rights.refusal("UPDATE", database);
  return computedTable(scope, source, names, { database, refusal });
}

function* bindView(
  scope: Scope,
  view: ViewDefinition,
  alias: string,
  requirement: Requirement,
  placement: Placement,
): Task<BoundFrom> {
  const { planning, origin } = scope;
  const { database } = requirement;
  const name = `${database}.${requirement.table}`;
  if (origin.views.includes(name)) throw ER_VIEW_RECURSIVE({ database, view: requirement.table });
  const inner = new Scope(planning, {
    database,
    collation: view.collationConnection,
    definer: view.security === "DEFINER" ? view.definer : origin.definer,
    isStored: true,
    views: [...origin.views, name],
    isOfOtherDialect: (view.dialect ?? "vaquita") !== dialectOf(scope.settings.sqlMode),
    outermostView: origin.outermostView ?? { database, view: requirement.table },
  });
  const usedBefore = planning.tables.length;
  let query: BoundQuery;
  try {
    query = yield* inner.bindQuery(yield* parseQueryWithPauses(view.sql, 0));
  } catch (error) {
    const isStale = [ER_NO_SUCH_TABLE, ER_BAD_FIELD_ERROR, ER_SP_DOES_NOT_EXIST, ER_VIEW_INVALID]
      .some((kind) => isError(error, kind));
    throw isStale ? ER_VIEW_INVALID({ database, view: requirement.table }) : error;
  }
  if (view.checkOption !== "NONE") {
    const conditions = view.checkOption === "CASCADED"
      ? [...query.block.from.conditions]
      : query.where;
    planning.viewChecks.push({ view: name, conditions });
  }
  const merges = view.algorithm !== "TEMPTABLE" && canMerge(scope, query, placement);
  for (const use of planning.tables.slice(usedBefore)) {
    use.isInSubquery &&= merges && scope.parent !== undefined;
    use.view = alias;
  }
  return (merges ? merge : materialize)(scope, query, alias, view.columns, {
    database,
    requirement,
  });
}

export function* bindDerivedTable(
  scope: Scope,
  derived: DerivedTable,
  placement: Placement,
): Task<BoundFrom> {
  return queryAsTable(
    scope,
    yield* setApart(scope, scope.bindQuery(derived.query)),
    derived.alias,
    derived.columns,
    placement,
  );
}

export function bindJsonTable(
  scope: Scope,
  { document, path, columns, alias }: JsonTable,
): BoundFrom {
  const { settings, settings: { sqlMode } } = scope;
  const compiled = compileJsonTable(
    path,
    columns,
    (type) => {
      const options = {
        collation: settings.utf8mb4Collation,
        defaults: settings,
        sqlMode,
        name: alias,
      };
      const resolved = resolveDataType(type, options);
      return type.collation === undefined ? yielding(scope, resolved) : resolved;
    },
  );
  const source = new Source(alias, compiled.columns.map((column) => column.type), {
    kind: "function",
    operands: [castToJson(bindExpression(scope, document))],
    rows: (execution, [text]) => text === null ? [] : compiled.rows(text as string, execution),
  });
  return computedTable(scope, source, compiled.columns.map((column) => column.name));
}

function castToJson(document: Bound): Bound {
  const parse = document.type.kind === "null" ? undefined : castConverter(document.type, JSON_TYPE);
  return parse === undefined ? document : applyConverter(document, parse, JSON_TYPE, "CAST json");
}
