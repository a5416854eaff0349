/** What a client is told of a result's column. Drivers choose their own types from it. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import type { ResultColumn } from "../../execution/results.ts";
import { displayLength, hasExactWidth } from "../../values/conversion/mod.ts";
import { compactSpan } from "../../values/temporal/mod.ts";
import {
  type Charset,
  type Collation,
  defaultCollationOf,
  getCharset,
  getCollation,
} from "../../values/text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  DOUBLE,
  FLOATING_SCALE,
  isLargeObject,
  isTemporal,
  type SqlType,
  type TypeName,
} from "../../values/types.ts";
import type { Settings } from "../../variables/settings.ts";
import { FieldFlag, FieldType } from "../wire/constants.ts";
import { writeInt16, writeInt32, writeSizedBytes, writeSizedText } from "../wire/fields.ts";

const FIXED_FIELDS_SIZE = 12;
const LONGEST_NAME = 256;
const LONGEST_VALUE = 0xffff_ffff;

/** Half of a pair in three bytes, each held as a stray byte is. MySQL's utf8mb3 lets it pass. */
const ENCODED_SURROGATE = /(\udced[\udca0-\udcbf][\udc80-\udcbf])/u;

const FIELD_TYPES: Partial<Record<TypeName, number>> = {
  null: FieldType.NULL,
  tinyint: FieldType.TINY,
  smallint: FieldType.SHORT,
  mediumint: FieldType.INT24,
  int: FieldType.LONG,
  bigint: FieldType.LONGLONG,
  year: FieldType.YEAR,
  bit: FieldType.BIT,
  decimal: FieldType.NEWDECIMAL,
  float: FieldType.FLOAT,
  double: FieldType.DOUBLE,
  date: FieldType.DATE,
  datetime: FieldType.DATETIME,
  timestamp: FieldType.TIMESTAMP,
  time: FieldType.TIME,
  // ENUM and SET have numbers of their own, but go as strings with a flag.
  enum: FieldType.STRING,
  set: FieldType.STRING,
  char: FieldType.STRING,
  binary: FieldType.STRING,
  varchar: FieldType.VAR_STRING,
  varbinary: FieldType.VAR_STRING,
  json: FieldType.JSON,
};

/** MySQL announces the sizes of TEXT and BLOB apart only for expressions. */
const COMPUTED_LARGE_OBJECTS: Partial<Record<TypeName, number>> = {
  mediumtext: FieldType.MEDIUM_BLOB,
  mediumblob: FieldType.MEDIUM_BLOB,
  longtext: FieldType.LONG_BLOB,
  longblob: FieldType.LONG_BLOB,
};

/** Whether it is worked out for the result, rather than read from a table of any kind. */
function isExpression({ origin, computedIn, tableAlias }: ResultColumn): boolean {
  return origin === undefined && computedIn === undefined && tableAlias === "";
}

export function fieldTypeOf(column: ResultColumn): number {
  const { type, origin } = column;
  if (type.kind === "geometry") return FieldType.GEOMETRY;
  const isLiteralOrTest = origin === undefined && type.flavor !== "plain";
  if (type.kind === "integer" && isLiteralOrTest) return FieldType.LONGLONG;
  const largeObject = isExpression(column) ? COMPUTED_LARGE_OBJECTS[type.name] : undefined;
  return FIELD_TYPES[type.name] ?? largeObject ?? FieldType.BLOB;
}

function isText(type: SqlType): boolean {
  return type.kind === "string" || type.kind === "enum" || type.kind === "set";
}

/**
 * What is called `results` here: the collation that text is announced in, of the set that
 * `character_set_results` names. It is the one that the client chose with that set, if it did.
 */
export function resultsCollation(settings: Settings): string | null {
  const { characterSetResults: charset, collationConnection } = settings;
  if (charset === null) return null;
  if (getCollation(collationConnection).charset.name === charset) return collationConnection;
  return defaultCollationOf(charset, settings);
}

function announcedCollation(type: SqlType, results: string | null): Collation {
  if (!isText(type) || type.collation === BINARY_COLLATION) return getCollation(BINARY_COLLATION);
  if (results === null || results === "binary") return getCollation(type.collation);
  return getCollation(results);
}

/** The character set in which a column's values are sent. JSON is UTF-8 that is called binary. */
export function valueCharset(type: SqlType, results: string | null): Charset {
  return type.kind === "json" ? getCharset("utf8mb4") : announcedCollation(type, results).charset;
}

/** The character set in which names and messages are sent. */
export function messageCharset(results: string | null): Charset {
  if (results === null || results === "binary") return getCharset("utf8mb4");
  return getCollation(results).charset;
}

/** An expression's name is its text, which may hold bytes that no client could decode. */
function decodable(name: string, charset: Charset): string {
  if (charset.name !== "utf8mb3") return charset.restrict(name);
  return name.split(ENCODED_SURROGATE)
    .map((part, index) => index % 2 === 0 ? charset.restrict(part) : part).join("");
}

export function writeColumnDefinition(
  buffer: ByteBuffer,
  given: ResultColumn,
  results: string | null,
): void {
  const column = { ...given, type: given.announcedType ?? given.type };
  const { type, origin, computedIn } = column;
  const charset = messageCharset(results);
  // A document that a function made is announced as the text that it is.
  const isMadeJson = type.kind === "json" && isExpression(column) && results?.startsWith("utf8mb4");
  const collation = announcedCollation(isMadeJson ? { ...type, kind: "string" } : type, results);
  const { maxBytes } = collation.charset;
  const longest = isMadeJson ? Math.floor(LONGEST_VALUE / maxBytes) * maxBytes : LONGEST_VALUE;
  const isComputedText = isText(type) && origin === undefined && type.flavor !== "hex";
  const names = [
    origin?.table.database ?? computedIn?.database,
    column.tableAlias,
    origin?.table.name ?? computedIn?.table,
    column.name,
    origin?.table.definition.columns[origin.column].name ?? computedIn?.column,
  ];
  writeSizedBytes(buffer, "def");
  for (const name of names) {
    writeSizedText(buffer, decodable(name?.slice(0, LONGEST_NAME) ?? "", charset), charset);
  }
  buffer.appendByte(FIXED_FIELDS_SIZE);
  writeInt16(buffer, collation.id);
  writeInt32(buffer, Math.min(columnLength(column) * maxBytes, longest));
  buffer.appendByte(fieldTypeOf(column));
  writeInt16(buffer, typeFlags(column) | originFlags(column));
  buffer.appendByte(isComputedText || isMadeJson ? FLOATING_SCALE : type.scale);
  writeInt16(buffer, 0);
}

/** In characters. An integer's is its display width, by which drivers know a boolean. */
function columnLength({ type, origin }: ResultColumn): number {
  if (origin === undefined && type.flavor === "plain") {
    // A computed number has room for a sign, or for an exponent's third digit.
    if (type.kind === "double" && type.scale === FLOATING_SCALE) return DOUBLE.length + 1;
    if (type.name === "bigint" && (type.length === BIGINT.length || hasExactWidth(type))) {
      return type.length + 1;
    }
  }
  if (type.flavor === "compact") {
    const [start, end] = compactSpan(type.length);
    return end - start;
  }
  if (isTemporal(type)) return displayLength(type);
  if (type.kind !== "decimal") return type.length;
  return type.length + (type.scale > 0 ? 1 : 0) + (type.unsigned ? 0 : 1);
}

function typeFlags(column: ResultColumn): number {
  const { type, origin } = column;
  const { kind } = type;
  const isDocument = kind === "json" || kind === "geometry";
  const isBinary = isText(type)
    ? getCollation(type.collation).isBinary
    : isDocument || isTemporal(type) || origin === undefined;
  let flags = type.nullable ? 0 : FieldFlag.NOT_NULL;
  if (isBinary) flags |= FieldFlag.BINARY;
  if ((isDocument || isLargeObject(type)) && !isExpression(column)) flags |= FieldFlag.BLOB;
  if (type.unsigned || kind === "year" || kind === "bit") flags |= FieldFlag.UNSIGNED;
  if (type.zerofill || kind === "year") flags |= FieldFlag.ZEROFILL;
  if (kind === "enum") flags |= FieldFlag.ENUM;
  if (kind === "set") flags |= FieldFlag.SET;
  return flags;
}

function originFlags({ origin }: ResultColumn): number {
  if (origin === undefined) return 0;
  const { columns, indexes } = origin.table.definition;
  const column = columns[origin.column];
  const hasValue = column.default !== undefined || column.autoIncrement || column.generated;
  let flags = hasValue || column.type.nullable ? 0 : FieldFlag.NO_DEFAULT_VALUE;
  if (column.autoIncrement) flags |= FieldFlag.AUTO_INCREMENT;
  if (column.onUpdateNow) flags |= FieldFlag.ON_UPDATE_NOW;
  const setsItself = column.onUpdateNow || column.default?.kind === "now";
  if (column.type.name === "timestamp" && setsItself) flags |= FieldFlag.TIMESTAMP;
  for (const { kind, parts } of indexes) {
    const position = parts.findIndex((part) => part.column === origin.column);
    if (position < 0) continue;
    flags |= FieldFlag.PART_OF_KEY;
    if (kind === "primary") flags |= FieldFlag.PRIMARY_KEY;
    else if (kind === "unique" && parts.length === 1) flags |= FieldFlag.UNIQUE_KEY;
    else if (position === 0) flags |= FieldFlag.MULTIPLE_KEY;
  }
  return flags;
}
