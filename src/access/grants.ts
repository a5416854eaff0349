/** The whole content of the grant tables, sorted into the order in which rows are tried. */
import { ByteBuffer } from "../base/byte_buffer.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { readRow, type Table } from "../catalog/table.ts";
import { ROW_TREE } from "../catalog/table_shape.ts";
import { Cursor } from "../transaction/mod.ts";
import { formatter } from "../values/conversion/mod.ts";
import {
  type Account,
  type DatabaseGrant,
  DB_TABLE,
  type GrantRow,
  type GrantTable,
  HOST_TABLE,
  type ObjectGrant,
  PROCS_PRIV_TABLE,
  type ReadColumn,
  TABLES_PRIV_TABLE,
  USER_TABLE,
} from "./grant_rows.ts";
import { SYSTEM_DATABASE } from "./grant_table_definitions.ts";
import { compareRows } from "./matching.ts";

export interface Grants {
  readonly accounts: readonly Account[];
  readonly databases: readonly DatabaseGrant[];
  readonly hosts: readonly DatabaseGrant[];
  readonly tables: readonly ObjectGrant[];
  readonly routines: readonly ObjectGrant[];
}

export const NO_GRANTS: Grants = {
  accounts: [],
  databases: [],
  hosts: [],
  tables: [],
  routines: [],
};

export function readRecords(table: Table): ReadColumn[] {
  const formatters = table.columns.map((column) => formatter(column.type));
  const positions = new Map(table.columns.map((column, position) => [column.name, position]));
  const records: ReadColumn[] = [];
  // Nothing here pauses, so the newest committed rows need neither a snapshot nor a lock.
  const cursor = new Cursor().open(table.store.file.tree(ROW_TREE));
  try {
    for (cursor.seekPrefix(new ByteBuffer(0)); cursor.next();) {
      const values = readRow(table, cursor);
      records.push((name) => {
        const column = positions.get(name) ?? table.findColumn(name);
        const value = values[column] ?? null;
        return value === null ? null : formatters[column](value as never);
      });
    }
  } finally {
    cursor.close();
  }
  return records;
}

/** A table that is missing or passed over grants nothing. */
export function readGrants(catalog: Catalog, passedOver: readonly string[] = []): Grants {
  // A row that was inserted directly may name a database or table in any case.
  const folding = (column: ReadColumn): ReadColumn => (name) => {
    const text = column(name);
    return text && (name === "Db" || name === "Table_name") ? catalog.nameCase.fold(text) : text;
  };
  const readTable = <Row extends GrantRow>({ name, read }: GrantTable<Row>): Row[] => {
    const table = passedOver.includes(name) ? undefined : catalog.findTable(SYSTEM_DATABASE, name);
    return table === undefined ? [] : readRecords(table).map(folding).map(read).sort(compareRows);
  };
  return {
    accounts: readTable(USER_TABLE),
    databases: readTable(DB_TABLE),
    hosts: readTable(HOST_TABLE),
    tables: readTable(TABLES_PRIV_TABLE),
    routines: readTable(PROCS_PRIV_TABLE),
  };
}
