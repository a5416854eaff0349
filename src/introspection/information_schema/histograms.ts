/** COLUMN_STATISTICS: a row for each histogram. */
import type { HistogramDefinition } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import { JSON_TYPE } from "../../values/types.ts";
import type { Listing } from "./listing.ts";
import { partsOfTables, relationsOf } from "./objects.ts";
import { NAME, OBJECT_NAME } from "./types.ts";

export const COLUMN_STATISTICS: Listing<HistogramDefinition & { readonly table: Table }> = {
  relations: (scan) => relationsOf(scan, { database: ["SCHEMA_NAME"], table: ["TABLE_NAME"] }),
  entries: (scan) =>
    partsOfTables(scan, (table) => {
      // A histogram shows values, so it is for those who may read them.
      const mayRead = scan.execution.rights.has("SELECT", table.database, table.name);
      return (mayRead && table.definition.histograms || []).map((each) => ({ ...each, table }));
    }),
  columns: {
    SCHEMA_NAME: [OBJECT_NAME, ({ table }) => table.database],
    TABLE_NAME: [OBJECT_NAME, ({ table }) => table.name],
    COLUMN_NAME: [NAME, ({ column }) => column],
    HISTOGRAM: [JSON_TYPE, ({ document }) => document],
  },
};
