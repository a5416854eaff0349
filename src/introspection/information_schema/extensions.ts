/** The tables of what MySQL 8 added to the standard ones: engines' attributes, and READ ONLY. */
import type { DatabaseDefinition, IndexDefinition } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import { JSON_TYPE, nullable } from "../../values/types.ts";
import { type ColumnEntry, COLUMNS } from "./columns.ts";
import type { Columns, Listing, Relation } from "./listing.ts";
import { databasesOf, hidesGeneratedKey, partsOfTables, relationsOf } from "./objects.ts";
import { CATALOG, NAME, OBJECT_NAME, varchar } from "./types.ts";

interface Attributed {
  readonly secondaryAttribute?: string;
}

const ATTRIBUTES: Columns<Attributed> = {
  ENGINE_ATTRIBUTE: [JSON_TYPE],
  SECONDARY_ENGINE_ATTRIBUTE: [nullable(JSON_TYPE), (entry) => entry.secondaryAttribute],
};

export const SCHEMATA_EXTENSIONS: Listing<DatabaseDefinition> = {
  entries: (scan) => databasesOf(scan, "SCHEMA_NAME"),
  columns: {
    CATALOG_NAME: CATALOG,
    SCHEMA_NAME: [OBJECT_NAME, ({ name }) => name],
    OPTIONS: [nullable(varchar(256)), ({ isReadOnly }) => isReadOnly ? "READ ONLY=1" : ""],
  },
};

export const TABLES_EXTENSIONS: Listing<Relation & Attributed> = {
  relations: relationsOf,
  *entries(scan): Iterable<Relation & Attributed> {
    const { catalog } = scan.execution.instance;
    for (const relation of relationsOf(scan)) {
      const { database, name, type } = relation;
      const table = type === "BASE TABLE" ? catalog.findReadableTable(database, name) : undefined;
      yield { ...relation, secondaryAttribute: table?.definition.secondaryAttribute };
    }
  },
  columns: {
    TABLE_CATALOG: CATALOG,
    TABLE_SCHEMA: [OBJECT_NAME, ({ database }) => database],
    TABLE_NAME: [OBJECT_NAME, ({ name }) => name],
    ...ATTRIBUTES,
  },
};

const { TABLE_CATALOG, TABLE_SCHEMA, TABLE_NAME, COLUMN_NAME } = COLUMNS.columns;

export const COLUMNS_EXTENSIONS: Listing<ColumnEntry> = {
  ...COLUMNS,
  columns: { TABLE_CATALOG, TABLE_SCHEMA, TABLE_NAME, COLUMN_NAME, ...ATTRIBUTES },
};

/** As in MySQL, it lists every index. */
export const TABLE_CONSTRAINTS_EXTENSIONS: Listing<IndexDefinition & { readonly table: Table }> = {
  relations: relationsOf,
  entries: (scan) =>
    partsOfTables(
      scan,
      (table, execution) =>
        table.definition.indexes.slice(Number(hidesGeneratedKey(execution, table.definition)))
          .map((index) => ({ ...index, table })),
    ),
  columns: {
    CONSTRAINT_CATALOG: CATALOG,
    CONSTRAINT_SCHEMA: [OBJECT_NAME, ({ table }) => table.database],
    CONSTRAINT_NAME: [NAME, ({ name }) => name],
    TABLE_NAME: [OBJECT_NAME, ({ table }) => table.name],
    ...ATTRIBUTES,
  },
};
