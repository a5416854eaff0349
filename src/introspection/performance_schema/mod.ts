/** The tables of `performance_schema`. A column for what we do not measure is NULL. */
import {
  attributesListing,
  statusListing,
  variablesListing,
} from "../information_schema/activity.ts";
import type { Listings } from "../information_schema/listing.ts";
import { connectionListings } from "./connections.ts";
import { digestListings } from "./digests.ts";
import { errorLogListing } from "./error_log.ts";
import { lockListings } from "./locks.ts";
import { persistedListing } from "./persisted.ts";
import { replicationListings } from "./replication.ts";
import { setupListings } from "./setup.ts";
import { statementListings } from "./statements.ts";
import { tableUseListings } from "./table_use.ts";
import { variablesInfoListing } from "./variables_info.ts";

export function performanceListings(): Listings {
  return {
    global_status: statusListing("global"),
    global_variables: variablesListing("global"),
    session_status: statusListing("session"),
    session_variables: variablesListing("session"),
    session_account_connect_attrs: attributesListing("own"),
    session_connect_attrs: attributesListing("all"),
    variables_info: variablesInfoListing(),
    error_log: errorLogListing(),
    persisted_variables: persistedListing(),
    ...connectionListings(),
    ...digestListings(),
    ...lockListings(),
    ...replicationListings(),
    ...setupListings(),
    ...statementListings(),
    ...tableUseListings(),
  };
}
