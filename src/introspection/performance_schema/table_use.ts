/** The rows read and changed, by table and by index. They are counted, and not timed. */
import { SYSTEM_DATABASE } from "../../access/mod.ts";
import type { Table } from "../../catalog/table.ts";
import type { Execution } from "../../execution/execution.ts";
import { IndexUsage } from "../../metrics/table_usage.ts";
import { nullable } from "../../values/types.ts";
import type { Columns, Listing, Listings, Scan } from "../information_schema/listing.ts";
import { NAME, OBJECT_NAME } from "../information_schema/types.ts";
import { figure, type Reader, UNMEASURED } from "./columns.ts";

export interface Use {
  readonly table: Table;
  /** Null for what went through no index, or for the whole table. */
  readonly index: string | null;
  readonly usage: IndexUsage;
}

export function indexUsesOf(table: Table): Use[] {
  return [...table.indexes.map(({ name }) => name), null]
    .map((index) => ({ table, index, usage: table.usage.of(index) }));
}

export function wholeUseOf(table: Table): Use {
  const usage = new IndexUsage();
  for (const use of indexUsesOf(table)) usage.absorb(use.usage);
  return { table, index: null, usage };
}

/** Those that have been opened since they last changed, apart from the server's own. */
export function usedTables({ instance: { catalog } }: Execution): Table[] {
  return catalog.usedTables().filter(({ database }) => database !== SYSTEM_DATABASE);
}

function writesOf({ inserted, updated, deleted }: IndexUsage): number {
  return inserted + updated + deleted;
}

function operationColumns(name: string, read: Reader<IndexUsage>): Columns<Use> {
  const timers = ["SUM", "MIN", "AVG", "MAX"]
    .map((kind) => [`${kind}_TIMER_${name === "STAR" ? "WAIT" : name}`, UNMEASURED]);
  return { [`COUNT_${name}`]: figure(({ usage }) => read(usage)), ...Object.fromEntries(timers) };
}

function useListing(columns: Columns<Use>, usesOf: (table: Table) => Use | Use[]): Listing<Use> {
  return {
    entries: ({ execution }: Scan) => usedTables(execution).flatMap(usesOf),
    truncate(execution): void {
      for (const { usage } of usedTables(execution)) usage.clear();
    },
    columns: {
      OBJECT_TYPE: [NAME, "TABLE"],
      OBJECT_SCHEMA: [OBJECT_NAME, ({ table }) => table.database],
      OBJECT_NAME: [OBJECT_NAME, ({ table }) => table.name],
      ...columns,
      ...operationColumns("STAR", (usage) => usage.fetched + writesOf(usage)),
      ...operationColumns("READ", ({ fetched }) => fetched),
      ...operationColumns("WRITE", writesOf),
      ...operationColumns("FETCH", ({ fetched }) => fetched),
      ...operationColumns("INSERT", ({ inserted }) => inserted),
      ...operationColumns("UPDATE", ({ updated }) => updated),
      ...operationColumns("DELETE", ({ deleted }) => deleted),
    },
  };
}

export function tableUseListings(): Listings {
  return {
    table_io_waits_summary_by_table: useListing({}, wholeUseOf),
    table_io_waits_summary_by_index_usage: useListing(
      { INDEX_NAME: [nullable(NAME), ({ index }) => index] },
      indexUsesOf,
    ),
  };
}
