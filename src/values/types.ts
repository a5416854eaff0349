/**
 * SQL types, and how a value of each is held while a statement runs.
 *
 * A value does not know its type: types are settled when a statement is planned, and every value
 * is a JavaScript primitive.
 *
 * | Kind                | Value                                                           |
 * | ------------------- | --------------------------------------------------------------- |
 * | integer, year, bit  | `Exact`                                                         |
 * | decimal             | `Exact`, times 10^scale: 1.50 in DECIMAL(5,2) is 150            |
 * | double              | number; a FLOAT is already rounded to single precision          |
 * | date                | the number YYYYMMDD                                             |
 * | datetime            | `Exact` YYYYMMDDhhmmss, times 10^scale, in the session's zone   |
 * | time                | the number ±hhmmss, times 10^scale                              |
 * | enum                | the member's position from 1; 0 is the empty string             |
 * | set                 | `Exact`, one bit per member                                     |
 * | string              | the text; in the binary character set, one character per byte   |
 * | json                | the document as normalised text, exactly as MySQL 8 prints it   |
 * | geometry            | one character per byte: four of SRID, then WKB                  |
 *
 * @module
 */

/** Invariant: a number whenever it is a safe integer, and never -0. So `===` is equality. */
export type Exact = number | bigint;
export type Present = number | bigint | string;
export type Value = Present | null;

export type TypeKind =
  | "null"
  | "integer"
  | "year"
  | "bit"
  | "decimal"
  | "double"
  | "date"
  | "datetime"
  | "time"
  | "enum"
  | "set"
  | "string"
  | "json"
  | "geometry";

/** Every type name, as `information_schema.COLUMNS.DATA_TYPE` spells it, with its kind. */
export const KIND_OF_TYPE = {
  null: "null",
  tinyint: "integer",
  smallint: "integer",
  mediumint: "integer",
  int: "integer",
  bigint: "integer",
  year: "year",
  bit: "bit",
  decimal: "decimal",
  float: "double",
  double: "double",
  date: "date",
  datetime: "datetime",
  timestamp: "datetime",
  time: "time",
  enum: "enum",
  set: "set",
  char: "string",
  varchar: "string",
  tinytext: "string",
  text: "string",
  mediumtext: "string",
  longtext: "string",
  binary: "string",
  varbinary: "string",
  tinyblob: "string",
  blob: "string",
  mediumblob: "string",
  longblob: "string",
  json: "json",
  geometry: "geometry",
  point: "geometry",
  linestring: "geometry",
  polygon: "geometry",
  multipoint: "geometry",
  multilinestring: "geometry",
  multipolygon: "geometry",
  geomcollection: "geometry",
} as const satisfies Record<string, TypeKind>;

export type TypeName = keyof typeof KIND_OF_TYPE;

/** How firmly an expression holds on to its collation. The lower number wins. */
export const Coercibility = {
  EXPLICIT: 0,
  NONE: 1,
  COLUMN: 2,
  /** Shown and treated as COLUMN, but it gives way to the other default collation of utf8mb4. */
  YIELDING: 2.5,
  SYSTEM: 3,
  LITERAL: 4,
  NUMERIC: 5,
  IGNORABLE: 6,
} as const;

/** Plain data: table files keep it as JSON. */
export interface SqlType {
  readonly kind: TypeKind;
  readonly name: TypeName;
  /**
   * Characters of a CHAR, VARCHAR, ENUM or SET, bytes of a TEXT or BLOB, digits of a DECIMAL or
   * FLOAT(M,D), bits of a BIT, and display width of the rest.
   */
  readonly length: number;
  /** Digits after the point; `FLOATING_SCALE` for a FLOAT or DOUBLE that fixes none. */
  readonly scale: number;
  readonly unsigned: boolean;
  readonly zerofill: boolean;
  readonly nullable: boolean;
  /** A collation's name; `binary` for byte strings and for everything that is not text. */
  readonly collation: string;
  readonly coercibility: number;
  /** The members of an ENUM or SET. */
  readonly members: readonly string[];
  /**
   * What a few expressions keep from how they were written: a `boolean` becomes JSON's true or
   * false, and a `hex` literal is a byte string that reads as an integer in numeric contexts.
   * `compact` is the manual's TIMESTAMP(n), which prints as `length` characters. A `moment` is
   * text that date arithmetic made, and reads as its digits in numeric contexts. A `utc`
   * TIMESTAMP is on its way from one column to another, and not in the session's zone. A
   * `measure` is a function's integer of at most `length` characters, which clients get as a BIGINT.
   */
  readonly flavor: "plain" | "boolean" | "hex" | "compact" | "moment" | "utc" | "measure";
}

export const FLOATING_SCALE = 31;
export const MAX_DECIMAL_PRECISION = 65;
export const MAX_DECIMAL_SCALE = 30;
export const MAX_TEMPORAL_SCALE = 6;
export const DEFAULT_COLLATION = "utf8mb4_general_ci";
export const BINARY_COLLATION = "binary";

const NO_MEMBERS: readonly string[] = [];

/** Builds a type that is NOT NULL unless `traits` says otherwise. */
export function makeType(name: TypeName, traits: Partial<SqlType> = {}): SqlType {
  const kind = KIND_OF_TYPE[name];
  const isText = kind === "string" || kind === "enum" || kind === "set" || kind === "json";
  return {
    kind,
    name,
    length: traits.length ?? 0,
    scale: traits.scale ?? 0,
    unsigned: traits.unsigned ?? false,
    zerofill: traits.zerofill ?? false,
    nullable: traits.nullable ?? false,
    collation: traits.collation ?? BINARY_COLLATION,
    coercibility: traits.coercibility ?? (isText ? Coercibility.COLUMN : Coercibility.NUMERIC),
    members: traits.members ?? NO_MEMBERS,
    flavor: traits.flavor ?? "plain",
  };
}

export const NULL_TYPE = makeType("null", { nullable: true, coercibility: Coercibility.IGNORABLE });
export const BOOLEAN = makeType("int", { length: 1, flavor: "boolean" });
export const INT = makeType("int", { length: 11 });
export const BIGINT = makeType("bigint", { length: 20 });
export const UNSIGNED_BIGINT = makeType("bigint", { length: 20, unsigned: true });
export const DOUBLE = makeType("double", { length: 22, scale: FLOATING_SCALE });
export const DATE = makeType("date", { length: 10 });
export const JSON_TYPE = makeType("json", { length: 0xffff_ffff, collation: "utf8mb4_bin" });
export const GEOMETRY = makeType("geometry", { length: 0xffff_ffff });

export function measureType(length: number): SqlType {
  return makeType("int", { length, flavor: "measure" });
}

export function decimalType(precision: number, scale: number): SqlType {
  const fraction = Math.min(scale, MAX_DECIMAL_SCALE);
  const length = Math.min(Math.max(precision, fraction, 1), MAX_DECIMAL_PRECISION);
  return makeType("decimal", { length, scale: fraction });
}

export function datetimeType(scale: number): SqlType {
  return makeType("datetime", { length: scale > 0 ? 20 + scale : 19, scale });
}

export function timeType(scale: number): SqlType {
  return makeType("time", { length: scale > 0 ? 11 + scale : 10, scale });
}

/** The longest computed string that is still called a VARCHAR. */
const MAX_VARCHAR_RESULT = 16383;
/** So many characters of four bytes fit a MEDIUMTEXT. */
const MAX_MEDIUM_RESULT = 0x3f_ffff;

/** The type of a computed string of up to `length` characters. */
export function stringType(
  length: number,
  collation: string,
  coercibility: number = Coercibility.LITERAL,
): SqlType {
  const binary = collation === BINARY_COLLATION;
  if (length <= MAX_VARCHAR_RESULT) {
    return makeType(binary ? "varbinary" : "varchar", { length, collation, coercibility });
  }
  if (length <= MAX_MEDIUM_RESULT) {
    const traits = { length: 0xff_ffff, collation, coercibility };
    return makeType(binary ? "mediumblob" : "mediumtext", traits);
  }
  const traits = { length: 0xffff_ffff, collation, coercibility };
  return makeType(binary ? "longblob" : "longtext", traits);
}

export function withNullability(type: SqlType, nullable: boolean): SqlType {
  return type.nullable === nullable ? type : { ...type, nullable };
}

export function nullable(type: SqlType): SqlType {
  return withNullability(type, true);
}

export function isInteger(type: SqlType): boolean {
  return type.kind === "integer" || type.kind === "year" || type.kind === "bit";
}

export function isNumeric(type: SqlType): boolean {
  return isInteger(type) || type.kind === "decimal" || type.kind === "double";
}

export function isTemporal(type: SqlType): boolean {
  return type.kind === "date" || type.kind === "datetime" || type.kind === "time";
}

/** Whether values of the type are JavaScript strings. */
export function isHeldAsString(type: SqlType): boolean {
  return type.kind === "string" || type.kind === "json" || type.kind === "geometry";
}

/** Whether values of the type are strings of one character per byte. */
export function isByteString(type: SqlType): boolean {
  return isHeldAsString(type) && type.collation === BINARY_COLLATION;
}

/** Whether the type is one of the TEXTs or BLOBs. */
export function isLargeObject(type: SqlType): boolean {
  return type.name.endsWith("text") || type.name.endsWith("blob");
}

export interface TypedValue {
  readonly type: SqlType;
  readonly value: Value;
}

/** About what a row costs while it is in memory. */
export function sizeOfRow(values: readonly Value[]): number {
  let size = 32 + 16 * values.length;
  for (const value of values) if (typeof value === "string") size += 16 + value.length;
  return size;
}
