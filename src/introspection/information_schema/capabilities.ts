/** What is built into the server: character sets, collations, engines, plugins and keywords. */
import { CACHING_SHA2_PASSWORD, NATIVE_PASSWORD } from "../../access/mod.ts";
import { RESERVED, RESERVED_SINCE_MYSQL321 } from "../../sql/lexer/keywords.ts";
import {
  type CollationEntry,
  listCollations,
  sortLengthOf,
} from "../../values/text/collations/collation_list.ts";
import { allCharsets, type Charset, defaultCollationOf } from "../../values/text/mod.ts";
import { INT, UNSIGNED_BIGINT } from "../../values/types.ts";
import { SEMI_SYNC_PLUGINS } from "../../variables/replication_variables.ts";
import { type Listing, project } from "./listing.ts";
import { sortedByName } from "./objects.ts";
import { enumeration, NAME, UNSIGNED_INT, varchar, YES_NO } from "./types.ts";

export const CHARACTER_SETS: Listing<Charset> = {
  entries: () => sortedByName(allCharsets()),
  columns: {
    CHARACTER_SET_NAME: [NAME, ({ name }) => name],
    DEFAULT_COLLATE_NAME: [NAME, ({ name }, { settings }) => defaultCollationOf(name, settings)],
    DESCRIPTION: [varchar(2048), ({ description }) => description],
    MAXLEN: [UNSIGNED_INT, ({ maxBytes }) => maxBytes],
  },
};

/** From the list of collations, so that no weight table has to be unpacked. */
export const COLLATIONS: Listing<CollationEntry> = {
  entries: () => sortedByName(listCollations()),
  columns: {
    COLLATION_NAME: [NAME, ({ name }) => name],
    CHARACTER_SET_NAME: [NAME, ({ charset }) => charset.name],
    ID: [UNSIGNED_BIGINT, ({ id }) => id],
    IS_DEFAULT: [
      YES_NO,
      ({ name, charset }, { settings }) =>
        defaultCollationOf(charset.name, settings) === name ? "Yes" : "",
    ],
    IS_COMPILED: [YES_NO, "Yes"],
    SORTLEN: [UNSIGNED_INT, sortLengthOf],
    PAD_ATTRIBUTE: [
      enumeration("PAD SPACE", "NO PAD"),
      ({ padsSpace }) => padsSpace ? "PAD SPACE" : "NO PAD",
    ],
  },
};

export const COLLATION_CHARACTER_SET_APPLICABILITY = project(COLLATIONS, {
  COLLATION_NAME: "COLLATION_NAME",
  CHARACTER_SET_NAME: "CHARACTER_SET_NAME",
});

/** There is one engine, under the names that tools look for. */
const ENGINE_NAMES = ["InnoDB", "MyISAM", "MEMORY", "BLACKHOLE"];
const ENGINE_DESCRIPTION = "Vaquita's one engine, with transactions, row locks and foreign keys";

export const ENGINES: Listing<string> = {
  entries: () => ENGINE_NAMES,
  columns: {
    ENGINE: [NAME, (name) => name],
    SUPPORT: [varchar(8), (name) => name === ENGINE_NAMES[0] ? "DEFAULT" : "YES"],
    COMMENT: [varchar(80), ENGINE_DESCRIPTION],
    TRANSACTIONS: [YES_NO, "YES"],
    XA: [YES_NO, "YES"],
    SAVEPOINTS: [YES_NO, "YES"],
  },
};

function typeOfPlugin(name: string): string {
  if (SEMI_SYNC_PLUGINS.includes(name)) return "REPLICATION";
  return ENGINE_NAMES.includes(name) ? "STORAGE ENGINE" : "AUTHENTICATION";
}

export const PLUGINS: Listing<string> = {
  entries: () => [NATIVE_PASSWORD, CACHING_SHA2_PASSWORD, ...ENGINE_NAMES, ...SEMI_SYNC_PLUGINS],
  columns: {
    PLUGIN_NAME: [NAME, (name) => name],
    PLUGIN_VERSION: [varchar(20), "1.0"],
    PLUGIN_STATUS: [varchar(10), "ACTIVE"],
    PLUGIN_TYPE: [varchar(80), typeOfPlugin],
    PLUGIN_TYPE_VERSION: [varchar(80), (_plugin, { variables }) => variables.text("version")],
    PLUGIN_LIBRARY: [NAME],
    PLUGIN_LIBRARY_VERSION: [varchar(20)],
    PLUGIN_AUTHOR: [NAME],
    PLUGIN_DESCRIPTION: [varchar(80), "Built in"],
    PLUGIN_LICENSE: [varchar(80)],
    LOAD_OPTION: [NAME, "FORCE"],
  },
};

/** Drivers read this to learn which names need quotes, so it has the reserved words. */
export const KEYWORDS: Listing<string> = {
  entries: () => [...RESERVED, ...RESERVED_SINCE_MYSQL321].sort(),
  columns: { WORD: [varchar(128), (word) => word], RESERVED: [INT, 1] },
};
