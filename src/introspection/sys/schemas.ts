/** The views over definitions. Like `information_schema`, they show what the account may see. */
import { SYSTEM_DATABASE } from "../../access/mod.ts";
import type { ColumnDefinition } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import type { Index } from "../../catalog/table_shape.ts";
import { quoteIdentifier } from "../../sql/mod.ts";
import { quoteQualified } from "../../sql/printer/quoting.ts";
import { integerRange } from "../../values/exact.ts";
import { DOUBLE, type Exact, INT, UNSIGNED_BIGINT } from "../../values/types.ts";
import { EVENTS } from "../information_schema/events.ts";
import { STATISTICS } from "../information_schema/indexes.ts";
import {
  type Columns,
  type Listing,
  type Listings,
  project,
  rowsOf,
  type Scan,
} from "../information_schema/listing.ts";
import { relationsOf, tablesOf } from "../information_schema/objects.ts";
import { ROUTINES, TRIGGERS } from "../information_schema/programs.ts";
import { declaredType } from "../information_schema/type_facts.ts";
import { NAME, OBJECT_NAME, TEXT } from "../information_schema/types.ts";
import { figure } from "../performance_schema/columns.ts";
import { ranked } from "./style.ts";

const TABLE_NAMES: Columns<{ readonly table: Table }> = {
  table_schema: [OBJECT_NAME, ({ table }) => table.database],
  table_name: [OBJECT_NAME, ({ table }) => table.name],
};

function usersTables(scan: Scan): Table[] {
  return [...tablesOf(scan)].filter(({ database }) => database !== SYSTEM_DATABASE);
}

interface Redundancy {
  readonly table: Table;
  readonly redundant: Index;
  readonly dominant: Index;
}

/** Whether `dominant` finds all that the other does, and keeps out all that it does. */
function isRedundant({ redundant, dominant }: Redundancy): boolean {
  if (redundant === dominant || !redundant.isOrdered || !dominant.isOrdered) return false;
  if (redundant.definition.kind === "primary") return false;
  const startsWith = (index: Index, start: Index): boolean =>
    start.columns.every((column, at) => index.columns[at] === column);
  if (redundant.columns.length !== dominant.columns.length) {
    return (!redundant.isUnique && startsWith(dominant, redundant)) ||
      (dominant.isUnique && startsWith(redundant, dominant));
  }
  if (!startsWith(redundant, dominant)) return false;
  if (redundant.isUnique !== dominant.isUnique) return dominant.isUnique;
  return dominant.definition.kind === "primary" || redundant.name > dominant.name;
}

function indexColumns(role: "redundant" | "dominant"): Columns<Redundancy> {
  return {
    [`${role}_index_name`]: [NAME, (entry) => entry[role].name],
    [`${role}_index_columns`]: [
      TEXT,
      (entry) => entry[role].columns.map((at) => entry.table.columns[at].name).join(","),
    ],
    [`${role}_index_non_unique`]: [INT, (entry) => Number(!entry[role].isUnique)],
  };
}

function redundantIndexes(): Listing<Redundancy> {
  const hasPrefix = ({ parts }: Index): boolean =>
    parts.some(({ prefixLength }) => prefixLength > 0);
  return {
    relations: relationsOf,
    entries: (scan) =>
      usersTables(scan).flatMap((table) =>
        table.indexes.flatMap((redundant) =>
          table.indexes.map((dominant) => ({ table, redundant, dominant }))
        )
      ).filter(isRedundant),
    columns: {
      ...TABLE_NAMES,
      ...indexColumns("redundant"),
      ...indexColumns("dominant"),
      subpart_exists: [
        INT,
        ({ redundant, dominant }) => Number(hasPrefix(redundant) || hasPrefix(dominant)),
      ],
      sql_drop_index: [
        TEXT,
        ({ table, redundant }) =>
          `ALTER TABLE ${quoteQualified(table.database, table.name)} DROP INDEX ${
            quoteIdentifier(redundant.name)
          }`,
      ],
    },
  };
}

interface Counter {
  readonly table: Table;
  readonly column: ColumnDefinition;
}

function autoIncrementColumns(): Listing<Counter> {
  const greatest = ({ column }: Counter): Exact => integerRange(column.type)[1];
  const used = (counter: Counter): number =>
    Number(counter.table.store.nextAutoIncrement) / Number(greatest(counter));
  const counterOf = (table: Table): Counter[] =>
    table.columns.filter(({ autoIncrement, type }) => autoIncrement && type.name.endsWith("int"))
      .map((column) => ({ table, column }));
  return {
    entries: (scan) => ranked(usersTables(scan).flatMap(counterOf), used),
    columns: {
      ...TABLE_NAMES,
      column_name: [NAME, ({ column }) => column.name],
      data_type: [NAME, ({ column }) => column.type.name],
      column_type: [TEXT, ({ column }, execution) => declaredType(column.type, execution)],
      is_signed: [INT, ({ column }) => Number(!column.type.unsigned)],
      is_unsigned: [INT, ({ column }) => Number(column.type.unsigned)],
      max_value: [UNSIGNED_BIGINT, greatest],
      auto_increment: [UNSIGNED_BIGINT, ({ table }) => table.store.nextAutoIncrement],
      auto_increment_ratio: [DOUBLE, (counter) => Number(used(counter).toFixed(4))],
    },
  };
}

type Kind = readonly [database: string, type: string];

/** One for each object, and as on MySQL for each column of an index. */
function objectKinds(scan: Scan): Kind[] {
  const read = <Entry>(listing: Listing<Entry>, database: string, type: string): string[][] =>
    [...rowsOf(project(listing, { database, type }), scan)].flatMap((row) =>
      row ? [row.map(String)] : []
    );
  const kindOf = (name: (detail: string) => string) => ([database, detail]: string[]): Kind => [
    database,
    name(detail),
  ];
  return [
    ...Array.from(relationsOf(scan), ({ database, type }): Kind => [database, type]),
    ...read(STATISTICS, "TABLE_SCHEMA", "INDEX_TYPE").map(kindOf((type) => `INDEX (${type})`)),
    ...read(TRIGGERS, "TRIGGER_SCHEMA", "TRIGGER_NAME").map(kindOf(() => "TRIGGER")),
    ...read(EVENTS, "EVENT_SCHEMA", "EVENT_NAME").map(kindOf(() => "EVENT")),
    ...Array.from(ROUTINES.entries(scan), ({ database, kind }): Kind => [database, kind]),
  ];
}

function objectOverview(): Listing<Kind[]> {
  return {
    entries: (scan) => Map.groupBy(objectKinds(scan).sort(), (kind) => kind.join("\0")).values(),
    columns: {
      db: [OBJECT_NAME, ([[database]]) => database],
      object_type: [NAME, ([[, type]]) => type],
      count: figure(({ length }) => length),
    },
  };
}

export function schemaViews(): Listings {
  return {
    schema_auto_increment_columns: autoIncrementColumns(),
    schema_object_overview: objectOverview(),
    schema_redundant_indexes: redundantIndexes(),
  };
}
