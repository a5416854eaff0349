/** The numbers of MySQL's client/server protocol. */

export const HEADER_SIZE = 4;
/** A packet of exactly this length is continued in the next. */
export const MAX_PACKET_LENGTH = 0xff_ffff;

export const Capability = {
  LONG_PASSWORD: 1 << 0,
  FOUND_ROWS: 1 << 1,
  LONG_FLAG: 1 << 2,
  CONNECT_WITH_DB: 1 << 3,
  COMPRESS: 1 << 5,
  LOCAL_FILES: 1 << 7,
  IGNORE_SPACE: 1 << 8,
  PROTOCOL_41: 1 << 9,
  INTERACTIVE: 1 << 10,
  SSL: 1 << 11,
  TRANSACTIONS: 1 << 13,
  SECURE_CONNECTION: 1 << 15,
  MULTI_STATEMENTS: 1 << 16,
  MULTI_RESULTS: 1 << 17,
  PS_MULTI_RESULTS: 1 << 18,
  PLUGIN_AUTH: 1 << 19,
  CONNECT_ATTRS: 1 << 20,
  PLUGIN_AUTH_LENENC_DATA: 1 << 21,
  SESSION_TRACK: 1 << 23,
  DEPRECATE_EOF: 1 << 24,
} as const;

export const Status = {
  IN_TRANSACTION: 1 << 0,
  AUTOCOMMIT: 1 << 1,
  MORE_RESULTS: 1 << 3,
  CURSOR_EXISTS: 1 << 6,
  LAST_ROW_SENT: 1 << 7,
  NO_BACKSLASH_ESCAPES: 1 << 9,
  OUT_PARAMETERS: 1 << 12,
  IN_READ_ONLY_TRANSACTION: 1 << 13,
  SESSION_STATE_CHANGED: 1 << 14,
} as const;

export const Command = {
  QUIT: 0x01,
  INIT_DB: 0x02,
  QUERY: 0x03,
  FIELD_LIST: 0x04,
  CREATE_DB: 0x05,
  DROP_DB: 0x06,
  REFRESH: 0x07,
  SHUTDOWN: 0x08,
  STATISTICS: 0x09,
  PROCESS_INFO: 0x0a,
  PROCESS_KILL: 0x0c,
  DEBUG: 0x0d,
  PING: 0x0e,
  CHANGE_USER: 0x11,
  STMT_PREPARE: 0x16,
  STMT_EXECUTE: 0x17,
  STMT_SEND_LONG_DATA: 0x18,
  STMT_CLOSE: 0x19,
  STMT_RESET: 0x1a,
  SET_OPTION: 0x1b,
  STMT_FETCH: 0x1c,
  RESET_CONNECTION: 0x1f,
} as const;

/** The first byte of a server's packet, or of a value in a text row. */
export const Marker = {
  OK: 0x00,
  MORE_AUTH_DATA: 0x01,
  NULL: 0xfb,
  LOCAL_FILE: 0xfb,
  EOF: 0xfe,
  AUTH_SWITCH: 0xfe,
  ERROR: 0xff,
} as const;

export const FieldType = {
  DECIMAL: 0,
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
  JSON: 245,
  NEWDECIMAL: 246,
  ENUM: 247,
  SET: 248,
  TINY_BLOB: 249,
  MEDIUM_BLOB: 250,
  LONG_BLOB: 251,
  BLOB: 252,
  VAR_STRING: 253,
  STRING: 254,
  GEOMETRY: 255,
} as const;

export const FieldFlag = {
  NOT_NULL: 1 << 0,
  PRIMARY_KEY: 1 << 1,
  UNIQUE_KEY: 1 << 2,
  MULTIPLE_KEY: 1 << 3,
  BLOB: 1 << 4,
  UNSIGNED: 1 << 5,
  ZEROFILL: 1 << 6,
  BINARY: 1 << 7,
  ENUM: 1 << 8,
  AUTO_INCREMENT: 1 << 9,
  TIMESTAMP: 1 << 10,
  SET: 1 << 11,
  NO_DEFAULT_VALUE: 1 << 12,
  ON_UPDATE_NOW: 1 << 13,
  PART_OF_KEY: 1 << 14,
} as const;
