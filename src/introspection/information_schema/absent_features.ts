/** Tables for features that Vaquita does not have. Tools join them, and so they exist, empty. */
import { BIGINT, type SqlType } from "../../values/types.ts";
import { emptyListing } from "./listing.ts";
import { DATETIME, NAME, OBJECT_NAME, varchar } from "./types.ts";

function allOfType(type: SqlType, names: string): Record<string, SqlType> {
  return Object.fromEntries(names.split(" ").map((name) => [name, type]));
}

export const FILES = emptyListing({
  FILE_ID: BIGINT,
  ...allOfType(varchar(256), "FILE_NAME FILE_TYPE TABLESPACE_NAME"),
  ...allOfType(OBJECT_NAME, "TABLE_CATALOG TABLE_SCHEMA TABLE_NAME"),
  LOGFILE_GROUP_NAME: varchar(256),
  LOGFILE_GROUP_NUMBER: BIGINT,
  ...allOfType(NAME, "ENGINE FULLTEXT_KEYS"),
  ...allOfType(BIGINT, "DELETED_ROWS UPDATE_COUNT FREE_EXTENTS TOTAL_EXTENTS EXTENT_SIZE"),
  ...allOfType(BIGINT, "INITIAL_SIZE MAXIMUM_SIZE AUTOEXTEND_SIZE"),
  ...allOfType(DATETIME, "CREATION_TIME LAST_UPDATE_TIME LAST_ACCESS_TIME"),
  ...allOfType(BIGINT, "RECOVER_TIME TRANSACTION_COUNTER VERSION"),
  ROW_FORMAT: NAME,
  ...allOfType(BIGINT, "TABLE_ROWS AVG_ROW_LENGTH DATA_LENGTH MAX_DATA_LENGTH"),
  ...allOfType(BIGINT, "INDEX_LENGTH DATA_FREE"),
  ...allOfType(DATETIME, "CREATE_TIME UPDATE_TIME CHECK_TIME"),
  CHECKSUM: BIGINT,
  ...allOfType(varchar(256), "STATUS EXTRA"),
});

export const APPLICABLE_ROLES = emptyListing(allOfType(
  varchar(256),
  "USER HOST GRANTEE GRANTEE_HOST ROLE_NAME ROLE_HOST IS_GRANTABLE IS_DEFAULT IS_MANDATORY",
));

export const ENABLED_ROLES = emptyListing(
  allOfType(varchar(256), "ROLE_NAME ROLE_HOST IS_DEFAULT IS_MANDATORY"),
);
