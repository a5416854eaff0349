/** Binds one table of a FROM clause: stored, system, view, common, derived or JSON_TABLE. */
import type { Task } from "../../base/task.ts";
import { resolveDataType } from "../../catalog/data_types.ts";
import type { ViewDefinition } from "../../catalog/definitions.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import {
  ER_BAD_FIELD_ERROR,
  ER_SP_DOES_NOT_EXIST,
  ER_TOO_MANY_TABLES,
  ER_UNKNOWN_TABLE,
  ER_VIEW_INVALID,
  ER_VIEW_WRONG_LIST,
} from "../../errors/queries.ts";
import { ER_DUP_FIELDNAME, ER_VIEW_RECURSIVE } from "../../errors/schema.ts";
import { ER_KEY_DOES_NOT_EXITS } from "../../errors/schema_keys.ts";
import { ER_NO_DB_ERROR, ER_NO_SUCH_TABLE } from "../../errors/session.ts";
import { isError } from "../../errors/sql_error.ts";
import type { Execution, SystemTable } from "../../execution/execution.ts";
import { compileJsonTable } from "../../functions/json/mod.ts";
import { type DerivedTable, type JsonTable, type NamedTable, parseQuery } from "../../sql/mod.ts";
import { castConverter } from "../../values/conversion/mod.ts";
import { Coercibility, DEFAULT_COLLATION, JSON_TYPE, type Value } from "../../values/types.ts";
import { feedOf, type JoinGroup, type SortKey, Source } from "../plan/block.ts";
import { type Bound, isVolatile } from "../plan/bound.ts";
import { bindCommonTable, findCommonTable } from "./common_tables.ts";
import { bindExpression } from "./expression.ts";
import { applyConverter, fromStored, retype } from "./operators/conversion.ts";
import type { Requirement } from "./planning.ts";
import { bindQuery, type BoundQuery } from "./query.ts";
import { isSameName, type Names, Scope, type ScopeTable } from "./scope.ts";

/** A part of a FROM clause. */
export interface BoundFrom {
  readonly group: JoinGroup;
  readonly names: Names;
  /** The ORDER BY of a merged view or derived table. */
  readonly order?: readonly SortKey[];
}

/** In one statement, with views and common tables written out. */
const MAX_SOURCES = 4096;
/** Merging repeats a column's expression wherever it is named, which at each level may double it. */
const MAX_MERGED_SIZE = 2000;
const INFORMATION_SCHEMA = "information_schema";

export function namesOf(table: ScopeTable): Names {
  return { tables: [table], columns: table.columns };
}

function single(scope: Scope, source: Source, table: ScopeTable): BoundFrom {
  if (++scope.planning.sourceCount > MAX_SOURCES) throw ER_TOO_MANY_TABLES({ limit: MAX_SOURCES });
  return { group: { members: [{ source }], conditions: [] }, names: namesOf(table) };
}

export function storedTable(
  scope: Scope,
  shape: TableShape,
  source: Source,
  requirement: Requirement | undefined,
): ScopeTable {
  const writable = [{ source, requirements: requirement === undefined ? [] : [requirement] }];
  const database = source.table?.database;
  const table: ScopeTable = { alias: source.alias, database, requirement, writable, columns: [] };
  table.columns = shape.columns.map(({ name, hidden }, column) => ({
    name,
    value: fromStored(scope, source.column(column)),
    table,
    isHidden: hidden !== undefined,
    stored: { source, column },
  }));
  return table;
}

/** A source whose rows are made, and so cannot be changed. */
export function computedTable(
  scope: Scope,
  source: Source,
  names: readonly string[],
  { database, requirement, refusal }: Partial<ScopeTable> = {},
): BoundFrom {
  checkColumnNames(names, source.types.length);
  source.columnNames = names;
  const table: ScopeTable = {
    alias: source.alias,
    database,
    requirement,
    writable: [],
    refusal,
    columns: [],
  };
  table.columns = names.map((name, column) => ({ name, value: source.column(column), table }));
  return single(scope, source, table);
}

function checkColumnNames(names: readonly string[], count: number): void {
  if (names.length !== count) throw ER_VIEW_WRONG_LIST();
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name.toLowerCase())) throw ER_DUP_FIELDNAME({ column: name });
    seen.add(name.toLowerCase());
  }
}

export interface Placement {
  /** On the side of an outer join that may be NULL. */
  readonly isOptional: boolean;
  /** In an UPDATE, DELETE or INSERT, which needs SELECT only on the tables that it reads. */
  readonly mayBeTarget: boolean;
}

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
  if (common !== undefined) return yield* bindCommonTable(scope, common, alias, placement);

  const database = reference.table.database ?? origin.database;
  if (database === null) throw ER_NO_DB_ERROR();
  if (!origin.isStored) planning.requireVisible(database, name, placement.mayBeTarget);
  origin.onObject?.(reference.table, database);
  const privileges: Requirement["privileges"] = new Set(placement.mayBeTarget ? [] : ["SELECT"]);
  const requirement = { database, table: name, definer: origin.definer, privileges };
  const temporary = origin.isStored ? undefined : environment.findTemporaryTable(database, name);
  const table = temporary ?? environment.findTable(database, name);
  if (table !== undefined) {
    for (const key of reference.hints.flatMap((hint) => hint.indexes)) {
      const index = table.indexes.find((other) => isSameName(other.name, key));
      if (index === undefined || index.definition.invisible) {
        throw ER_KEY_DOES_NOT_EXITS({ key, table: alias });
      }
    }
    if (!table.isTemporary) planning.requirements.push(requirement);
    planning.tables.push({
      table,
      alias: origin.isStored ? undefined : alias,
      reads: true,
      writes: false,
    });
    const types = table.columns.map((column) => column.type);
    const source = new Source(alias, types, { kind: "table", table, hints: reference.hints });
    return single(scope, source, storedTable(scope, table, source, requirement));
  }

  const view = environment.findView(database, name);
  if (view !== undefined) {
    planning.requirements.push(requirement);
    return yield* bindView(scope, view, alias, requirement, placement);
  }
  const system = environment.findSystemTable(database, name);
  if (system !== undefined) return bindSystemTable(scope, system, alias, database.toLowerCase());
  if (isSameName(database, INFORMATION_SCHEMA)) {
    throw ER_UNKNOWN_TABLE({ table: name, place: database });
  }
  throw ER_NO_SUCH_TABLE({ database, table: name });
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
  });
  let query: BoundQuery;
  try {
    query = yield* bindQuery(inner, parseQuery(view.sql, 0));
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
    yield* bindQuery(scope, derived.query),
    derived.alias,
    derived.columns,
    placement,
  );
}

export function queryAsTable(
  scope: Scope,
  query: BoundQuery,
  alias: string,
  columns: readonly string[] | undefined,
  placement: Placement,
): BoundFrom {
  const names = columns ?? query.outputs.map((output) => output.name);
  const merges = canMerge(scope, query, { ...placement, mayBeTarget: false });
  return (merges ? merge : materialize)(scope, query, alias, names, {});
}

function canMerge(scope: Scope, { block }: BoundQuery, placement: Placement): boolean {
  if (!scope.settings.useRewrites && !placement.mayBeTarget) return false;
  const isPlain = block.isPlainJoin &&
    block.lock === undefined && block.from.members.length > 0 && !block.isStraight;
  // Only the block's own columns turn NULL by themselves when an outer join finds no row.
  const own = block.ownSources();
  const isSafe = (output: Bound): boolean =>
    placement.isOptional
      ? output.op === "column" && own.includes(output.source)
      : !isVolatile(output);
  const isSmall = (output: Bound): boolean => output.size <= MAX_MERGED_SIZE;
  return isPlain && block.outputs.every(isSafe) &&
    (placement.mayBeTarget || block.outputs.every(isSmall));
}

/** Makes the query's tables and conditions part of the join around it. */
function merge(
  _: Scope,
  { block, outputs, writable }: BoundQuery,
  alias: string,
  names: readonly string[],
  { database, requirement }: Partial<ScopeTable>,
): BoundFrom {
  checkColumnNames(names, outputs.length);
  const table: ScopeTable = {
    alias,
    database,
    requirement,
    columns: [],
    writable: requirement === undefined ? [] : writable.map(({ source, requirements }) => ({
      source,
      requirements: [requirement, ...requirements],
    })),
  };
  table.columns = outputs.map(({ value, column }, position) => ({
    name: names[position],
    value: asColumn(value),
    table,
    stored: column?.stored,
  }));
  return { group: block.from, names: namesOf(table), order: block.orderBy };
}

/** A literal or COLLATE in a derived table's select list holds its collation as a column does. */
function asColumn(value: Bound): Bound {
  const { type } = value;
  const isSettled = type.kind !== "string" || type.coercibility === Coercibility.COLUMN;
  return isSettled ? value : retype(value, { ...type, coercibility: Coercibility.COLUMN });
}

export function materialize(
  scope: Scope,
  { block }: BoundQuery,
  alias: string,
  names: readonly string[],
  identity: Partial<ScopeTable>,
): BoundFrom {
  const feed = feedOf(block, (columns) => columns);
  const types = block.outputs.map((output) => asColumn(output).type);
  const source = new Source(alias, types, { kind: "union", all: true, feeds: [feed] });
  return computedTable(scope, source, names, identity);
}

export function bindJsonTable(
  scope: Scope,
  { document, path, columns, alias }: JsonTable,
): BoundFrom {
  const { sqlMode } = scope.settings;
  const compiled = compileJsonTable(
    path,
    columns,
    (type) => resolveDataType(type, { collation: DEFAULT_COLLATION, sqlMode, name: alias }),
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
