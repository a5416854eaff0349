/** The views over the use of tables and indexes. With nothing timed, the most rows come first. */
import type { IndexUsage } from "../../metrics/table_usage.ts";
import { nullable } from "../../values/types.ts";
import type { Column, Columns, Listing, Listings, Scan } from "../information_schema/listing.ts";
import { NAME, OBJECT_NAME } from "../information_schema/types.ts";
import { figure, UNMEASURED } from "../performance_schema/columns.ts";
import { indexUsesOf, type Use, usedTables, wholeUseOf } from "../performance_schema/table_use.ts";
import { ranked } from "./style.ts";

const DATABASE: Column<Use> = [OBJECT_NAME, ({ table }) => table.database];
const TABLE: Column<Use> = [OBJECT_NAME, ({ table }) => table.name];
const INDEX: Column<Use> = [nullable(NAME), ({ index }) => index];

function rows(name: "fetched" | "inserted" | "updated" | "deleted"): Column<Use> {
  return figure(({ usage }) => usage[name]);
}

function busiestFirst(uses: Use[]): Use[] {
  const total = ({ fetched, inserted, updated, deleted }: IndexUsage): number =>
    fetched + inserted + updated + deleted;
  return ranked(uses, ({ usage }) => total(usage));
}

function usesByIndex({ execution }: Scan): Use[] {
  return busiestFirst(usedTables(execution).flatMap(indexUsesOf));
}

export function tableUseViews(): Listings {
  const changes: Columns<Use> = {
    rows_inserted: rows("inserted"),
    insert_latency: UNMEASURED,
    rows_updated: rows("updated"),
    update_latency: UNMEASURED,
    rows_deleted: rows("deleted"),
    delete_latency: UNMEASURED,
  };
  const files = `io_read_requests io_read io_read_latency io_write_requests io_write
    io_write_latency io_misc_requests io_misc_latency`.split(/\s+/);
  const tables: Listing<Use> = {
    entries: ({ execution }) => busiestFirst(usedTables(execution).map(wholeUseOf)),
    columns: {
      table_schema: DATABASE,
      table_name: TABLE,
      total_latency: UNMEASURED,
      rows_fetched: rows("fetched"),
      fetch_latency: UNMEASURED,
      ...changes,
      ...Object.fromEntries(files.map((name) => [name, UNMEASURED])),
    },
  };
  const indexes: Listing<Use> = {
    entries: (scan) => usesByIndex(scan).filter(({ index }) => index !== null),
    columns: {
      table_schema: DATABASE,
      table_name: TABLE,
      index_name: INDEX,
      rows_selected: rows("fetched"),
      select_latency: UNMEASURED,
      ...changes,
    },
  };
  const scanned: Listing<Use> = {
    entries: (scan) =>
      ranked(usesByIndex(scan), ({ usage }) => usage.fetched)
        .filter(({ index, usage }) => index === null && usage.fetched > 0),
    columns: {
      object_schema: DATABASE,
      object_name: TABLE,
      rows_full_scanned: rows("fetched"),
      latency: UNMEASURED,
    },
  };
  return {
    schema_table_statistics: tables,
    schema_index_statistics: indexes,
    schema_tables_with_full_table_scans: scanned,
  };
}

/** A unique index does its work also unread, and so is never listed. */
export const UNUSED_INDEXES: Listing<Use> = {
  entries: (scan) =>
    usesByIndex(scan).filter(({ table, index, usage }) =>
      usage.searches === 0 &&
      table.indexes.some(({ name, isUnique }) => name === index && !isUnique)
    ),
  columns: { object_schema: DATABASE, object_name: TABLE, index_name: INDEX },
};
