/** Tables for features that Vaquita does not have. Tools join them, and so they exist, empty. */
import { BIGINT, INT, JSON_TYPE, makeType, type SqlType } from "../../values/types.ts";
import { emptyListing } from "./listing.ts";
import { DATETIME, enumeration, LONGTEXT, NAME, OBJECT_NAME, varchar } from "./types.ts";

function allOfType(type: SqlType, names: string): Record<string, SqlType> {
  return Object.fromEntries(names.split(" ").map((name) => [name, type]));
}

export const INNODB_CMP = emptyListing(
  allOfType(
    INT,
    "page_size compress_ops compress_ops_ok compress_time uncompress_ops uncompress_time",
  ),
);

export const INNODB_CMPMEM = emptyListing(
  allOfType(
    INT,
    "page_size buffer_pool_instance pages_used pages_free relocation_ops relocation_time",
  ),
);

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

export const TABLESPACES_EXTENSIONS = emptyListing({
  TABLESPACE_NAME: varchar(268),
  ENGINE_ATTRIBUTE: JSON_TYPE,
});

export const RESOURCE_GROUPS = emptyListing({
  RESOURCE_GROUP_NAME: NAME,
  RESOURCE_GROUP_TYPE: enumeration("SYSTEM", "USER"),
  RESOURCE_GROUP_ENABLED: INT,
  VCPU_IDS: LONGTEXT,
  THREAD_PRIORITY: INT,
});

export const OPTIMIZER_TRACE = emptyListing({
  ...allOfType(LONGTEXT, "QUERY TRACE"),
  ...allOfType(INT, "MISSING_BYTES_BEYOND_MAX_MEM_SIZE INSUFFICIENT_PRIVILEGES"),
});

export const PROFILING = emptyListing({
  ...allOfType(INT, "QUERY_ID SEQ"),
  STATE: varchar(30),
  ...allOfType(makeType("decimal", { length: 9, scale: 6 }), "DURATION CPU_USER CPU_SYSTEM"),
  ...allOfType(INT, "CONTEXT_VOLUNTARY CONTEXT_INVOLUNTARY BLOCK_OPS_IN BLOCK_OPS_OUT"),
  ...allOfType(INT, "MESSAGES_SENT MESSAGES_RECEIVED PAGE_FAULTS_MAJOR PAGE_FAULTS_MINOR SWAPS"),
  SOURCE_FUNCTION: varchar(30),
  SOURCE_FILE: varchar(20),
  SOURCE_LINE: INT,
});
