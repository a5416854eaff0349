/** The views of `sys`. They have MySQL's names and columns, and are made from our own counters. */
import type { Listing, Listings, Scan } from "../information_schema/listing.ts";
import { NAME, varchar } from "../information_schema/types.ts";
import { listMetrics } from "../status/innodb_metrics.ts";
import { globalStatus } from "../status/status.ts";
import { connectionViews } from "./connections.ts";
import { lockViews } from "./lock_waits.ts";
import { schemaViews } from "./schemas.ts";
import { statementViews } from "./statements.ts";
import { inBothStyles } from "./style.ts";
import { tableUseViews, UNUSED_INDEXES } from "./table_use.ts";

/** The release of MySQL's `sys` whose columns these have. */
const SYS_VERSION = "2.1.2";

type Metric = readonly [name: string, value: string | number, type: string];

function metricsOf({ execution: { instance } }: Scan): Metric[] {
  return [
    ...Object.entries(globalStatus(instance))
      .map(([name, value]): Metric => [name.toLowerCase(), value, "Global Status"]).sort(),
    ...listMetrics(instance)
      .map(({ name, count, subsystem }): Metric => [name, count, `InnoDB Metrics - ${subsystem}`]),
    ["UNIX_TIMESTAMP()", (Date.now() / 1000).toFixed(3), "System Time"],
  ];
}

/** These show what other accounts do, and so also take the right to read `performance_schema`. */
function watching(listings: Listings): Listings {
  const guarded = Object.entries(listings).map(([name, listing]) => {
    const entries = (scan: Scan): Iterable<unknown> => {
      scan.execution.rights.require("SELECT", "performance_schema");
      return listing.entries(scan);
    };
    return [name, { ...listing, entries }];
  });
  return Object.fromEntries(guarded);
}

export function sysListings(): Listings {
  const metrics: Listing<Metric> = {
    entries: metricsOf,
    columns: {
      Variable_name: [varchar(193), ([name]) => name],
      Variable_value: [varchar(1024), ([, value]) => String(value)],
      Type: [varchar(210), ([, , type]) => type],
      Enabled: [varchar(7), "YES"],
    },
  };
  const version: Listing<string> = {
    entries: ({ execution }) => [execution.variables.text("version")],
    columns: { sys_version: [varchar(5), SYS_VERSION], mysql_version: [NAME, (text) => text] },
  };
  const views = [statementViews, connectionViews, lockViews, tableUseViews].map(inBothStyles);
  return {
    ...watching(Object.assign({ metrics, schema_unused_indexes: UNUSED_INDEXES }, ...views)),
    ...schemaViews(),
    version,
  };
}
