/** What SET PERSIST has kept. */
import { nullable } from "../../values/types.ts";
import { type PersistedValue, readPersisted } from "../../variables/persisted.ts";
import type { Listing } from "../information_schema/listing.ts";
import { varchar } from "../information_schema/types.ts";

export function persistedListing(): Listing<[string, PersistedValue]> {
  return {
    entries: ({ execution }) => [...readPersisted(execution.instance.store.disk)],
    columns: {
      VARIABLE_NAME: [varchar(64), ([name]) => name],
      VARIABLE_VALUE: [nullable(varchar(1024)), ([, { Value }]) => Value ?? ""],
    },
  };
}
