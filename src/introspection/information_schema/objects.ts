/** Finds the databases, tables and views that a connection may see, opening as few as it can. */
import { isInformationSchema, VIRTUAL_DATABASES, virtualDatabase } from "../../access/mod.ts";
import type { DatabaseDefinition } from "../../catalog/definitions.ts";
import { hasGeneratedKey, type KeyedColumns } from "../../catalog/generated_key.ts";
import type { Table } from "../../catalog/table.ts";
import type { Execution } from "../../execution/execution.ts";
import { trimEndSpaces } from "../../values/text/mod.ts";
import { DEFAULT_COLLATION } from "../../values/types.ts";
import type { Relation, Scan } from "./listing.ts";

export const INFORMATION_SCHEMA: DatabaseDefinition = {
  name: "information_schema",
  collation: "utf8mb3_general_ci",
};

export type { Relation };

export function findDatabase(execution: Execution, name: string): DatabaseDefinition | undefined {
  if (isInformationSchema(name)) return INFORMATION_SCHEMA;
  // A stored database may have the name of another virtual one, and then adds its own objects.
  const virtual = virtualDatabase(name);
  return execution.instance.catalog.findDatabase(name) ??
    (virtual && { name: virtual, collation: DEFAULT_COLLATION });
}

/** The name that one of these columns must equal. Names compare without their end spaces. */
export function wantedName({ wanted, execution }: Scan, ...columns: string[]): string | undefined {
  const name = columns.map((column) => wanted.get(column)).find((name) => name !== undefined);
  return name && execution.instance.catalog.nameCase.fold(trimEndSpaces(name));
}

/** `columns` are those of the listing that hold the database's name. */
export function databasesOf(scan: Scan, ...columns: string[]): DatabaseDefinition[] {
  const { execution } = scan;
  const { rights, instance: { catalog } } = execution;
  const wanted = wantedName(scan, ...columns);
  const names = wanted === undefined
    ? [...new Set([...VIRTUAL_DATABASES, ...catalog.listDatabases()])].sort()
    : [wanted];
  return names.filter((name) => rights.has("SHOW DATABASES") || rights.canSee(name))
    .flatMap((name) => findDatabase(execution, name) ?? []);
}

export function findRelation(scan: Scan, database: string, name: string): Relation | undefined {
  const { catalog } = scan.execution.instance;
  if (!isInformationSchema(database)) {
    if (catalog.hasTable(database, name)) return { database, name, type: "BASE TABLE" };
    if (catalog.hasView(database, name)) return { database, name, type: "VIEW" };
  }
  const table = scan.systemTablesIn(database)?.get(name.toLowerCase());
  return table &&
    { database: virtualDatabase(database) ?? database, name: table.name, type: "SYSTEM VIEW" };
}

function listRelations(scan: Scan, database: string): Relation[] {
  const { catalog } = scan.execution.instance;
  const ofType = (type: Relation["type"], names: Iterable<string>): Relation[] =>
    Array.from(names, (name) => ({ database, name, type }));
  const stored = isInformationSchema(database)
    ? []
    : ofType("BASE TABLE", catalog.listTables(database))
      .concat(ofType("VIEW", catalog.listViews(database)));
  const made = [...scan.systemTablesIn(database)?.values() ?? []].map(({ name }) => name)
    .filter((name) => !stored.some((relation) => relation.name === name));
  const relations = [...stored, ...ofType("SYSTEM VIEW", made)];
  return relations.sort((left, right) => left.name < right.name ? -1 : 1);
}

/** The columns of a listing that hold the names of an entry's database and table. */
export interface NameColumns {
  readonly database: readonly string[];
  readonly table: readonly string[];
}

const USUAL_NAME_COLUMNS: NameColumns = {
  database: ["TABLE_SCHEMA", "CONSTRAINT_SCHEMA", "INDEX_SCHEMA"],
  table: ["TABLE_NAME"],
};

export function* relationsOf(scan: Scan, columns = USUAL_NAME_COLUMNS): Iterable<Relation> {
  if (scan.relation !== undefined) return yield scan.relation;
  const wanted = wantedName(scan, ...columns.table);
  for (const { name: database } of databasesOf(scan, ...columns.database)) {
    const relations = wanted === undefined
      ? listRelations(scan, database)
      : [findRelation(scan, database, wanted)];
    for (const relation of relations) {
      if (relation && scan.execution.rights.canSee(database, relation.name)) yield relation;
    }
  }
}

/** Passes over views, and over tables that are damaged. */
export function* tablesOf(scan: Scan): Iterable<Table> {
  const { catalog } = scan.execution.instance;
  for (const { database, name, type } of relationsOf(scan)) {
    const table = type === "BASE TABLE" ? catalog.findReadableTable(database, name) : undefined;
    if (table !== undefined) yield table;
  }
}

/** The entries that each table has of some kind. */
export function* partsOfTables<Part>(
  scan: Scan,
  partsOf: (table: Table, execution: Execution) => Iterable<Part>,
): Iterable<Part> {
  for (const table of tablesOf(scan)) yield* partsOf(table, scan.execution);
}

/** In the order in which MySQL lists constraints. */
export function sortedByName<Named extends { readonly name: string }>(
  items: readonly Named[],
): Named[] {
  return items.toSorted((left, right) =>
    left.name.toUpperCase() < right.name.toUpperCase() ? -1 : 1
  );
}

/** Whether the first column and the first index are a generated key that is not to be shown. */
export function hidesGeneratedKey({ variables }: Execution, table: KeyedColumns): boolean {
  return hasGeneratedKey(table) &&
    variables.number("show_gipk_in_create_table_and_information_schema") === 0;
}
