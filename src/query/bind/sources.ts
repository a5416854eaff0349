/** Makes a table or a bound query a part of a FROM clause, and gives its columns their names. */
import type { TableShape } from "../../catalog/table_shape.ts";
import { ER_TOO_MANY_TABLES, ER_VIEW_WRONG_LIST } from "../../errors/queries.ts";
import { ER_DUP_FIELDNAME } from "../../errors/schema.ts";
import { feedOf, type JoinGroup, type SortKey, Source } from "../plan/block.ts";
import { type Bound, isVolatile } from "../plan/bound.ts";
import { ColumnUse } from "./column_uses.ts";
import { fromStored } from "./operators/conversion.ts";
import { keepInstants } from "./outputs.ts";
import type { Requirement } from "./planning.ts";
import { type BoundQuery, type Names, Scope, type ScopeTable } from "./scope.ts";

/** A part of a FROM clause. */
export interface BoundFrom {
  readonly group: JoinGroup;
  readonly names: Names;
  /** The ORDER BY of a merged view or derived table. */
  readonly order?: readonly SortKey[];
}

export interface Placement {
  /** On the side of an outer join that may be NULL. */
  readonly isOptional: boolean;
  /** In an UPDATE, DELETE or INSERT, which needs SELECT only on the tables that it reads. */
  readonly mayBeTarget: boolean;
}

/** In one statement, with views and common tables written out. */
export const MAX_SOURCES = 4096;
/** Merging repeats a column's expression wherever it is named, which at each level may double it. */
const MAX_MERGED_SIZE = 2000;

export function namesOf(table: ScopeTable): Names {
  return { tables: [table], columns: table.columns };
}

export function single(scope: Scope, source: Source, table: ScopeTable): BoundFrom {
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
    use: new ColumnUse(name),
    isHidden: hidden !== undefined,
    stored: { source, column },
  }));
  return withColumnsRequired(table);
}

function withColumnsRequired(table: ScopeTable): ScopeTable {
  const { requirement, columns } = table;
  if (requirement !== undefined) requirement.columns = columns.flatMap(({ use }) => use ?? []);
  return table;
}

/** A source whose rows are made, and so cannot be changed. */
export function computedTable(
  scope: Scope,
  source: Source,
  names: readonly string[],
  { database, requirement, refusal }: Partial<ScopeTable> = {},
  inUtc: readonly boolean[] = [],
): BoundFrom {
  checkColumnNames(names, source.types.length);
  source.columnNames = names;
  source.database = database;
  const table: ScopeTable = {
    alias: source.alias,
    database,
    requirement,
    writable: [],
    refusal,
    columns: [],
  };
  table.columns = names.map((name, at) => ({
    name,
    value: inUtc[at] ? fromStored(scope, source.column(at)) : source.column(at),
    table,
    use: requirement && new ColumnUse(name),
  }));
  return single(scope, source, withColumnsRequired(table));
}

export function checkColumnNames(names: readonly string[], count: number): void {
  if (names.length !== count) throw ER_VIEW_WRONG_LIST();
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name.toLowerCase())) throw ER_DUP_FIELDNAME({ column: name });
    seen.add(name.toLowerCase());
  }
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

export function canMerge(scope: Scope, { block }: BoundQuery, placement: Placement): boolean {
  if (!scope.planning.uses("use_rewrites") && !placement.mayBeTarget) return false;
  const isPlain = block.isPlainJoin &&
    block.from.members.length > 0 && !block.isStraight;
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
export function merge(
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
    value: value,
    table,
    use: new ColumnUse(names[position], column?.use),
    stored: column?.stored,
  }));
  // ORDER BY may have named any of them by its position.
  for (const { column } of block.orderBy.length === 0 ? outputs : []) {
    if (!column?.use?.isImplied) column?.use?.unread();
  }
  return { group: block.from, names: namesOf(withColumnsRequired(table)), order: block.orderBy };
}

export function materialize(
  scope: Scope,
  { block }: BoundQuery,
  alias: string,
  names: readonly string[],
  identity: Partial<ScopeTable>,
): BoundFrom {
  const inUtc = keepInstants([block]);
  const feed = feedOf(block, (columns) => columns);
  const types = block.outputs.map(({ type }) =>
    type.flavor === "boolean" ? { ...type, flavor: "plain" as const } : type
  );
  const source = new Source(alias, types, { kind: "union", all: true, feeds: [feed] });
  return computedTable(scope, source, names, identity, inUtc);
}
