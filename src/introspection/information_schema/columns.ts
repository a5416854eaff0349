/** COLUMNS, of tables, views and `information_schema` itself. */
import { literalDefault, sessionValue } from "../../catalog/column_values.ts";
import type { ColumnDefinition, IndexDefinition } from "../../catalog/definitions.ts";
import type { Execution } from "../../execution/execution.ts";
import { formatter } from "../../values/conversion/mod.ts";
import { findSystem } from "../../values/geometry/reference_systems.ts";
import { isByteString, nullable, type SqlType } from "../../values/types.ts";
import { listedExpression } from "../stored_expressions.ts";
import { type Columns, type Listing, type Scan, yesOrNo } from "./listing.ts";
import { hidesGeneratedKey, type Relation, relationsOf } from "./objects.ts";
import { declaredType, TYPE_FACTS } from "./type_facts.ts";
import {
  CATALOG,
  enumeration,
  LONGTEXT,
  MEDIUMTEXT,
  NAME,
  OBJECT_NAME,
  TEXT,
  UNSIGNED_INT,
  varchar,
  YES_NO,
} from "./types.ts";
import { analyzeView } from "./view_analysis.ts";

/** What a table, a view and a system table have in common. */
export interface Structure {
  readonly columns: readonly ColumnDefinition[];
  readonly indexes?: readonly IndexDefinition[];
}

export interface ColumnEntry extends ColumnDefinition {
  readonly database: string;
  readonly table: string;
  /** From 1. */
  readonly position: number;
  readonly key: string;
  readonly privileges: string;
}

const COLUMN_PRIVILEGES = ["SELECT", "INSERT", "UPDATE", "REFERENCES"] as const;

export function currentTimestamp({ scale }: SqlType): string {
  return scale > 0 ? `CURRENT_TIMESTAMP(${scale})` : "CURRENT_TIMESTAMP";
}

export function hexLiteral(bytes: string): string {
  const digits = Array.from(bytes, (byte) => byte.charCodeAt(0).toString(16).padStart(2, "0"));
  return `0x${digits.join("").toUpperCase()}`;
}

/** Without quotes, and a TIMESTAMP in the connection's time zone. */
export function defaultText(column: ColumnDefinition, execution: Execution): string | undefined {
  const { type, default: fallback } = column;
  if (fallback === undefined) return undefined;
  if (fallback.kind === "now") return currentTimestamp(type);
  if (fallback.kind === "expression") return listedExpression(fallback.sql);
  if (type.kind === "bit") return `b'${BigInt(fallback.text).toString(2)}'`;
  if (isByteString(type)) return fallback.text && hexLiteral(fallback.text);
  if (type.name !== "timestamp") return fallback.text;
  const value = sessionValue(literalDefault(column)!, type, execution);
  return formatter({ ...type, flavor: "plain" })(value as never);
}

function extraOf(column: ColumnDefinition): string {
  const { generated, default: fallback } = column;
  return [
    column.autoIncrement && "auto_increment",
    fallback !== undefined && fallback.kind !== "literal" && "DEFAULT_GENERATED",
    column.onUpdateNow && `on update ${currentTimestamp(column.type)}`,
    generated && (generated.stored ? "STORED GENERATED" : "VIRTUAL GENERATED"),
    column.hidden === "invisible" && "INVISIBLE",
  ].filter(Boolean).join(" ");
}

/** By position. Without a primary key, a unique key that could be one is shown as such. */
function keyRolesOf({ columns, indexes = [] }: Structure): Map<number, string> {
  const roles = new Map<number, string>();
  for (const { parts } of indexes) roles.set(parts[0].column, "MUL");
  for (const { kind, parts } of indexes) {
    if (kind === "unique" && parts.length === 1) roles.set(parts[0].column, "UNI");
  }
  const primary = indexes.find(({ kind, parts }) =>
    kind === "primary" ||
    kind === "unique" &&
      parts.every((part) => !columns[part.column].type.nullable && !part.prefixLength)
  );
  for (const part of primary?.parts ?? []) roles.set(part.column, "PRI");
  return roles;
}

export function columnEntries(
  execution: Execution,
  { database, name: table }: Omit<Relation, "type">,
  structure: Structure,
): ColumnEntry[] {
  const { rights } = execution;
  const roles = keyRolesOf(structure);
  const privilegesOn = (column: string): string =>
    COLUMN_PRIVILEGES.filter((privilege) => rights.hasOnColumn(privilege, database, table, column))
      .join(",").toLowerCase();
  const entries = structure.columns.filter((column) => column.hidden !== "internal")
    .map((column, at) => {
      const privileges = privilegesOn(column.name);
      return { database, table, position: at + 1, key: roles.get(at) ?? "", privileges, ...column };
    }).slice(Number(hidesGeneratedKey(execution, structure)));
  const hidesSome = rights.hasColumnGrants(database, table);
  return hidesSome ? entries.filter(({ privileges }) => privileges !== "") : entries;
}

function structureOf(
  { execution, systemTablesIn }: Scan,
  relation: Relation,
): Structure | undefined {
  const { database, name, type } = relation;
  if (type === "SYSTEM VIEW") return systemTablesIn(database)?.get(name.toLowerCase());
  if (type === "VIEW") return analyzeView(execution, relation);
  return execution.instance.catalog.findReadableTable(database, name)?.definition;
}

function* columnsOf(scan: Scan): Iterable<ColumnEntry> {
  for (const relation of relationsOf(scan)) {
    const structure = structureOf(scan, relation);
    if (structure !== undefined) yield* columnEntries(scan.execution, relation, structure);
  }
}

const NAMES: Columns<ColumnEntry> = {
  TABLE_CATALOG: CATALOG,
  TABLE_SCHEMA: [OBJECT_NAME, ({ database }) => database],
  TABLE_NAME: [OBJECT_NAME, ({ table }) => table],
  COLUMN_NAME: [NAME, ({ name }) => name],
};

export const COLUMNS: Listing<ColumnEntry> = {
  relations: relationsOf,
  entries: columnsOf,
  columns: {
    ...NAMES,
    ORDINAL_POSITION: [UNSIGNED_INT, ({ position }) => position],
    COLUMN_DEFAULT: [nullable(TEXT), defaultText],
    IS_NULLABLE: [YES_NO, ({ type }) => yesOrNo(type.nullable)],
    ...TYPE_FACTS,
    COLUMN_TYPE: [MEDIUMTEXT, ({ type }, execution) => declaredType(type, execution)],
    COLUMN_KEY: [enumeration("", "PRI", "UNI", "MUL"), ({ key }) => key],
    EXTRA: [varchar(256), extraOf],
    PRIVILEGES: [varchar(154), ({ privileges }) => privileges],
    COLUMN_COMMENT: [TEXT, ({ comment }) => comment ?? ""],
    GENERATION_EXPRESSION: [
      LONGTEXT,
      ({ generated }) => generated ? listedExpression(generated.sql) : "",
    ],
    SRS_ID: [nullable(UNSIGNED_INT), ({ srid }) => srid],
  },
};

export const ST_GEOMETRY_COLUMNS: Listing<ColumnEntry> = {
  relations: relationsOf,
  *entries(scan: Scan): Iterable<ColumnEntry> {
    for (const column of columnsOf(scan)) if (column.type.kind === "geometry") yield column;
  },
  columns: {
    ...NAMES,
    SRS_NAME: [
      nullable(varchar(80)),
      ({ srid }) => srid === undefined ? null : findSystem(srid)?.name,
    ],
    SRS_ID: COLUMNS.columns.SRS_ID,
    GEOMETRY_TYPE_NAME: TYPE_FACTS.DATA_TYPE,
  },
};
