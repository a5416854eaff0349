/** From a type as it is written to the type that a column or variable has, and back to text. */
import {
  ER_AUTO_CONVERT,
  ER_DUPLICATED_VALUE_IN_TYPE,
  ER_INVALID_FIELD_SIZE,
  ER_INVALID_YEAR_COLUMN_LENGTH,
  ER_M_BIGGER_THAN_D,
  ER_TOO_BIG_DISPLAYWIDTH,
  ER_TOO_BIG_ENUM,
  ER_TOO_BIG_FIELDLENGTH,
  ER_TOO_BIG_PRECISION,
  ER_TOO_BIG_SCALE,
  ER_TOO_BIG_SET,
  ER_TOO_LONG_SET_ENUM_VALUE,
  ER_WRONG_FIELD_SPEC,
} from "../errors/schema.ts";
import type { SqlError } from "../errors/sql_error.ts";
import { ER_COLLATION_CHARSET_MISMATCH } from "../errors/text.ts";
import { ER_ILLEGAL_VALUE_FOR_TYPE } from "../errors/values.ts";
import type { DataType } from "../sql/mod.ts";
import { allows } from "../values/dialect.ts";
import { isStrict, SqlMode } from "../values/sql_mode.ts";
import {
  characterLength,
  type CollationDefaults,
  defaultCollationOf,
  getCharset,
  getCollation,
  trimEndSpaces,
} from "../values/text/mod.ts";
import {
  BINARY_COLLATION,
  DATE,
  datetimeType,
  decimalType,
  DEFAULT_COLLATION,
  FLOATING_SCALE,
  GEOMETRY,
  isLargeObject,
  JSON_TYPE,
  KIND_OF_TYPE,
  makeType,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  MAX_TEMPORAL_SCALE,
  NULL_TYPE,
  nullable,
  type SqlType,
  timeType,
  type TypeName,
} from "../values/types.ts";

export interface TypeOptions {
  /** For text that names neither a character set nor a collation. */
  readonly collation: string;
  readonly sqlMode: number;
  /** Absent where the text was printed by us, and so names its collation. */
  readonly defaults?: CollationDefaults;
  /** Of the column or variable, for errors. */
  readonly name: string;
  /** Told what was adjusted. */
  note?(error: SqlError): void;
}

const MAX_DISPLAY_WIDTH = 255;
const MAX_CHAR_LENGTH = 255;
export const MAX_VARCHAR_BYTES = 0xffff;
const MAX_BITS = 64;
const MAX_ENUM_MEMBERS = 0xffff;
const MAX_MEMBER_LENGTH = 255;
const SINGLE_PRECISION_BITS = 24;
const DOUBLE_PRECISION_BITS = 53;
const FULL_TIMESTAMP_SIZE = 14;

const INTEGER_DISPLAY_WIDTHS: Partial<Record<TypeName, [signed: number, unsigned: number]>> = {
  tinyint: [4, 3],
  smallint: [6, 5],
  mediumint: [9, 8],
  int: [11, 10],
  bigint: [20, 20],
};

const LARGE_OBJECTS: readonly { text: TypeName; blob: TypeName; bytes: number }[] = [
  { text: "tinytext", blob: "tinyblob", bytes: 0xff },
  { text: "text", blob: "blob", bytes: 0xffff },
  { text: "mediumtext", blob: "mediumblob", bytes: 0xff_ffff },
  { text: "longtext", blob: "longblob", bytes: 0xffff_ffff },
];

/** Checks a type against MySQL's limits and fills in what was left out. The result is nullable. */
export function resolveDataType(type: DataType, options: TypeOptions): SqlType {
  return nullable(resolve(type, options));
}

function resolve(type: DataType, options: TypeOptions): SqlType {
  const column = options.name;
  switch (KIND_OF_TYPE[type.name]) {
    case "null":
      return NULL_TYPE;
    case "integer":
      return resolveInteger(type, column);
    case "year":
      return resolveYear(type, options);
    case "bit":
      if (type.length === 0) throw ER_INVALID_FIELD_SIZE({ column });
      checkDisplayWidth(type, MAX_BITS, column);
      return makeType("bit", { length: type.length ?? 1, unsigned: true });
    case "decimal":
      return resolveDecimal(type, column);
    case "double":
      return resolveFloating(type, options);
    case "date":
      return DATE;
    case "datetime":
    case "time":
      return resolveTemporal(type, options);
    case "enum":
    case "set":
      return resolveMembers(type, options);
    case "string":
      return resolveString(type, options);
    case "json":
      return JSON_TYPE;
    case "geometry":
      return { ...GEOMETRY, name: type.name };
  }
}

function signOf(type: DataType): { unsigned: boolean; zerofill: boolean } {
  const zerofill = type.zerofill ?? false;
  return { unsigned: zerofill || (type.unsigned ?? false), zerofill };
}

function checkDisplayWidth(type: DataType, limit: number, column: string): void {
  if ((type.length ?? 0) > limit) throw ER_TOO_BIG_DISPLAYWIDTH({ column, limit });
}

function checkScale(precision: number, scale: number, column: string): void {
  if (scale > MAX_DECIMAL_SCALE) {
    throw ER_TOO_BIG_SCALE({ scale, column, limit: MAX_DECIMAL_SCALE });
  }
  if (scale > precision) throw ER_M_BIGGER_THAN_D({ column });
}

function resolveInteger(type: DataType, column: string): SqlType {
  checkDisplayWidth(type, MAX_DISPLAY_WIDTH, column);
  const sign = signOf(type);
  const length = type.length || INTEGER_DISPLAY_WIDTHS[type.name]![sign.unsigned ? 1 : 0];
  return makeType(type.name, { length, ...sign });
}

/** Old dumps have YEAR(2), whose values a YEAR reads rightly. */
function resolveYear({ length = 4 }: DataType, options: TypeOptions): SqlType {
  if (length === 2 && allows(options.sqlMode, "YEAR(2)")) {
    options.note?.(ER_AUTO_CONVERT({ column: options.name, from: "YEAR(2)", to: "YEAR" }));
  } else if (length !== 4) throw ER_INVALID_YEAR_COLUMN_LENGTH();
  return makeType("year", { length: 4, unsigned: true });
}

function resolveDecimal(type: DataType, column: string): SqlType {
  const scale = type.scale ?? 0;
  const precision = type.length || (scale === 0 ? 10 : 0);
  checkScale(precision, scale, column);
  if (precision > MAX_DECIMAL_PRECISION) {
    throw ER_TOO_BIG_PRECISION({ precision, column, limit: MAX_DECIMAL_PRECISION });
  }
  return { ...decimalType(precision, scale), ...signOf(type) };
}

function resolveFloating(type: DataType, { name: column, sqlMode }: TypeOptions): SqlType {
  const { length = 0, scale } = type;
  if (scale !== undefined && length + scale > 0) {
    checkScale(length, scale, column);
    checkDisplayWidth(type, MAX_DISPLAY_WIDTH, column);
    return makeType(type.name, { length, scale, ...signOf(type) });
  }
  if (length > DOUBLE_PRECISION_BITS) throw ER_WRONG_FIELD_SPEC({ column });
  // The manual's FLOAT(n) counts bytes, and today's counts bits.
  const isEightBytes = length === 8 && (sqlMode & SqlMode.MYSQL321) !== 0;
  const isDouble = type.name === "double" || length > SINGLE_PRECISION_BITS || isEightBytes;
  const traits = { length: isDouble ? 22 : 12, scale: FLOATING_SCALE, ...signOf(type) };
  return makeType(isDouble ? "double" : "float", traits);
}

/** The manual's TIMESTAMP(n), which shows n digits. */
export function timestampOfSize(digits: number): SqlType {
  const whole: SqlType = { ...datetimeType(0), name: "timestamp" };
  const size = digits + digits % 2;
  if (size === 0 || size >= FULL_TIMESTAMP_SIZE) return whole;
  return { ...whole, length: size, flavor: "compact" };
}

function resolveTemporal(type: DataType, { name: column, sqlMode }: TypeOptions): SqlType {
  const { name, length: precision = 0 } = type;
  if (name === "timestamp" && sqlMode & SqlMode.MYSQL321) return timestampOfSize(precision);
  if (precision > MAX_TEMPORAL_SCALE) {
    throw ER_TOO_BIG_PRECISION({ precision, column, limit: MAX_TEMPORAL_SCALE });
  }
  return name === "time" ? timeType(precision) : { ...datetimeType(precision), name };
}

/** The collation that CHARACTER SET and COLLATE clauses ask for; `fallback` if they ask for none. */
export function resolveCollation(
  clauses: { readonly charset?: string; readonly collation?: string },
  fallback: string,
  defaults: CollationDefaults = { utf8mb4Collation: DEFAULT_COLLATION },
): string {
  const charset = clauses.charset === undefined || clauses.charset === "default"
    ? undefined
    : getCharset(clauses.charset);
  if (clauses.collation === undefined || clauses.collation === "default") {
    return charset === undefined ? fallback : defaultCollationOf(charset.name, defaults);
  }
  const collation = getCollation(clauses.collation);
  if (charset !== undefined && charset.name !== collation.charset.name) {
    throw ER_COLLATION_CHARSET_MISMATCH({ collation: collation.name, charset: charset.name });
  }
  return collation.name;
}

function collationOf(type: DataType, options: TypeOptions): string {
  if (type.name.endsWith("binary") || type.name.endsWith("blob")) return BINARY_COLLATION;
  const collation = resolveCollation(type, options.collation, options.defaults);
  if (!type.binary || type.collation !== undefined || collation === BINARY_COLLATION) {
    return collation;
  }
  return getCollation(`${getCollation(collation).charset.name}_bin`).name;
}

/** The most bytes that a character takes. */
export function characterBytes(collation: string): number {
  return getCollation(collation).charset.maxBytes;
}

/** The smallest TEXT or BLOB that holds so many bytes. */
export function largeObjectType(bytes: number, collation: string): SqlType {
  const size = LARGE_OBJECTS.find((size) => size.bytes >= bytes) ?? LARGE_OBJECTS.at(-1)!;
  const name = collation === BINARY_COLLATION ? size.blob : size.text;
  return makeType(name, { length: size.bytes, collation });
}

function resolveString(type: DataType, options: TypeOptions): SqlType {
  const column = options.name;
  const collation = collationOf(type, options);
  const isBinary = collation === BINARY_COLLATION;
  const size = LARGE_OBJECTS.find(({ text, blob }) => type.name === text || type.name === blob);
  if (size !== undefined) {
    checkDisplayWidth(type, LARGE_OBJECTS.at(-1)!.bytes, column);
    const bytes = type.length ? type.length * characterBytes(collation) : size.bytes;
    return largeObjectType(bytes, collation);
  }
  const { length = 1 } = type;
  if (type.name === "char" || type.name === "binary") {
    if (length > MAX_CHAR_LENGTH) throw ER_TOO_BIG_FIELDLENGTH({ column, limit: MAX_CHAR_LENGTH });
    return makeType(isBinary ? "binary" : "char", { length, collation });
  }
  const name = isBinary ? "varbinary" : "varchar";
  const limit = Math.floor(MAX_VARCHAR_BYTES / characterBytes(collation));
  if (length <= limit) return makeType(name, { length, collation });
  if (isStrict(options.sqlMode)) throw ER_TOO_BIG_FIELDLENGTH({ column, limit });
  const to = isBinary ? "BLOB" : "TEXT";
  options.note?.(ER_AUTO_CONVERT({ column, from: name.toUpperCase(), to }));
  return largeObjectType(length * characterBytes(collation), collation);
}

function resolveMembers(type: DataType, options: TypeOptions): SqlType {
  const column = options.name;
  const collation = collationOf(type, options);
  const { fold, charset } = getCollation(collation);
  const members = (type.members ?? []).map((member) =>
    collation === BINARY_COLLATION ? member : trimEndSpaces(charset.restrict(member))
  );
  const isSet = type.name === "set";
  if (isSet && members.length > MAX_BITS) throw ER_TOO_BIG_SET({ column });
  if (members.length > MAX_ENUM_MEMBERS) throw ER_TOO_BIG_ENUM({ column });

  const seen = new Map<string, string>();
  let length = isSet ? members.length - 1 : 0;
  for (const member of members) {
    const characters = characterLength(member);
    if (characters > MAX_MEMBER_LENGTH) throw ER_TOO_LONG_SET_ENUM_VALUE({ column });
    if (isSet && member.includes(",")) {
      throw ER_ILLEGAL_VALUE_FOR_TYPE({ type: "set", value: member });
    }
    const value = seen.get(fold(member));
    if (value !== undefined) {
      const error = ER_DUPLICATED_VALUE_IN_TYPE({ column, value, type: type.name.toUpperCase() });
      if (isStrict(options.sqlMode)) throw error;
      options.note?.(error);
    }
    seen.set(fold(member), member);
    length = isSet ? length + characters : Math.max(length, characters);
  }
  return makeType(type.name, { length, collation, members });
}

const MEMBER_ESCAPES = new Map([
  ["'", "''"],
  ["\\", "\\\\"],
  ["\0", "\\0"],
  ["\n", "\\n"],
  ["\r", "\\r"],
]);

function quoteMember(member: string): string {
  return `'${Array.from(member, (letter) => MEMBER_ESCAPES.get(letter) ?? letter).join("")}'`;
}

/** As `information_schema.COLUMNS.COLUMN_TYPE` shows it. */
export function formatDataType(type: SqlType): string {
  const { kind, name } = type;
  if (kind === "null") return "binary(0)";
  const size = formatSize(type);
  const text = size === undefined ? name : `${name}(${size})`;
  if (kind !== "integer" && kind !== "decimal" && kind !== "double") return text;
  return text + (type.unsigned ? " unsigned" : "") + (type.zerofill ? " zerofill" : "");
}

/** What stands between the parentheses. */
function formatSize(type: SqlType): string | number | undefined {
  const { length, scale } = type;
  switch (type.kind) {
    case "integer": {
      // Clients read TINYINT(1) as a boolean.
      const isBoolean = type.name === "tinyint" && length === 1 && !type.unsigned;
      return type.zerofill || isBoolean ? length : undefined;
    }
    case "bit":
      return length;
    case "decimal":
    case "double":
      return scale === FLOATING_SCALE ? undefined : `${length},${scale}`;
    case "datetime":
    case "time":
      return scale > 0 ? scale : undefined;
    case "enum":
    case "set":
      return type.members.map(quoteMember).join(",");
    case "string":
      return isLargeObject(type) ? undefined : length;
    default:
      return undefined;
  }
}
