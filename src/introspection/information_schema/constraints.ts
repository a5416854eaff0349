/** The tables that describe primary, unique and foreign keys, and checks. */
import type { CheckDefinition, ForeignKeyDefinition } from "../../catalog/definitions.ts";
import { parentOf } from "../../catalog/references.ts";
import type { Table } from "../../catalog/table.ts";
import type { Execution } from "../../execution/execution.ts";
import { nullable } from "../../values/types.ts";
import { listedExpression } from "../stored_expressions.ts";
import { type Column, type Columns, type Listing, yesOrNo } from "./listing.ts";
import { hidesGeneratedKey, partsOfTables, relationsOf, sortedByName } from "./objects.ts";
import {
  CATALOG,
  enumeration,
  exactVarchar,
  LONGTEXT,
  NAME,
  OBJECT_NAME,
  UNSIGNED_INT,
  YES_NO,
} from "./types.ts";

interface Constraint {
  readonly table: Table;
  readonly name: string;
  readonly type: "PRIMARY KEY" | "UNIQUE" | "FOREIGN KEY" | "CHECK";
  readonly columns: readonly string[];
  readonly foreignKey?: ForeignKeyDefinition;
  readonly check?: CheckDefinition;
}

type ForeignKey = Constraint & { readonly foreignKey: ForeignKeyDefinition };
type Check = Constraint & { readonly check: CheckDefinition };

function uniqueKeysOf(table: Table, execution: Execution): Constraint[] {
  const shown = table.indexes.slice(Number(hidesGeneratedKey(execution, table.definition)));
  return shown.filter((index) => index.isUnique).map((index) => ({
    table,
    name: index.name,
    type: index === table.primaryKey ? "PRIMARY KEY" : "UNIQUE",
    columns: index.columns.map((position) => table.columns[position])
      .filter((column) => column.hidden !== "internal").map((column) => column.name),
  }));
}

function foreignKeysOf(table: Table): ForeignKey[] {
  return sortedByName(table.definition.foreignKeys).map((foreignKey) => (
    { table, name: foreignKey.name, type: "FOREIGN KEY", columns: foreignKey.columns, foreignKey }
  ));
}

function checksOf(table: Table): Check[] {
  return sortedByName(table.definition.checks).map((check) => (
    { table, name: check.name, type: "CHECK", columns: [], check }
  ));
}

function constraintsOf(table: Table, execution: Execution): Constraint[] {
  return [...uniqueKeysOf(table, execution), ...foreignKeysOf(table), ...checksOf(table)];
}

const DATABASE: Column<Constraint> = [OBJECT_NAME, ({ table }) => table.database];
const TABLE: Column<Constraint> = [OBJECT_NAME, ({ table }) => table.name];
const NAMES: Columns<Constraint> = {
  CONSTRAINT_CATALOG: CATALOG,
  CONSTRAINT_SCHEMA: DATABASE,
  CONSTRAINT_NAME: [NAME, ({ name }) => name],
};

export const TABLE_CONSTRAINTS: Listing<Constraint> = {
  relations: relationsOf,
  entries: (scan) => partsOfTables(scan, constraintsOf),
  columns: {
    ...NAMES,
    TABLE_SCHEMA: DATABASE,
    TABLE_NAME: TABLE,
    CONSTRAINT_TYPE: [exactVarchar(11), ({ type }) => type],
    ENFORCED: [YES_NO, ({ check }) => yesOrNo(check?.enforced ?? true)],
  },
};

export const CHECK_CONSTRAINTS: Listing<Check> = {
  relations: relationsOf,
  entries: (scan) => partsOfTables(scan, checksOf),
  columns: { ...NAMES, CHECK_CLAUSE: [LONGTEXT, ({ check }) => listedExpression(check.sql)] },
};

type KeyColumn = Constraint & { readonly at: number };

function keyColumnsOf(table: Table, execution: Execution): KeyColumn[] {
  return constraintsOf(table, execution).flatMap((key) =>
    key.columns.map((_, at) => ({ ...key, at }))
  );
}

function parentDatabaseOf({ table, foreignKey }: Constraint): string | undefined {
  return foreignKey && parentOf(table.database, foreignKey).database;
}

export const KEY_COLUMN_USAGE: Listing<KeyColumn> = {
  relations: relationsOf,
  entries: (scan) => partsOfTables(scan, keyColumnsOf),
  columns: {
    ...NAMES,
    TABLE_CATALOG: CATALOG,
    TABLE_SCHEMA: DATABASE,
    TABLE_NAME: TABLE,
    COLUMN_NAME: [NAME, ({ columns, at }) => columns[at]],
    ORDINAL_POSITION: [UNSIGNED_INT, ({ at }) => at + 1],
    POSITION_IN_UNIQUE_CONSTRAINT: [nullable(UNSIGNED_INT), (key) => key.foreignKey && key.at + 1],
    REFERENCED_TABLE_SCHEMA: [nullable(OBJECT_NAME), parentDatabaseOf],
    REFERENCED_TABLE_NAME: [nullable(OBJECT_NAME), (key) => key.foreignKey?.parentTable],
    REFERENCED_COLUMN_NAME: [nullable(NAME), (key) => key.foreignKey?.parentColumns[key.at]],
  },
};

function parentKeyOf(
  { table, foreignKey }: ForeignKey,
  { instance }: Execution,
): string | undefined {
  const { database, name } = parentOf(table.database, foreignKey);
  const parent = instance.catalog.findReadableTable(database, name);
  return parent?.findIndexOn(foreignKey.parentColumns.map((name) => parent.findColumn(name)))?.name;
}

const RULE = enumeration("NO ACTION", "RESTRICT", "CASCADE", "SET NULL", "SET DEFAULT");

export const REFERENTIAL_CONSTRAINTS: Listing<ForeignKey> = {
  relations: relationsOf,
  entries: (scan) => partsOfTables(scan, foreignKeysOf),
  columns: {
    ...NAMES,
    UNIQUE_CONSTRAINT_CATALOG: CATALOG,
    UNIQUE_CONSTRAINT_SCHEMA: [OBJECT_NAME, parentDatabaseOf],
    UNIQUE_CONSTRAINT_NAME: [nullable(NAME), parentKeyOf],
    MATCH_OPTION: [enumeration("NONE", "PARTIAL", "FULL"), "NONE"],
    UPDATE_RULE: [RULE, ({ foreignKey }) => foreignKey.onUpdate],
    DELETE_RULE: [RULE, ({ foreignKey }) => foreignKey.onDelete],
    TABLE_NAME: TABLE,
    REFERENCED_TABLE_NAME: [OBJECT_NAME, ({ foreignKey }) => foreignKey.parentTable],
  },
};
