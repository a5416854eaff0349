/** SCHEMATA and TABLES. */
import {
  type DatabaseDefinition,
  engineOf,
  type TableDefinition,
} from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import type { Execution } from "../../execution/execution.ts";
import { isFaultOfObject } from "../../storage/disk/disk.ts";
import { getCollation } from "../../values/text/mod.ts";
import { type Exact, INT, nullable, UNSIGNED_BIGINT } from "../../values/types.ts";
import type { Columns, Listing, Scan } from "./listing.ts";
import { databasesOf, hidesGeneratedKey, type Relation, relationsOf } from "./objects.ts";
import { CATALOG, COMMENT, DATETIME, enumeration, NAME, OBJECT_NAME, varchar } from "./types.ts";

export const SCHEMATA: Listing<DatabaseDefinition> = {
  entries: (scan) => databasesOf(scan, "SCHEMA_NAME"),
  columns: {
    CATALOG_NAME: CATALOG,
    SCHEMA_NAME: [OBJECT_NAME, ({ name }) => name],
    DEFAULT_CHARACTER_SET_NAME: [NAME, ({ collation }) => getCollation(collation).charset.name],
    DEFAULT_COLLATION_NAME: [NAME, ({ collation }) => collation],
    SQL_PATH: [varchar(512)],
    DEFAULT_ENCRYPTION: [enumeration("NO", "YES"), "NO"],
  },
};

/** The remembered options that both MySQL and MariaDB accept, in the order in which they print. */
const PORTABLE_OPTIONS = [
  "MIN_ROWS",
  "MAX_ROWS",
  "AVG_ROW_LENGTH",
  "PACK_KEYS",
  "STATS_PERSISTENT",
  "STATS_AUTO_RECALC",
  "STATS_SAMPLE_PAGES",
  "CHECKSUM",
  "DELAY_KEY_WRITE",
  "ROW_FORMAT",
  "KEY_BLOCK_SIZE",
];
/** Of these, 0 is a setting; of the others it is the default. */
const MAY_BE_ZERO = ["PACK_KEYS", "STATS_PERSISTENT", "STATS_AUTO_RECALC"];

export function portableOptions(definition: TableDefinition): [name: string, value: string][] {
  const options = new Map(definition.options);
  return PORTABLE_OPTIONS.flatMap((name): [string, string][] => {
    const value = options.get(name)?.toUpperCase() ?? "";
    const isShown = /^\w+$/.test(value) && (value !== "0" || MAY_BE_ZERO.includes(name));
    // MySQL has no word for the row format of MariaDB's Aria.
    return isShown && value !== "PAGE" ? [[name, value]] : [];
  });
}

/** If it is one that MySQL would take back. */
export function compressionOf({ options, engine }: TableDefinition): string | undefined {
  const name = new Map(options).get("COMPRESSION") ?? "";
  return engine === "InnoDB" && /^(zlib|lz4|none)$/i.test(name) ? name : undefined;
}

export function nextAutoIncrement(table: Table, execution: Execution): Exact | undefined {
  const isShown = table.autoIncrementColumn >= 0 && !hidesGeneratedKey(execution, table.definition);
  return isShown ? table.store.nextAutoIncrement : undefined;
}

export interface TableStatus extends Relation {
  /** Absent for a view, and for a table that is damaged. */
  readonly table?: Table;
  readonly createdAt?: number;
  readonly comment: string;
}

export function statusOf({ instance, settings }: Execution, relation: Relation): TableStatus {
  const { database, name, type } = relation;
  if (type === "SYSTEM VIEW") {
    return { ...relation, createdAt: Math.floor(instance.startedAt / 1000), comment: "" };
  }
  try {
    if (type === "VIEW") {
      const createdAt = instance.catalog.findView(database, name)?.createdAt;
      return { ...relation, createdAt, comment: "VIEW" };
    }
    const table = instance.catalog.findTable(database, name);
    const { createdAt, comment = "" } = table?.definition ?? {};
    return { ...relation, table, createdAt, comment };
  } catch (error) {
    if (!isFaultOfObject(error)) throw error;
    return { ...relation, comment: settings.language.messageOf(error) };
  }
}

export function* statusesOf(scan: Scan): Iterable<TableStatus> {
  for (const relation of relationsOf(scan)) yield statusOf(scan.execution, relation);
}

function averageRowLength({ store }: Table): number {
  return store.rowCount && Math.floor(store.treeBytes(ROW_TREE) / store.rowCount);
}

function indexLength({ secondaryIndexes, store }: Table): number {
  return secondaryIndexes.reduce((bytes, index) => bytes + store.treeBytes(index.tree), 0);
}

const ROW_FORMATS = enumeration("Fixed", "Dynamic", "Compressed", "Redundant", "Compact", "Paged");

function rowFormat({ definition, store }: Table): string {
  if (store.readOnly) return "Compressed";
  const declared = new Map(definition.options).get("ROW_FORMAT")?.toUpperCase();
  return ROW_FORMATS.members.find((format) => format.toUpperCase() === declared) ?? "Dynamic";
}

function createOptions({ definition }: Table): string {
  const options = portableOptions(definition).map(([name, value]) =>
    `${name.toLowerCase()}=${value}`
  );
  return [...options, ...definition.partitioning ? ["partitioned"] : []].join(" ");
}

export const FIGURE = nullable(UNSIGNED_BIGINT);

export const NAMES: Columns<Relation> = {
  TABLE_CATALOG: CATALOG,
  TABLE_SCHEMA: [OBJECT_NAME, ({ database }) => database],
  TABLE_NAME: [OBJECT_NAME, ({ name }) => name],
};

/** `shareOf` says how much of its table an entry stands for. */
export function sizeColumns<Entry extends TableStatus>(
  shareOf: (entry: Entry) => number,
): Columns<Entry> {
  const part = (whole: (table: Table) => number) => (entry: Entry): number | undefined =>
    entry.table && Math.round(whole(entry.table) * shareOf(entry));
  return {
    TABLE_ROWS: [FIGURE, part(({ store }) => store.rowCount)],
    AVG_ROW_LENGTH: [FIGURE, ({ table }) => table && averageRowLength(table)],
    DATA_LENGTH: [FIGURE, part(({ store }) => store.treeBytes(ROW_TREE))],
    MAX_DATA_LENGTH: [FIGURE, ({ table }) => table && 0],
    INDEX_LENGTH: [FIGURE, part(indexLength)],
    DATA_FREE: [FIGURE, part(({ store }) => store.unusedBytes)],
  };
}

export const TIMES: Columns<TableStatus> = {
  CREATE_TIME: [nullable(DATETIME), ({ createdAt }) => createdAt],
  UPDATE_TIME: [
    nullable(DATETIME),
    ({ table }) => table?.store.changedAt && Math.floor(table.store.changedAt / 1000),
  ],
  CHECK_TIME: [DATETIME],
};

export const TABLE_TYPE = enumeration("BASE TABLE", "VIEW", "SYSTEM VIEW");

export const TABLES: Listing<TableStatus> = {
  relations: relationsOf,
  entries: statusesOf,
  columns: {
    ...NAMES,
    TABLE_TYPE: [TABLE_TYPE, ({ type }) => type],
    ENGINE: [nullable(NAME), ({ table }) => table && engineOf(table.definition)],
    VERSION: [nullable(INT), ({ type }) => type === "VIEW" ? null : 10],
    ROW_FORMAT: [nullable(ROW_FORMATS), ({ table }) => table && rowFormat(table)],
    ...sizeColumns(() => 1),
    AUTO_INCREMENT: [
      FIGURE,
      ({ table }, execution) => table && nextAutoIncrement(table, execution),
    ],
    ...TIMES,
    TABLE_COLLATION: [nullable(NAME), ({ table }) => table?.definition.collation],
    CHECKSUM: [FIGURE],
    CREATE_OPTIONS: [nullable(varchar(256)), ({ table }) => table && createOptions(table)],
    TABLE_COMMENT: [COMMENT, ({ comment }) => comment],
  },
};
