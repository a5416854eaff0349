/** Reads one bound value, and gives it a SQL type. */
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import { ER_MALFORMED_PACKET } from "../../errors/protocol.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { literalValue } from "../../values/conversion/mod.ts";
import { negateExact } from "../../values/exact.ts";
import {
  joinDatetime,
  joinTime,
  makeDate,
  MAX_CLOCK,
  MICROSECONDS_PER_SECOND,
} from "../../values/temporal/mod.ts";
import { getCharset } from "../../values/text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  DATE,
  datetimeType,
  DOUBLE,
  type Exact,
  MAX_TEMPORAL_SCALE,
  NULL_TYPE,
  type SqlType,
  timeType,
  UNSIGNED_BIGINT,
  type Value,
} from "../../values/types.ts";
import type { Settings } from "../../variables/settings.ts";
import { FieldType } from "../wire/constants.ts";
import type { Payload } from "../../values/encoding/payload.ts";
import { placeholderDecimalType, placeholderStringType } from "../../values/placeholder_types.ts";

/** Where a value is put, so that reading it allocates nothing. */
export interface Bound {
  type: SqlType;
  value: Value;
}

const UNSIGNED_FLAG = 0x8000;
const MAX_HOURS = 838;
const PLAIN_DECIMAL = /^([-+]?)(\d{1,100}(?:\.\d{0,100})?|\.\d{1,100})$/;
const WHOLE_DATETIME = datetimeType(0);
const FINE_DATETIME = datetimeType(MAX_TEMPORAL_SCALE);
const WHOLE_TIME = timeType(0);
const FINE_TIME = timeType(MAX_TEMPORAL_SCALE);

/** `wireType` is a field type in its low byte, and flags in its high one. */
export function readParameter(
  payload: Payload,
  wireType: number,
  settings: Settings,
  into: Bound,
): void {
  const unsigned = (wireType & UNSIGNED_FLAG) !== 0;
  const integerType = unsigned ? UNSIGNED_BIGINT : BIGINT;
  switch (wireType & 0xff) {
    case FieldType.NULL:
      return bind(into, NULL_TYPE, null);
    case FieldType.TINY:
      return bind(into, integerType, withSign(payload.uint8(), 8, unsigned));
    case FieldType.SHORT:
    case FieldType.YEAR:
      return bind(into, integerType, withSign(payload.uint16(), 16, unsigned));
    case FieldType.INT24:
    case FieldType.LONG:
      return bind(into, integerType, withSign(payload.uint32(), 32, unsigned));
    case FieldType.LONGLONG:
      return bind(into, integerType, payload.int64(unsigned));
    case FieldType.FLOAT:
      return bindDouble(into, payload.float32());
    case FieldType.DOUBLE:
      return bindDouble(into, payload.float64());
    case FieldType.DATE:
      return readDatetime(payload, true, into);
    case FieldType.DATETIME:
    case FieldType.TIMESTAMP:
      return readDatetime(payload, false, into);
    case FieldType.TIME:
      return readTime(payload, into);
    default:
      return readString(payload, payload.length(), wireType, settings, into);
  }
}

export function readString(
  payload: Payload,
  length: number,
  wireType: number,
  settings: Settings,
  into: Bound,
): void {
  const fieldType = wireType & 0xff;
  const isBlob = fieldType >= FieldType.TINY_BLOB && fieldType <= FieldType.BLOB;
  const holdsBytes = isBlob || fieldType === FieldType.GEOMETRY || fieldType === FieldType.BIT;
  const collation = holdsBytes ? BINARY_COLLATION : settings.collationConnection;
  const text = collation === BINARY_COLLATION
    ? payload.byteString(length)
    : payload.text(length, getCharset(settings.characterSetClient));
  const isDecimal = fieldType === FieldType.NEWDECIMAL || fieldType === FieldType.DECIMAL;
  const parts = isDecimal ? PLAIN_DECIMAL.exec(text) : null;
  if (parts === null) return bind(into, placeholderStringType(length, collation), text);
  const { type: { scale }, value } = literalValue("decimal", parts[2], collation);
  const type = placeholderDecimalType(scale);
  bind(into, type, parts[1] === "-" ? negateExact(value as Exact) : value);
}

function bind(into: Bound, type: SqlType, value: Value): void {
  into.type = type;
  into.value = value;
}

function withSign(value: number, bits: number, unsigned: boolean): number {
  return unsigned ? value : (value << (32 - bits)) >> (32 - bits);
}

function badValue(): SqlError {
  return ER_WRONG_ARGUMENTS({ name: "mysqld_stmt_execute" });
}

function bindDouble(into: Bound, value: number): void {
  if (!Number.isFinite(value)) throw badValue();
  bind(into, DOUBLE, value);
}

function readDatetime(payload: Payload, isDate: boolean, into: Bound): void {
  const length = payload.uint8();
  if (![0, 4, 7, 11].includes(length)) throw ER_MALFORMED_PACKET();
  const year = length >= 4 ? payload.uint16() : 0;
  const month = length >= 4 ? payload.uint8() : 0;
  const day = length >= 4 ? payload.uint8() : 0;
  const clock = readClock(payload, length - 4);
  if (year > 9999 || month > 12 || day > 31 || clock.hour > 23) throw badValue();
  if (isDate) return bind(into, DATE, makeDate(year, month, day));
  const type = clock.microsecond === 0 ? WHOLE_DATETIME : FINE_DATETIME;
  bind(into, type, joinDatetime({ year, month, day, ...clock }, type.scale));
}

function readTime(payload: Payload, into: Bound): void {
  const length = payload.uint8();
  if (![0, 8, 12].includes(length)) throw ER_MALFORMED_PACKET();
  const negative = length > 0 && payload.uint8() !== 0;
  const days = length > 0 ? payload.uint32() : 0;
  const clock = readClock(payload, length - 5);
  const hour = days * 24 + clock.hour;
  if (hour > MAX_HOURS) return bind(into, WHOLE_TIME, negative ? -MAX_CLOCK : MAX_CLOCK);
  const type = clock.microsecond === 0 ? WHOLE_TIME : FINE_TIME;
  bind(into, type, joinTime({ ...clock, negative, hour }, type.scale));
}

type Clock = Record<"hour" | "minute" | "second" | "microsecond", number>;

/** Reads as much of a time of day as `length` bytes hold. */
function readClock(payload: Payload, length: number): Clock {
  const hour = length >= 3 ? payload.uint8() : 0;
  const minute = length >= 3 ? payload.uint8() : 0;
  const second = length >= 3 ? payload.uint8() : 0;
  const microsecond = length >= 7 ? payload.uint32() : 0;
  if (minute > 59 || second > 59 || microsecond >= MICROSECONDS_PER_SECOND) throw badValue();
  return { hour, minute, second, microsecond };
}
