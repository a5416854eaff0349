/** The numbers of MySQL's binary log, version 4. All fields are little-endian unless it is said. */

/** A file starts with these bytes, and its first event follows. */
export const FILE_MAGIC: Uint8Array = Uint8Array.of(0xfe, 0x62, 0x69, 0x6e);
export const FIRST_EVENT_AT = 4;
export const FORMAT_VERSION = 4;

// An event's header. The time in seconds (4) comes first.
export const TYPE_AT = 4;
export const SERVER_ID_AT = 5;
/** Of the whole event, with its header and checksum. */
export const LENGTH_AT = 9;
/** Where the next event starts in the file, or 0 for one that is in no file. */
export const END_AT = 13;
export const FLAGS_AT = 17;
export const HEADER_SIZE = 19;

/** A CRC-32 of all before it ends each event. */
export const CHECKSUM_SIZE = 4;
export const ChecksumAlgorithm = { NONE: 0, CRC32: 1 } as const;

export const EventType = {
  QUERY: 2,
  STOP: 3,
  ROTATE: 4,
  INTVAR: 5,
  APPEND_BLOCK: 9,
  DELETE_FILE: 11,
  RAND: 13,
  USER_VAR: 14,
  FORMAT_DESCRIPTION: 15,
  XID: 16,
  BEGIN_LOAD_QUERY: 17,
  EXECUTE_LOAD_QUERY: 18,
  TABLE_MAP: 19,
  WRITE_ROWS_V1: 23,
  UPDATE_ROWS_V1: 24,
  DELETE_ROWS_V1: 25,
  INCIDENT: 26,
  HEARTBEAT: 27,
  IGNORABLE: 28,
  ROWS_QUERY: 29,
  WRITE_ROWS: 30,
  UPDATE_ROWS: 31,
  DELETE_ROWS: 32,
  GTID: 33,
  ANONYMOUS_GTID: 34,
  PREVIOUS_GTIDS: 35,
  TRANSACTION_CONTEXT: 36,
  VIEW_CHANGE: 37,
  XA_PREPARE: 38,
  PARTIAL_UPDATE_ROWS: 39,
  TRANSACTION_PAYLOAD: 40,
  HEARTBEAT_V2: 41,
  GTID_TAGGED: 42,
} as const;

export const EventFlag = {
  FILE_IN_USE: 0x01,
  THREAD_SPECIFIC: 0x04,
  SUPPRESS_USE: 0x08,
  ARTIFICIAL: 0x20,
  RELAY_LOG: 0x40,
  IGNORABLE: 0x80,
} as const;

export const RowsFlag = {
  STATEMENT_END: 1,
  NO_FOREIGN_KEY_CHECKS: 2,
  RELAXED_UNIQUE_CHECKS: 4,
  COMPLETE_ROWS: 8,
} as const;

/** The settings that a Query event carries. */
export const QueryStatus = {
  FLAGS: 0,
  SQL_MODE: 1,
  AUTO_INCREMENT: 3,
  CHARSETS: 4,
  TIME_ZONE: 5,
  CATALOG: 6,
  LC_TIME_NAMES: 7,
  DATABASE_COLLATION: 8,
  TABLES_FOR_UPDATE: 9,
  SOURCE_DATA_WRITTEN: 10,
  INVOKER: 11,
  UPDATED_DATABASES: 12,
  MICROSECONDS: 13,
  EXPLICIT_DEFAULTS_FOR_TIMESTAMP: 16,
  DDL_XID: 17,
  DEFAULT_COLLATION_FOR_UTF8MB4: 18,
  REQUIRE_PRIMARY_KEY: 19,
  DEFAULT_TABLE_ENCRYPTION: 20,
} as const;

/** The bits of `QueryStatus.FLAGS`. */
export const QueryFlag = {
  AUTO_IS_NULL: 1 << 14,
  NOT_AUTOCOMMIT: 1 << 19,
  NO_FOREIGN_KEY_CHECKS: 1 << 26,
  RELAXED_UNIQUE_CHECKS: 1 << 27,
} as const;

/** A column's type in a Table_map event. ENUM and SET stand in the metadata of a STRING. */
export const ColumnCode = {
  TINY: 1,
  SHORT: 2,
  LONG: 3,
  FLOAT: 4,
  DOUBLE: 5,
  NULL: 6,
  TIMESTAMP: 7,
  LONGLONG: 8,
  INT24: 9,
  DATE: 10,
  TIME: 11,
  DATETIME: 12,
  YEAR: 13,
  VARCHAR: 15,
  BIT: 16,
  TIMESTAMP2: 17,
  DATETIME2: 18,
  TIME2: 19,
  TYPED_ARRAY: 20,
  JSON: 245,
  NEWDECIMAL: 246,
  ENUM: 247,
  SET: 248,
  BLOB: 252,
  VAR_STRING: 253,
  STRING: 254,
  GEOMETRY: 255,
} as const;

/** The optional fields that end a Table_map event. */
export const TableMetadata = {
  SIGNEDNESS: 1,
  DEFAULT_CHARSET: 2,
  COLUMN_CHARSET: 3,
  COLUMN_NAME: 4,
  SET_MEMBERS: 5,
  ENUM_MEMBERS: 6,
  GEOMETRY_TYPE: 7,
  SIMPLE_PRIMARY_KEY: 8,
  PRIMARY_KEY_WITH_PREFIX: 9,
  ENUM_AND_SET_DEFAULT_CHARSET: 10,
  ENUM_AND_SET_COLUMN_CHARSET: 11,
  COLUMN_VISIBILITY: 12,
} as const;

/** Marks a packet of semi-synchronous replication, in either direction. */
export const SEMI_SYNC_MAGIC = 0xef;
