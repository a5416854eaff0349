/** What a view's query means today. Its tables may have changed since it was created. */
import type { Catalog } from "../../catalog/catalog.ts";
import type { ColumnDefinition, ViewDefinition } from "../../catalog/definitions.ts";
import { isValidName, type QualifiedName } from "../../catalog/file_names.ts";
import { columnOfResult } from "../../ddl/definition/columns.ts";
import { ER_VIEW_INVALID } from "../../errors/queries.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import type { ScopeTable } from "../../query/bind/scope.ts";
import { sourcesOf } from "../../query/plan/block.ts";
import { beginPlanning, bindStatementQuery } from "../../query/planner.ts";
import {
  type ColumnReference,
  type FunctionCall,
  type NamedTable,
  type ObjectName,
  parseQuery,
  type Query,
} from "../../sql/mod.ts";
import { literalOf } from "../../sql/parser/literals.ts";
import { isFaultOfObject } from "../../storage/disk/disk.ts";

export interface UsedObject {
  readonly database: string;
  readonly name: string;
  readonly isRoutine: boolean;
}

export class ViewAnalysis {
  private readonly query: Query;
  /** None if the view is invalid. */
  readonly columns: readonly ColumnDefinition[] = [];
  readonly isUpdatable: boolean = false;
  /** Why the view cannot be read, if it cannot. */
  readonly fault: SqlError | undefined;
  /** The database of each node that names a table, view or stored function. */
  private readonly homes = new Map<unknown, string>();
  /** The table of each node that names a column. */
  private readonly owners = new Map<unknown, ScopeTable>();

  constructor(
    execution: Execution,
    readonly database: string,
    readonly name: string,
    readonly definition: ViewDefinition,
  ) {
    this.query = parseQuery(definition.sql, 0);
    try {
      const planning = beginPlanning(execution, this.query);
      const block = bindStatementQuery(planning, this.query, {
        database,
        collation: definition.collationConnection,
        definer: definition.security === "DEFINER" ? definition.definer : undefined,
        isStored: true,
        views: [`${database}.${name}`],
        onObject: (node, home) => this.homes.set(node, home),
        onColumn: (node, { table }) => this.owners.set(node, table),
      });
      this.columns = block.columns.map((column, position) =>
        columnOfResult({ ...column, name: definition.columns[position] })
      );
      this.isUpdatable = definition.algorithm !== "TEMPTABLE" && block.isPlainJoin &&
        sourcesOf(block.from).some(({ table }) => table !== undefined);
    } catch (error) {
      if (!isFaultOfObject(error)) throw error;
      this.fault = ER_VIEW_INVALID({ database, view: name });
    }
  }

  /**
   * The query as it is shown. A column that is named after a long expression gets a short name,
   * since other servers refuse such an alias.
   */
  shownQuery(catalog: Catalog, namesDatabases: boolean): Query {
    const shortNames = new Map<string, string>();
    const shorten = (name: string): string => {
      if (isValidName(name)) return name;
      const short = shortNames.get(name) ?? `Name_exp_${shortNames.size + 1}`;
      shortNames.set(name, short);
      return short;
    };
    // The binding of an invalid view may have ended before it came to a call.
    const isStored = (name: string, home: string | undefined): boolean =>
      home !== undefined ||
      (this.fault !== undefined &&
        catalog.findRoutine(this.database, "FUNCTION", name) !== undefined);
    const rewrite = (node: unknown): unknown => {
      if (Array.isArray(node)) return node.map(rewrite);
      if (typeof node !== "object" || node === null) return node;
      const parts = Object.entries(node).map(([key, part]) => [key, rewrite(part)]);
      const copy = Object.fromEntries(parts);
      const home = this.homes.get(node);
      if (copy.kind === "call") {
        Object.assign(copy, showCall(copy as FunctionCall, isStored(copy.name, home)));
      }
      if (namesDatabases && home !== undefined) copy.database = home;
      const owner = this.owners.get(node);
      if (owner?.alias) Object.assign(copy, qualifierOf(catalog, owner, namesDatabases));
      copy.database &&= catalog.spellingOf(copy.database);
      if (home !== undefined && copy.kind !== "call") {
        copy.name = catalog.spellingOf(home, copy.name);
      }
      if (copy.kind === "table") {
        // Columns name the table in small letters, also on a server where case matters.
        const { name } = (node as NamedTable).table;
        if (copy.table.name !== name) copy.alias ??= name;
      }
      if (copy.kind === "expression" && copy.alias !== undefined) copy.alias = shorten(copy.alias);
      if (copy.kind === "column") copy.name = shorten(copy.name);
      return copy;
    };
    return rewrite(this.query) as Query;
  }

  /** Each once. */
  get usedObjects(): UsedObject[] {
    const objects = new Map<string, UsedObject>();
    for (const [node, database] of this.homes) {
      const { name, kind } = node as ObjectName & { kind?: string };
      const object = { database, name, isRoutine: kind === "call" };
      objects.set(JSON.stringify(object), object);
    }
    return [...objects.values()];
  }
}

/** MySQL quotes the name of a stored function, and counts rows by a constant. */
function showCall(call: FunctionCall, isStored: boolean): Partial<FunctionCall> {
  if (isStored) return { isStored };
  const countsRows = call.arguments.length === 0 && call.name.toUpperCase() === "COUNT";
  return countsRows ? { arguments: [literalOf("integer", "0")] } : {};
}

/** Only a table that goes by its own name can be named with its database. */
function qualifierOf(
  catalog: Catalog,
  { alias, requirement }: ScopeTable,
  namesDatabase: boolean,
): Partial<ColumnReference> {
  if (!namesDatabase || requirement?.table !== alias) return { table: alias };
  const { database } = requirement;
  return catalog.spellingOf(database, alias) === alias
    ? { database, table: alias }
    : { table: alias };
}

export function analyzeView(
  execution: Execution,
  { database, name }: QualifiedName,
): ViewAnalysis | undefined {
  const definition = execution.instance.catalog.findView(database, name);
  return definition && new ViewAnalysis(execution, database, name, definition);
}
