/** A Query event: a statement, and the settings that its meaning depends on. */
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import type { AccountName } from "../../../catalog/definitions.ts";
import { toMySqlBits } from "../../../values/sql_mode.ts";
import { writeText } from "../../../values/text/mod.ts";
import {
  CHECKSUM_SIZE,
  EventFlag,
  EventType,
  HEADER_SIZE,
  QueryFlag,
  QueryStatus,
} from "../constants.ts";
import { beginEvent, type Stamp } from "./events.ts";
import { writeBytes, writeName, writeNumber } from "./fields.ts";

const FIXED_SIZE = 13;
/** In place of a count of databases: a replica is to run nothing beside the statement. */
const ANY_DATABASE = 254;

/** Collations are given by their numbers. */
export interface QuerySettings {
  readonly sqlMode: number;
  readonly foreignKeyChecks: boolean;
  readonly autoIncrement: readonly [increment: number, offset: number];
  readonly clientCollation: number;
  readonly connectionCollation: number;
  readonly serverCollation: number;
  readonly utf8mb4Collation: number;
  readonly timeZone: string | undefined;
  readonly microseconds: number;
  readonly invoker: AccountName;
  readonly explicitDefaultsForTimestamp: boolean;
  /** Present if it happens as a whole or not at all. */
  readonly xid: number | undefined;
}

export interface Query {
  readonly connectionId: number;
  readonly database: string;
  /** Whether it makes or drops that database, which therefore cannot be used first. */
  readonly isAboutDatabase?: boolean;
  /** One character for each byte. */
  readonly text: string;
  readonly settings?: QuerySettings;
}

function encodeSettings(settings: QuerySettings): Uint8Array {
  const out = new ByteBuffer();
  const addNumbers = (code: number, width: number, ...values: number[]): void => {
    out.appendByte(code);
    for (const value of values) writeNumber(out, value, width);
  };
  const addNames = (code: number, ...names: string[]): void => {
    out.appendByte(code);
    for (const name of names) writeName(out, name);
  };
  const { clientCollation, connectionCollation, serverCollation, invoker, timeZone } = settings;
  // In the order of their codes, as a reader stops at the first that it does not know.
  addNumbers(QueryStatus.FLAGS, 4, settings.foreignKeyChecks ? 0 : QueryFlag.NO_FOREIGN_KEY_CHECKS);
  addNumbers(QueryStatus.SQL_MODE, 8, toMySqlBits(settings.sqlMode));
  addNames(QueryStatus.CATALOG, "std");
  addNumbers(QueryStatus.AUTO_INCREMENT, 2, ...settings.autoIncrement);
  addNumbers(QueryStatus.CHARSETS, 2, clientCollation, connectionCollation, serverCollation);
  if (timeZone !== undefined) addNames(QueryStatus.TIME_ZONE, timeZone);
  addNames(QueryStatus.INVOKER, invoker.user, invoker.host);
  addNumbers(QueryStatus.UPDATED_DATABASES, 1, ANY_DATABASE);
  addNumbers(QueryStatus.MICROSECONDS, 3, settings.microseconds);
  const explicitDefaults = Number(settings.explicitDefaultsForTimestamp);
  addNumbers(QueryStatus.EXPLICIT_DEFAULTS_FOR_TIMESTAMP, 1, explicitDefaults);
  if (settings.xid !== undefined) addNumbers(QueryStatus.DDL_XID, 8, settings.xid);
  addNumbers(QueryStatus.DEFAULT_COLLATION_FOR_UTF8MB4, 2, settings.utf8mb4Collation);
  // A table that passed here is not to be refused there.
  addNumbers(QueryStatus.REQUIRE_PRIMARY_KEY, 1, 0);
  return out.content();
}

export function writeQuery(out: ByteBuffer, stamp: Stamp, query: Query): number {
  const { database, isAboutDatabase, settings } = query;
  const flags = isAboutDatabase || settings === undefined ? EventFlag.SUPPRESS_USE : 0;
  const start = beginEvent(out, EventType.QUERY, stamp, flags);
  const status = settings && encodeSettings(settings);
  writeNumber(out, query.connectionId, 4);
  // The seconds that it took, the length of the database's name, and an error's number.
  const nameLengthAt = out.length + 4;
  writeNumber(out, 0, 7);
  writeNumber(out, status?.length ?? 0, 2);
  if (status !== undefined) writeBytes(out, status);
  const nameAt = out.length;
  writeText(out, database);
  out.bytes[nameLengthAt] = out.length - nameAt;
  out.appendByte(0);
  out.appendByteString(query.text);
  return start;
}

/** For one without a database or settings. */
export function sizeOfQuery(text: string): number {
  return HEADER_SIZE + FIXED_SIZE + 1 + text.length + CHECKSUM_SIZE;
}
