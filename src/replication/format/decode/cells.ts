/** One column's value in a row image. */
import { ER_REPLICA_CORRUPT_EVENT } from "../../../errors/replica.ts";
import type { Payload } from "../../../values/encoding/payload.ts";
import { toExact } from "../../../values/exact.ts";
import { printJson } from "../../../values/json/print.ts";
import { getCollation, trimEndSpaces } from "../../../values/text/mod.ts";
import {
  BINARY_COLLATION,
  FLOATING_SCALE,
  makeType,
  type Present,
  type SqlType,
  type TypeName,
} from "../../../values/types.ts";
import { ColumnCode } from "../constants.ts";
import { readBinaryJson } from "./binary_json.ts";
import type { LoggedColumn } from "./events.ts";
import {
  readDate,
  readDatetime,
  readDecimal,
  readTime,
  readTimestamp,
  stampOfTimestamp,
} from "./numbers.ts";

export type CellReader = (fields: Payload) => Present;

const NAMES: Readonly<Record<number, TypeName | undefined>> = {
  [ColumnCode.TINY]: "tinyint",
  [ColumnCode.SHORT]: "smallint",
  [ColumnCode.INT24]: "mediumint",
  [ColumnCode.LONG]: "int",
  [ColumnCode.LONGLONG]: "bigint",
  [ColumnCode.FLOAT]: "float",
  [ColumnCode.DOUBLE]: "double",
  [ColumnCode.NEWDECIMAL]: "decimal",
  [ColumnCode.BIT]: "bit",
  [ColumnCode.YEAR]: "year",
  [ColumnCode.DATE]: "date",
  [ColumnCode.TIME]: "time",
  [ColumnCode.TIME2]: "time",
  [ColumnCode.DATETIME]: "datetime",
  [ColumnCode.DATETIME2]: "datetime",
  [ColumnCode.TIMESTAMP]: "timestamp",
  [ColumnCode.TIMESTAMP2]: "timestamp",
  [ColumnCode.ENUM]: "enum",
  [ColumnCode.SET]: "set",
  [ColumnCode.JSON]: "json",
  [ColumnCode.GEOMETRY]: "geometry",
};

/** By the bytes that their lengths take. */
const BLOBS = ["tinyblob", "blob", "mediumblob", "longblob"] as const;
const TEXTS = ["tinytext", "text", "mediumtext", "longtext"] as const;

/** A logged column's type, given what the event may not say. An ENUM's members are left out. */
export function typeOfLogged(column: LoggedColumn, unsigned: boolean, collation: string): SqlType {
  const { code, size, scale } = column;
  const isBinary = collation === BINARY_COLLATION;
  if (code === ColumnCode.BLOB && size >= 1 && size <= BLOBS.length) {
    return makeType((isBinary ? BLOBS : TEXTS)[size - 1], { length: 256 ** size - 1, collation });
  }
  if (code === ColumnCode.VARCHAR || code === ColumnCode.STRING) {
    const length = Math.floor(size / getCollation(collation).charset.maxBytes);
    const name = isBinary ? "binary" : "char";
    return makeType(code === ColumnCode.VARCHAR ? `var${name}` : name, { length, collation });
  }
  const name = NAMES[code];
  if (name === undefined) throw ER_REPLICA_CORRUPT_EVENT();
  const isFloating = name === "float" || name === "double";
  return makeType(name, { length: size, scale: isFloating ? FLOATING_SCALE : scale, unsigned });
}

/** Gives values as a table stores them, a TIMESTAMP in UTC. `type` is from `typeOfLogged`. */
export function cellReader({ code, size, scale }: LoggedColumn, type: SqlType): CellReader {
  switch (code) {
    case ColumnCode.TINY:
      return integerReader(1, type.unsigned);
    case ColumnCode.SHORT:
      return integerReader(2, type.unsigned);
    case ColumnCode.INT24:
      return integerReader(3, type.unsigned);
    case ColumnCode.LONG:
      return integerReader(4, type.unsigned);
    case ColumnCode.LONGLONG:
      return (fields) => fields.int64(type.unsigned);
    case ColumnCode.ENUM:
    case ColumnCode.SET:
      return (fields) => size === 8 ? fields.int64(true) : fields.uint(size);
    case ColumnCode.FLOAT:
      return (fields) => finite(fields.float32());
    case ColumnCode.DOUBLE:
      return (fields) => finite(fields.float64());
    case ColumnCode.NEWDECIMAL:
      return (fields) => readDecimal(fields, size, scale);
    case ColumnCode.BIT:
      return (fields) => readBits(fields, size + 7 >> 3);
    case ColumnCode.YEAR:
      return (fields) => {
        const since1900 = fields.uint8();
        return since1900 === 0 ? 0 : 1900 + since1900;
      };
    case ColumnCode.DATE:
      return readDate;
    case ColumnCode.TIME2:
      return (fields) => readTime(fields, scale);
    case ColumnCode.DATETIME2:
      return (fields) => readDatetime(fields, scale);
    case ColumnCode.TIMESTAMP2:
      return (fields) => readTimestamp(fields, scale);
    // Tables that were made before MySQL 5.6 have these three.
    case ColumnCode.TIME:
      return integerReader(3, false);
    case ColumnCode.DATETIME:
      return (fields) => fields.int64(true);
    case ColumnCode.TIMESTAMP:
      return (fields) => stampOfTimestamp(fields.uint32());
    case ColumnCode.JSON:
      return (fields) => printJson(readBinaryJson(fields.window(fields.uint(size))));
    case ColumnCode.BLOB:
    case ColumnCode.GEOMETRY:
      return stringReader(size, type);
    default:
      return stringReader(size > 0xff ? 2 : 1, type);
  }
}

function integerReader(size: number, isUnsigned: boolean): CellReader {
  const unused = 32 - 8 * size;
  if (isUnsigned) return (fields) => fields.uint(size);
  return (fields) => fields.uint(size) << unused >> unused;
}

function finite(value: number): number {
  if (!Number.isFinite(value)) throw ER_REPLICA_CORRUPT_EVENT();
  return value;
}

function readBits(fields: Payload, size: number): Present {
  if (size <= 6) return fields.bigEndian(size);
  return toExact(BigInt(fields.bigEndian(size - 4)) << 32n | BigInt(fields.bigEndian(4)));
}

/** The log leaves out the padding of a CHAR or a BINARY. */
function stringReader(lengthSize: number, { name, length, collation }: SqlType): CellReader {
  const { charset } = getCollation(collation);
  const read = charset.name.startsWith("utf8")
    ? (fields: Payload): string => fields.text(fields.uint(lengthSize), charset)
    : (fields: Payload): string => charset.decode(fields.byteString(fields.uint(lengthSize)));
  if (name === "binary") return (fields) => read(fields).padEnd(length, "\0");
  return name === "char" ? (fields) => trimEndSpaces(read(fields)) : read;
}
